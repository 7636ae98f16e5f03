//! A level that changes in steps, subtracted from a wave or put in its place, one whole vector at a time.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::fixed_point::sample_after;

const WIDTH: usize = 8;

/// From the first sample after `instant` on, the level is `level`. Instants rise, and may lie outside the wave.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Step {
    /// In samples, with `FRACTION_BITS` bits of fraction.
    pub instant: i64,
    pub level: f64,
}

impl Step {
    #[inline(always)]
    fn start_in(&self, wave: &[f64]) -> usize {
        (sample_after(self.instant).max(0) as usize).min(wave.len())
    }
}

/// Subtracts a level while its steps are still being found. It changes only samples before the latest step.
///
/// It is inlined into a loop that is compiled for each instruction set, where its arrays become vectors.
pub(crate) struct Staircase {
    /// The vector that the latest step falls in, and the level of each of its lanes.
    vector: usize,
    lanes: [f64; WIDTH],
    level: f64,
}

impl Staircase {
    #[inline(always)]
    pub(crate) fn new(level: f64) -> Self {
        Self {
            vector: 0,
            lanes: [level; WIDTH],
            level,
        }
    }

    #[inline(always)]
    pub(crate) fn step(&mut self, wave: &mut [f64], instant: i64, level: f64) {
        /// A run of eight from here says which lanes lie before a step.
        const IS_BEFORE: [u64; 2 * WIDTH] =
            [!0, !0, !0, !0, !0, !0, !0, !0, 0, 0, 0, 0, 0, 0, 0, 0];
        let start = Step { instant, level }.start_in(wave);
        self.subtract_before(wave, start / WIDTH);

        let masks = &IS_BEFORE[WIDTH - start % WIDTH..][..WIDTH];
        for (lane, mask) in self.lanes.iter_mut().zip(masks) {
            *lane = f64::from_bits(lane.to_bits() & mask | level.to_bits() & !mask);
        }
        self.level = level;
    }

    #[inline(always)]
    pub(crate) fn finish(mut self, wave: &mut [f64]) {
        self.subtract_before(wave, wave.len() / WIDTH);
        for (sample, level) in wave.as_chunks_mut::<WIDTH>().1.iter_mut().zip(self.lanes) {
            *sample -= level;
        }
    }

    #[inline(always)]
    fn subtract_before(&mut self, wave: &mut [f64], end: usize) {
        for samples in &mut wave.as_chunks_mut::<WIDTH>().0[self.vector..end] {
            for (sample, level) in samples.iter_mut().zip(self.lanes) {
                *sample -= level;
            }
            self.lanes = [self.level; WIDTH];
        }
        self.vector = end;
    }
}

pub(crate) fn hold_steps(level: Level, wave: &mut [f64], first_level: f64, steps: &[Step]) {
    dispatch!(level, simd => hold(simd, wave, first_level, steps));
}

#[inline(always)]
fn hold<S: Simd>(simd: S, wave: &mut [f64], first_level: f64, steps: &[Step]) {
    let mut level = first_level;
    let mut start = 0;

    for step in steps {
        let end = step.start_in(wave);
        // Whole vectors may run past the end, since the next step overwrites that.
        match wave.get_mut(start..start + (end - start).next_multiple_of(WIDTH)) {
            Some(vectors) => {
                for samples in vectors.as_chunks_mut::<WIDTH>().0 {
                    f64x8::splat(simd, level).store_slice(samples);
                }
            }
            None => wave[start..end].fill(level),
        }
        start = end;
        level = step.level;
    }
    wave[start..].fill(level);
}
