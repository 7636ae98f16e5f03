//! The phase interpolator, which gives a clock only some phases.

use std::f64::consts::TAU;

use crate::context::{Field, Params, Result, Stream, bail};
use crate::kernel::{limit, rounded};

/// In steps.
const MOST_INL: f64 = 4.0;

/// Turns the phase that a loop asks for into the phase that the clock has. `()` is an ideal one.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// /// Moves in whole steps of 1/32 UI, and keeps the rest for later.
/// #[derive(Params)]
/// struct Coarse {
///     #[ami(skip)]
///     rest: f64,
/// }
///
/// impl PhaseInterpolator for Coarse {
///     fn advance(&mut self, move_ui: f64) -> f64 {
///         self.rest += move_ui;
///         let moved = (self.rest * 32.0).trunc() / 32.0;
///         self.rest -= moved;
///         moved
///     }
/// }
///
/// let mut coarse = Coarse { rest: 0.0 };
/// assert_eq!([0.02; 2].map(|move_ui| coarse.advance(move_ui)), [0.0, 1.0 / 32.0]);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a phase interpolator",
    note = "for your own, write `impl PhaseInterpolator for {Self}`"
)]
pub trait PhaseInterpolator: Field {
    /// Takes how much later the loop wants to sample, and gives how much later the clock does. Both are in UI.
    fn advance(&mut self, move_ui: f64) -> f64;

    /// Takes the phase that Init wants, from 0 to 1 UI, and gives the phase that the clock starts with.
    fn start(&mut self, phase_ui: f64) -> Result<f64> {
        Ok(phase_ui)
    }

    /// How many UI a clock that next samples at `next_ui` must move, to sample at `wanted_ui` and whole UI from it.
    ///
    /// Both count from the start of the current samples. It goes the shorter way, and so keeps its count of the symbols.
    fn jump(&mut self, next_ui: f64, wanted_ui: f64, stream: &Stream) -> Result<f64> {
        let start_ui = stream.position() as f64 / stream.timing().samples_per_ui();
        let phase_ui = self.start((start_ui + wanted_ui).rem_euclid(1.0))?;
        Ok((phase_ui - start_ui - next_ui + 0.5).rem_euclid(1.0) - 0.5)
    }
}

impl PhaseInterpolator for () {
    #[inline(always)]
    fn advance(&mut self, move_ui: f64) -> f64 {
        move_ui
    }
}

/// Phase interpolator with a whole number of steps in a UI.
///
/// It has `STEPS` steps, 16 at least. Code `c` gives the phase `(c + inl·sin(2π·inl_cycles·c/STEPS) + inl_table[c])/STEPS` UI.
/// The table is for measured INL: give it with `#[ami(with(cdr.interpolator.inl_table(default = [0.0, 0.3, ...])))]`.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// let mut interpolator = Interpolator::<64>::from_tree("(pi (inl 0.5))").unwrap();
/// interpolator.start(0.0).unwrap();
///
/// // Code 4 is a quarter of the way through a cycle of the INL.
/// assert_eq!(interpolator.advance(4.2 / 64.0), 4.5 / 64.0);
/// assert_eq!(interpolator.code, 4);
/// ```
#[derive(Clone, Debug, Params)]
pub struct Interpolator<const STEPS: usize> {
    /// The peak of a sinusoidal INL, in steps.
    #[ami(range = -MOST_INL..=MOST_INL)]
    pub inl: f64,
    /// Its cycles in one UI.
    #[ami(default = 4, range = 1..=16, hide)]
    pub inl_cycles: u8,
    /// More INL for each code, in steps. A table that is shorter than the steps repeats.
    #[ami(hide)]
    pub inl_table: Vec<f64>,
    /// The code in use. It wraps round at one UI.
    #[ami(usage = Out)]
    pub code: u32,
    #[ami(skip)]
    state: State,
}

#[derive(Clone, Debug, Default)]
struct State {
    /// What the loop has asked for beyond the code, in steps.
    rest: f64,
    code: u32,
    /// The INL of that code, in steps.
    error: f64,
}

impl<const STEPS: usize> Interpolator<STEPS> {
    /// Moves by whole steps, and gives the move in UI.
    fn turn(&mut self, steps: f64) -> f64 {
        // A code that firmware has written is reached by the shorter way round.
        let count = STEPS as i64;
        let written = i64::from(self.code) - i64::from(self.state.code);
        let to_written = (written + count / 2).rem_euclid(count) - count / 2;

        let asked = steps + to_written as f64;
        let most = (STEPS / 16) as f64;
        let taken = limit(asked, -most, most);
        self.state.rest += asked - taken;

        self.code = (i64::from(self.state.code) + taken as i64).rem_euclid(count) as u32;
        self.state.code = self.code;
        let error = self.error_of_code();
        (taken + error - std::mem::replace(&mut self.state.error, error)) / STEPS as f64
    }

    fn error_of_code(&self) -> f64 {
        let entry = self
            .inl_table
            .get(self.code as usize % self.inl_table.len().max(1));
        let of_table = entry.copied().unwrap_or(0.0);
        if self.inl == 0.0 {
            return of_table;
        }

        let turns = f64::from(self.inl_cycles) * f64::from(self.code) / STEPS as f64;
        of_table + self.inl * libm::sin(TAU * turns)
    }
}

impl<const STEPS: usize> PhaseInterpolator for Interpolator<STEPS> {
    #[inline(always)]
    fn advance(&mut self, move_ui: f64) -> f64 {
        self.state.rest += move_ui * STEPS as f64;
        let steps = rounded(self.state.rest);
        if steps == 0.0 && self.code == self.state.code {
            return 0.0;
        }

        self.state.rest -= steps;
        self.turn(steps)
    }

    fn start(&mut self, phase_ui: f64) -> Result<f64> {
        const {
            assert!(
                STEPS >= 16,
                "an Interpolator needs 16 steps or more, as in Interpolator<64>"
            )
        };
        let entries = self.inl_table.len();
        if entries == 0 || !STEPS.is_multiple_of(entries) {
            bail!(
                "inl_table has {entries} entries; give one for each of the {STEPS} steps, or a part that repeats"
            );
        }

        let steps = rounded(phase_ui * STEPS as f64);
        self.code = steps.rem_euclid(STEPS as f64) as u32;
        self.state.code = self.code;
        self.state.error = self.error_of_code();
        Ok((steps + self.state.error) / STEPS as f64)
    }
}
