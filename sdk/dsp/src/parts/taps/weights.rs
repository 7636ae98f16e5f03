//! The accumulators behind every kind of tap.

use std::ops::RangeInclusive;

use super::rule::AdaptationRule;
use crate::kernel::limit;

/// Each step is taken for all of them at once, which lets it run as vectors.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights<const N: usize> {
    pub values: [f64; N],
    minima: [f64; N],
    maxima: [f64; N],
    /// What leakage returns them to.
    starts: [f64; N],
    /// The changes since the last update.
    sums: [f64; N],
    summed_ui: u32,
}

impl<const N: usize> Default for Weights<N> {
    fn default() -> Self {
        Self {
            values: [0.0; N],
            minima: [0.0; N],
            maxima: [0.0; N],
            starts: [0.0; N],
            sums: [0.0; N],
            summed_ui: 0,
        }
    }
}

impl<const N: usize> Weights<N> {
    pub(super) fn limits(&self, index: usize) -> RangeInclusive<f64> {
        self.minima[index]..=self.maxima[index]
    }

    pub(super) fn set_limits(&mut self, index: usize, limits: RangeInclusive<f64>) {
        self.minima[index] = *limits.start();
        self.maxima[index] = *limits.end();
        self.values[index] = limit(self.values[index], *limits.start(), *limits.end());
    }

    pub(super) fn set(&mut self, index: usize, value: f64) {
        self.values[index] = limit(value, self.minima[index], self.maxima[index]);
        self.starts[index] = self.values[index];
        self.sums[index] = 0.0;
    }

    #[inline(always)]
    pub(super) fn adapt<R: AdaptationRule>(
        &mut self,
        rule: &R,
        rates: [f64; N],
        error: f64,
        inputs: [f64; N],
    ) {
        let mut changes = [0.0; N];
        for tap in 0..N {
            changes[tap] = rule.change(rates[tap], error, inputs[tap]);
            if !R::IS_NEVER_NAN && changes[tap].is_nan() && (error + inputs[tap]).is_finite() {
                refuse_nan(error, inputs[tap]);
            }
        }

        if rule.interval_ui() > 1 || rule.leakage() != 0.0 {
            let Some(damped) = self.damp(changes, rule.interval_ui(), rule.leakage()) else {
                return;
            };
            changes = damped;
        }

        let mut moved = self.values;
        for tap in 0..N {
            moved[tap] += changes[tap];
        }
        self.values = self.within_limits(moved);
    }

    /// The changes of an update, if one is due.
    #[inline(always)]
    fn damp(&mut self, changes: [f64; N], interval_ui: u32, leakage: f64) -> Option<[f64; N]> {
        for (sum, change) in self.sums.iter_mut().zip(changes) {
            *sum += change;
        }
        self.summed_ui += 1;
        if self.summed_ui < interval_ui {
            return None;
        }

        self.summed_ui = 0;
        let mut sums = std::mem::replace(&mut self.sums, [0.0; N]);
        for (tap, sum) in sums.iter_mut().enumerate() {
            *sum += leakage * (self.starts[tap] - self.values[tap]);
        }
        Some(sums)
    }

    #[inline(always)]
    pub(super) fn within_limits(&self, mut values: [f64; N]) -> [f64; N] {
        for (tap, value) in values.iter_mut().enumerate() {
            *value = limit(*value, self.minima[tap], self.maxima[tap]);
        }
        values
    }
}

/// The limits would turn it into the lowest value. The simulator shows this text.
#[cold]
fn refuse_nan(error: f64, input: f64) -> ! {
    panic!(
        "the adaptation rule gave NaN for the error {error} and the input {input}; look for a division by zero in its `change`"
    )
}
