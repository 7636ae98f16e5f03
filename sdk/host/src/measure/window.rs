//! The stretch of an endless wave that is still needed.

use std::collections::VecDeque;

/// The furthest that jitter moves an instant. The eye has closed long before.
pub(super) const MOST_JITTER_UI: f64 = 2.0;
/// What a symbol needs on each side of its instant: that jitter, an eye's offset, and its trace.
pub(super) const MARGIN_UI: usize = 5;
/// A receiver may report an instant this long after its samples.
pub(super) const TICK_LAG_UI: usize = 256;

/// Positions count samples from the first of all.
#[derive(Default)]
pub(super) struct Window {
    pub samples: Vec<f64>,
    pub start: usize,
    /// The receiver's sampling instants that have not been measured yet.
    pub instants: VecDeque<f64>,
}

impl Window {
    pub(super) fn end(&self) -> usize {
        self.start + self.samples.len()
    }

    #[inline(always)]
    pub(super) fn at(&self, position: f64) -> f64 {
        let whole = position as i64;
        let index = whole as usize - self.start;
        self.samples[index]
            + (position - whole as f64) * (self.samples[index + 1] - self.samples[index])
    }

    /// Fills `trace` with the wave around `centre`, one sample apart, plus `shift` and then times `sign`.
    #[inline(always)]
    pub(super) fn trace(&self, centre: f64, sign: f64, shift: f64, trace: &mut [f64]) {
        let whole = centre as i64;
        let share = centre - whole as f64;
        let first = whole as usize - trace.len() / 2 - self.start;
        let samples = &self.samples[first..][..trace.len() + 1];

        for ((point, before), after) in trace.iter_mut().zip(samples).zip(&samples[1..]) {
            *point = sign * (before + share * (after - before) + shift);
        }
    }

    pub(super) fn forget_before(&mut self, position: usize) {
        let surplus = position.saturating_sub(self.start);
        self.samples.drain(..surplus);
        self.start += surplus;
    }
}
