//! The wave that a transmitter is fed: symbols, with jitter on their edges.

use fearless_simd::{Level, dispatch};

use super::budget::{Budget, Term};
use super::clock::{Clock, Stress};
use super::modulation::Modulation;
use super::random::Random;

const STRIDE: usize = 16;

/// Positions count samples from the first of all.
pub(crate) struct Stimulus {
    levels: Vec<f64>,
    clock: Clock,
    /// With the symbols at which it begins, and at which its phase is 0.
    stress: Option<(Stress, [f64; 2])>,
    /// In UI.
    jitter: Budget,
    random: Random,
    /// Of every edge, in samples.
    delay: f64,
    position: u64,
    level: f64,
    edges_passed: u64,
    next_edge: f64,
}

impl Stimulus {
    pub(crate) fn new(
        modulation: Modulation,
        clock: Clock,
        jitter: Budget,
        random: Random,
    ) -> Self {
        let levels = (0..modulation.levels())
            .map(|symbol| modulation.level(symbol as u8))
            .collect();
        Self {
            levels,
            clock,
            stress: None,
            jitter,
            random,
            delay: 0.0,
            position: 0,
            level: 0.0,
            edges_passed: 0,
            next_edge: 0.0,
        }
    }

    /// A negative delay swallows the first symbols.
    pub(crate) fn delayed(self, delay: f64) -> Self {
        Self {
            delay,
            next_edge: delay.max(0.0),
            ..self
        }
    }

    /// From this position on.
    pub(crate) fn stress(&mut self, stress: Stress, position: usize) {
        let start = self.clock.symbol_at(position as f64);
        // In another phase, it would cancel a Tx_Sj of its own frequency.
        let is_sine = |term: &Term| matches!(term, Term::Sine { .. });
        let has_sine = self.jitter.terms().iter().any(is_sine);
        self.stress = Some((stress, [start, if has_sine { 0.0 } else { start }]));
    }

    /// Each sample is the mean over its interval, so an edge can fall between two. `symbol` is given its number.
    pub(crate) fn fill(&mut self, wave: &mut [f64], symbol: impl FnMut(u64) -> u8) {
        dispatch!(Level::new(), _ => self.fill_inlined(wave, symbol));
    }

    #[inline(always)]
    fn fill_inlined(&mut self, wave: &mut [f64], mut symbol: impl FnMut(u64) -> u8) {
        let start = self.position as f64;
        let mut filled = 0;

        while self.next_edge - start < wave.len() as f64 {
            let edge = self.next_edge - start;
            let sample = edge as usize;
            let next_level = self.levels[usize::from(symbol(self.edges_passed))];

            // Several edges may fall into one sample.
            let is_shared = sample < filled;

            // Whole strides are faster, and the next symbol overwrites what they overshoot.
            while let Some(stride) = wave[filled..]
                .first_chunk_mut::<STRIDE>()
                .filter(|_| filled < sample)
            {
                *stride = [self.level; STRIDE];
                filled += STRIDE;
            }
            wave[filled.min(sample)..sample].fill(self.level);

            let before = if is_shared { wave[sample] } else { self.level };
            wave[sample] = before + (next_level - self.level) * (1.0 - (edge - sample as f64));
            filled = sample + 1;
            self.level = next_level;

            self.edges_passed += 1;
            let number = self.edges_passed as f64;
            let stress = self.stress.map_or(0.0, |(stress, [start, zero])| {
                stress.at(number - start, number - zero)
            });
            let jitter = self.jitter.draw(self.edges_passed, &mut self.random) + stress;
            let due = self.clock.position(number + jitter);
            // Jitter can swallow a symbol, but cannot change their order.
            self.next_edge = (due + self.delay).max(self.next_edge);
        }

        wave[filled..].fill(self.level);
        self.position += wave.len() as u64;
    }
}
