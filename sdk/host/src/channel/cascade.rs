//! Pieces of channel in series between two ends, and their impulse response.

use crate::error::{ChannelError, Error, FileKind};
use std::f64::consts::TAU;
use std::sync::Arc;

use ami_sdk::Timing;

use super::ends::End;
use super::impulse_text::{MAX_ROWS, Sampled, resample};
use super::line;
use super::network::Network;
use super::trace::REACH;
use super::two_port::{REFERENCE, TwoPort};
use crate::signal::spectrum::{Complex, gain_at, in_series, inverse};

/// Room before the response, where a band-limited one starts.
const LEAD_UI: f64 = 8.0;
/// An echo this much weaker than the signal may wrap round.
const FAINT_ECHO: f64 = 3e-4;
/// Data that end sooner say nothing of the link.
const LEAST_SHARE_OF_NYQUIST: f64 = 0.5;

#[derive(Clone, Debug)]
pub(super) enum Piece {
    Line { loss_db: f64 },
    Network(Arc<Network>),
    Impulse(Arc<Sampled>),
}

/// One path from a transmitter to a receiver.
#[derive(Clone, Debug)]
pub(crate) struct Cascade {
    pub name: String,
    pub(super) pieces: Vec<Piece>,
}

impl Cascade {
    /// The built-in line alone.
    pub(crate) fn line(loss_db: f64) -> Self {
        Self {
            name: String::new(),
            pieces: vec![Piece::Line { loss_db }],
        }
    }

    /// Such a file is taken to include the analog ends, and has no reflections to meet them with.
    pub(crate) fn has_impulse_file(&self) -> bool {
        self.pieces
            .iter()
            .any(|piece| matches!(piece, Piece::Impulse(_)))
    }

    /// The loss at half the symbol rate between ideal ends, in positive decibels.
    pub(crate) fn loss_db(&self, timing: Timing) -> f64 {
        if let [Piece::Line { loss_db }] = self.pieces[..] {
            return loss_db;
        }

        let nyquist = 0.5 / timing.symbol_time();
        let of_files: f64 = self
            .impulse_files()
            .map(|file| gain_at(&file.samples, file.interval, nyquist))
            .product();
        let gain = Circuit::new(self, None, None, timing).gain(nyquist).norm() * of_files;
        0.0 - 20.0 * gain.max(1e-15).log10()
    }

    /// In volts per second. An absent end is ideal.
    pub(crate) fn impulse(
        &self,
        tx: Option<&End>,
        rx: Option<&End>,
        timing: Timing,
    ) -> Result<Vec<f64>, Error> {
        let is_all_files = self.impulse_files().count() == self.pieces.len();
        let of_circuit = (!is_all_files).then(|| Circuit::new(self, tx, rx, timing).impulse());
        let of_files = self
            .impulse_files()
            .map(|file| resample(&file.samples, file.interval, timing.sample_interval()));

        let responses: Result<Vec<Vec<f64>>, Error> =
            of_circuit.into_iter().chain(of_files).collect();
        let responses = responses.map_err(|cause| cause.in_file(FileKind::Channel, &self.name))?;
        Ok(responses
            .into_iter()
            .reduce(|a, b| in_series(&a, &b, timing.sample_interval()))
            .unwrap_or_default())
    }

    fn impulse_files(&self) -> impl Iterator<Item = &Sampled> {
        self.pieces.iter().filter_map(|piece| match piece {
            Piece::Impulse(file) => Some(&**file),
            _ => None,
        })
    }
}

/// The pieces that are known by frequency, with both ends.
struct Circuit<'a> {
    pieces: &'a [Piece],
    tx: End,
    rx: End,
    timing: Timing,
    /// Where the first of its files has fallen to nothing.
    bandwidth: f64,
}

impl<'a> Circuit<'a> {
    fn new(cascade: &'a Cascade, tx: Option<&End>, rx: Option<&End>, timing: Timing) -> Self {
        let end = |given: Option<&End>, piece: Option<&Piece>| match (given, piece) {
            (Some(end), _) => end.clone(),
            (None, Some(Piece::Network(network))) => End::ideal(network.reference),
            (None, _) => End::ideal(REFERENCE),
        };
        let pieces = &cascade.pieces[..];
        let mut circuit = Self {
            pieces,
            tx: end(tx, pieces.first()),
            rx: end(rx, pieces.last()),
            timing,
            bandwidth: 0.0,
        };

        circuit.bandwidth = REACH
            * circuit
                .networks()
                .map(|network| network.through.top())
                .fold(f64::INFINITY, f64::min);
        circuit
    }

    fn networks(&self) -> impl Iterator<Item = &Network> {
        let of_pieces = self.pieces.iter().filter_map(|piece| match piece {
            Piece::Network(network) => Some(&**network),
            _ => None,
        });
        of_pieces.chain(&self.tx.network).chain(&self.rx.network)
    }

