//! Turns Z-, Y-, H- and G-parameters into S-parameters.

use crate::signal::spectrum::Complex;

/// The kinds of parameter that relate volts to amperes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Immittance {
    Z,
    Y,
    /// The first port of a two-port as in Z, and the second as in Y.
    H,
    /// The reverse of H.
    G,
}

impl Immittance {
    /// 1 where the port's row gives volts, and -1 where it gives amperes.
    fn sign(self, port: usize) -> f64 {
        match (self, port) {
            (Self::Z, _) | (Self::H, 0) | (Self::G, 1) => 1.0,
            _ => -1.0,
        }
    }

    /// From ohms and siemens to multiples of the references. Version 1 is written so already.
    pub(super) fn normalise(self, matrix: &mut [Complex], references: &[f64]) {
        let ports = references.len();
        let scale = |port: usize| references[port].powf(-0.5 * self.sign(port));
        for (index, entry) in matrix.iter_mut().enumerate() {
            *entry *= scale(index / ports) * scale(index % ports);
        }
    }

    /// For a normalised matrix M, each row of S is that of 1 - 2 / (1 + M), times the port's sign.
    pub(super) fn to_scattering(self, matrix: &mut [Complex]) {
        let ports = matrix.len().isqrt();
        for port in 0..ports {
            matrix[port * ports + port] += 1.0;
        }
        invert(matrix, ports);

        for (index, entry) in matrix.iter_mut().enumerate() {
            let row = index / ports;
            *entry = (f64::from(row == index % ports) - 2.0 * *entry) * self.sign(row);
        }
    }
}

/// By Gauss-Jordan elimination. A passive network between its references has no small pivot, so no rows are swapped.
fn invert(matrix: &mut [Complex], size: usize) {
    for pivot in 0..size {
        let scale = std::mem::replace(&mut matrix[pivot * size + pivot], Complex::ONE).inv();
        for column in 0..size {
            matrix[pivot * size + column] *= scale;
        }

        for row in (0..size).filter(|row| *row != pivot) {
            let factor = std::mem::take(&mut matrix[row * size + pivot]);
            for column in 0..size {
                let of_pivot = matrix[pivot * size + column];
                matrix[row * size + column] -= factor * of_pivot;
            }
        }
    }
}
