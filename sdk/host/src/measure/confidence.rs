//! What a count of rare events says of their true number.

/// The chance that the truth lies beyond a bound.
const DOUBT: f64 = 0.05;

/// The least and the greatest mean of a Poisson count, each with a confidence of 95%.
///
/// `count` need not be whole, so that events of unequal size can be counted by their weight.
#[doc(hidden)]
pub fn poisson_bounds(count: f64) -> [f64; 2] {
    if count == 0.0 {
        return [0.0, -DOUBT.ln()];
    }
    // The quantiles of the gamma distribution, by Wilson and Hilferty's cube.
    let quantile = |shape: f64, sigmas: f64| {
        let spread = 1.0 / (9.0 * shape);
        shape * (1.0 - spread + sigmas * spread.sqrt()).max(0.0).powi(3)
    };
    // The cube is too low for the least mean of a single event.
    let least = match count {
        1.0 => -(1.0 - DOUBT).ln(),
        _ => quantile(count, -1.645),
    };
    [least, quantile(count + 1.0, 1.645)]
}

/// Minus the logarithm of Chernoff's bound on the chance that a Poisson count lies so far from its mean.
pub(crate) fn surprise(count: f64, mean: f64) -> f64 {
    if count == 0.0 {
        return mean;
    }
    mean - count + count * (count / mean).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bounds_are_those_of_the_poisson_sum() {
        let at_most = |count: u32, mean: f64| {
            let terms = (1..=count).scan(1.0, |term, k| {
                *term *= mean / f64::from(k);
                Some(*term)
            });
            (1.0 + terms.sum::<f64>()) * (-mean).exp()
        };
        for count in [1, 2, 5, 22, 300] {
            let [low, high] = poisson_bounds(count.into());
            assert!((at_most(count, high) - 0.05).abs() < 0.002, "{count}");
            assert!((at_most(count - 1, low) - 0.95).abs() < 0.003, "{count}");
        }
    }
}
