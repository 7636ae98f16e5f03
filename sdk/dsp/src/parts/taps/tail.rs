//! The IIR tap of a DFE, which cancels a long tail of ISI.

use super::rule::AdaptationRule;
use super::weights::Weights;
use crate::context::{Field, Init, Params, Result, Tunable};

/// The postcursors after the tail's first, by which its decay adapts.
const DECAY_LAGS: usize = 4;
/// Init cancels the tail until it has decayed to this share.
const NEGLIGIBLE: f64 = 1e-6;

/// Feedback beyond the last tap of a [`Dfe`](crate::blocks::Dfe): a [`Tail`], or `()` for none.
pub trait TailTap: Field {
    /// Sets itself from the pulse response. `postcursor(0)` is the first beyond the taps, in volts.
    fn solve(&mut self, postcursor: &dyn Fn(usize) -> f64);

    /// Tells the user of anything that Init's [`solve`](Self::solve) could not do as asked.
    fn warn(&mut self, init: &mut Init) {
        let _ = init;
    }

    /// The volts that it takes off each of those postcursors.
    fn response(&self) -> Vec<f64>;

    /// Checks what was written to its fields. It is called before each piece of the wave.
    fn follow(&mut self) -> Result<()>;

    /// Takes the decision that has left the taps, and adds its own share to their `feedback`.
    fn push(&mut self, decision: f64, feedback: f64) -> f64;

    /// Adapts to the error of the latest symbol.
    fn adapt(&mut self, rule: &impl AdaptationRule, rate: f64, error: f64);
}

impl TailTap for () {
    fn solve(&mut self, _: &dyn Fn(usize) -> f64) {}

    fn response(&self) -> Vec<f64> {
        Vec::new()
    }

    fn follow(&mut self) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, _: f64, feedback: f64) -> f64 {
        feedback
    }

    #[inline(always)]
    fn adapt(&mut self, _: &impl AdaptationRule, _: f64, _: f64) {}
}

/// IIR tap that cancels an exponential tail after the last DFE tap.
///
/// It takes `gain · decay^k` off the postcursors beyond the taps, from `k` = 0. The gain adapts on the first of those, and
/// the decay on the sum of the next four. A time constant of τ UI is a decay of `exp(-1/τ)`.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// let mut tail = Tail::from_tree("(tail (gain 0.125) (decay 0.5))").unwrap();
/// tail.follow().unwrap();
/// assert_eq!([1.0, 0.0, 0.0].map(|decision| tail.push(decision, 0.0)), [0.125, 0.0625, 0.03125]);
/// ```
#[derive(Clone, Debug, Params)]
#[doc(alias = "TailDfe")]
pub struct Tail {
    /// The first postcursor that it cancels, in volts of the pulse response.
    #[ami(usage = InOut, range = -0.3..=0.3)]
    pub gain: Tunable,
    /// Each later postcursor as a share of the one before.
    #[ami(usage = InOut, default = 0.5, range = 0.0..=0.95)]
    pub decay: Tunable,
    /// The gain and the decay.
    #[ami(skip)]
    weights: Weights<2>,
    #[ami(skip)]
    filtered: f64,
    /// Those that have left the taps, the latest first.
    #[ami(skip)]
    decisions: [f64; DECAY_LAGS + 2],
}

impl Tail {
    #[inline(always)]
    fn report(&mut self) {
        [self.gain.value, self.decay.value] = self.weights.values;
    }
}

impl TailTap for Tail {
    fn solve(&mut self, postcursor: &dyn Fn(usize) -> f64) {
        self.weights.set(0, postcursor(0));
        let gain = self.weights.values[0];

        // The decay at which the loop of GetWave comes to rest, by bisection.
        let wanted: f64 = (1..=DECAY_LAGS).map(postcursor).sum();
        let (mut low, mut high) = self.weights.limits(1).into_inner();
        for _ in 0..40 {
            let decay = (low + high) / 2.0;
            let cancelled: f64 = (1..=DECAY_LAGS as i32)
                .map(|lag| gain * libm::pow(decay, lag.into()))
                .sum();
            if (wanted - cancelled) * gain > 0.0 {
                low = decay
            } else {
                high = decay
            }
        }
        self.weights.set(1, low);
        self.report();
    }

    fn warn(&mut self, init: &mut Init) {
        if self.gain.take_was_set() || self.decay.take_was_set() {
            init.warn_of_unused_value("tail");
        }
        init.warn_if_at_limit("tail.gain", self.gain.value, self.gain.limits());
    }

    fn response(&self) -> Vec<f64> {
        let shares = std::iter::successors(Some(1.0), |share| Some(share * self.decay.value));
        let shares = shares.take_while(|share| *share > NEGLIGIBLE);
        shares.map(|share| share * self.gain.value).collect()
    }

    fn follow(&mut self) -> Result<()> {
        // A decay of 1 would never forget.
        let (least_decay, most_decay) = self.decay.limits().into_inner();
        self.weights.set_limits(0, self.gain.limits());
        self.weights
            .set_limits(1, least_decay.max(0.0)..=most_decay.min(0.999));

        if self.gain.value != self.weights.values[0] {
            self.weights.set(0, self.gain.value);
        }
        if self.decay.value != self.weights.values[1] {
            self.weights.set(1, self.decay.value);
        }
        self.report();
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, decision: f64, feedback: f64) -> f64 {
        let [a, b, c, d, e, _] = self.decisions;
        self.decisions = [decision, a, b, c, d, e];

        let [gain, decay] = self.weights.values;
        self.filtered = decay * self.filtered + decision;
        feedback + gain * self.filtered
    }

    #[inline(always)]
    fn adapt(&mut self, rule: &impl AdaptationRule, rate: f64, error: f64) {
        let [_, first, later @ ..] = self.decisions;
        let later_sum: f64 = later.iter().sum();
        // A sum of zero has no sign to go by.
        let decay_rate = rate * f64::from(later_sum != 0.0);

        let polarity = 1f64.copysign(self.weights.values[0]);
        self.weights.adapt(
            rule,
            [rate, decay_rate],
            error,
            [first, later_sum * polarity],
        );
        self.report();
    }
}