    /// The source, the channel and the load.
    fn parts(&self, frequency: f64) -> [TwoPort; 3] {
        // Where no file limits the band, cutting an RC response off at half the sample rate would make it ring.
        let lumped = if self.bandwidth.is_finite() {
            frequency
        } else {
            line::warped(frequency, self.timing).min(1e15)
        };
        let two_port = |piece: &Piece| match piece {
            Piece::Line { loss_db } => Some(TwoPort::matched(line::gain(
                *loss_db,
                frequency,
                self.timing,
            ))),
            Piece::Network(network) => Some(network.at(frequency)),
            Piece::Impulse(_) => None,
        };

        let channel = self
            .pieces
            .iter()
            .filter_map(two_port)
            .reduce(TwoPort::then)
            .unwrap_or(TwoPort::matched(Complex::ONE));
        [
            self.tx.as_source(frequency, lumped),
            channel,
            self.rx.as_load(frequency, lumped),
        ]
    }

    fn gain(&self, frequency: f64) -> Complex {
        if frequency >= self.bandwidth {
            return Complex::ZERO;
        }
        let [source, channel, load] = self.parts(frequency);
        source.then(channel).then(load).gain() * self.tx.drive(frequency)
    }

    /// How many round trips between the ends still matter.
    fn echoes(&self) -> f64 {
        let round_trip = |step: i32| {
            let [source, channel, load] =
                self.parts(f64::from(step) / 64.0 / self.timing.symbol_time());
            (source.s22.0[0][0] * load.s11.0[0][0]).norm() * channel.gain().norm_sqr()
        };
        let strongest = (0..=32).map(round_trip).fold(0.0, f64::max);
        (FAINT_ECHO.ln() / strongest.min(0.8).ln()).floor()
    }

    /// A channel that falls less far short of the Nyquist frequency is only warned of.
    fn require_band(&self) -> Result<(), ChannelError> {
        let nyquist = 0.5 / self.timing.symbol_time();
        let of_ends = [&self.tx, &self.rx]
            .into_iter()
            .flat_map(|end| &end.network);
        let top_of_ends = of_ends
            .map(|network| network.through.top())
            .fold(f64::INFINITY, f64::min);

        match (top_of_ends, self.bandwidth / REACH) {
            (top, _) if top < nyquist * (1.0 - 1e-9) => {
                Err(ChannelError::Ts4fileBandTooLow { top, nyquist })
            }
            (_, top) if top < LEAST_SHARE_OF_NYQUIST * nyquist => {
                Err(ChannelError::BandTooLow { top, nyquist })
            }
            _ => Ok(()),
        }
    }

    fn impulse(&self) -> Result<Vec<f64>, Error> {
        let (ui, interval) = (self.timing.symbol_time(), self.timing.sample_interval());
        let top = self.bandwidth / REACH;
        self.require_band()?;

        let lead_ui = (5.0 * self.tx.edge_sigma() / ui)
            .ceil()
            .max(if top.is_finite() { LEAD_UI } else { 0.0 });
        let lines = self
            .pieces
            .iter()
            .filter(|piece| matches!(piece, Piece::Line { .. }))
            .count();
        let span_ui = self.span_of_files_ui()
            + lines as f64 * line::SPAN_UI
            + 2.0 * (lead_ui - LEAD_UI).max(0.0);
        // An even number of UI puts a bin exactly on the Nyquist frequency.
        let half = ((span_ui / 2.0).round() * ui / interval).round() as usize;
        if half > MAX_ROWS / 2 {
            return Err(Error::content(format!(
                "its response lasts {:e} s, which is more than {MAX_ROWS} samples; check the frequency unit on the # line",
                span_ui * ui
            )));
        }

        // The line's slow tail must not wrap round to the start, so far more is computed than is kept.
        let bins = if lines > 0 {
            (8 * half).next_power_of_two()
        } else {
            half
        };
        let spectrum = (0..=bins).map(|bin| {
            let frequency = bin as f64 / ((2 * bins) as f64 * interval);
            self.gain(frequency)
                * Complex::from_polar(1.0 / interval, -TAU * frequency * lead_ui * ui)
        });
        let mut response = inverse(spectrum.collect());
        response.truncate(2 * half);
        Ok(response)
    }

    fn span_of_files_ui(&self) -> f64 {
        let ui = self.timing.symbol_time();
        if self.networks().next().is_none() {
            return 0.0;
        }

        // A frequency step resolves no more than its own period, and a fine one resolves far more than is needed.
        let resolved = |network: &Network| (network.through.period() / ui).clamp(64.0, 1024.0);
        let delay_ui = self
            .networks()
            .map(|network| network.through.delay().abs())
            .sum::<f64>()
            / ui;
        let with_echoes = ((2.0 * self.echoes() + 1.0) * delay_ui)
            .min(MAX_ROWS as f64 / 2.0 / self.timing.samples_per_ui());
        self.networks()
            .map(resolved)
            .sum::<f64>()
            .max(with_echoes.max(2.0 * delay_ui) + 64.0)
    }
}
