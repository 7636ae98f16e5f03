//! Tells noise from a poor fit: noise differs from each point to the next, and a poor fit errs smoothly.

use super::points::{Point, Points};
use crate::algebra::median;
use crate::response::Complex;

/// With fewer points the two cannot be told apart.
const FEWEST: usize = 24;

/// Whether the misses are nothing but noise.
pub(super) fn is_noise(misses: &[Complex], points: &Points) -> bool {
    let weighted: Vec<Complex> = misses
        .iter()
        .zip(&points.all)
        .map(|(miss, point)| miss * point.weight)
        .collect();
    let whole: f64 = weighted.iter().map(Complex::norm_sqr).sum();
    let rough: f64 = weighted
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).norm_sqr() / 2.0)
        .sum();

    let chance = (3.0 / (misses.len() as f64).sqrt()).clamp(0.2, 0.4);
    misses.len() >= FEWEST && rough > (1.0 - chance) * whole
}

/// The stricter test, for the verdict. `is_noise` weighs the points, and so can overlook a resonance or a fast ripple.
///
/// Misses within `tolerance` do no harm, whatever their pattern.
pub(super) fn is_uncorrelated(misses: &[Complex], tolerance: f64) -> bool {
    const NEIGHBOURS: usize = 24;
    const MOST_LAGS: usize = 8;
    /// Gaussian noise stays within so many times its median size.
    const MOST_MEDIANS: f64 = 9.0;

    // Noise may grow along the band, so each miss is measured against those around it.
    let scaled = |(index, miss): (usize, &Complex)| {
        let near = &misses[index.saturating_sub(NEIGHBOURS)..misses.len().min(index + NEIGHBOURS)];
        let usual = median(near.iter().map(|miss| miss.norm()).collect());
        miss / usual.max(tolerance / MOST_MEDIANS)
    };
    let scaled: Vec<Complex> = misses.iter().enumerate().map(scaled).collect();

    let whole: f64 = scaled.iter().map(Complex::norm_sqr).sum();
    let correlation = |lag: usize| {
        let products = scaled
            .iter()
            .zip(&scaled[lag..])
            .map(|(a, b)| (a * b.conj()).re);
        products.sum::<f64>().abs() / whole
    };
    let chance = (4.0 / (misses.len() as f64).sqrt()).clamp(0.3, 0.6);

    scaled.iter().all(|miss| miss.norm() <= MOST_MEDIANS)
        && (1..=MOST_LAGS).all(|lag| correlation(lag) < chance)
}

/// The rms of the noise around each point, in nepers.
pub(super) fn around_each(misses: &[Complex], has_phase: bool) -> Vec<f64> {
    const NEIGHBOURS: usize = 16;
    let parts = if has_phase { 2.0 } else { 1.0 };
    let squares: Vec<f64> = misses
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).norm_sqr() / (2.0 * parts))
        .collect();

    let around = |index: usize| {
        let near =
            &squares[index.saturating_sub(NEIGHBOURS)..(index + NEIGHBOURS).min(squares.len())];
        (near.iter().sum::<f64>() / near.len() as f64).sqrt()
    };
    (0..misses.len()).map(around).collect()
}

/// How rough the data are in one part of the band.
struct Stretch {
    /// The rms of the noise, in nepers.
    noise: f64,
    /// By how much the worst miss exceeds the tolerance.
    excess: f64,
    /// The highest, as a share of the band's top.
    frequency: f64,
    /// The lowest and the highest, in nepers.
    gains: [f64; 2],
}

impl Stretch {
    fn of(misses: &[Complex], points: &[Point], parts: f64, tolerance: Complex) -> Self {
        /// It passes noise, and next to nothing of a curve that the points resolve.
        const SIXTH_DIFFERENCE: [f64; 7] = [1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0];
        const POWER_GAIN: f64 = 924.0;

        let square = |seven: &[Complex]| {
            let terms = seven.iter().zip(SIXTH_DIFFERENCE);
            let difference: Complex = terms.map(|(miss, weight)| miss * weight).sum();
            difference.norm_sqr()
        };
        let differences = misses.windows(SIXTH_DIFFERENCE.len());
        let count = differences.len() as f64;
        let power = differences.map(square).sum::<f64>() / (count * parts * POWER_GAIN);

        let excess =
            |miss: &Complex| (miss.re.abs() - tolerance.re).max(miss.im.abs() - tolerance.im);
        let gains = || points.iter().map(|point| point.logarithm.re);
        Self {
            noise: power.sqrt(),
            excess: misses.iter().map(excess).fold(0.0, f64::max),
            frequency: points[points.len() - 1].frequency,
            gains: [
                gains().fold(f64::MAX, f64::min),
                gains().fold(f64::MIN, f64::max),
            ],
        }
    }

    /// The most noise that this stretch leaves plausible in `other`: it grows where the gain falls, and with frequency.
    fn noise_in(&self, other: &Self) -> f64 {
        let ratio = other.frequency / self.frequency;
        let loss = (self.gains[1] - other.gains[0]).exp().max(1.0);
        self.noise * loss * ratio.max(ratio.recip()).powi(2)
    }
}

/// Whether the data are noisy enough to account for every miss beyond the `tolerance`.
///
/// A ripple or a notch that outruns the points looks like noise there, but leaves the data clean where they resolve it.
pub(super) fn accounts_for(misses: &[Complex], points: &Points, tolerance: Complex) -> bool {
    const SHORTEST: usize = 30;
    const MOST_STRETCHES: usize = 128;
    /// In standard deviations of the noise, with room for the error of so short an estimate.
    const MOST_OF_OWN: f64 = 10.0;
    /// An instrument's noise may also step from one of its bands to the next.
    const MOST_OF_OTHERS: f64 = 40.0;

    let count = misses.len();
    let length = (count / MOST_STRETCHES).max(SHORTEST).min(count);
    let starts = (0..count - length).step_by(length / 4);
    let stretch = |start: usize| {
        let range = start..start + length;
        let parts = if points.has_phase { 2.0 } else { 1.0 };
        Stretch::of(&misses[range.clone()], &points.all[range], parts, tolerance)
    };
    let stretches: Vec<Stretch> = starts.chain([count - length]).map(stretch).collect();

    stretches.iter().all(|own| {
        let allows = |other: &Stretch| own.excess <= MOST_OF_OTHERS * other.noise_in(own);
        own.excess <= MOST_OF_OWN * own.noise && stretches.iter().all(allows)
    })
}
