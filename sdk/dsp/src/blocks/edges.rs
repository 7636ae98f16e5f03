//! Rising and falling edges that differ.

use std::f64::consts::SQRT_2;

use crate::context::{Block, Init, Params, Result, Stream, Timing, Watched, Written, bail};
use crate::kernel::libm;
use crate::parts::vectorised;

/// A Gaussian edge takes so many of its sigmas from 20% to 80%.
const SIGMAS_PER_EDGE: f64 = 1.683_242_467;
/// An edge is complete so many sigmas to either side of its middle.
const REACH_SIGMAS: f64 = 4.0;
const LONGEST_EDGE_UI: f64 = 2.0;
/// The samples that are shaped at a time, which stay in the cache.
const PIECE: usize = 1024;

/// Gaussian edges, with one time for rising and another for falling.
///
/// Put it after the FFE and the DAC, where the wave still moves in steps. Both edges have their middles equally late, so
/// it adds no duty-cycle distortion. Init has the mean of the two. The buffer's own edge in the .ibs file comes on top.
#[derive(Clone, Debug, Params)]
pub struct Edges {
    /// Seconds from 20% to 80% of a rising edge.
    #[ami(constant, default = 4e-12, range = 0.0..=1e-9)]
    pub rise_time: f64,
    /// Seconds from 80% to 20% of a falling edge.
    #[ami(constant, default = 4e-12, range = 0.0..=1e-9)]
    pub fall_time: f64,
    written: Written,
    #[ami(skip)]
    shaper: Shaper,
}

#[derive(Clone, Debug, Default)]
struct Shaper {
    /// How far each kind of edge has come, sample by sample. They are equally long.
    rising: Vec<f64>,
    falling: Vec<f64>,
    last_input: f64,
    /// What the inputs so far give to the outputs still to come, and room for a piece.
    pending: Vec<f64>,
}

fn edge(seconds: f64, reach: usize, timing: Timing) -> Vec<f64> {
    let sigma = seconds / SIGMAS_PER_EDGE / timing.sample_interval();
    let share = |sample: usize| {
        // Each sample is the mean over its interval, and the step lies at the start of the middle one.
        let time = sample as f64 - reach as f64 + 0.5;
        0.5 * libm::erfc(-time / (sigma * SQRT_2))
    };
    (0..2 * reach).map(share).collect()
}

impl Shaper {
    fn new(rising: Vec<f64>, falling: Vec<f64>) -> Self {
        Self {
            pending: vec![0.0; rising.len() + PIECE],
            rising,
            falling,
            last_input: 0.0,
        }
    }

    fn process(&mut self, wave: &mut [f64]) {
        for piece in wave.chunks_mut(PIECE) {
            vectorised(
                #[inline(always)]
                || self.shape(piece),
            );
        }
    }

    /// Each change of the input starts an edge, and the input itself takes over once that is complete.
    #[inline(always)]
    fn shape(&mut self, piece: &mut [f64]) {
        let length = self.rising.len();

        for (index, &input) in piece.iter().enumerate() {
            self.pending[index + length] = input;
            let change = input - std::mem::replace(&mut self.last_input, input);
            if change == 0.0 {
                continue;
            }

            let edge = if change > 0.0 {
                &self.rising
            } else {
                &self.falling
            };
            for (output, share) in self.pending[index..index + length].iter_mut().zip(edge) {
                *output += change * share;
            }
        }

        piece.copy_from_slice(&self.pending[..piece.len()]);
        self.pending
            .copy_within(piece.len()..piece.len() + length, 0);
    }
}

impl Block for Edges {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        let timing = init.timing;
        timing.require_samples_per_ui(1.0)?;
        let longest = self.rise_time.max(self.fall_time);
        if longest > LONGEST_EDGE_UI * timing.symbol_time() {
            bail!(
                "an edge of {longest:e} s takes more than two UI; give rise_time and fall_time in seconds, as in 4e-12"
            );
        }

        let reach = (REACH_SIGMAS * longest / SIGMAS_PER_EDGE / timing.sample_interval()).ceil();
        let rising = edge(self.rise_time, reach as usize, timing);
        let falling = edge(self.fall_time, reach as usize, timing);

        let halves = rising.iter().zip(&falling);
        let mean: Vec<f64> = halves.map(|(up, down)| (up + down) / 2.0).collect();
        let linear = Shaper::new(mean.clone(), mean);
        for column in init.impulse.columns_mut() {
            linear.clone().process(column);
        }

        self.shaper = Shaper::new(rising, falling);
        self.watch_fields();
        Ok(())
    }

    fn settling_ui(&self) -> u32 {
        2 * LONGEST_EDGE_UI as u32
    }

    fn process(&mut self, wave: &mut [f64], _: &mut Stream) -> Result<()> {
        self.take_written()?;
        self.shaper.process(wave);
        Ok(())
    }
}
