//! How smooth a curve should be. What it cannot follow would make its slope wander, and with it the small-signal gain.

use crate::algebra::{Matrix, Vector};

pub(super) const FOURTH_DIFFERENCE: [f64; 5] = [1.0, -4.0, 6.0, -4.0, 1.0];

const FOLDS: usize = 4;
/// The neighbouring lines that are held out together.
const LINES_PER_GROUP: usize = 3;

/// A smoother curve may be this much further from the data than the closest, and more if it predicts better.
const NEARLY_AS_CLOSE: f64 = 1.03;
const FURTHEST: f64 = 1.5;

/// The normal equations, for the mean over the data.
#[derive(Clone)]
struct Sums {
    products: Matrix,
    targets: Vector,
    squares: f64,
}

impl Sums {
    fn plus(&self, sign: f64, other: &Self) -> Self {
        Self {
            products: &self.products + &other.products * sign,
            targets: &self.targets + &other.targets * sign,
            squares: self.squares + sign * other.squares,
        }
    }

    fn mean_square(&self, outputs: &Vector) -> f64 {
        let of_curve = outputs.dot(&(&self.products * outputs));
        (self.squares - 2.0 * outputs.dot(&self.targets) + of_curve).max(0.0)
    }
}

/// The data, dealt out by their inputs.
pub(super) struct Folds {
    folds: Vec<Sums>,
    count: usize,
}

struct Candidate {
    outputs: Vector,
    error: f64,
    /// At inputs that it was not fitted to.
    held_out_error: f64,
}

impl Folds {
    /// For `count` pairs in all.
    pub(super) fn new(knots: usize, count: usize) -> Self {
        let empty = Sums {
            products: Matrix::zeros(knots, knots),
            targets: Vector::zeros(knots),
            squares: 0.0,
        };
        Self {
            folds: vec![empty; FOLDS],
            count,
        }
    }

    /// Takes the output for an input that lies `share` of the way from the knot `below` to the next.
    pub(super) fn add(&mut self, below: usize, share: f64, output: f64) {
        let sums = &mut self.folds[below / LINES_PER_GROUP % FOLDS];
        let each = 1.0 / self.count as f64;
        let weights = [(below, 1.0 - share), (below + 1, share)];

        for (row, weight) in weights {
            sums.targets[row] += each * weight * output;
            for (column, other) in weights {
                sums.products[(row, column)] += each * weight * other;
            }
        }
        sums.squares += each * output * output;
    }

    /// The output at each knot.
    pub(super) fn smoothest(&self, swing: f64) -> Option<Vector> {
        let whole = self.folds[1..]
            .iter()
            .fold(self.folds[0].clone(), |sum, fold| sum.plus(1.0, fold));
        let roughness = roughness(whole.targets.len());
        let with_weight =
            |step: i32| self.candidate(&whole, &(&roughness * 10f64.powf(f64::from(step) / 2.0)));
        let candidates: Vec<Candidate> = (-16..=10).filter_map(with_weight).collect();

        let least = |of: fn(&Candidate) -> f64| candidates.iter().map(of).reduce(f64::min);
        let least_error = least(|candidate| candidate.error)?;
        let least_held_out = least(|candidate| candidate.held_out_error)?;

        // A repeating wave visits few inputs many times, so a curve can follow its errors and still predict nothing.
        let is_good = |candidate: &Candidate| {
            let predicts_best =
                candidate.held_out_error <= least_held_out && least_held_out.is_finite();
            let allowance = if predicts_best {
                FURTHEST
            } else {
                NEARLY_AS_CLOSE
            };
            candidate.error <= (allowance * least_error).max(2e-5 * swing)
        };
        Some(candidates.into_iter().rfind(is_good)?.outputs)
    }

    fn candidate(&self, whole: &Sums, penalty: &Matrix) -> Option<Candidate> {
        let factors = (&whole.products + penalty).cholesky()?;
        let outputs = factors.solve(&whole.targets);

        // By generalised cross-validation: a curve that is free to follow few points says little by doing so.
        let freedom = factors.solve(&whole.products).trace();
        let error =
            whole.mean_square(&outputs).sqrt() / (1.0 - freedom / self.count as f64).max(0.1);

        let held_out = |fold: &Sums| {
            let rest = whole.plus(-1.0, fold);
            let factors = (&rest.products + penalty).cholesky();
            factors.map_or(f64::INFINITY, |factors| {
                fold.mean_square(&factors.solve(&rest.targets))
            })
        };
        error.is_finite().then(|| Candidate {
            outputs,
            error,
            held_out_error: self.folds.iter().map(held_out).sum(),
        })
    }
}

/// Its quadratic form is the sum of the squared fourth differences.
fn roughness(knots: usize) -> Matrix {
    let term = |row: usize, column: usize| {
        FOURTH_DIFFERENCE
            .get(column.wrapping_sub(row))
            .copied()
            .unwrap_or(0.0)
    };

    let differences = Matrix::from_fn(knots - 4, knots, term);
    differences.tr_mul(&differences)
}
