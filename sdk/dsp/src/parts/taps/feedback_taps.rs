//! The taps of an analog DFE, whatever clock times it.

use std::ops::RangeInclusive;

use super::dac::DacLevels;
use super::rule::AdaptationRule;
use super::weights::Weights;
use crate::context::{Init, Pulse, Result, Symbol, Taps, require_finite};
use crate::kernel::{limit, rounded};

/// The taps of an analog DFE on the first `N` postcursors, in volts of the pulse response, with the decisions they weigh.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// let mut parameters = Dfe::<2>::from_tree("(dfe (taps (1 0.25) (2 0.125)))").unwrap().taps;
/// let mut taps = FeedbackTaps::default();
/// taps.follow(&mut parameters, 0.0, &()).unwrap();
///
/// let mut symbol = Symbol::default();
/// symbol.decision = 0.5;
/// assert_eq!(taps.push(&mut symbol), 0.125);
/// assert_eq!(taps.push(&mut symbol), 0.1875);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct FeedbackTaps<const N: usize> {
    accumulators: Weights<N>,
    /// After rounding.
    volts: [f64; N],
    /// The latest first.
    decisions: [f64; N],
    /// As they were before the latest.
    earlier_decisions: [f64; N],
    step: f64,
    steps_per_volt: f64,
}

impl<const N: usize> Default for FeedbackTaps<N> {
    fn default() -> Self {
        Self {
            accumulators: Weights::default(),
            volts: [0.0; N],
            decisions: [0.0; N],
            earlier_decisions: [0.0; N],
            step: 0.0,
            steps_per_volt: 0.0,
        }
    }
}

impl<const N: usize> FeedbackTaps<N> {
    /// Takes the ranges of the parameters, and each value that differs from the tap in use. Call it in `init`, and
    /// whenever a parameter was written.
    ///
    /// The taps are rounded to `step` volts unless that is 0, and then by the DAC. The parameters get the result.
    pub fn follow(&mut self, taps: &mut Taps<1, N>, step: f64, dac: &impl DacLevels) -> Result<()> {
        self.step = if step.is_normal() { step.abs() } else { 0.0 };
        self.steps_per_volt = self.step.recip();

        for tap in 0..N {
            self.accumulators
                .set_limits(tap, dac.outputs_within(taps.limits()[tap].clone())?);
            if taps[tap] != self.volts[tap] {
                self.accumulators
                    .set(tap, require_finite("taps", taps[tap])?);
            }
        }

        self.round(dac);
        taps.copy_from_slice(&self.volts);
        Ok(())
    }

    /// Holds the taps within other ranges from now on, as nearly as their resolution allows.
    pub fn confine(&mut self, ranges: &[RangeInclusive<f64>], dac: &impl DacLevels) {
        for (tap, range) in ranges.iter().enumerate() {
            let (mut min, mut max) = range.clone().into_inner();
            if self.step > 0.0 {
                max = (max * self.steps_per_volt + 1e-9).floor() * self.step;
                min = max.min((min * self.steps_per_volt - 1e-9).ceil() * self.step);
            }
            let max = dac.highest_within(max);
            self.accumulators
                .set_limits(tap, dac.lowest_within(min).min(max)..=max);
        }
        self.round(dac);
    }

    /// The taps in use.
    pub fn volts(&self) -> &[f64; N] {
        &self.volts
    }

    /// The taps before they are rounded.
    pub fn accumulators(&self) -> &[f64; N] {
        &self.accumulators.values
    }

    /// The volts that the first tap can take off a first postcursor of this size.
    pub fn cancels(&self, postcursor: f64) -> f64 {
        let (min, max) = self.accumulators.limits(0).into_inner();
        limit(postcursor, min, max)
    }

    /// Sets each tap to its postcursor, where the main cursor is at the position `main`, and warns of any at a limit.
    pub fn zero_force(&mut self, pulse: &Pulse, main: f64, dac: &impl DacLevels, init: &mut Init) {
        // On an inverted channel the decisions are inverted too.
        let polarity = pulse.at(main).signum();
        self.set_all(
            |postcursor| polarity * pulse.cursor(main, postcursor as i32),
            dac,
        );
        for tap in 0..N {
            let name = format!("taps.{}", tap + 1);
            dac.warn_if_at_limit(
                &name,
                self.accumulators.values[tap],
                self.accumulators.limits(tap),
                init,
            );
        }
    }

    /// Sets each tap from its number, within its range.
    pub fn set_all(&mut self, volts: impl Fn(usize) -> f64, dac: &impl DacLevels) {
        for tap in 0..N {
            self.accumulators.set(tap, volts(tap + 1));
        }
        self.round(dac);
    }

    /// Takes the taps off the postcursors of Init's response.
    pub fn cancel_postcursors(&self, pulse: &Pulse, main: f64, init: &mut Init) {
        let polarity = pulse.at(main).signum();
        for (tap, volts) in self.volts.iter().enumerate() {
            init.impulse
                .cancel_postcursor(main, tap + 1, polarity * volts);
        }
    }

    /// Takes a decided symbol, fills in its `first_tap`, and gives the feedback for the next UI.
    #[inline(always)]
    pub fn push(&mut self, symbol: &mut Symbol) -> f64 {
        symbol.first_tap = self.volts[0] * self.decisions[0];
        self.earlier_decisions = self.decisions;

        // The latest decision comes last, so that the next one waits for only one sum.
        let mut feedback = 0.0;
        for tap in (0..N).rev() {
            self.decisions[tap] = if tap == 0 {
                symbol.decision
            } else {
                self.earlier_decisions[tap - 1]
            };
            feedback += self.volts[tap] * self.decisions[tap];
        }
        feedback
    }

    /// The decision that the last [`push`](Self::push) moved out beyond the last tap.
    #[inline(always)]
    pub fn dropped_decision(&self) -> f64 {
        self.earlier_decisions[N - 1]
    }

    /// Adapts to the error of the symbol that was last pushed. The new taps act from the UI after the next.
    #[inline(always)]
    pub fn adapt(
        &mut self,
        rule: &impl AdaptationRule,
        rate: f64,
        error: f64,
        dac: &impl DacLevels,
    ) {
        self.accumulators
            .adapt(rule, [rate; N], error, self.earlier_decisions);
        self.round(dac);
    }

    #[inline(always)]
    fn round<Q: DacLevels>(&mut self, dac: &Q) {
        let mut volts = self.accumulators.values;
        if self.step > 0.0 {
            for tap in &mut volts {
                *tap = rounded(*tap * self.steps_per_volt) * self.step;
            }
            volts = self.accumulators.within_limits(volts);
        }

        if Q::HAS_CODES {
            for tap in &mut volts {
                *tap = dac.nearest(*tap);
            }
            volts = self.accumulators.within_limits(volts);
        }
        self.volts = volts;
    }
}
