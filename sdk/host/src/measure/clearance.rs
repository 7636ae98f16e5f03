//! How far the symbols stay from one border of an eye, at error rates that the run has counted and beyond them.

use super::bend::Bend;
use super::histogram::Distribution;
use super::tail::{Tail, solve};

/// Down to so many symbols, a count is surer than a fit.
const ENOUGH: f64 = 64.0;
/// The counts at which a model is made to agree with what was measured.
const ANCHORS: [f64; 5] = [24.0, 40.0, 64.0, 100.0, 160.0];
/// The steps in which noise is added to ISI.
const STEPS: usize = 256;
/// Lower than any error rate that can be asked for.
const NEGLIGIBLE: f64 = 1e-23;

/// A figure, and how far the truth may lie from it with a confidence of about 95%.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub value: f64,
    pub uncertainty: f64,
}

impl Estimate {
    pub(super) const ZERO: Self = Self {
        value: 0.0,
        uncertainty: 0.0,
    };

    pub(crate) fn high(self) -> f64 {
        self.value + self.uncertainty
    }

    fn low(self) -> f64 {
        self.value - self.uncertainty
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            uncertainty: self.uncertainty + other.uncertainty,
        }
    }

    pub(super) fn min(self, other: Self) -> Self {
        let value = self.value.min(other.value);
        Self {
            value,
            uncertainty: value - self.low().min(other.low()),
        }
    }

    /// For the size of an eye, which is 0 once it is closed.
    pub(super) fn at_least_zero(self) -> Self {
        let value = self.value.max(0.0);
        Self {
            value,
            uncertainty: (self.high() - value).max(0.0),
        }
    }
}

/// The share of the symbols that have less than some clearance, but for a shift.
type Model<'a> = Box<dyn Fn(f64) -> f64 + 'a>;

/// In volts from a threshold, or in UI from the sampling instant.
pub(super) struct Clearance<'a> {
    counted: Distribution,
    /// The best first. Each has the shift that makes it agree with the counts.
    models: Vec<(Model<'a>, f64)>,
    /// What the models' values lie within.
    reach: [f64; 2],
}

impl<'a> Clearance<'a> {
    /// With a Gaussian tail. `None` for too few symbols.
    pub(super) fn fitted(counted: Distribution) -> Option<Self> {
        let tails = Tail::fit(&counted)?;
        let reach = reach_of(&counted, &tails);
        let model = |tail: Tail| -> Model {
            let counted = counted.clone();
            Box::new(move |value| share_below(&counted, &tail, value))
        };
        let models = tails.into_iter().map(model).collect();
        Some(Self::anchored(counted, models, reach))
    }

    /// As the sum of `noise`, which has such a tail, and of ISI within `bound` whose share below a value is `isi`.
    pub(super) fn with_isi(
        counted: Distribution,
        noise: &Distribution,
        isi: impl Fn(f64) -> f64 + Clone + 'a,
        bound: f64,
        bend: Bend,
    ) -> Option<Self> {
        let tails = Tail::fit(noise)?;
        let [lowest, highest] = reach_of(noise, &tails);

        let model = |(tail, bend): (Tail, Bend)| -> Model {
            let [first, last] = reach_of(noise, &[tail]);
            let at = |steps: f64| first + (last - first) * steps / STEPS as f64;
            let below = |step: usize| share_below(noise, &tail, at(step as f64));
            let point = |step: usize| (at(step as f64 + 0.5), below(step + 1) - below(step));
            let points: Vec<(f64, f64)> = (0..STEPS).map(point).collect();

            let isi = isi.clone();
            Box::new(move |value| {
                let shares = points
                    .iter()
                    .map(|(noise, share)| share * isi(-bend.undo(noise - value)));
                shares.sum()
            })
        };
        // A parabola is only a guess so far out, so all that it changes is uncertain.
        let best = tails[0];
        let others = [Bend::NONE, bend.exponential()].into_iter();
        let others = others
            .filter(|other| *other != bend)
            .map(|other| (best, other));
        let bent = tails.into_iter().map(|tail| (tail, bend));
        let models = bent.chain(others).map(model).collect();
        Some(Self::anchored(
            counted,
            models,
            [lowest - bend.of(bound), highest + bound],
        ))
    }

    fn anchored(counted: Distribution, models: Vec<Model<'a>>, reach: [f64; 2]) -> Self {
        let anchor = |model: Model<'a>| {
            let gaps = ANCHORS.map(|count| gap(&counted, &model, count, reach));
            (model, gaps.iter().sum::<f64>() / gaps.len() as f64)
        };
        Self {
            models: models.into_iter().map(anchor).collect(),
            counted,
            reach,
        }
    }

    /// The share of the symbols that have less than this clearance.
    pub(super) fn rate_within(&self, clearance: f64) -> f64 {
        let total = self.counted.total();
        let count = self.counted.count_below(clearance);
        if count >= ENOUGH {
            return count / total;
        }
        let (model, shift) = &self.models[0];
        model(clearance - shift).min(ENOUGH / total)
    }

    /// The clearance that all but the share `rate` of the symbols have.
    pub(super) fn at(&self, rate: f64) -> Estimate {
        let count = rate * self.counted.total();
        if count >= ENOUGH {
            return counted_at(&self.counted, count);
        }

        let values: Vec<f64> = self
            .models
            .iter()
            .map(|(model, shift)| solve(model, rate, self.reach) + shift)
            .collect();
        let fitted = values[0];
        let of_fit = values.iter().map(|other| (other - fitted).abs());
        let of_anchor = counted_at(&self.counted, ENOUGH).uncertainty;

        // A model that strays from the counts over the decades that were measured will stray beyond them too.
        let (model, shift) = &self.models[0];
        let shallow = (100.0 * ENOUGH).min(self.counted.total() / 8.0);
        let stray = gap(&self.counted, model, shallow, self.reach) - shift;

        // A rare event that the fit has missed still counts, if it is far too frequent for this rate.
        let seen = self.counted.value_at(1.0) + self.counted.step();
        let value = if count < 0.01 {
            fitted.min(seen)
        } else {
            fitted
        };
        let doubts = [of_fit.fold(0.0, f64::max), of_anchor, stray, fitted - value];
        Estimate {
            value,
            uncertainty: doubts.into_iter().fold(self.counted.step(), f64::hypot),
        }
    }
}

/// The value that so many symbols lie below.
pub(super) fn counted_at(counted: &Distribution, count: f64) -> Estimate {
    let value = counted.value_at(count);
    let [low, high] = [-2.0, 2.0].map(|sigmas| counted.value_at(count + sigmas * count.sqrt()));
    Estimate {
        value,
        uncertainty: (high - value).max(value - low) + counted.step(),
    }
}

/// By how much the clearance at this count is larger than the model has it.
fn gap(counted: &Distribution, model: &Model, count: f64, reach: [f64; 2]) -> f64 {
    counted.value_at(count) - solve(model, count / counted.total(), reach)
}

/// As counted in the body, and as fitted in the tail.
fn share_below(counted: &Distribution, tail: &Tail, value: f64) -> f64 {
    if value < tail.start {
        tail.share_below(value)
    } else {
        counted.count_below(value) / counted.total()
    }
}

fn reach_of(counted: &Distribution, tails: &[Tail]) -> [f64; 2] {
    let lowest = tails.iter().map(|tail| tail.value_at(NEGLIGIBLE));
    [
        lowest.fold(f64::MAX, f64::min),
        counted.value_at(counted.total()),
    ]
}
