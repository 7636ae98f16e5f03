//! Runs a model until it has settled, and measures its eye against the symbols that were sent.

use std::ops::Range;

use crate::error::Error;
use crate::measure::Counting;
use crate::signal::{Clock, Coding};
use ami_format::ami::Role;
use ami_format::ami::reserved::Name;

use super::bench::{Bench, require_finite, scaled};
use crate::channel::Cascade;
use crate::kit::{Lane, Settings, returned_values};
use crate::measure::{Eye, EyeMeter, MOST_SNR_DB, MeterPlan, Sampling, Slicer};
use crate::signal::{Budget, Convolver, Modulation, Purpose, Random, Stimulus, Symbols, Term};

const MEASURED_SYMBOLS: usize = 8192;
const UI_PER_CALL: usize = 1024;
const DELAY_UI: usize = 8;
const USUAL_LATENCY_UI: usize = 600;
const SEED: u32 = 5;

/// A model that declares less is still given this long, and one that declares more than the second is not tried.
const LEAST_IGNORED: usize = 1000;
const MOST_IGNORED: usize = 250_000;

/// What comes before the real signal.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Lead {
    #[default]
    Nothing,
    Silence,
    /// NRZ at 1 V through no channel, as PyAMI sends for Ignore_Bits.
    BareData,
}

/// What GetWave is given.
#[derive(Clone, Default)]
pub(super) struct Signal {
    pub channel: Vec<f64>,
    pub ppm: f64,
    pub lead: Lead,
}

/// What the checks read of a measured eye.
pub(super) struct Settled {
    /// In volts, and 0 when closed.
    pub height: f64,
    pub snr_db: f64,
    /// The share of the symbols that were decided wrongly.
    pub wrong: f64,
    /// The volts that each eye spans, from the lowest eye.
    pub eyes: Vec<Range<f64>>,
    /// The values that the model returned, the latest last.
    pub returned: Settings,
}

impl Settled {
    fn new(eye: Eye, returned: Settings) -> Self {
        // Symbols that cannot be found are no less wrong.
        if eye.symbols == 0 || eye.skipped_data {
            return Self {
                height: 0.0,
                snr_db: -MOST_SNR_DB,
                wrong: 1.0,
                eyes: Vec::new(),
                returned,
            };
        }
        Self {
            height: eye.all.height,
            snr_db: eye.snr_db,
            wrong: eye.errors.at_slicer as f64 / eye.symbols as f64,
            eyes: eye
                .spans
                .into_iter()
                .map(Option::unwrap_or_default)
                .collect(),
            returned,
        }
    }
}

pub(super) fn is_too_slow(bench: &Bench) -> Option<String> {
    let ignored = bench.model.count(Name::Ignore_Bits);
    (ignored > MOST_IGNORED)
        .then(|| format!("its Ignore_Bits of {ignored} would take too long; use `cargo ami sim`"))
}

/// The built-in line behind a delay, which leaves room for precursors.
pub(super) fn line(bench: &Bench, loss_db: f64) -> Result<Vec<f64>, Error> {
    let response = Cascade::line(loss_db).impulse(None, None, bench.timing)?;
    Ok([vec![0.0; DELAY_UI * bench.ui()], response].concat())
}

/// The eye after the model's GetWave. With `uses_ticks` it is measured at the model's clock.
pub(super) fn by_get_wave(
    bench: &Bench,
    lane: &mut Lane,
    signal: &Signal,
    uses_ticks: bool,
) -> Result<Settled, Error> {
    let ignored = bench.model.count(Name::Ignore_Bits).max(LEAST_IGNORED);
    let lead_samples = send_lead(bench, lane, signal.lead, ignored)?;

    let interval = bench.timing.sample_interval();
    let mut channel = Convolver::new(&signal.channel, interval);
    let is_transmitter = bench.model.role == Some(Role::Tx);
    let instant_of = |tick: &f64| tick / interval + bench.ui() as f64 / 2.0 - lead_samples as f64;

    let mut returned = returned_values(&lane.init);
    let eye = measure(bench, signal.ppm, ignored, Budget::default(), |wave| {
        if !is_transmitter {
            channel.process(wave);
        }
        let mut instants = Vec::new();
        for piece in wave.chunks_mut(UI_PER_CALL * bench.ui()) {
            let call = lane.get_wave(piece)?;
            returned.extend(returned_values(&call.reply));
            instants.extend(call.ticks.iter().filter(|_| uses_ticks).map(instant_of));
        }
        if is_transmitter {
            channel.process(wave);
        }

        require_finite(wave, "the wave from GetWave")?;
        Ok(instants)
    })?;
    Ok(Settled::new(eye, returned))
}

