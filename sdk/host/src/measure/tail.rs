//! Fits a Gaussian to the lower tail of a distribution, so that it can be followed beyond the last value.
//!
//! The Gaussian has a weight of its own, as in the dual-Dirac model, so it may stand for only a part of the values.

use std::f64::consts::{PI, SQRT_2};

use super::confidence::surprise;
use super::histogram::Distribution;

/// The fewest values that are fitted.
const FEWEST: f64 = 48.0;
/// The limits of the sigmas from the Gaussian's middle to where the fit begins. At the upper one it is an exponential.
const DEPTHS: [f64; 2] = [-2.0, 12.0];
/// A fit that makes a deeper count more surprising than this has taken in too much of the body.
const MOST_SURPRISE: f64 = 4.5;

/// The share of a standard Gaussian that lies above `sigmas`.
pub(super) fn above(sigmas: f64) -> f64 {
    0.5 * libm::erfc(sigmas / SQRT_2)
}

/// Where a function that rises reaches `target`.
pub(super) fn solve(
    rising: impl Fn(f64) -> f64,
    target: f64,
    [mut low, mut high]: [f64; 2],
) -> f64 {
    for _ in 0..24 {
        let middle = (low + high) / 2.0;
        if rising(middle) < target {
            low = middle;
        } else {
            high = middle;
        }
    }
    (low + high) / 2.0
}

/// The mean excess of a standard Gaussian over `depth`.
fn mean_excess(depth: f64) -> f64 {
    libm::exp(-depth * depth / 2.0) / (2.0 * PI).sqrt() / above(depth) - depth
}

/// The mean square of that excess over its squared mean. It rises to 2, which is the ratio of an exponential.
fn shape_at(depth: f64) -> f64 {
    let mean = mean_excess(depth);
    (1.0 - depth * mean) / (mean * mean)
}

/// One Gaussian tail.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tail {
    /// The value below which it holds, and the share of all values that lie there.
    pub start: f64,
    share: f64,
    /// The sigmas from the Gaussian's middle to `start`.
    depth: f64,
    sigma: f64,
}

impl Tail {
    /// The share of the values that lie below one that is not above `start`.
    pub(super) fn share_below(&self, value: f64) -> f64 {
        self.share * above(self.depth + (self.start - value) / self.sigma) / above(self.depth)
    }

    /// The value that this share lies below.
    pub(super) fn value_at(&self, share: f64) -> f64 {
        let reach = [self.start - 16.0 * self.sigma, self.start];
        solve(|value| self.share_below(value), share, reach)
    }

    /// The best fit, and then others that the values would allow too. `None` for too few values.
    pub(super) fn fit(values: &Distribution) -> Option<Vec<Self>> {
        let counts = (3..).map(|halvings| values.total() / 2f64.powi(halvings));
        let excesses: Vec<Excess> = counts
            .take_while(|count| *count >= FEWEST)
            .map(|count| Excess::of(values, count))
            .collect();

        // The widest stretch that a Gaussian describes gives the steadiest fit.
        let deepest = excesses.len().checked_sub(1)?;
        let widest = excesses
            .iter()
            .position(|excess| excess.tail(0.0).describes(values))
            .unwrap_or(deepest);
        let chosen = &excesses[widest];
        let deeper = &excesses[(widest + 3).min(deepest)];
        Some(vec![
            chosen.tail(0.0),
            chosen.tail(-2.0),
            chosen.tail(2.0),
            deeper.tail(0.0),
        ])
    }

    fn describes(&self, values: &Distribution) -> bool {
        let fitted = self.share * values.total();
        let counts = (1..).map(|halvings| fitted / 2f64.powi(halvings));
        counts.take_while(|count| *count >= 1.0).all(|count| {
            // Where a value lies within its bin is not known.
            let value = values.value_at(count);
            let [fewest, most] = [-0.5, 0.5].map(|bins| {
                values.total() * self.share_below((value + bins * values.step()).min(self.start))
            });
            surprise(count, count.clamp(fewest, most)) < MOST_SURPRISE
        })
    }
}

/// The moments of the distances by which the lowest values lie below `start`.
struct Excess {
    start: f64,
    share: f64,
    count: f64,
    mean: f64,
    /// As `shape_at` gives it, with its standard error.
    shape: f64,
    shape_error: f64,
}

impl Excess {
    fn of(values: &Distribution, count: f64) -> Self {
        let (bins, start) = values.bins_below(values.value_at(count));
        let mut sums = [0.0; 5];
        for (value, count) in bins.filter(|(_, count)| *count > 0.0) {
            for (power, sum) in (0..).zip(&mut sums) {
                *sum += count * (start - value).powi(power);
            }
        }

        let count = sums[0];
        let mean = sums[1] / count;
        let [second, third, fourth] =
            [2, 3, 4].map(|power| sums[power] / count / mean.powi(power as i32));
        let variance = fourth - 4.0 * second * third + 4.0 * second.powi(3) - second * second;
        Self {
            start,
            share: count / values.total(),
            count,
            mean,
            shape: second,
            shape_error: (variance.max(0.0) / count).sqrt(),
        }
    }

    /// With its mean and its shape moved by so many standard errors, towards a longer tail.
    fn tail(&self, errors: f64) -> Tail {
        // That of one Gaussian with all the values. It is the steadiest, so only clear evidence replaces it.
        let plain = solve(|depth| -above(depth), -self.share, DEPTHS);
        let lead = (self.shape - shape_at(plain)) / self.shape_error;
        let shape = if lead.abs() < 2.5 && errors == 0.0 {
            shape_at(plain)
        } else {
            self.shape + errors * self.shape_error
        };
        let deepest = if lead < 2.5 { plain } else { DEPTHS[1] };

        let depth = solve(shape_at, shape, [DEPTHS[0], deepest]);
        let mean = self.mean * (1.0 + errors / self.count.sqrt());
        Tail {
            start: self.start,
            share: self.share,
            depth,
            sigma: mean / mean_excess(depth),
        }
    }
}
