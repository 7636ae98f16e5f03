//! The taps of a digital DFE.

use super::number_format::NumberFormat;
use super::rule::AdaptationRule;
use super::shift_register::ShiftRegister;
use super::weights::Weights;
use crate::solve::FeedbackTap;

/// The taps of a DFE that may lie on any postcursors, with the decisions they weigh.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
/// use ami_sdk::solve::FeedbackTap;
///
/// let mut dfe = PlacedTaps::new(&[FeedbackTap::new(3, 0.25, -1.0..=1.0)]);
/// for decision in [0.5, -0.5, -0.5] {
///     dfe.push(decision);
/// }
/// assert_eq!(dfe.output(), 0.125);
/// ```
#[derive(Clone, Debug, Default)]
pub struct PlacedTaps {
    taps: Vec<Tap>,
    decisions: ShiftRegister,
}

#[derive(Clone, Copy, Debug)]
struct Tap {
    /// Its decision's index, which is one less than its postcursor.
    index: usize,
    weight: Weights<1>,
}

impl PlacedTaps {
    /// Takes each tap's postcursor, weight and range.
    pub fn new(taps: &[FeedbackTap]) -> Self {
        let placed = |tap: &FeedbackTap| {
            let mut weight = Weights::default();
            weight.set_limits(0, tap.limits.clone());
            weight.set(0, tap.weight);
            Tap {
                index: tap.postcursor.saturating_sub(1),
                weight,
            }
        };

        let last_postcursor = taps.iter().map(|tap| tap.postcursor).max().unwrap_or(1);
        Self {
            taps: taps.iter().map(placed).collect(),
            decisions: ShiftRegister::new(last_postcursor),
        }
    }

    /// How many taps there are.
    pub fn count(&self) -> usize {
        self.taps.len()
    }

    /// The postcursor of one tap.
    pub fn postcursor(&self, tap: usize) -> usize {
        self.taps[tap].index + 1
    }

    /// The weight of one tap.
    pub fn weight(&self, tap: usize) -> f64 {
        self.taps[tap].weight.values[0]
    }

    /// Sets one tap, within its range.
    pub fn set_weight(&mut self, tap: usize, weight: f64) {
        self.taps[tap].weight.set(0, weight);
    }

    /// Gives one tap another range.
    pub fn set_limits(&mut self, tap: usize, limits: std::ops::RangeInclusive<f64>) {
        self.taps[tap].weight.set_limits(0, limits);
    }

    /// Takes the next decision.
    #[inline(always)]
    pub fn push(&mut self, decision: f64) {
        self.decisions.push(decision);
    }

    /// The weighted sum of the decisions, which is to be subtracted from the next sample.
    #[inline(always)]
    pub fn output(&self) -> f64 {
        self.output_in(&())
    }

    /// As [`output`](Self::output), with the weights rounded by `format`.
    #[inline(always)]
    pub fn output_in(&self, format: &impl NumberFormat) -> f64 {
        let decisions = self.decisions.latest();
        self.taps.iter().fold(0.0, |sum, tap| {
            sum + format.tap(tap.weight.values[0]) * decisions[tap.index]
        })
    }

    /// What the first of the taps gives to that.
    #[inline(always)]
    pub fn output_of_first(&self, format: &impl NumberFormat) -> f64 {
        self.taps.first().map_or(0.0, |tap| {
            format.tap(tap.weight.values[0]) * self.decisions.latest()[tap.index]
        })
    }

    /// Adapts to `error`, by which the sample was still too high. Call it before the next `push`.
    #[inline(always)]
    pub fn adapt(&mut self, rule: &impl AdaptationRule, rate: f64, error: f64) {
        let decisions = self.decisions.latest();
        for tap in &mut self.taps {
            tap.weight
                .adapt(rule, [rate], error, [decisions[tap.index]]);
        }
    }
}
