//! Deciding on whole sequences of symbols.

use std::hint::select_unpredictable;

use crate::context::{Field, Params, Result, bail};

const STATES: usize = 4;
/// A path keeps two bits for each symbol.
const LONGEST_TRACEBACK: u8 = 32;

/// Finds the symbols in samples of `symbol[n] + alpha · symbol[n - 1] + noise`, some UI after it has seen them.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a sequence detector",
    note = "use Viterbi, or write `impl SequenceDetector for {Self}`"
)]
pub trait SequenceDetector: Field {
    /// Prepares for so many evenly spaced levels from -0.5 to 0.5, or says why it cannot.
    fn start(&mut self, levels: usize) -> Result<()>;

    /// How many UI after a sample it gives that sample's symbol: 255 at most.
    fn delay_ui(&self) -> usize;

    /// Takes the next sample, as a share of the main cursor, and gives the symbol of [`delay_ui`](Self::delay_ui) ago.
    fn decide(&mut self, sample: f64, alpha: f64) -> f64;
}

/// Viterbi detector for up to four levels, whose state is the last symbol.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// # fn main() -> Result<()> {
/// let mut detector = Viterbi::from_tree("(detector (traceback 2))").unwrap();
/// detector.start(2)?;
///
/// // High, high, low and low through 1 + 0.8 D. Noise has pushed the third sample up, so a DFE would take it for high.
/// let decisions = [0.9, 0.9, 0.45, -0.9, -0.9].map(|sample| detector.decide(sample, 0.8));
/// assert_eq!(decisions[2..], [0.5, 0.5, -0.5]);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, Params)]
pub struct Viterbi {
    /// How many symbols later each is decided.
    #[ami(constant, default = 32, range = 1..=LONGEST_TRACEBACK)]
    pub traceback: u8,
    #[ami(skip)]
    trellis: Trellis,
}

/// Each array has one entry for each state, and is one vector. With fewer levels the highest is repeated.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
struct Trellis {
    levels: [f64; STATES],
    /// The squared error of the best path into each state.
    costs: [f64; STATES],
    /// The states that it came through, the latest in the lowest bits.
    paths: [u64; STATES],
    /// The least of the costs. Taking it off keeps them small.
    least_cost: f64,
}

/// For each state, one way of getting there.
#[derive(Clone, Copy)]
struct Ways {
    costs: [f64; STATES],
    paths: [u64; STATES],
}

impl Ways {
    /// A tie goes to these.
    #[inline(always)]
    fn or_cheaper(self, others: Self) -> Self {
        let is_cheaper = |state: usize| others.costs[state] < self.costs[state];
        Self {
            costs: std::array::from_fn(|state| {
                select_unpredictable(is_cheaper(state), others.costs[state], self.costs[state])
            }),
            paths: std::array::from_fn(|state| {
                select_unpredictable(is_cheaper(state), others.paths[state], self.paths[state])
            }),
        }
    }
}

impl Trellis {
    #[inline(always)]
    fn ways_from(&self, state: usize, sample: f64, alpha: f64) -> Ways {
        let rest = sample - alpha * self.levels[state];
        let cost = self.costs[state];
        Ways {
            costs: self
                .levels
                .map(|level| ((rest - level) * (rest - level) - self.least_cost) + cost),
            paths: [self.paths[state] << 2 | state as u64; STATES],
        }
    }

    /// Gives the cheapest path of all.
    #[inline(always)]
    fn advance(&mut self, sample: f64, alpha: f64) -> u64 {
        let from = |state: usize| self.ways_from(state, sample, alpha);
        let lower = from(0).or_cheaper(from(1));
        let upper = from(2).or_cheaper(from(3));
        let best = lower.or_cheaper(upper);
        self.costs = best.costs;
        self.paths = best.paths;

        let cheaper =
            |a: usize, b: usize| select_unpredictable(self.costs[b] < self.costs[a], b, a);
        let state = cheaper(cheaper(0, 1), cheaper(2, 3));
        self.least_cost = self.costs[state];
        self.paths[state]
    }
}

impl SequenceDetector for Viterbi {
    fn start(&mut self, levels: usize) -> Result<()> {
        if !(2..=STATES).contains(&levels) {
            bail!(
                "the Viterbi detector takes NRZ, PAM3 and PAM4, and the slicer has {levels} levels; set the detector's mode to Off"
            );
        }

        let top = levels - 1;
        self.trellis = Trellis {
            levels: std::array::from_fn(|state| state.min(top) as f64 / top as f64 - 0.5),
            ..Trellis::default()
        };
        Ok(())
    }

    #[inline(always)]
    fn delay_ui(&self) -> usize {
        self.traceback.clamp(1, LONGEST_TRACEBACK).into()
    }

    #[inline(always)]
    fn decide(&mut self, sample: f64, alpha: f64) -> f64 {
        let path = self.trellis.advance(sample, alpha);
        let state = path >> (2 * (self.delay_ui() - 1)) & 3;
        self.trellis.levels[state as usize]
    }
}
