//! The FFE and DFE taps with the least mean square error, for one sampling phase.

use super::cursors::{correlation, dot};

/// The least and the most that a tap may be.
pub type Limits = (f64, f64);

#[doc(hidden)]
pub struct Problem<'a> {
    /// The pulse response before the FFE, once a UI.
    pub cursors: &'a [f64],
    /// The index of the cursor that is decided on, after the FFE.
    pub delay: usize,
    /// The autocorrelation of all else at the FFE's input, at lags of a UI, as far as the taps reach.
    pub noise: &'a [f64],
    pub symbol_power: f64,
    /// For each FFE tap, as a share of the main one.
    pub ffe_limits: &'a [Limits],
    pub main_tap: usize,
    /// For the last of those taps, which float: their delays in UI. The others are one UI apart.
    pub floating: &'a [usize],
    /// The postcursor of each DFE tap, and its limits as a share of the cursor.
    pub feedback: &'a [(usize, Limits)],
}

/// Taps that make the cursor 1.
#[derive(Clone, Debug)]
pub struct Solution {
    pub ffe: Vec<f64>,
    pub dfe: Vec<f64>,
    pub mean_square_error: f64,
}

/// The delay in UI of one of so many FFE `taps`, of which the last ones have the `floating` delays.
pub(super) fn delay_of(tap: usize, taps: usize, floating: &[usize]) -> usize {
    let fixed = taps - floating.len();
    tap.checked_sub(fixed).map_or(tap, |index| floating[index])
}

impl Problem<'_> {
    fn delays(&self) -> impl Iterator<Item = usize> {
        let taps = self.ffe_limits.len();
        (0..taps).map(move |tap| delay_of(tap, taps, self.floating))
    }

    /// The UI from the first tap to the last, and one.
    fn length(&self) -> usize {
        self.delays().max().map_or(0, |last| last + 1)
    }

    /// What each FFE tap gives to one cursor of the output.
    fn row(&self, cursor: usize) -> Vec<f64> {
        let of_tap = |delay: usize| {
            cursor
                .checked_sub(delay)
                .and_then(|index| self.cursors.get(index))
                .copied()
                .unwrap_or(0.0)
        };
        self.delays().map(of_tap).collect()
    }

    /// One cursor of the response after an FFE.
    pub(crate) fn equalised(&self, ffe: &[f64], cursor: usize) -> f64 {
        dot(&self.row(cursor), ffe)
    }

    /// Of the FFE's input, over the power of the symbols.
    pub(crate) fn autocorrelation(&self) -> Vec<f64> {
        self.noise[..self.length()]
            .iter()
            .enumerate()
            .map(|(lag, noise)| correlation(self.cursors, lag) + noise / self.symbol_power)
            .collect()
    }

    /// `None` if the response is too weak to be equalised.
    pub fn solve(&self) -> Option<Solution> {
        let autocorrelation = self.autocorrelation();
        let (mut held_ffe, mut held_dfe) = (
            vec![None; self.ffe_limits.len()],
            vec![None; self.feedback.len()],
        );

        // Each round holds one more tap at its limit, and lets the rest make up for it.
        loop {
            let ffe = self.solve_holding(&autocorrelation, &held_ffe, &held_dfe)?;
            let postcursors = self
                .feedback
                .iter()
                .map(|(lag, _)| self.equalised(&ffe, self.delay + lag));
            let dfe: Vec<f64> = postcursors
                .zip(&held_dfe)
                .map(|(postcursor, held)| held.unwrap_or(postcursor))
                .collect();

            let shares = ffe
                .iter()
                .map(|weight| weight / ffe[self.main_tap])
                .zip(self.ffe_limits.iter().copied());
            let of_ffe = shares
                .zip(&mut held_ffe)
                .enumerate()
                .filter(|(tap, _)| *tap != self.main_tap)
                .map(|(_, tap)| tap);
            let of_dfe = dfe
                .iter()
                .copied()
                .zip(self.feedback.iter().map(|(_, limits)| *limits))
                .zip(&mut held_dfe);
            if !hold_the_worst(of_dfe) && !hold_the_worst(of_ffe) {
                let mean_square_error = self.error_of(&autocorrelation, &ffe, &dfe);
                let is_sound = ffe[self.main_tap] > 0.0 && mean_square_error.is_finite();
                return is_sound.then_some(Solution {
                    ffe,
                    dfe,
                    mean_square_error,
                });
            }
        }
    }

    /// Minimises the error with a Lagrange multiplier for the cursor, and one for each FFE tap that is held.
    fn solve_holding(
        &self,
        autocorrelation: &[f64],
        held_ffe: &[Option<f64>],
        held_dfe: &[Option<f64>],
    ) -> Option<Vec<f64>> {
        let taps = self.ffe_limits.len();
        let mut constraints = vec![self.row(self.delay)];
        for (tap, share) in held_ffe
            .iter()
            .enumerate()
            .filter_map(|(tap, share)| Some((tap, (*share)?)))
        {
            let mut constraint = vec![0.0; taps];
            (constraint[tap], constraint[self.main_tap]) = (1.0, -share);
            constraints.push(constraint);
        }

        // Each equation ends with its right-hand side.
        let size = taps + constraints.len();
        let mut equations = vec![vec![0.0; size + 1]; size];
        for (delay, equation) in self.delays().zip(&mut equations) {
            for (other, entry) in self.delays().zip(equation) {
                *entry = autocorrelation[delay.abs_diff(other)];
            }
        }
        for ((lag, _), held) in self.feedback.iter().zip(held_dfe) {
            let row = self.row(self.delay + lag);
            for (equation, weight) in equations.iter_mut().zip(&row) {
                match held {
                    Some(tap) => equation[size] += tap * weight,
                    None => equation
                        .iter_mut()
                        .zip(&row)
                        .for_each(|(entry, other)| *entry -= weight * other),
                }
            }
        }
        for (index, constraint) in constraints.iter().enumerate() {
            equations[taps + index][..taps].copy_from_slice(constraint);
            (0..taps).for_each(|tap| equations[tap][taps + index] = constraint[tap]);
        }
        equations[taps][size] = 1.0;

        eliminate(equations).map(|unknowns| unknowns[..taps].to_vec())
    }

    /// For any taps that make the cursor 1.
    pub(crate) fn error_of(&self, autocorrelation: &[f64], ffe: &[f64], dfe: &[f64]) -> f64 {
        let cancelled = |((lag, _), tap): (&(usize, Limits), &f64)| {
            tap * (2.0 * self.equalised(ffe, self.delay + lag) - tap)
        };
        let of_dfe: f64 = self.feedback.iter().zip(dfe).map(cancelled).sum();
        let mut by_delay = vec![0.0; self.length()];
        for (delay, weight) in self.delays().zip(ffe) {
            by_delay[delay] = *weight;
        }
        let at_lag = |(lag, value): (usize, &f64)| {
            value * correlation(&by_delay, lag) * if lag == 0 { 1.0 } else { 2.0 }
        };

        let power: f64 = autocorrelation.iter().enumerate().map(at_lag).sum();
        self.symbol_power * (power - 1.0 - of_dfe)
    }
}

