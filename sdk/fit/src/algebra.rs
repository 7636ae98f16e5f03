//! The linear algebra of the fits.

use nalgebra::linalg::Schur;
use nalgebra::{DMatrix, DVector};

use crate::response::Complex;

pub(crate) type Matrix = DMatrix<f64>;
pub(crate) type Vector = DVector<f64>;

/// Where columns depend on each other, it gives the smallest solution.
pub(crate) fn least_squares(matrix: Matrix, target: Vector) -> Option<Vector> {
    const RIDGE: f64 = 1e-11;
    let (rows, columns) = matrix.shape();
    let sizes = Vector::from_iterator(
        columns,
        matrix.column_iter().map(|column| column.norm().max(1e-100)),
    );

    let mut scaled = matrix.resize_vertically(rows + columns, 0.0);
    for (index, mut column) in scaled.column_iter_mut().enumerate() {
        column /= sizes[index];
        column[rows + index] = RIDGE;
    }

    let (factors, mut target) = (scaled.qr(), target.resize_vertically(rows + columns, 0.0));
    factors.q_tr_mul(&mut target);
    let solution = factors
        .r()
        .solve_upper_triangular(&target.rows(0, columns))?;
    Some(solution.component_div(&sizes)).filter(is_finite)
}

/// For a matrix that is symmetric and positive.
pub(crate) fn solve(matrix: Matrix, target: &Vector) -> Option<Vector> {
    Some(matrix.cholesky()?.solve(target)).filter(is_finite)
}

fn is_finite(vector: &Vector) -> bool {
    vector.iter().all(|value| value.is_finite())
}

/// The real ones, and the upper one of each conjugate pair.
pub(crate) fn eigenvalues(matrix: Matrix) -> Option<Vec<Complex>> {
    let (count, matrix) = (
        matrix.nrows(),
        Some(matrix).filter(|matrix| matrix.iter().all(|value| value.is_finite()))?,
    );
    let all = Schur::try_new(matrix, f64::EPSILON, 1000)?.complex_eigenvalues();

    let roots: Vec<Complex> = all
        .iter()
        .copied()
        .filter(|root| root.im >= 0.0 && root.norm().is_normal())
        .collect();
    (order_of(&roots) == count).then_some(roots)
}

/// A root with an imaginary part stands for a pair.
pub(crate) fn order_of(roots: &[Complex]) -> usize {
    roots
        .iter()
        .map(|root| if root.im == 0.0 { 1 } else { 2 })
        .sum()
}

/// Of one value or more.
pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
