//! Takes an FFE back out of a response.

use super::cursors::correlation;
use crate::context::interpolate;

/// Added to the FFE's power gain, as a share of its mean, since nothing can be recovered from a null.
const FLOOR: f64 = 1e-8;
/// Enough for zeros as near to the unit circle as that floor leaves them.
const MOST_STEPS: usize = 100_000;

/// Divides the spectrum of `response` by the magnitude of the FFE's. The phase is not restored, as noise has none.
///
/// The `taps` are one UI apart, and not all zero.
///
/// # Panics
/// If there are no taps.
pub fn undo_ffe(response: &mut [f64], taps: &[f64], samples_per_ui: f64) {
    let taps = with_minimum_phase(taps);
    for index in 0..response.len() {
        let earlier =
            |tap: usize| interpolate(response, index as f64 - tap as f64 * samples_per_ui);
        let echoes: f64 = (1..taps.len()).map(|tap| taps[tap] * earlier(tap)).sum();
        response[index] = (response[index] - echoes) / taps[0];
    }
}

/// Taps with the same magnitude response whose inverse is stable, by Schur's algorithm.
fn with_minimum_phase(taps: &[f64]) -> Vec<f64> {
    let mut factor: Vec<f64> = (0..taps.len()).map(|lag| correlation(taps, lag)).collect();
    factor[0] *= 1.0 + FLOOR;
    let root = factor[0].sqrt();
    factor.iter_mut().for_each(|value| *value /= root);

    let mut rest = factor.clone();
    for _ in 0..MOST_STEPS {
        rest[0] = 0.0;
        rest.rotate_left(1);
        if correlation(&rest, 0) < 1e-24 * root * root {
            break;
        }

        let reflection = rest[0] / factor[0];
        let scale = (1.0 - reflection * reflection).sqrt();
        for (kept, left) in factor.iter_mut().zip(&mut rest) {
            let before = *kept;
            *kept = (before - reflection * *left) / scale;
            *left = (*left - reflection * before) / scale;
        }
    }
    factor
}
