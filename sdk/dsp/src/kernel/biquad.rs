//! A second-order section in block form: eight outputs a step, from a small precomputed matrix.
//!
//! Steps are counted from the first sample of all. An unfinished step is computed with zeros for the inputs still to
//! come, which no earlier output depends on, and is computed again once they arrive.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

const STEP: usize = 8;
/// How often a decayed state is set to zero, before it turns denormal and slow.
const STEPS_PER_FLUSH: usize = 128;
const NEGLIGIBLE: f64 = 1e-200;

/// The two inputs and the two outputs before a step, oldest first.
type State = [f64; 4];

#[derive(Clone, Debug)]
pub(crate) struct Biquad {
    /// The eight outputs due to a one in each input of the step, then in each value of the state.
    responses: [[f64; STEP]; STEP + 4],
    state: State,
    pending: [f64; STEP],
    pending_count: usize,
    steps_to_flush: usize,
}

impl Biquad {
    /// `y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2]`
    pub(crate) fn new([b0, b1, b2]: [f64; 3], [a1, a2]: [f64; 2]) -> Self {
        let responses = std::array::from_fn(|source| {
            let one_at = |index: usize| f64::from(index == source);
            let [mut x2, mut x1, mut y2, mut y1] = std::array::from_fn(|index| one_at(STEP + index));
            std::array::from_fn(|index| {
                let y = b0 * one_at(index) + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2;
                (x2, x1, y2, y1) = (x1, one_at(index), y1, y);
                y
            })
        });
        Self { responses, state: [0.0; 4], pending: [0.0; STEP], pending_count: 0, steps_to_flush: STEPS_PER_FLUSH }
    }

    pub(crate) fn process(&mut self, level: Level, wave: &mut [f64]) {
        let (head, rest) = wave.split_at_mut(((STEP - self.pending_count) % STEP).min(wave.len()));
        let (steps, tail) = rest.as_chunks_mut();
        self.partial_step(level, head);
        self.whole_steps(level, steps);
        self.partial_step(level, tail);
    }

    fn partial_step(&mut self, level: Level, samples: &mut [f64]) {
        if samples.is_empty() {
            return;
        }
        let filled = self.pending_count..self.pending_count + samples.len();
        self.pending[filled.clone()].copy_from_slice(samples);
        self.pending_count = filled.end % STEP;
        let (mut step, before) = ([self.pending], (self.state, self.steps_to_flush));
        self.whole_steps(level, &mut step);
        samples.copy_from_slice(&step[0][filled]);
        if self.pending_count == 0 {
            self.pending = [0.0; STEP];
        } else {
            (self.state, self.steps_to_flush) = before;
        }
    }

    fn whole_steps(&mut self, level: Level, mut steps: &mut [[f64; STEP]]) {
        while let Some(run) = steps.split_off_mut(..self.steps_to_flush.min(steps.len())).filter(|run| !run.is_empty())
        {
            self.steps_to_flush -= run.len();
            self.state = dispatch!(level, simd => advance(simd, &self.responses, self.state, run));
            if self.steps_to_flush == 0 {
                self.steps_to_flush = STEPS_PER_FLUSH;
                if self.state.iter().all(|value| value.abs() < NEGLIGIBLE) {
                    self.state = [0.0; 4];
                }
            }
        }
    }
}

#[inline(always)]
fn advance<S: Simd>(
    simd: S,
    responses: &[[f64; STEP]; STEP + 4],
    mut state: State,
    steps: &mut [[f64; STEP]],
) -> State {
    let mut columns = [f64x8::splat(simd, 0.0); STEP + 4];
    for (column, response) in columns.iter_mut().zip(responses) {
        *column = f64x8::from_slice(simd, response);
    }
    for step in steps {
        // Starting from +0 keeps the sign of a zero output independent of the later inputs.
        let mut forced = f64x8::splat(simd, 0.0) + columns[STEP] * state[0] + columns[STEP + 1] * state[1];
        for (column, input) in columns.iter().zip(&*step) {
            forced += *column * *input;
        }
        let outputs = forced + columns[STEP + 2] * state[2] + columns[STEP + 3] * state[3];
        state = [step[STEP - 2], step[STEP - 1], outputs[STEP - 2], outputs[STEP - 1]];
        outputs.store_slice(step);
    }
    state
}
