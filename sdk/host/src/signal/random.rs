//! Seeded random numbers.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// Each use has a generator of its own, so that no draw depends on another use, or on which thread runs first.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    /// Of the transmitter with this number.
    Edges(usize),
    PadNoise,
    Instants,
    LatchNoise,
    OutputNoise,
    Codewords,
}

#[derive(Clone, Debug)]
pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub(crate) fn new(seed: u32, purpose: Purpose) -> Self {
        let stream = match purpose {
            Purpose::Edges(number) => 4 * number,
            Purpose::PadNoise => 1,
            Purpose::Instants => 2,
            Purpose::LatchNoise => 3,
            Purpose::OutputNoise => 5,
            Purpose::Codewords => 6,
        };
        Self(Xoshiro256PlusPlus::seed_from_u64(
            u64::from(seed) << 32 | stream as u64,
        ))
    }

    /// With mean 0 and variance 1.
    #[inline]
    pub(crate) fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    pub(super) fn bits(&mut self) -> u32 {
        self.0.random()
    }

    /// From 0 to 1.
    pub(crate) fn uniform(&mut self) -> f64 {
        self.0.random()
    }
}
