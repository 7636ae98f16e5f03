//! A probability distribution on an even grid, built up term by term. Its unit is one step of that grid.

use std::f64::consts::PI;

use super::tail::above;
use crate::signal::Term;

/// Tails below this cost time and change no error rate.
const NEGLIGIBLE: f64 = 1e-30;
/// Where a Gaussian falls below that.
const MOST_SIGMAS: f64 = 11.5;

#[derive(Clone, Debug)]
pub(super) struct Spread {
    /// Where `shares[0]` lies.
    pub first: i64,
    pub shares: Vec<f64>,
    /// The Gaussian variance still to be added: what was asked for, less what the grid has added by itself.
    owed_variance: f64,
}

impl Spread {
    /// Certainly zero.
    pub(super) fn new() -> Self {
        Self {
            first: 0,
            shares: vec![1.0],
            owed_variance: 0.0,
        }
    }

    /// `steps_per_unit` scales the term to the grid. A Gaussian waits for `finish`.
    pub(super) fn add(&mut self, term: &Term, steps_per_unit: f64) {
        let size = term.size() * steps_per_unit;
        match term {
            Term::Gaussian(_) => self.owed_variance += size * size,
            Term::Offset(value) => self.add_points(&[(value * steps_per_unit, 1.0)]),
            Term::Alternating(_) => self.add_points(&[(-size, 0.5), (size, 0.5)]),
            Term::Discrete(values) => {
                self.add_points(
                    &values
                        .iter()
                        .map(|(value, share)| (value * steps_per_unit, *share))
                        .collect::<Vec<_>>(),
                );
            }
            Term::Uniform(_) => self.add_symmetric(size, |at| 0.5 + 0.5 * (at / size).max(-1.0)),
            Term::Arcsine(_) | Term::Sine { .. } => {
                self.add_symmetric(size, |at| 0.5 + (at / size).max(-1.0).asin() / PI)
            }
        }
    }

    /// Values with their probabilities. One between two steps is shared between them.
    pub(super) fn add_points(&mut self, points: &[(f64, f64)]) {
        let lowest = points
            .iter()
            .fold(f64::MAX, |lowest, (value, _)| value.min(lowest))
            .floor();
        let highest = points
            .iter()
            .fold(f64::MIN, |highest, (value, _)| value.max(highest));
        let mut sums = vec![0.0; self.shares.len() + (highest - lowest) as usize + 1];

        for (value, probability) in points {
            let (step, rest) = ((value - lowest) as usize, (value - lowest).fract());
            self.accumulate(&mut sums[step..], probability * (1.0 - rest));
            self.accumulate(&mut sums[step + 1..], probability * rest);
            self.owed_variance -= probability * rest * (1.0 - rest);
        }
        self.replace(lowest as i64, sums);
    }

    /// `below` is the probability of less than a value, which is never positive.
    fn add_symmetric(&mut self, reach: f64, below: impl Fn(f64) -> f64) {
        let steps = (reach - 0.5).ceil().max(0.0) as usize;
        let mut sums = vec![0.0; self.shares.len() + 2 * steps];

        for step in 0..=2 * steps {
            let at = -(step.abs_diff(steps) as f64);
            let probability = if at == 0.0 {
                1.0 - 2.0 * below(-0.5)
            } else {
                below(at + 0.5) - below(at - 0.5)
            };
            self.accumulate(&mut sums[step..], probability);
        }
        self.replace(-(steps as i64), sums);
    }

    /// Adds the Gaussian terms.
    pub(super) fn finish(mut self) -> Self {
        // Gathering each step's probability at its middle adds a twelfth too.
        let sigma = (self.owed_variance - 1.0 / 12.0)
            .max(self.owed_variance / 2.0)
            .sqrt();
        if sigma > 0.0 {
            self.add_symmetric(MOST_SIGMAS * sigma, |at| above(-at / sigma));
        }
        self
    }

    fn accumulate(&self, sums: &mut [f64], weight: f64) {
        sums.iter_mut()
            .zip(&self.shares)
            .for_each(|(sum, share)| *sum += share * weight);
    }

    fn replace(&mut self, shift: i64, mut shares: Vec<f64>) {
        let first = shares
            .iter()
            .position(|share| *share > NEGLIGIBLE)
            .unwrap_or(0);
        shares.truncate(
            shares
                .iter()
                .rposition(|share| *share > NEGLIGIBLE)
                .unwrap_or(0)
                + 1,
        );
        shares.drain(..first);
        (self.first, self.shares) = (self.first + shift + first as i64, shares);
    }
}
