//! Noise: that of a circuit as a density, and that of a transmitter as its SNDR.

use crate::context::{Block, Init, Params, Result, Role, Stream, Timing, Watched, Written, bail};
use crate::kernel::from_decibels;
use crate::parts::WhiteNoise;
use crate::solve::undo_ffe;

/// The outer levels of the standard's stimulus, in volts.
const PEAK: f64 = 0.5;
/// What comes earlier than this before the peak of a pulse is only its delay.
const LEAD_UI: f64 = 16.0;

const TX_HAS_NO_BUDGET: &str = "a statistical flow lacks it, unless the receiver reports it";

/// In one sample, as the noise is white up to half the sample rate.
fn rms_of(density: f64, timing: Timing) -> f64 {
    let band_ghz = 0.5e-9 / timing.sample_interval();
    (density.max(0.0) * band_ghz).sqrt()
}

/// White Gaussian noise at this point of the chain.
///
/// GetWave adds it, the blocks after it filter it, and Init solves their settings against it. A receiver returns what it
/// becomes at the slicer, which makes its AMI version at least 6.0. IBIS gives a transmitter no way to do that.
#[derive(Clone, Debug, Params)]
#[doc(alias = "ExpectedNoise")]
pub struct PadNoise {
    /// One-sided density, in V^2/GHz.
    #[ami(constant, safeguard, default = 1e-8, range = 0.0..=1e-3)]
    pub density: f64,
    /// True has the model add this noise. False leaves that to the simulator.
    #[ami(constant, safeguard, default = true)]
    pub included: bool,
    /// The density that the simulator adds at the pad itself, in V^2/GHz. A block at the pad adds only what that leaves of its own.
    #[ami(constant, safeguard, side = Rx, range = 0.0..=1.0)]
    pub external: f64,
    /// Picks that noise; a seed always gives the same.
    #[ami(constant, default = 1, range = 0..=2_000_000_000)]
    pub seed: u32,
    /// The model's own noise at the slicer, in volts. GetWave has it in the wave, and returns 0.
    #[ami(reserved = Rx_Noise, usage = Out, shared, side = Rx)]
    pub at_slicer: f64,
    #[ami(skip)]
    random: WhiteNoise,
    /// Of what GetWave adds to each sample.
    #[ami(skip)]
    rms: f64,
    #[ami(skip)]
    awaits_report: bool,
    written: Written,
}

impl Block for PadNoise {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        let external = self.external * f64::from(!init.impulse.is_filtered());
        let own = (self.density - external).max(0.0) * f64::from(self.included);
        self.rms = rms_of(own, init.timing);
        if own > 0.0 {
            init.impulse.add_noise(&[self.rms], true);
        }
        if own < self.density {
            init.impulse
                .add_noise(&[rms_of(self.density - own, init.timing)], false);
        }
        if own > 0.0 && init.role == Role::Tx {
            init.log(format_args!(
                "only GetWave has a transmitter's PadNoise; {TX_HAS_NO_BUDGET}"
            ));
        }

        self.random = WhiteNoise::for_block(self.seed, init);
        self.awaits_report = own > 0.0 && init.role == Role::Rx;
        self.watch_fields();
        Ok(())
    }

    fn finish_init(&mut self, init: &mut Init) {
        self.at_slicer = init.impulse.included_noise_rms();
        self.awaits_report = false;
    }

    fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
        self.take_written()?;
        if self.awaits_report {
            bail!(
                "Init did not return this noise; call the block's `finish_init` at the end of the model's `init`"
            );
        }
        self.at_slicer = 0.0;

        if self.rms > 0.0 {
            let rms = self.rms;
            wave.iter_mut()
                .for_each(|sample| *sample += rms * self.random.sample());
        }
        Ok(())
    }
}

