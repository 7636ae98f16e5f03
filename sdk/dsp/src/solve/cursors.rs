//! Responses sampled once a UI, and the correlation of what disturbs them.

use crate::context::{Impulse, Timing, interpolate, step};

/// The phases of a UI at which an aggressor is tried.
const PHASES: usize = 8;

/// A step response, from which cursors at any phase follow without a pass over all samples.
#[derive(Debug)]
pub(crate) struct Step {
    samples: Vec<f64>,
    samples_per_ui: f64,
}

impl Step {
    pub(crate) fn new(impulse: &[f64], timing: Timing) -> Self {
        Self {
            samples: step(impulse, timing),
            samples_per_ui: timing.samples_per_ui(),
        }
    }

    fn at(&self, position: f64) -> f64 {
        interpolate(&self.samples, position.min(self.samples.len() as f64 - 1.0))
    }

    /// The pulse response through `position`, and the index of the cursor there.
    pub(crate) fn cursors(&self, position: f64) -> (Vec<f64>, usize) {
        let ui = self.samples_per_ui;
        let main = (position.max(0.0) / ui) as usize;
        let first = position - main as f64 * ui;
        let count = (((self.samples.len() as f64 - first) / ui).ceil() as usize).max(main + 1);

        let mut before = self.at(first - ui);
        let cursor = |index: usize| {
            let now = self.at(first + index as f64 * ui);
            now - std::mem::replace(&mut before, now)
        };
        ((0..count).map(cursor).collect(), main)
    }

    /// An aggressor's phase is unknown, so it is taken at that of most energy.
    fn strongest_cursors(&self) -> Vec<f64> {
        let phases = (0..PHASES).map(|phase| {
            self.cursors(phase as f64 / PHASES as f64 * self.samples_per_ui)
                .0
        });
        let with_energy = phases.map(|cursors| (dot(&cursors, &cursors), cursors));
        with_energy
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, cursors)| cursors)
            .unwrap_or_default()
    }
}

/// Over the shorter of the two. Four sums side by side are quicker than one.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let count = a.len().min(b.len());
    let ((fours_a, rest_a), (fours_b, rest_b)) =
        (a[..count].as_chunks::<4>(), b[..count].as_chunks::<4>());

    let mut sums = [0.0; 4];
    for (a, b) in fours_a.iter().zip(fours_b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    (sums[0] + sums[1])
        + (sums[2] + sums[3])
        + rest_a.iter().zip(rest_b).map(|(a, b)| a * b).sum::<f64>()
}

/// The sum of each value times the one `lag` later.
pub(crate) fn correlation(values: &[f64], lag: usize) -> f64 {
    dot(values, values.get(lag..).unwrap_or_default())
}

/// The autocorrelation of the crosstalk and the stated noise in V², at lags of 0, 1, … UI.
pub(crate) fn disturbance(impulse: &Impulse, symbol_power: f64, lags: usize) -> Vec<f64> {
    let timing = impulse.timing;
    let crosstalk: Vec<Vec<f64>> = impulse
        .aggressors()
        .map(|column| Step::new(column, timing).strongest_cursors())
        .collect();

    let of_noise = |noise: &[f64], lag: usize| {
        let samples = lag as f64 * timing.samples_per_ui();
        let below = correlation(noise, samples as usize);
        let between = if samples.fract() > 0.0 {
            correlation(noise, samples as usize + 1) - below
        } else {
            0.0
        };
        (below + samples.fract() * between) * timing.sample_interval().powi(2)
    };
    let noises: Vec<&[f64]> = impulse
        .noises
        .iter()
        .map(|noise| without_tail(&noise.response))
        .collect();

    let at_lag = |lag: usize| {
        let of_aggressors: f64 = crosstalk
            .iter()
            .map(|cursors| correlation(cursors, lag))
            .sum();
        symbol_power * of_aggressors + noises.iter().map(|noise| of_noise(noise, lag)).sum::<f64>()
    };
    (0..lags).map(at_lag).collect()
}

/// A filter's response soon dies away, and most of its column is then of no account.
fn without_tail(response: &[f64]) -> &[f64] {
    let negligible = 1e-12 * dot(response, response);
    &response[..response
        .iter()
        .rposition(|sample| sample * sample > negligible)
        .map_or(0, |last| last + 1)]
}