/// The eye after GetWave, less what does not change its sign with the data: the model's own noise, and any offset.
pub(super) fn without_noise(bench: &Bench, channel: &[f64]) -> Result<Settled, Error> {
    let ignored = bench.model.count(Name::Ignore_Bits).max(LEAST_IGNORED);
    let mut upright = bench.init_on(&[channel.into()])?;
    let mut inverted = bench.init_on(&[channel.into()])?;
    let mut channel = Convolver::new(channel, bench.timing.sample_interval());
    let is_transmitter = bench.model.role == Some(Role::Tx);

    let eye = measure(bench, 0.0, ignored, Budget::default(), |wave| {
        if !is_transmitter {
            channel.process(wave);
        }
        let mut mirror = scaled(wave, -1.0);
        upright.get_wave(wave)?;
        inverted.get_wave(&mut mirror)?;
        for (volts, mirrored) in wave.iter_mut().zip(mirror) {
            *volts = (*volts - mirrored) / 2.0;
        }
        if is_transmitter {
            channel.process(wave);
        }
        Ok(Vec::new())
    })?;
    Ok(Settled::new(eye, Settings::new()))
}

/// The eye of the same symbols through the response that Init returned, with the noise that it returned.
pub(super) fn by_init(bench: &Bench, lane: &Lane) -> Result<Settled, Error> {
    let returned = returned_values(&lane.init);
    let sigma = |name: Name| {
        let (_, text) = returned.iter().find(|(path, _)| path == name.text())?;
        text.parse().ok()
    };
    let noise = Budget::new(
        sigma(Name::Rx_GaussianNoise)
            .or(sigma(Name::Rx_Noise))
            .map(Term::Gaussian),
    );

    let mut response = Convolver::new(&lane.columns[0], bench.timing.sample_interval());
    let eye = measure(bench, 0.0, LEAST_IGNORED, noise, |wave| {
        response.process(wave);
        Ok(Vec::new())
    })?;
    Ok(Settled::new(eye, returned))
}

/// Gives the number of samples that were sent.
fn send_lead(bench: &Bench, lane: &mut Lane, lead: Lead, length_ui: usize) -> Result<usize, Error> {
    let calls = if lead == Lead::Nothing {
        0
    } else {
        length_ui.div_ceil(UI_PER_CALL)
    };
    let mut symbols = Symbols::new(Modulation::NRZ, SEED + 1);
    let mut wave = vec![0.0; UI_PER_CALL * bench.ui()];

    for _ in 0..calls {
        (bench.announce)("");
        for symbol in wave.chunks_mut(bench.ui()) {
            let volts = Modulation::NRZ.level(symbols.next_symbol());
            symbol.fill(if lead == Lead::BareData { volts } else { 0.0 });
        }
        lane.get_wave(&mut wave)?;
    }
    Ok(calls * wave.len())
}

/// `link` turns each piece of the stimulus into the wave at the latch, and gives the sampling instants in it.
fn measure(
    bench: &Bench,
    ppm: f64,
    ignored: usize,
    noise: Budget,
    mut link: impl FnMut(&mut [f64]) -> Result<Vec<f64>, Error>,
) -> Result<Eye, Error> {
    let modulation = bench.modulation();
    let clock = Clock::steady(bench.ui() as f64 / (1.0 + 1e-6 * ppm));
    let mut symbols = Symbols::new(modulation, SEED);
    let mut stimulus = Stimulus::new(
        modulation,
        clock,
        Budget::default(),
        Random::new(SEED, Purpose::Edges(0)),
    );

    let plan = MeterPlan {
        sent: symbols.clone(),
        counting: Counting::of(Coding::gray(modulation)),
        samples_per_ui: bench.ui(),
        clock,
        inverts_by_init: false,
        swing: 1e-3,
        start: 0,
        ignored,
        delay: 0,
        known: None,
        is_random: true,
        error_rate: None,
        may_skip: true,
        max_delay: USUAL_LATENCY_UI,
        wanted: MEASURED_SYMBOLS,
        sampling: Sampling::default(),
        skew: 0.0,
        draws: false,
        seed: SEED,
    };
    let slicer = Slicer {
        offsets: vec![0.0; modulation.levels() - 1],
        noise,
        ..Slicer::default()
    };
    let mut meter = EyeMeter::new(plan, slicer);

    let mut wave = vec![0.0; 4 * UI_PER_CALL * bench.ui()];
    while !meter.is_done() {
        // A slow model is not a hung one.
        (bench.announce)("");
        stimulus.fill(&mut wave, |_| symbols.next_symbol());
        let instants = link(&mut wave)?;
        meter.push(&wave, &instants)?;
    }
    Ok(meter.finish())
}
