//! Evenly spaced taps, on the whole wave.

use crate::context::{Impulse, Timing};
use crate::kernel::{SparseFir, level};

/// An FIR filter on the whole wave, with evenly spaced taps. Its weights can change while the wave runs.
///
/// ```
/// use ami_sdk::{Timing, parts::*, prelude::*};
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
    first_step: usize,
    spacing_ui: f64,
    samples_per_ui: f64,
}

/// Each weight with its delay, which is a whole number of steps.
fn taps(weights: &[f64], first_step: usize, step: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
    let delays = (first_step..).map(move |steps| steps as f64 * step);
    delays.zip(weights.iter().copied())
}

impl DelayLine {
    /// Taps one UI apart. The first of the `weights` has a delay of `first_delay_ui`.
    pub fn new(weights: &[f64], first_delay_ui: usize, timing: Timing) -> Self {
        Self::spaced(weights, first_delay_ui, 1.0, timing)
    }

    /// Taps `spacing_ui` apart. The first of the `weights` has a delay of `first_step` such steps.
    pub fn spaced(weights: &[f64], first_step: usize, spacing_ui: f64, timing: Timing) -> Self {
        let samples_per_ui = timing.samples_per_ui();
        Self {
            filter: SparseFir::new(taps(weights, first_step, spacing_ui * samples_per_ui)),
            weights: weights.into(),
            first_step,
            spacing_ui,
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
        let step = self.spacing_ui * self.samples_per_ui;
        self.filter.reweigh(taps(weights, self.first_step, step));
    }

    /// Filters every column of Init's responses, each from this filter's present state, which it keeps.
    pub fn apply_to(&self, impulse: &mut Impulse) {
        // Once a UI, a tap between two others counts for both.
        let mut at_whole_ui = Vec::new();
        for (delay_ui, weight) in taps(&self.weights, 0, self.spacing_ui) {
            let before = delay_ui as usize;
            let share = delay_ui - before as f64;
            let after = before + usize::from(share > 0.0);
            at_whole_ui.resize(after + 1, 0.0);
            at_whole_ui[before] += weight * (1.0 - share);
            at_whole_ui[after] += weight * share;
        }
        impulse.count_ffe(&at_whole_ui);
        impulse
            .columns_mut()
            .for_each(|column| self.filter.clone().process(level(), column));
    }

    /// Filters the next samples in place.
    pub fn process(&mut self, wave: &mut [f64]) {
        self.filter.process(level(), wave);
    }
}
