//! Measures the SNR inside a receiver, for a training algorithm to go by.

use crate::context::{Block, Init, Params, Result, Stream, symbol_power};
use crate::kernel::{SILENCE, limit, power_decibels};
use crate::parts::{Levels, WaveHistory};

/// The weight of one symbol in the average of the amplitude.
const AMPLITUDE_WEIGHT: f64 = 1.0 / 1024.0;

/// A clocked block may report a tick this many UI after it.
const MEMORY_UI: f64 = 4.0;

/// Measures the SNR at the clock's instants, against its own decisions.
///
/// It goes after the block that gives the ticks, and leaves the wave as it is. It takes the number of levels from the
/// chain's slicer. Wrong decisions make it read high in a closed eye.
#[derive(Clone, Debug, Params)]
pub struct SnrMeter {
    #[ami(skip)]
    state: State,
    #[ami(skip)]
    history: WaveHistory,
    /// The ticks that the samples have not reached.
    #[ami(skip)]
    waiting: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
struct State {
    levels: Levels,
    /// The mean square of the symbols, and that of the samples.
    symbol_power: f64,
    mean_square: f64,
    symbols: usize,
    /// The sums of sample², sample · level and level².
    moments: [f64; 3],
}

impl SnrMeter {
    /// Forgets the symbols so far.
    pub fn restart(&mut self) {
        (self.state.symbols, self.state.moments) = (0, [0.0; 3]);
    }

    /// How many symbols it has measured.
    pub fn symbols(&self) -> usize {
        self.state.symbols
    }

    /// The power of those symbols over that of their error, from -120 to 120.
    pub fn snr_db(&self) -> f64 {
        let [of_samples, product, of_levels] = self.state.moments;
        let signal = product * product / of_levels;
        limit(
            power_decibels(signal / (of_samples - signal).max(0.0)),
            -120.0,
            120.0,
        )
    }
}

impl State {
    fn count(&mut self, sample: f64) {
        self.mean_square += (sample * sample + SILENCE - self.mean_square) * AMPLITUDE_WEIGHT;
        let swing = (self.mean_square / self.symbol_power).sqrt();
        let level = self.levels.nearest(sample / swing);

        self.symbols += 1;
        self.moments[0] += sample * sample;
        self.moments[1] += sample * level;
        self.moments[2] += level * level;
    }
}

impl Block for SnrMeter {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        let levels = Levels::new(init.levels().unwrap_or(2));
        let symbol_power = symbol_power(levels.count());
        let pulse = init.impulse.pulse();
        let mean_square = symbol_power * pulse.at(pulse.peak()).powi(2);

        self.state = State {
            levels,
            symbol_power,
            mean_square,
            ..State::default()
        };
        self.history =
            WaveHistory::new((MEMORY_UI * init.timing.require_samples_per_ui(1.0)?) as usize);
        self.waiting = Vec::with_capacity(16);
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        let interval = stream.timing().sample_interval();
        let mut must_wait = |tick: &f64| {
            // An instant can be sampled once the sample after it has arrived.
            let position = tick / interval - stream.position() as f64;
            let has_arrived = position < wave.len() as f64 - 1.0;
            if has_arrived {
                self.state.count(self.history.at(wave, position));
            }
            !has_arrived
        };

        self.waiting.retain(&mut must_wait);
        self.waiting
            .extend(stream.ticks().iter().copied().filter(must_wait));
        self.history.remember(wave);
        Ok(())
    }
}
