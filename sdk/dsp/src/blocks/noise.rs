//! Noise that Init is to reckon with, and that GetWave may add.

use super::tx_noise::PEAK;
use crate::context::{Block, InUse, Init, Params, Result, Stream, Timing, bail};
use crate::kernel::from_decibels;
use crate::parts::WhiteNoise;
use crate::solve::undo_ffe;

/// What comes earlier than this before the peak of a pulse is only its delay.
const LEAD_UI: f64 = 16.0;

/// The white noise that Init assumes when it chooses settings.
///
/// The blocks after it filter it as they do the signal, and a search or an [`AdcEqualiser`](super::AdcEqualiser) counts
/// it. It is no noise of the model's, and no result has it. Declare the noise of the silicon with a [`PadNoise`] in its place.
#[derive(Clone, Debug, Params)]
pub struct ExpectedNoise {
    /// One-sided density, in V^2/GHz.
    #[ami(default = 1e-8, range = 0.0..=1e-3)]
    pub density: f64,
}

impl Block for ExpectedNoise {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        init.impulse.expect_noise(rms_of(self.density, init.timing));
        init.hold(self.density);
        Ok(())
    }

    fn process(&mut self, _: &mut [f64], stream: &mut Stream) -> Result<()> {
        stream.require_held("density", self.density)
    }
}

/// In one sample, as the noise is white up to half the sample rate.
fn rms_of(density: f64, timing: Timing) -> f64 {
    let band_ghz = 0.5e-9 / timing.sample_interval();
    (density.max(0.0) * band_ghz).sqrt()
}

/// White Gaussian noise at this point of the chain, which reaches the results of any simulator.
///
/// Init counts it as it does an [`ExpectedNoise`]. If it is `included`, GetWave adds it and Init returns what it becomes at
/// the slicer. Using it makes a model's AMI version at least 6.0.
#[derive(Clone, Debug, Params)]
pub struct PadNoise {
    /// One-sided density, in V^2/GHz.
    #[ami(default = 1e-8, range = 0.0..=1e-3)]
    pub density: f64,
    /// True has the model add this noise. False leaves that to the simulator.
    #[ami(default = true)]
    pub included: bool,
    /// The density that the simulator adds at the pad itself, in V^2/GHz. The model adds only what that leaves of its own.
    #[ami(range = 0.0..=1.0)]
    pub external: f64,
    /// Picks that noise; a seed always gives the same.
    #[ami(default = 1, range = 0..=2_000_000_000)]
    pub seed: u32,
    /// The model's own noise at the slicer, in volts. GetWave has it in the wave, and returns 0.
    #[ami(reserved = Rx_Noise, usage = Out, shared)]
    pub at_slicer: f64,
    #[ami(skip)]
    random: WhiteNoise,
    #[ami(skip)]
    given: InUse<[f64; 4]>,
    #[ami(skip)]
    is_reported: bool,
}

impl PadNoise {
    fn settings(&self) -> [f64; 4] {
        let included = self.included.into();
        [self.density, included, self.external, self.seed.into()]
    }

    /// The part of the density that GetWave adds.
    fn own_density(&self) -> f64 {
        if self.included {
            (self.density - self.external).max(0.0)
        } else {
            0.0
        }
    }
}

impl Block for PadNoise {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        let own = self.own_density();
        if own > 0.0 {
            init.impulse.include_noise(&[rms_of(own, init.timing)]);
        }
        if own < self.density {
            let rest = rms_of(self.density - own, init.timing);
            init.impulse.expect_noise(rest);
        }

        self.random = WhiteNoise::stream(self.seed, 1);
        self.given = InUse::new(self.settings());
        Ok(())
    }

    fn finish_init(&mut self, init: &mut Init) {
        self.at_slicer = init.impulse.included_noise_rms();
        self.is_reported = true;
    }

    fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        self.given
            .require("density, included, external or seed", self.settings())?;
        if !self.is_reported {
            bail!(
                "Init did not return this noise; call the block's `finish_init` at the end of the model's `init`"
            );
        }
        self.at_slicer = 0.0;

        let rms = rms_of(self.own_density(), stream.timing());
        if rms > 0.0 {
            wave.iter_mut()
                .for_each(|sample| *sample += rms * self.random.sample());
        }
        Ok(())
    }
}

/// The noise that a receiver expects of its link partner, at that transmitter's SNDR.
///
/// IBIS gives a transmitter no way to declare noise, so the receiver does it: Init solves its taps against this noise, and
/// counts it in Rx_Noise. GetWave adds nothing. Put it first in the chain.
///
/// The noise enters after the transmitter's FFE, which Init's response cannot tell from the channel. So `ffe_taps` must be
/// those that the partner's [`TxNoise`](super::TxNoise) returns. `cargo ami sim` passes them on, with the SNDR.
#[derive(Clone, Debug, Params)]
pub struct ExpectedTxNoise {
    /// The transmitter's peak level over the RMS of its noise, in dB. 100 stands for none.
    #[ami(default = 33.0, range = 10.0..=100.0)]
    pub sndr_db: f64,
    /// The transmitter's FFE taps in their order, which shape its symbols and not its noise.
    #[ami(default = [1.0], labels = ["weight"])]
    pub ffe_taps: Vec<f64>,
    /// The noise at the slicer, in volts. GetWave has it in the wave, and returns 0.
    #[ami(reserved = Rx_Noise, usage = Out, shared)]
    pub at_slicer: f64,
}

impl Block for ExpectedTxNoise {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        let swing: f64 = self.ffe_taps.iter().map(|weight| weight.abs()).sum();
        if !(swing * swing).is_normal() {
            bail!("ffe_taps has no main tap; give the transmitter's taps, or 1 if it has no FFE");
        }

        // Each UI has one value of noise, which reaches the receiver as a symbol would without the FFE.
        let ui = init.timing.samples_per_ui();
        let rms = PEAK * from_decibels(-self.sndr_db) / ui.sqrt();
        let pulse = init.impulse.pulse();

        let start = (pulse.peak() - LEAD_UI * ui).max(0.0) as usize;
        let mut response: Vec<f64> = pulse.samples()[start..]
            .iter()
            .map(|volts| rms * volts)
            .collect();
        undo_ffe(&mut response, &self.ffe_taps, ui);
        init.impulse.include_noise(&response);

        init.hold(self.sndr_db);
        self.ffe_taps.iter().for_each(|weight| init.hold(*weight));
        Ok(())
    }

    fn finish_init(&mut self, init: &mut Init) {
        self.at_slicer = init.impulse.included_noise_rms();
    }

    fn process(&mut self, _: &mut [f64], stream: &mut Stream) -> Result<()> {
        self.at_slicer = 0.0;
        for weight in &self.ffe_taps {
            stream.require_held("ffe_taps", *weight)?;
        }
        stream.require_held("sndr_db", self.sndr_db)
    }
}
