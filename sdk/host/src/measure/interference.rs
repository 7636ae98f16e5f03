//! What the other cursors and the noise add to a sample, at one phase.

use super::spread::Spread;
use crate::signal::{Budget, Modulation, Term};

/// With noise, a grid this much finer than its sigma is fine enough.
const STEPS_PER_SIGMA: f64 = 12.0;

/// A distribution that is symmetric about zero.
#[derive(Clone, Debug)]
pub(super) struct Interference {
    volts_per_step: f64,
    first_step: i64,
    /// The probability of each step or a lower one.
    cumulative: Vec<f64>,
    /// The most that the cursors add.
    pub bound: f64,
    has_noise: bool,
}

impl Interference {
    /// The cursors are magnitudes, the smallest first. `steps` is the resolution on each side of zero.
    pub(super) fn new(
        cursors: &[f64],
        noise: &Budget,
        modulation: Modulation,
        steps: usize,
    ) -> Self {
        let bound = cursors.iter().sum::<f64>() / 2.0;
        let sigma = noise
            .terms()
            .iter()
            .filter(|term| matches!(term, Term::Gaussian(_)))
            .map(Term::size)
            .fold(0.0, f64::hypot);
        let reach = bound + noise.terms().iter().map(Term::size).sum::<f64>();
        let volts_per_step = (reach / steps as f64)
            .max(sigma / STEPS_PER_SIGMA)
            .max(1e-200);

        // Cursors too small for the grid act together, as one of the same power or as more noise.
        let (small, large) =
            cursors.split_at(cursors.partition_point(|cursor| *cursor < volts_per_step / 4.0));
        let mut lumped = small
            .iter()
            .map(|cursor| cursor * cursor)
            .sum::<f64>()
            .sqrt();
        let levels: Vec<f64> = (0..modulation.levels())
            .map(|symbol| modulation.level(symbol as u8))
            .collect();
        let share = 1.0 / levels.len() as f64;

        let mut spread = Spread::new();
        if sigma > 0.0 {
            let rms = modulation.power().sqrt();
            spread.add(
                &Term::Gaussian(rms * std::mem::take(&mut lumped)),
                1.0 / volts_per_step,
            );
        }
        let mut points = Vec::new();
        for cursor in [lumped].iter().chain(large) {
            points.clear();
            points.extend(
                levels
                    .iter()
                    .map(|level| (cursor / volts_per_step * level, share)),
            );
            spread.add_points(&points);
        }
        noise
            .terms()
            .iter()
            .for_each(|term| spread.add(term, 1.0 / volts_per_step));

        let Spread {
            first,
            shares: mut cumulative,
            ..
        } = spread.finish();
        (1..cumulative.len()).for_each(|step| cumulative[step] += cumulative[step - 1]);
        Self {
            volts_per_step,
            first_step: first,
            cumulative,
            bound,
            has_noise: !noise.is_empty(),
        }
    }

    /// The probability of no more than `volts`. By symmetry, it is also that of no less than `-volts`.
    pub(super) fn below(&self, volts: f64) -> f64 {
        let steps = volts / self.volts_per_step - self.first_step as f64;
        let up_to = |step: f64| {
            if step < 0.0 {
                0.0
            } else {
                self.cumulative.get(step as usize).copied().unwrap_or(1.0)
            }
        };
        if !self.has_noise {
            return if volts < -self.bound {
                0.0
            } else {
                up_to(steps)
            };
        }

        // With noise, each step stands for the half step on either side of it.
        let whole = (steps - 0.5).floor();
        let (lower, upper, share) = (up_to(whole), up_to(whole + 1.0), steps - 0.5 - whole);
        if lower > 0.0 && lower < 0.1 {
            lower * (upper / lower).powf(share)
        } else {
            lower + (upper - lower) * share
        }
    }

    /// The volts beyond which the probability is nil.
    pub(super) fn extent(&self) -> f64 {
        (1.0 - self.first_step as f64) * self.volts_per_step
    }
}
