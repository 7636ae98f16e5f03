//! The noise of a transmitter.

use crate::context::{Block, InUse, Init, Params, Result, Stream, require_finite};
use crate::kernel::from_decibels;
use crate::parts::WhiteNoise;

/// The outer levels of the standard's stimulus, in volts.
pub(super) const PEAK: f64 = 0.5;

/// Transmitter noise at a stated SNDR: one Gaussian value for each UI, as the channel operating margin of IEEE 802.3 has it.
///
/// Put it after the FFE. IBIS gives a transmitter no way to declare noise, so only GetWave has it. A receiver can
/// tell a statistical flow of it with [`ExpectedTxNoise`](super::ExpectedTxNoise), which takes `sndr_db` and `ffe_taps`.
#[derive(Clone, Debug, Params)]
pub struct TxNoise {
    /// The peak level with no equalisation over the RMS of the noise, in dB.
    #[ami(default = 33.0, range = 10.0..=100.0)]
    pub sndr_db: f64,
    /// False adds none.
    #[ami(default = true)]
    pub included: bool,
    /// Picks the noise; a seed always gives the same.
    #[ami(default = 1, range = 0..=2_000_000_000)]
    pub seed: u32,
    /// The taps ahead of the noise, which shape the symbols and not the noise.
    #[ami(usage = Out, default = [1.0], labels = ["weight"])]
    pub ffe_taps: Vec<f64>,
    #[ami(skip)]
    given_seed: InUse<u32>,
    #[ami(skip)]
    random: WhiteNoise,
    /// The value of the present UI, in sigmas, and how many UI have begun.
    #[ami(skip)]
    sigmas: f64,
    #[ami(skip)]
    symbols: u64,
}

impl Block for TxNoise {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        init.timing.require_samples_per_ui(1.0)?;
        self.random = WhiteNoise::stream(self.seed, 3);
        self.given_seed = InUse::new(self.seed);
        self.ffe_taps = init.impulse.ffe_taps().into();

        if self.included {
            init.log(format_args!(
                "only GetWave has the transmitter's noise at {} dB; a statistical flow lacks it, unless the receiver reports it",
                self.sndr_db
            ));
        }
        Ok(())
    }

    fn process(&mut self, mut wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        self.given_seed.require("seed", self.seed)?;
        let sndr_db = require_finite("sndr_db", self.sndr_db)?;
        let rms = PEAK * from_decibels(-sndr_db) * f64::from(self.included);

        let ui = stream.timing().samples_per_ui();
        let start_of = |symbol: u64| (symbol as f64 * ui + 0.5) as u64;
        let mut position = stream.position();

        while !wave.is_empty() {
            while start_of(self.symbols) <= position {
                self.sigmas = self.random.sample();
                self.symbols += 1;
            }

            let left = (start_of(self.symbols) - position).min(wave.len() as u64);
            let (held, rest) = wave.split_at_mut(left as usize);
            let noise = rms * self.sigmas;
            held.iter_mut().for_each(|sample| *sample += noise);

            position += left;
            wave = rest;
        }
        Ok(())
    }
}
