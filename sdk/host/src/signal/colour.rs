//! The spectrum of noise that has passed filters, as its autocorrelation.

use super::spectrum::in_series;

/// In V². Lag 0 is in the middle.
#[derive(Clone, Debug)]
pub(crate) struct Colour(Vec<f64>);

impl Colour {
    pub(crate) fn white(variance: f64) -> Self {
        Self(vec![variance])
    }

    /// With independent noise added.
    pub(crate) fn plus(self, other: Self) -> Self {
        let (mut longer, shorter) = if self.0.len() < other.0.len() {
            (other, self)
        } else {
            (self, other)
        };
        let first = (longer.0.len() - shorter.0.len()) / 2;
        for (sum, lag) in longer.0[first..].iter_mut().zip(shorter.0) {
            *sum += lag;
        }
        longer
    }

    /// After an impulse response in V/s. It keeps no more lags than the longer of the two has.
    pub(crate) fn through(&self, response: &[f64], interval: f64) -> Self {
        let reversed: Vec<f64> = response.iter().rev().copied().collect();
        let forwards = in_series(&self.0, response, interval);
        let both_ways = in_series(&forwards, &reversed, interval);

        let middle = self.0.len() / 2 + response.len() - 1;
        let reach = (self.0.len() / 2).max(response.len() - 1);
        Self(both_ways[middle - reach..=middle + reach].to_vec())
    }

    pub(crate) fn power(&self) -> f64 {
        self.0[self.0.len() / 2].max(0.0)
    }
}
