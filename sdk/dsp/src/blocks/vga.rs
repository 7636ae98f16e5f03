//! The variable-gain amplifier.

use crate::context::{Block, Init, Params, Result, Stream, Watched, Written};
use crate::kernel::{from_decibels, map_samples};

/// Amplifier with a flat gain.
#[derive(Clone, Debug, Params)]
pub struct Vga {
    /// Gain in dB.
    #[ami(range = -20.0..=20.0)]
    pub gain_db: f64,
    #[ami(skip)]
    gain: f64,
    written: Written,
}

impl Block for Vga {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        self.gain = from_decibels(self.gain_db);
        self.watch_fields();
        init.impulse.scale(self.gain);
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
        if self.take_written()? {
            self.gain = from_decibels(self.gain_db);
        }

        let gain = self.gain;
        map_samples(wave, move |sample| sample * gain);
        Ok(())
    }
}
