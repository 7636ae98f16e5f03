//! Unequal spacing of a transmitter's PAM4 levels.

use crate::context::{Block, Init, Params, Result, Stream, Watched, Written};
use crate::kernel::{limit, map_samples};

/// Unequal spacing of the PAM4 levels.
///
/// It gives the unequalised transmitter its `r_lm`, whatever a [`TxDac`](super::TxDac) before it has made of the levels. The
/// outer levels stay. Init, which can only be linear, leaves it out.
#[derive(Clone, Debug, Params)]
pub struct LevelMismatch {
    /// The smallest gap between levels over their mean gap. The inner levels move towards each other.
    #[ami(default = 0.95, range = 0.5..=1.0)]
    pub r_lm: f64,
    /// As they reach it, in volts.
    #[ami(skip)]
    levels: [f64; 4],
    written: Written,
}

/// The level separation mismatch ratio of IEEE 802.3, of four levels from the lowest.
pub(super) fn r_lm([lowest, lower, upper, highest]: [f64; 4]) -> f64 {
    let middle = (lowest + highest) / 2.0;
    let of_side = |inner: f64| {
        let share = 3.0 * (inner - middle).abs() / (highest - middle);
        share.min(2.0 - share)
    };
    of_side(lower).min(of_side(upper))
}

impl LevelMismatch {
    /// Three straight lines, which take each level to its place.
    fn bend(&self, wave: &mut [f64]) {
        let [lowest, lower, upper, highest] = self.levels;
        // A DAC that coarse has no four levels to move.
        if !self.levels.is_sorted_by(|a, b| a < b) {
            return;
        }

        let gap = self.r_lm * (highest - lowest) / 3.0;
        let outer_gap = (highest - lowest - gap) / 2.0;
        let lower_slope = outer_gap / (lower - lowest);
        let middle_slope = gap / (upper - lower);
        let upper_slope = outer_gap / (highest - upper);
        map_samples(wave, move |sample| {
            let below = lower_slope * limit(sample - lower, f64::MIN, 0.0);
            let between = middle_slope * (limit(sample, lower, upper) - lower);
            let above = upper_slope * limit(sample - upper, 0.0, f64::MAX);
            lowest + outer_gap + below + between + above
        });
    }
}

impl Block for LevelMismatch {
    fn init(&mut self, init: &mut Init) -> Result<()> {
        self.levels = init.pam4_levels;
        self.bend(&mut init.pam4_levels);
        self.watch_fields();
        Ok(())
    }

    fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
        self.take_written()?;
        self.bend(wave);
        Ok(())
    }
}