/// Holds the free tap that is furthest beyond its limits, if any is.
fn hold_the_worst<'a>(taps: impl Iterator<Item = ((f64, Limits), &'a mut Option<f64>)>) -> bool {
    let free = taps.filter(|(_, held)| held.is_none());
    let excesses = free.map(|((value, (min, max)), held)| {
        (
            (min - value).max(value - max),
            value.max(min).min(max),
            held,
        )
    });
    let worst = excesses
        .filter(|(excess, ..)| *excess > 0.0)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    worst
        .map(|(_, nearest, held)| *held = Some(nearest))
        .is_some()
}

/// Gaussian elimination with partial pivoting. `None` if the equations have no one solution.
fn eliminate(mut equations: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let size = equations.len();
    for column in 0..size {
        let pivot = (column..size).max_by(|a, b| {
            equations[*a][column]
                .abs()
                .total_cmp(&equations[*b][column].abs())
        })?;
        equations.swap(column, pivot);

        let (pivot, below) = equations[column..].split_first_mut()?;
        for equation in below {
            let factor = equation[column] / pivot[column];
            equation[column..]
                .iter_mut()
                .zip(&pivot[column..])
                .for_each(|(entry, above)| *entry -= factor * above);
        }
    }

    let mut unknowns = vec![0.0; size];
    for (row, equation) in equations.iter().enumerate().rev() {
        unknowns[row] =
            (equation[size] - dot(&equation[row + 1..size], &unknowns[row + 1..])) / equation[row];
    }
    unknowns
        .iter()
        .all(|unknown| unknown.is_finite())
        .then_some(unknowns)
}
