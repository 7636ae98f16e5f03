//! Seeded Gaussian noise, by Marsaglia and Tsang's ziggurat.

use std::sync::LazyLock;

use libm::{exp, log};

use crate::context::{Init, Role};

const LAYERS: usize = 256;
/// Where the lowest layer's tail begins, and the area of each layer under exp(-x²/2).
const TAIL_START: f64 = 3.654_152_885_361_009;
const AREA: f64 = 0.004_928_673_233_99;

/// The right edge of each layer, from the lowest. The last entry is the top of the curve.
static EDGES: LazyLock<[f64; LAYERS + 1]> = LazyLock::new(|| {
    let mut edges = [0.0; LAYERS + 1];
    edges[0] = AREA / density(TAIL_START);
    edges[1] = TAIL_START;
    for layer in 2..LAYERS {
        let below = edges[layer - 1];
        edges[layer] = (-2.0 * log(AREA / below + density(below))).sqrt();
    }
    edges
});

fn density(value: f64) -> f64 {
    exp(-value * value / 2.0)
}

/// White Gaussian noise with an RMS of 1 and its whole tails. A seed always gives the same numbers, on every system.
///
/// ```
/// use ami_sdk::parts::WhiteNoise;
///
/// let mut noise = WhiteNoise::new(1);
/// let power: f64 = (0..10_000).map(|_| noise.sample().powi(2)).sum();
/// assert!((power / 10_000.0 - 1.0).abs() < 0.05);
/// ```
#[derive(Clone, Debug, Default)]
pub struct WhiteNoise {
    random: u64,
}

impl WhiteNoise {
    /// Starts the sequence of a seed.
    pub fn new(seed: u32) -> Self {
        Self {
            random: u64::from(seed) << 32,
        }
    }

    /// Another sequence of the same seed, for a second use within a model.
    pub fn stream(seed: u32, stream: u32) -> Self {
        Self {
            random: u64::from(seed) << 32 | u64::from(stream),
        }
    }

    /// A sequence of this seed that no other block of the chain has, nor one at the other end of the link.
    pub fn for_block(seed: u32, init: &mut Init) -> Self {
        let of_role = if init.role == Role::Tx { 3 } else { 1 };
        init.noise_sources += 1;
        Self::stream(seed, of_role + 16 * (init.noise_sources - 1))
    }

    /// The next number.
    #[inline]
    pub fn sample(&mut self) -> f64 {
        let edges = &*EDGES;
        loop {
            let word = self.split_mix();
            let layer = word as usize % LAYERS;
            let value = signed_share(word) * edges[layer];
            if value.abs() < edges[layer + 1] {
                return value;
            }
            if let Some(value) = self.beside_the_core(value, layer) {
                return value;
            }
        }
    }

    /// The next number of a uniform distribution from -1 to 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        signed_share(self.split_mix())
    }

    /// For the one point in a hundred that may lie outside the curve.
    #[cold]
    fn beside_the_core(&mut self, value: f64, layer: usize) -> Option<f64> {
        if layer > 0 {
            let (bottom, top) = (density(EDGES[layer]), density(EDGES[layer + 1]));
            let height = bottom + (top - bottom) * self.uniform().abs();
            return (height < density(value)).then_some(value);
        }

        loop {
            let beyond = -log(self.uniform().abs()) / TAIL_START;
            if -2.0 * log(self.uniform().abs()) > beyond * beyond {
                return Some((TAIL_START + beyond).copysign(value));
            }
        }
    }

    /// SplitMix64.
    #[inline]
    fn split_mix(&mut self) -> u64 {
        self.random = self.random.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let word = (self.random ^ self.random >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        word ^ word >> 31
    }
}

/// From the upper bits, which the layer does not use. It is never 0.
#[inline]
fn signed_share(word: u64) -> f64 {
    (word as i64 >> 11 | 1) as f64 / (1u64 << 52) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tails_are_those_of_a_gaussian() {
        const DRAWS: usize = 40_000_000;
        let sigmas = [0.5, 1.0, 2.0, 3.0, 4.0, 4.6];
        let mut noise = WhiteNoise::new(3);
        let mut counts = [0.0; 6];
        for _ in 0..DRAWS {
            let size = noise.sample().abs();
            counts
                .iter_mut()
                .zip(sigmas)
                .for_each(|(count, sigmas)| *count += f64::from(size > sigmas));
        }

        // A sum of twelve uniform numbers has a quarter as many beyond 4 sigmas.
        for (count, sigmas) in counts.into_iter().zip(sigmas) {
            let expected = DRAWS as f64 * libm::erfc(sigmas / 2f64.sqrt());
            assert!(
                (count - expected).abs() < 4.0 * expected.sqrt(),
                "{count} for {expected}"
            );
        }
    }
}