/// The transmitter's noise at a stated SNDR: one Gaussian value for each UI, as the channel operating margin of IEEE 802.3 has it.
///
/// In a transmitter, put it after the FFE. GetWave adds it, but IBIS gives that model no way to declare noise.
///
/// So a receiver has the same block first in its chain. There it adds nothing: Init solves the taps against the noise and
/// counts it in Rx_Noise. It must be given the transmitter's `sndr_db`, `ffe_taps` and `r_lm`, which `cargo ami sim` does.
#[derive(Clone, Debug, Params)]
#[doc(alias = "ExpectedTxNoise")]
pub struct TxNoise {
    /// The transmitter's peak level with no equalisation over the RMS of its noise, in dB. 100 stands for none.
    #[ami(constant, safeguard, default = 33.0, range = 10.0..=100.0)]
    pub sndr_db: f64,
    /// The transmitter's level mismatch, whose error a PAM4 receiver counts as noise too.
    #[ami(constant, safeguard, side = Rx, default = 1.0, range = 0.5..=1.0)]
    pub r_lm: f64,
    /// False adds none.
    #[ami(safeguard, side = Tx, default = true)]
    pub included: bool,
    /// Picks the noise; a seed always gives the same.
    #[ami(constant, side = Tx, default = 1, range = 0..=2_000_000_000)]
    pub seed: u32,
    /// The transmitter's FFE taps, which shape its symbols and not its noise. A transmitter returns them, and a receiver takes them.
    #[ami(constant, safeguard, usage = InOut, default = [1.0], labels = ["weight"])]
    pub ffe_taps: Vec<f64>,
    /// The noise at the slicer, in volts. GetWave has it in the wave, and returns 0.
    #[ami(reserved = Rx_Noise, usage = Out, shared, side = Rx)]
    pub at_slicer: f64,
    /// `None` in a receiver.
    #[ami(skip)]
    source: Option<HeldNoise>,
    written: Written,
}

#[derive(Clone, Debug, Default)]
struct HeldNoise {
    random: WhiteNoise,
    rms: f64,
    /// The value of the present UI, and how many UI have begun.
    volts: f64,
    symbols: u64,
}

impl HeldNoise {
    fn add_to(&mut self, mut wave: &mut [f64], stream: &Stream) {
        let ui = stream.timing().samples_per_ui();
        let start_of = |symbol: u64| (symbol as f64 * ui + 0.5) as u64;
        let mut position = stream.position();
        // It may have been switched off for a while.
        self.symbols = self
            .symbols
            .max(((position as f64 / ui) as u64).saturating_sub(1));

        while !wave.is_empty() {
            while start_of(self.symbols) <= position {
                self.volts = self.rms * self.random.sample();
                self.symbols += 1;
            }

            let left = (start_of(self.symbols) - position).min(wave.len() as u64);
            let (held, rest) = wave.split_at_mut(left as usize);
            let volts = self.volts;
            held.iter_mut().for_each(|sample| *sample += volts);

            position += left;
            wave = rest;
        }
    }
}

impl TxNoise {
    /// Each UI has one value of noise, which reaches the receiver as a symbol would without the FFE.
    fn expect(&self, rms: f64, init: &mut Init) -> Result<()> {
        let swing: f64 = self.ffe_taps.iter().map(|weight| weight.abs()).sum();
        if !(swing * swing).is_normal() {
            bail!("ffe_taps has no main tap; give the transmitter's taps, or 1 if it has no FFE");
        }

        let ui = init.timing.samples_per_ui();
        let pulse = init.impulse.pulse();
        let start = ((pulse.peak() / ui - LEAD_UI).floor() * ui).round() as usize;
        let scaled = |volts: &f64| rms * volts;
        let mut response: Vec<f64> = pulse.samples()[start..].iter().map(scaled).collect();
        if self.r_lm < 1.0 && init.levels() == Some(4) {
            // Half of the symbols are off by (1 - r_lm) / 6, and a tenth of that power only changes the gain. It does pass the FFE.
            let share = (1.0 - self.r_lm) / 6.0 * 0.45f64.sqrt() / rms;
            let of_levels: Vec<f64> = response.iter().map(|volts| share * volts).collect();
            init.impulse.include_symbol_noise(&of_levels);
        }
        undo_ffe(&mut response, &self.ffe_taps, ui);
        init.impulse.include_symbol_noise(&response);
        Ok(())
    }
}

impl Block for TxNoise {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        let rms = PEAK * from_decibels(-self.sndr_db);
        if init.role == Role::Rx {
            self.expect(rms, init)?;
        } else {
            init.timing.require_samples_per_ui(1.0)?;
            let random = WhiteNoise::for_block(self.seed, init);
            self.source = Some(HeldNoise {
                random,
                rms,
                ..HeldNoise::default()
            });
            self.ffe_taps = init.impulse.ffe_taps().into();
            if self.included {
                let sndr_db = self.sndr_db;
                init.log(format_args!(
                    "only GetWave has the transmitter's noise at {sndr_db} dB; {TX_HAS_NO_BUDGET}"
                ));
            }
        }
        self.watch_fields();
        Ok(())
    }

    fn finish_init(&mut self, init: &mut Init) {
        self.at_slicer = init.impulse.included_noise_rms();
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        self.take_written()?;
        self.at_slicer = 0.0;
        if let Some(source) = self.source.as_mut().filter(|_| self.included) {
            source.add_to(wave, stream);
        }
        Ok(())
    }
}
