//! Taps that are one UI apart, on the whole wave.

use crate::context::{Impulse, Timing};
use crate::kernel::{SparseFir, level};

/// An FIR filter on the whole wave, with taps one UI apart. Its weights can change while the wave runs.
///
/// ```
/// use ami_sdk::prelude::*;
///
/// # fn main() -> Result<()> {
/// let mut line = DelayLine::new(&[1.0, -0.25], 0, Timing::new(0.5, 1.0)?);
/// let mut wave = [1.0; 4];
/// line.process(&mut wave);
/// assert_eq!(wave, [1.0, 1.0, 0.75, 0.75]);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct DelayLine {
    filter: SparseFir,
    weights: Vec<f64>,
    first_delay_ui: usize,
    samples_per_ui: f64,
}

fn taps(
    weights: &[f64],
    first_delay_ui: usize,
    samples_per_ui: f64,
) -> impl Iterator<Item = (f64, f64)> + Clone {
    let delays = (first_delay_ui..).map(move |delay_ui| delay_ui as f64 * samples_per_ui);
    delays.zip(weights.iter().copied())
}

impl DelayLine {
    /// The first of the `weights` has a delay of `first_delay_ui`.
    pub fn new(weights: &[f64], first_delay_ui: usize, timing: Timing) -> Self {
        let samples_per_ui = timing.samples_per_ui();
        Self {
            filter: SparseFir::new(taps(weights, first_delay_ui, samples_per_ui)),
            weights: weights.into(),
            first_delay_ui,
            samples_per_ui,
        }
    }

    /// The weights in use.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Changes the weights from the next sample on, with no allocation.
    ///
    /// # Panics
    /// If their number differs.
    pub fn set_weights(&mut self, weights: &[f64]) {
        self.weights.copy_from_slice(weights);
        self.filter
            .reweigh(taps(weights, self.first_delay_ui, self.samples_per_ui));
    }

    /// Filters every column of Init's responses, each from this filter's present state, which it keeps.
    pub fn apply_to(&self, impulse: &mut Impulse) {
        impulse.count_ffe(&self.weights);
        impulse
            .columns_mut()
            .for_each(|column| self.filter.clone().process(level(), column));
    }

    /// Filters the next samples in place.
    pub fn process(&mut self, wave: &mut [f64]) {
        self.filter.process(level(), wave);
    }
}
