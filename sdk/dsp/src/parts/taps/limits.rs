//! Limits on a DFE's taps that depend on the cursor, or on each other.

use std::ops::RangeInclusive;

use crate::context::{Params, Result, bail};
use crate::kernel::limit;

/// A fraction of the cursor that no tap reaches.
const FAR: f64 = 100.0;

/// Limits on the taps as fractions of the main cursor, which bound the error propagation of a DFE.
///
/// In both tables the last row holds for all later taps.
#[derive(Clone, Debug, Params)]
pub struct TapLimits {
    /// The lowest and the highest value of each tap, as fractions of the cursor.
    #[ami(default = [(-FAR, FAR)], labels = ["lowest", "highest"])]
    pub of_cursor: Vec<(f64, f64)>,
    /// The most that the taps' weighted magnitudes may sum to, as a fraction of the cursor; 0 for no limit.
    #[ami(range = 0.0..=FAR)]
    pub sum: f64,
    /// The weight of each tap in that sum.
    #[ami(default = [1.0], labels = ["weight"])]
    pub weights: Vec<f64>,
}

fn row<T: Copy>(rows: &[T], tap: usize) -> Option<T> {
    rows.get(tap).or(rows.last()).copied()
}

impl TapLimits {
    /// Whether they limit anything.
    pub fn are_set(&self) -> bool {
        self.sum > 0.0 || self.of_cursor != [(-FAR, FAR)]
    }

    /// An error if they make no sense for so many taps.
    pub fn require_possible(&self, taps: usize) -> Result<()> {
        if self
            .of_cursor
            .iter()
            .any(|(lowest, highest)| lowest > highest)
        {
            bail!("a row of limits.of_cursor is reversed; give the lowest value first");
        }
        if self.weights.iter().any(|weight| *weight < 0.0)
            || self.sum == 0.0 && self.weights != [1.0]
        {
            bail!("limits.weights needs a limits.sum, and no weight below 0");
        }
        let least = |tap: usize| {
            let (lowest, highest) = row(&self.of_cursor, tap).unwrap_or_default();
            row(&self.weights, tap).unwrap_or(1.0) * limit(0.0, lowest, highest).abs()
        };
        let least: f64 = (0..taps).map(least).sum();
        if self.sum > 0.0 && least > self.sum {
            bail!(
                "limits.of_cursor holds the weighted sum at {least:.3} or more; widen it, or raise limits.sum"
            );
        }
        Ok(())
    }

    /// A range for each of the `wanted` taps within its `declared` one, such that any taps in those ranges keep the limits.
    ///
    /// Taps that pass the sum shrink in proportion to their weights, which leaves the least ISI power. What they leave of
    /// it is shared out equally, so call this again as they adapt.
    pub fn ranges<const N: usize>(
        &self,
        wanted: &[f64; N],
        declared: &[RangeInclusive<f64>],
        cursor: f64,
    ) -> [RangeInclusive<f64>; N] {
        let ends: [[f64; 2]; N] = std::array::from_fn(|tap| {
            let (lowest, highest) = row(&self.of_cursor, tap).unwrap_or((-FAR, FAR));
            let (min, max) = declared[tap].clone().into_inner();
            [lowest, highest].map(|share| limit(share * cursor, min, max))
        });
        let within = |tap: usize, volts: f64| limit(volts, ends[tap][0], ends[tap][1]);
        if self.sum == 0.0 {
            return ends.map(|[min, max]| min..=max);
        }

        let weight = |tap: usize| row(&self.weights, tap).unwrap_or(1.0).max(1e-9);
        let size = |tap: usize, shrink: f64| {
            let magnitude = (wanted[tap].abs() - shrink * weight(tap)).max(0.0);
            within(tap, magnitude.copysign(wanted[tap])).abs()
        };
        let spare = |shrink: f64| {
            let used: f64 = (0..N).map(|tap| weight(tap) * size(tap, shrink)).sum();
            self.sum * cursor - used
        };

        let mut too_little = 0.0;
        let mut shrink = 0.0;
        if spare(0.0) < 0.0 {
            shrink = 1e4;
            for _ in 0..48 {
                let middle = (too_little + shrink) / 2.0;
                if spare(middle) < 0.0 {
                    too_little = middle;
                } else {
                    shrink = middle;
                }
            }
        }

        let share = spare(shrink).max(0.0) / N as f64;
        std::array::from_fn(|tap| {
            let most = size(tap, shrink) + share / weight(tap);
            within(tap, -most)..=within(tap, most)
        })
    }
}
