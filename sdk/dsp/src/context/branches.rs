//! The branches of a chain with `#[ami(parallel)]`: each takes the chain's input, and their outputs are summed.

use super::error::{Result, bail};
use super::impulse::Noise;
use super::init::Init;
use super::stream::Stream;

fn add_to(sum: &mut Vec<f64>, term: &[f64]) {
    sum.resize(sum.len().max(term.len()), 0.0);
    sum.iter_mut()
        .zip(term)
        .for_each(|(sum, term)| *sum += term);
}

#[derive(Clone, Default)]
struct Responses {
    samples: Vec<f64>,
    noises: Vec<Noise>,
    ffe_taps: Vec<f64>,
}

impl Responses {
    fn put_into(self, init: &mut Init) {
        init.impulse.samples.copy_from_slice(&self.samples);
        init.impulse.noises = self.noises;
        init.impulse.ffe_taps = self.ffe_taps;
        init.impulse.revision += 1;
    }
}

/// Sums the branches in Init.
#[doc(hidden)]
pub struct ImpulseSum {
    input: Responses,
    sum: Option<Responses>,
}

impl ImpulseSum {
    pub fn new(init: &mut Init) -> Self {
        init.requests.wave_buffers += 2;
        let input = Responses {
            samples: init.impulse.samples.to_vec(),
            noises: init.impulse.noises.clone(),
            ffe_taps: init.impulse.ffe_taps.clone(),
        };
        Self { input, sum: None }
    }

    /// Takes what a branch has made of the responses, and puts the input back.
    pub fn add(&mut self, init: &mut Init, branch: &str, reports_ticks: bool) -> Result<()> {
        if reports_ticks {
            bail!(
                "the branch `{branch}` has a clock, which would not see the sum; put it after the parallel chain"
            );
        }

        let sum = self.sum.get_or_insert_default();
        add_to(&mut sum.samples, init.impulse.samples);
        add_to(&mut sum.ffe_taps, &init.impulse.ffe_taps);
        for (index, noise) in init.impulse.noises.drain(..).enumerate() {
            // The noise of the input takes every branch, and that of a branch only its own.
            let is_of_input = index < self.input.noises.len();
            match sum.noises.get_mut(index).filter(|_| is_of_input) {
                Some(earlier) => add_to(&mut earlier.response, &noise.response),
                None => sum.noises.push(noise),
            }
        }
        self.input.clone().put_into(init);
        Ok(())
    }

    pub fn finish(self, init: &mut Init) {
        self.sum.unwrap_or(self.input).put_into(init);
    }
}

/// Sums the branches in GetWave, in buffers that the stream lends.
#[doc(hidden)]
pub struct WaveSum {
    input: Vec<f64>,
    sum: Vec<f64>,
}

impl WaveSum {
    pub fn new(wave: &[f64], stream: &mut Stream) -> Self {
        let mut lend = || stream.wave_buffers.pop().unwrap_or_default();
        let mut input = lend();
        input.extend_from_slice(wave);
        Self { input, sum: lend() }
    }

    /// Takes a branch's output, and puts the input back.
    pub fn add(&mut self, wave: &mut [f64]) {
        add_to(&mut self.sum, wave);
        wave.copy_from_slice(&self.input);
    }

    pub fn finish(self, wave: &mut [f64], stream: &mut Stream) {
        wave[..self.sum.len()].copy_from_slice(&self.sum);
        for mut buffer in [self.sum, self.input] {
            buffer.clear();
            stream.wave_buffers.push(buffer);
        }
    }
}
