//! How a CTLE finds its setting while the wave runs.

use crate::context::{Field, Params, Pulse, Symbol};
use crate::kernel::limit;

/// The furthest postcursor that [`TailIsi`] can weigh.
const LAST_POSTCURSOR: usize = 63;

/// Moves a CTLE's setting during GetWave. A higher setting must boost more. `()` leaves the setting as Init chose it.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// /// Asks for more boost while the edge samples lean towards the symbol before the last.
/// #[derive(Params)]
/// struct FromEdges;
///
/// impl BoostRule for FromEdges {
///     fn vote(&mut self, symbols: &[Symbol]) -> i32 {
///         let transitions = symbols.windows(3).filter(|three| three[1].decision != three[2].decision);
///         let lean: f64 = transitions.map(|three| (three[2].edge * three[0].decision).signum()).sum();
///         i32::from(lean > 64.0) - i32::from(lean < -64.0)
///     }
/// }
///
/// assert_eq!(FromEdges.vote(&[Symbol::default(); 256]), 0);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a rule for a CTLE's boost",
    note = "use TailIsi, or write `impl BoostRule for {Self}`"
)]
pub trait BoostRule: Field {
    /// The UI from one vote to the next, or `None` for a rule that never votes.
    const EVERY_UI: Option<u32> = Some(256);

    /// Takes the symbols that were decided since the last vote, and gives the settings to move up by.
    fn vote(&mut self, symbols: &[Symbol]) -> i32;

    /// For Init: how far a pulse response is from where the rule comes to rest. Init picks the setting with the least.
    ///
    /// With `None`, it picks the one with the least ISI.
    fn distance(&self, pulse: &Pulse) -> Option<f64> {
        let _ = pulse;
        None
    }

    /// About how many UI it takes to move the setting by one, which counts towards Ignore_Bits.
    fn ui_per_move(&self) -> u32 {
        8 * Self::EVERY_UI.unwrap_or(0)
    }

    /// Forgets what it has gathered. It is called in place of `vote` while the CTLE is held, and when its setting is written.
    fn restart(&mut self) {}
}

impl BoostRule for () {
    const EVERY_UI: Option<u32> = None;

    fn vote(&mut self, _: &[Symbol]) -> i32 {
        0
    }
}

/// Raises a CTLE's boost while the later postcursors are positive, and lowers it while they are negative.
///
/// It measures their sum by correlating the slicer's error with earlier decisions, so it sees only what no DFE tap
/// cancels. Let `first_postcursor` be the one after the DFE's last.
#[derive(Clone, Debug, Params)]
pub struct TailIsi {
    /// The first postcursor of the sum.
    #[ami(default = 6, range = 1..=LAST_POSTCURSOR)]
    pub first_postcursor: u8,
    /// The last postcursor of the sum.
    #[ami(default = 20, range = 1..=LAST_POSTCURSOR)]
    pub last_postcursor: u8,
    /// The UI that are measured for each move of the setting.
    #[ami(default = 2048, range = 256..=1_000_000)]
    pub window_ui: u32,
    /// The setting stays while the sum is within this share of the main cursor.
    #[ami(default = 0.01, range = 0.0..=1.0)]
    pub dead_band: f64,
    /// The sum in the last window, as a share of the main cursor.
    #[ami(usage = Out)]
    pub tail: f64,
    #[ami(skip)]
    sums: RunningSums,
    #[ami(skip)]
    window: Correlation,
}

/// A ring with the sum of all decisions up to each of the last symbols, so that any run of them is one difference.
#[derive(Clone, Debug)]
struct RunningSums {
    sums: [f64; 2 * (LAST_POSTCURSOR + 1)],
    latest: usize,
}

impl Default for RunningSums {
    fn default() -> Self {
        Self {
            sums: [0.0; 2 * (LAST_POSTCURSOR + 1)],
            latest: 0,
        }
    }
}

impl RunningSums {
    fn before(&self, symbols: usize) -> f64 {
        self.sums[self.latest.wrapping_sub(symbols) % self.sums.len()]
    }

    fn push(&mut self, decision: f64) {
        let sum = self.before(0) + decision;
        self.latest = (self.latest + 1) % self.sums.len();
        self.sums[self.latest] = sum;
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Correlation {
    symbols: usize,
    of_tail: f64,
    of_cursor: f64,
}

impl TailIsi {
    fn postcursors(&self) -> std::ops::RangeInclusive<usize> {
        let first = usize::from(self.first_postcursor).clamp(1, LAST_POSTCURSOR);
        first..=usize::from(self.last_postcursor).clamp(first, LAST_POSTCURSOR)
    }
}

impl BoostRule for TailIsi {
    fn vote(&mut self, symbols: &[Symbol]) -> i32 {
        let (first, last) = self.postcursors().into_inner();
        let mut window = self.window;
        for symbol in symbols {
            self.sums.push(symbol.decision);
            window.of_tail += symbol.error * (self.sums.before(first) - self.sums.before(last + 1));
            window.of_cursor += symbol.sample * symbol.decision;
        }

        window.symbols += symbols.len();
        self.window = window;
        if window.symbols < self.window_ui as usize {
            return 0;
        }

        self.restart();
        self.tail = if window.of_cursor > 0.0 {
            limit(window.of_tail / window.of_cursor, -10.0, 10.0)
        } else {
            0.0
        };
        i32::from(self.tail > self.dead_band) - i32::from(self.tail < -self.dead_band)
    }

    fn distance(&self, pulse: &Pulse) -> Option<f64> {
        let main = pulse.peak();
        let tail: f64 = self
            .postcursors()
            .map(|postcursor| pulse.cursor(main, postcursor as i32))
            .sum();
        Some((tail / pulse.at(main)).abs())
    }

    fn ui_per_move(&self) -> u32 {
        self.window_ui
    }

    fn restart(&mut self) {
        self.window = Correlation::default();
    }
}
