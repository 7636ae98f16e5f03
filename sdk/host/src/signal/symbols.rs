//! The endless levels that a pattern gives.

use std::sync::Arc;

use super::coding::Coding;
use super::modulation::Modulation;
use super::pattern::{Kind, Pattern};
use super::pattern_file::Unit;

#[derive(Clone, Debug)]
pub(crate) struct Symbols {
    source: Source,
    coding: Coding,
    last_level: u8,
}

#[derive(Clone, Debug)]
enum Source {
    /// PRBS31, several bits at a time.
    Random {
        register: u32,
    },
    /// With the coding that makes symbols of its bits.
    Bits(Bits, Coding),
    Listed(Cycle),
}

#[derive(Clone, Debug)]
enum Bits {
    /// Bit `k - 1` of the register is the bit at lag `k`.
    Shifted {
        register: u32,
        taps: u32,
        inverts: bool,
    },
    Listed(Cycle),
}

#[derive(Clone, Debug)]
struct Cycle {
    digits: Arc<[u8]>,
    next: usize,
}

/// Far from the long runs around the all-ones state.
fn well_mixed(seed: u32) -> u32 {
    seed.wrapping_mul(0x9e37_79b9) ^ 0x2545_f491 | 1
}

impl Symbols {
    /// Random data.
    pub(crate) fn new(modulation: Modulation, seed: u32) -> Self {
        Self::of(&Pattern::default(), Coding::gray(modulation), seed)
    }

    /// The pattern suits the modulation. With the seed 0, those of IEEE 802.3 start as it has them.
    pub(crate) fn of(pattern: &Pattern, coding: Coding, seed: u32) -> Self {
        let cycle = |digits: Arc<[u8]>| Cycle { digits, next: 0 };
        let shifted = |lags: &[u32], register: u32| {
            let taps = lags.iter().map(|lag| 1 << (lag - 1)).sum();
            Bits::Shifted {
                register,
                taps,
                // IEEE 802.3 inverts PRBS31, and no other.
                inverts: lags.contains(&31),
            }
        };

        let source = match &pattern.0 {
            Kind::Random => Source::Random {
                register: well_mixed(seed),
            },
            Kind::Prbs(lags) => Source::Bits(shifted(lags, well_mixed(seed)), coding),
            Kind::Quaternary(lags) => {
                let is_31 = lags.contains(&31);
                let standard = if is_31 { u32::MAX } else { 0x1aa0 };
                let register = if seed == 0 {
                    standard
                } else {
                    well_mixed(seed)
                };
                Source::Bits(shifted(lags, register), Coding::gray(coding.modulation))
            }
            Kind::Clock => Source::Listed(cycle([coding.modulation.levels() as u8 - 1, 0].into())),
            Kind::Listed {
                digits,
                unit: Some(Unit::Bits),
                ..
            } => Source::Bits(Bits::Listed(cycle(digits.clone())), coding),
            Kind::Listed { digits, .. } => Source::Listed(cycle(digits.clone())),
        };
        Self {
            source,
            coding,
            last_level: 0,
        }
    }

    /// The symbols in one repetition of a list, before any precoding. `None` for the sequence of a shift register.
    pub(crate) fn period(&self) -> Option<usize> {
        let (cycle, digits_per_symbol) = match &self.source {
            Source::Listed(cycle) => (cycle, 1),
            Source::Bits(Bits::Listed(cycle), coding) => {
                (cycle, coding.modulation.bits()? as usize)
            }
            _ => return None,
        };
        let digits = &cycle.digits;
        let repeats_after = |count: &usize| {
            digits.len().is_multiple_of(*count)
                && digits[*count..] == digits[..digits.len() - count]
        };
        let period = (1..=digits.len()).find(repeats_after)?;
        let multiples = (1..=digits_per_symbol).map(|times| times * period);
        multiples
            .filter(|digits| digits.is_multiple_of(digits_per_symbol))
            .map(|digits| digits / digits_per_symbol)
            .next()
    }

    /// From 0 for the lowest level.
    #[inline]
    pub(crate) fn next_symbol(&mut self) -> u8 {
        let modulation = self.coding.modulation;
        let symbol = match &mut self.source {
            Source::Random { register } => next_random(register, modulation),
            Source::Bits(bits, coding) => {
                let count = modulation.bits().unwrap_or(1);
                coding.symbol_of((0..count).fold(0, |word, _| word << 1 | bits.next()))
            }
            Source::Listed(cycle) => cycle.next(),
        };

        self.last_level = self.coding.precoded(symbol, self.last_level);
        self.last_level
    }
}

#[inline]
fn next_random(register: &mut u32, modulation: Modulation) -> u8 {
    // Sixteen bits share out among any other number of levels almost evenly.
    let count = modulation.bits().unwrap_or(16);

    // The taps lie 28 and 31 bits back, so up to 28 new bits follow from the old ones at once.
    let bits = (*register >> (31 - count) ^ *register >> (28 - count)) & ((1 << count) - 1);
    *register = *register << count | bits;
    ((bits * modulation.levels() as u32) >> count) as u8
}

impl Bits {
    fn next(&mut self) -> u8 {
        match self {
            Self::Shifted {
                register,
                taps,
                inverts,
            } => {
                let bit = (*register & *taps).count_ones() % 2;
                *register = *register << 1 | bit;
                bit as u8 ^ u8::from(*inverts)
            }
            Self::Listed(cycle) => cycle.next(),
        }
    }
}

impl Cycle {
    fn next(&mut self) -> u8 {
        let digit = self.digits[self.next];
        self.next = (self.next + 1) % self.digits.len();
        digit
    }
}

impl Iterator for Symbols {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        Some(self.next_symbol())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bits_follow_the_polynomial_and_every_level_is_as_frequent() {
        let bits: Vec<u8> = Symbols::new(Modulation::NRZ, 3).take(400).collect();
        assert!((31..400).all(|n| bits[n] == bits[n - 31] ^ bits[n - 28]));
        assert!(
            Symbols::new(Modulation::PAM4, 3)
                .zip(bits.chunks(2))
                .all(|(symbol, pair)| symbol == 2 * pair[0] + pair[1])
        );

        for levels in 2..=16 {
            let symbols: Vec<u8> = Symbols::new(Modulation::pam(levels).unwrap(), 1)
                .take(10_000 * usize::from(levels))
                .collect();
            assert!((0..levels).all(|level| {
                symbols
                    .iter()
                    .filter(|symbol| **symbol == level)
                    .count()
                    .abs_diff(10_000)
                    < 500
            }));
        }
    }
}
