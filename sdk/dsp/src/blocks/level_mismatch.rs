//! Unequal spacing of a transmitter's PAM4 levels.

use crate::context::{Block, Init, Params, Result, Stream, Watched, Written};
use crate::kernel::{limit, map_samples};

/// Unequal spacing of the PAM4 levels.
///
/// Put it first in a transmitter, where the wave is still the stimulus. The outer levels stay, so NRZ is not changed.
/// Init, which can only be linear, leaves it out.
#[derive(Clone, Debug, Params)]
pub struct LevelMismatch {
    /// The smallest gap between levels over their mean gap. The inner levels move towards each other.
    #[ami(constant, safeguard, default = 0.95, range = 0.5..=1.0)]
    pub r_lm: f64,
    written: Written,
}

impl Block for LevelMismatch {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        if init.impulse.ffe_taps() != [1.0] {
            init.warn("the levels that reach it are not the stimulus's, so it does not give its r_lm; put it first");
        }
        init.r_lm = Some(self.r_lm);
        self.watch_fields();
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
        const INNER: f64 = 0.5 / 3.0;
        self.take_written()?;
        let r_lm = self.r_lm;
        // The middle gap shrinks to r_lm of its size, and the outer ones take up the rest.
        let outer_slope = 1.5 - r_lm / 2.0;
        map_samples(wave, move |sample| {
            outer_slope * sample + (r_lm - outer_slope) * limit(sample, -INNER, INNER)
        });
        Ok(())
    }
}
