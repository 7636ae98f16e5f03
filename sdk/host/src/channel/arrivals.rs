//! When the energy of one path of a file arrives.

use std::f64::consts::{PI, TAU};

use super::touchstone::Touchstone;
use crate::signal::spectrum::Complex;

/// The energy in each sample of a path's response, from time 0 on. A sample is half a period of the last frequency.
pub(super) struct Arrivals {
    terms: Vec<Complex>,
    turns: Vec<Complex>,
    /// In all samples, with 1 for a lossless through.
    pub total: f64,
}

impl Arrivals {
    pub(super) fn new(file: &Touchstone, from: usize, to: usize) -> Self {
        let frequencies = &file.frequencies;
        let top = frequencies[frequencies.len() - 1];
        let weight = |pair: &[f64]| (pair[1] - pair[0]) / top * (1.0 + (PI * pair[1] / top).cos());
        let weighted = frequencies
            .windows(2)
            .zip(file.path(from, to).skip(1))
            .map(|(pair, gain)| (pair[1], gain * weight(pair)));
        let (terms, turns): (Vec<Complex>, Vec<Complex>) = weighted
            .map(|(frequency, term)| (term, Complex::cis(TAU * frequency / (2.0 * top))))
            .unzip();

        // By Parseval's theorem.
        let power = |(term, pair): (&Complex, &[f64])| term.norm_sqr() * top / (pair[1] - pair[0]);
        let total = terms.iter().zip(frequencies.windows(2)).map(power).sum();
        Self {
            terms,
            turns,
            total,
        }
    }

    /// The samples before a twentieth of the energy has arrived, up to the longest delay that the grid resolves.
    pub(super) fn onset(self) -> usize {
        let mut awaited = self.total / 20.0;
        let period = 2 * self.terms.len();
        let is_before = |energy: &f64| {
            awaited -= energy;
            awaited > 0.0
        };
        self.take(period).take_while(is_before).count()
    }
}

impl Iterator for Arrivals {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        let sample: f64 = self.terms.iter().map(|term| term.re).sum();
        for (term, turn) in self.terms.iter_mut().zip(&self.turns) {
            *term *= turn;
        }
        Some(sample * sample)
    }
}
