//! Pulse responses and their cursors.

use super::timing::Timing;

/// The response to 1 V held for one UI, in volts. Positions count samples and may be fractional.
#[derive(Clone, Debug)]
pub struct Pulse {
    samples: Vec<f64>,
    samples_per_ui: f64,
}

pub(crate) fn step(impulse: &[f64], timing: Timing) -> Vec<f64> {
    let integrate = |sum: &mut f64, sample: &f64| {
        *sum += sample * timing.sample_interval();
        Some(*sum)
    };
    impulse.iter().scan(0.0, integrate).collect()
}

/// Linear interpolation, with zeros outside the samples.
pub(crate) fn interpolate(samples: &[f64], position: f64) -> f64 {
    // A conversion is quicker than `floor`, and rounds down from 0 on.
    let shifted = (position + 1.0).max(0.0);
    let right = shifted as usize;
    let sample = |index: usize| samples.get(index).copied().unwrap_or(0.0);
    let left = sample(right.wrapping_sub(1));
    left + (shifted - right as f64) * (sample(right) - left)
}

impl Pulse {
    /// From an impulse response in volts per second. The pulse has as many samples as the impulse.
    pub fn new(impulse: &[f64], timing: Timing) -> Self {
        let (step, samples_per_ui) = (step(impulse, timing), timing.samples_per_ui());
        let samples = step
            .iter()
            .enumerate()
            .map(|(index, now)| now - interpolate(&step, index as f64 - samples_per_ui));
        Self {
            samples: samples.collect(),
            samples_per_ui,
        }
    }

    pub(crate) fn of_zeros(samples: usize, samples_per_ui: f64) -> Self {
        Self {
            samples: vec![0.0; samples],
            samples_per_ui,
        }
    }

    pub(crate) fn samples_mut(&mut self) -> &mut [f64] {
        &mut self.samples
    }

    /// The positions in one UI.
    pub fn samples_per_ui(&self) -> f64 {
        self.samples_per_ui
    }

    /// The response at each sample.
    pub fn samples(&self) -> &[f64] {
        &self.samples
    }

    /// The response at any position; zero outside it.
    pub fn at(&self, position: f64) -> f64 {
        interpolate(&self.samples, position)
    }

    /// The position of the largest magnitude, or the middle of a flat top.
    pub fn peak(&self) -> f64 {
        let top = self
            .samples
            .iter()
            .fold(0.0, |top, sample| sample.abs().max(top))
            * (1.0 - 1e-9);
        let first = self
            .samples
            .iter()
            .position(|sample| sample.abs() >= top)
            .unwrap_or(0);
        let width = self.samples[first..]
            .iter()
            .take_while(|sample| sample.abs() >= top)
            .count();
        first as f64 + width.saturating_sub(1) as f64 / 2.0
    }

    /// Cursor `index` when the main cursor is at `main`: -1 is the first precursor, 1 the first postcursor.
    pub fn cursor(&self, main: f64, index: i32) -> f64 {
        self.at(main + f64::from(index) * self.samples_per_ui)
    }

    /// Every cursor that the response spans, with its index, when the main cursor is at `main`.
    pub fn cursors(&self, main: f64) -> impl Iterator<Item = (i32, f64)> {
        let index_at = |position: f64| (position - main) / self.samples_per_ui;
        let (first, last) = (
            index_at(0.0).ceil() as i32,
            index_at(self.samples.len() as f64 - 1.0).floor() as i32,
        );
        (first..=last).map(move |index| (index, self.cursor(main, index)))
    }

    /// The position midway between the edges. `cancelled` says how many volts of a first postcursor a DFE takes off.
    pub fn eye_centre(&self, cancelled: impl Fn(f64) -> f64) -> f64 {
        let (ui, polarity) = (self.samples_per_ui, self.at(self.peak()).signum());
        self.settling_point(|at| {
            self.at(at - ui / 2.0) - self.at(at + ui / 2.0)
                + polarity * cancelled(polarity * self.cursor(at, 1)) / 2.0
        })
    }

    /// Where a simulator without clock ticks samples: midway between the median edges that bound the eye.
    ///
    /// The step of a negative DFE tap makes an edge cross more than once. The innermost crossings then count.
    pub fn between_median_edges(&self) -> f64 {
        let half_ui = self.samples_per_ui / 2.0;
        let lateness = |at: f64| self.at(at - half_ui) - self.at(at + half_ui);
        let tallest = self.settling_point(lateness);

        let (mut first, mut last) = (tallest, tallest);
        self.each_crossing(lateness, |crossing| {
            if (crossing - tallest).abs() < half_ui {
                first = first.min(crossing);
                last = last.max(crossing);
            }
        });
        (first + last) / 2.0
    }

    /// Where `lateness` rises through zero, within a UI of the peak: the point at which a phase detector settles.
    pub fn settling_point(&self, lateness: impl Fn(f64) -> f64) -> f64 {
        let mut tallest: Option<f64> = None;
        self.each_crossing(lateness, |crossing| {
            if tallest.is_none_or(|other| self.at(crossing).abs() >= self.at(other).abs()) {
                tallest = Some(crossing);
            }
        });
        tallest.unwrap_or_else(|| self.peak())
    }

    fn each_crossing(&self, lateness: impl Fn(f64) -> f64, mut take: impl FnMut(f64)) {
        let (peak, reach) = (self.peak(), self.samples_per_ui.ceil() as i32);
        let (polarity, negligible) = (self.at(peak).signum(), 1e-9 * self.at(peak).abs());
        let mut early = None;
        for position in (-reach..=reach).map(|offset| peak + f64::from(offset)) {
            let late = polarity * lateness(position);
            if late < -negligible {
                early = Some((position, -late));
            } else if let Some((from, earliness)) = early.take_if(|_| late > negligible) {
                let share = if position - from > 1.0 {
                    0.5
                } else {
                    earliness / (earliness + late)
                };
                take(from + share * (position - from));
            }
        }
    }
}
