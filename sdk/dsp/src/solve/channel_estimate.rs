//! What Init would have been told, measured from the wave: the frequency, the phase and the pulse response.

use std::ops::Range;

use super::band_edge::{BandEdge, Instants};
use super::blind;
use super::capture::Capture;
use super::least_squares::{LeastSquares, UNLIMITED};
use crate::context::{Levels, Pulse, Timing};

const PHASES: usize = 8;
const PRECURSORS: usize = 6;
const LEAST_POSTCURSORS: usize = 24;

/// The UI that are left out at the end, where there are no samples for every phase.
const MARGIN_UI: f64 = 16.0;

/// The channel as a block's own input shows it. [`Recovery`](crate::parts::Recovery) makes one for a receiver that is lost.
///
/// Positions count the samples of its [`pulse`](Self::pulse). Nothing here allocates.
#[derive(Clone, Debug)]
pub struct ChannelEstimate {
    capture: Capture,
    band_edge: BandEdge,
    instants: Instants,
    pub(super) levels: Levels,
    /// The wave once a UI, at the phase last asked for.
    pub(super) samples: Vec<f64>,
    pub(super) decisions: Vec<f64>,
    /// Room for one more value of each symbol.
    pub(super) scratch: Vec<f64>,
    pub(super) fit: LeastSquares,
    postcursors: usize,
    pulse: Pulse,
    /// For a clock that cannot move, when it next samples, as in [`time_of`](Self::time_of). A design then keeps that phase.
    pub fixed_time_ui: Option<f64>,
}

impl ChannelEstimate {
    /// The receiver's pulse response, in volts.
    pub fn pulse(&self) -> &Pulse {
        &self.pulse
    }

    /// How much later than the nominal rate each UI of the data comes, in UI.
    pub fn drift_ui(&self) -> f64 {
        self.instants.period - 1.0
    }

    /// How long after the start of the current samples the data next are at `position` of their pulse, from 0 to 1 UI.
    pub fn time_of(&self, position: f64) -> f64 {
        let Instants { first, period } = self.instants;
        (first + Self::offset_ui(position) * period - self.capture.length_ui()).rem_euclid(period)
    }

    /// The reverse of [`time_of`](Self::time_of): of the positions that are sampled then, the one nearest to the peak.
    pub fn position_at(&self, time_ui: f64) -> f64 {
        let peak = self.pulse.peak();
        let later_ui = (time_ui - self.time_of(peak) + 0.5).rem_euclid(1.0) - 0.5;
        peak + later_ui * PHASES as f64
    }

    /// For captures of `length_ui`, and a receiver with so many `taps` in all.
    pub(crate) fn new(timing: Timing, length_ui: usize, levels: usize, taps: usize) -> Self {
        let most_symbols = length_ui + length_ui / 32;
        let postcursors = taps.max(LEAST_POSTCURSORS);
        let cursors = PRECURSORS + 1 + postcursors;

        Self {
            capture: Capture::new(
                timing,
                (most_symbols as f64 * timing.samples_per_ui()) as usize,
            ),
            band_edge: BandEdge::new(most_symbols),
            instants: Instants::default(),
            levels: Levels::new(levels),
            samples: Vec::with_capacity(most_symbols),
            decisions: Vec::with_capacity(most_symbols),
            scratch: Vec::with_capacity(most_symbols),
            fit: LeastSquares::new(cursors.max(blind::COLUMNS)),
            postcursors,
            pulse: Pulse::of_zeros(cursors * PHASES, PHASES as f64),
            fixed_time_ui: None,
        }
    }

    pub(crate) fn clear(&mut self) {
        self.capture.clear();
    }

    pub(crate) fn listen(&mut self, wave: &[f64]) {
        self.capture.extend(wave);
    }

    pub(crate) fn latest_power(&self, ui: usize) -> f64 {
        self.capture.latest_power(ui)
    }

    /// The first step, and the quick one. False if the wave has no clock.
    pub(crate) fn find_clock(&mut self) -> bool {
        let length_ui = self.capture.length_ui() as usize;
        let found = self
            .band_edge
            .find(|time_ui| self.capture.at(time_ui), length_ui);
        found.map(|instants| self.instants = instants).is_some()
    }

    /// The second step. `None` if no equaliser opens the eye.
    pub(crate) fn find_pulse(&mut self) -> Option<()> {
        self.sample_at(Self::position_of(0));
        self.decisions.resize(self.samples.len(), 0.0);
        self.scratch.resize(self.samples.len(), 0.0);
        blind::decide(
            &self.samples,
            self.levels,
            &mut self.fit,
            &mut self.scratch,
            &mut self.decisions,
        )?;

        let rows = self.rows(self.postcursors)?;
        let cursors = PRECURSORS + 1 + self.postcursors;
        let start_of = |cursor: usize| rows.start + PRECURSORS - cursor;
        self.fit.set_columns(cursors, |cursor| {
            &self.decisions[start_of(cursor)..][..rows.len()]
        });

        for phase in 0..PHASES {
            self.sample_at(Self::position_of(phase));
            let column = |cursor: usize| &self.decisions[start_of(cursor)..][..rows.len()];
            self.fit.set_target(&self.samples[rows.clone()], column);
            self.fit.solve(|_| UNLIMITED)?;

            let of_phase = self.pulse.samples_mut()[phase..].iter_mut().step_by(PHASES);
            of_phase
                .zip(&self.fit.weights)
                .for_each(|(sample, volts)| *sample = *volts);
        }
        Some(())
    }

    /// The symbols that have sound decisions so many UI to either side.
    pub(super) fn rows(&self, reach: usize) -> Option<Range<usize>> {
        let margin = blind::FFE_TAPS + reach;
        (4 * margin < self.decisions.len()).then(|| margin..self.decisions.len() - margin)
    }

    pub(super) fn sample_at(&mut self, position: f64) {
        let Instants { first, period } = self.instants;
        let count = ((self.capture.length_ui() - first - MARGIN_UI) / period) as usize;
        let offset_ui = Self::offset_ui(position);

        let sample = |symbol: usize| {
            self.capture
                .at(first + (symbol as f64 + offset_ui) * period)
        };
        self.samples.clear();
        self.samples.extend((0..count).map(sample));
    }

    fn position_of(phase: usize) -> f64 {
        (PRECURSORS * PHASES + phase) as f64
    }

    /// From the instants that the band edge gave.
    fn offset_ui(position: f64) -> f64 {
        position / PHASES as f64 - PRECURSORS as f64
    }

    pub(super) fn eighths_from_peak(&self, eighths: f64) -> f64 {
        self.pulse.peak() + eighths * PHASES as f64 / 8.0
    }
}
