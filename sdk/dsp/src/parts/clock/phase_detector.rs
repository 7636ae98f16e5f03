//! Telling early from late.

use std::f64::consts::PI;

use libm::exp;

use crate::context::{Dither, Field, Params, Pulse, Symbol};
use crate::kernel::SILENCE;

/// Tells from two symbols whether the clock samples early or late.
///
/// Only `vote` is required. The other methods' defaults describe a bang-bang detector of edges, such as [`Alexander`].
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// /// An Alexander detector that votes only on rising edges.
/// #[derive(Params)]
/// struct RisingEdges;
///
/// impl PhaseDetector for RisingEdges {
///     fn vote(&mut self, previous: &Symbol, symbol: &Symbol) -> f64 {
///         let rises = previous.decision < 0.0 && symbol.decision > 0.0;
///         if rises { -symbol.edge.signum() } else { 0.0 }
///     }
/// }
///
/// // The edge sample is still low, so the clock is early.
/// let [mut previous, mut symbol] = [Symbol::default(); 2];
/// previous.decision = -0.5;
/// symbol.decision = 0.5;
/// symbol.edge = -0.02;
/// assert_eq!(RisingEdges.vote(&previous, &symbol), 1.0);
/// assert_eq!(Alexander.vote(&previous, &symbol), 1.0);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a phase detector",
    note = "for your own, write `impl PhaseDetector for {Self}`"
)]
pub trait PhaseDetector: Field {
    /// Positive to sample later, negative to sample earlier, and 0 for no opinion. A vote of 1 moves the clock by its step.
    fn vote(&mut self, previous: &Symbol, symbol: &Symbol) -> f64;

    /// The position in the pulse response at which the votes balance, where Init starts an analog receiver's clock.
    ///
    /// `cancelled` says how many volts of a first postcursor the DFE takes off. The default is the middle of the eye.
    fn settling_point(&self, pulse: &Pulse, cancelled: &dyn Fn(f64) -> f64) -> f64 {
        pulse.eye_centre(cancelled)
    }

    /// How ISI makes the clock dither, where each vote moves it by `step_ui`. Init returns it.
    ///
    /// The main cursor is at `main`, and a DFE follows so many postcursors. The default is that of [`Alexander`] for a
    /// detector that reads edges, and none for any other.
    fn dither(&self, pulse: &Pulse, main: f64, taps: usize, step_ui: f64) -> Dither {
        match self.reads_edges() {
            true => Alexander.dither(pulse, main, taps, step_ui),
            false => Dither::default(),
        }
    }

    /// Whether it votes on [`Symbol::edge`], which a receiver that samples once a UI does not have.
    fn reads_edges(&self) -> bool {
        true
    }

    /// Learns from Init what the slicer sees at the phase where the clock starts.
    fn start(&mut self, lock_point: LockPoint) {
        let _ = lock_point;
    }
}

/// What the slicer sees at the phase that Init chose.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LockPoint {
    /// The main cursor, in volts.
    pub cursor: f64,
    /// What is left of the first postcursor, less the first precursor, as a share of the main cursor.
    pub imbalance: f64,
    /// The mean square of the symbols.
    pub symbol_power: f64,
}

impl LockPoint {
    /// Takes the fields in their order.
    pub fn new(cursor: f64, imbalance: f64, symbol_power: f64) -> Self {
        Self {
            cursor,
            imbalance,
            symbol_power,
        }
    }
}

/// As a product, since any choice compiles to a branch, which random data mispredict half the time.
#[inline(always)]
fn sign_if(has_vote: bool, value: f64) -> f64 {
    f64::from(has_vote & (value != 0.0)) * 1f64.copysign(value)
}

/// The bang-bang detector, which centres the edge samples on the crossings. It votes -1, 0 or 1.
#[derive(Clone, Copy, Debug, Params)]
pub struct Alexander;

impl PhaseDetector for Alexander {
    #[inline(always)]
    fn vote(&mut self, previous: &Symbol, symbol: &Symbol) -> f64 {
        // Only a transition between opposite symbols crosses zero midway.
        let is_symmetric = symbol.decision == -previous.decision;
        sign_if(is_symmetric, symbol.edge * previous.decision)
    }

    fn dither(&self, pulse: &Pulse, main: f64, taps: usize, step_ui: f64) -> Dither {
        const NUDGE_UI: f64 = 0.05;
        let ui = pulse.samples_per_ui();
        let tap = |main: f64, number: i32| {
            pulse.cursor(main, number) * f64::from((1..=taps as i32).contains(&number))
        };
        // What the symbol so many UI before the present one gives to the edge sample.
        let at_edge = |main: f64, before: i32| {
            pulse.cursor(main - ui / 2.0, before)
                - (tap(main, before) + tap(main, before - 1)) / 2.0
        };

        let others = pulse
            .cursors(main)
            .map(|(before, _)| before)
            .filter(|before| !(0..=1).contains(before));
        let sizes = others.map(|before| at_edge(main, before).abs());
        let (largest, energy) = sizes.fold((0.0, 0.0), |(largest, energy), size| {
            (size.max(largest), energy + size * size)
        });

        let imbalance = |main: f64| at_edge(main, 0) - at_edge(main, 1);
        let slope =
            (imbalance(main + NUDGE_UI * ui) - imbalance(main - NUDGE_UI * ui)) / (2.0 * NUDGE_UI);
        let in_ui = |volts: f64| (volts / slope.abs()).min(0.5);

        // Gaussian jitter σ gives the detector a gain of √(2/π)/σ. One cursor that dominates leaves it next to none, and
        // the clock then roams the gap between the two sets of edges.
        let dither = |jitter_ui: f64| (step_ui * jitter_ui * (PI / 8.0).sqrt()).sqrt();
        let rest = (energy - largest * largest).max(SILENCE).sqrt();
        let in_gap = dither(rest / slope.abs() * exp(largest * largest / (2.0 * rest * rest)));

        let sigma_ui = dither(in_ui(energy.sqrt()));
        let roamed_ui = (3.0 * (in_gap * in_gap - sigma_ui * sigma_ui))
            .max(0.0)
            .sqrt();
        Dither::new(sigma_ui, roamed_ui.min(in_ui(largest)))
    }
}

/// The baud-rate detector, which balances the first precursor and postcursor. It votes -1, 0 or 1.
#[derive(Clone, Copy, Debug, Params)]
pub struct MuellerMuller;

impl PhaseDetector for MuellerMuller {
    #[inline(always)]
    fn vote(&mut self, previous: &Symbol, symbol: &Symbol) -> f64 {
        // Against a DFE that cancels the postcursor, the clock would walk early without end.
        let sample = symbol.sample + symbol.first_tap;
        let previous_sample = previous.sample + previous.first_tap;

        // Between symbols of one magnitude the main cursor cancels. Other pairs would need the levels, and lock falsely.
        let is_comparable = symbol.decision.abs() == previous.decision.abs();
        sign_if(
            is_comparable,
            sample * previous.decision - previous_sample * symbol.decision,
        )
    }

    fn settling_point(&self, pulse: &Pulse, _: &dyn Fn(f64) -> f64) -> f64 {
        pulse.settling_point(|at| pulse.cursor(at, -1) - pulse.cursor(at, 1))
    }

    fn reads_edges(&self) -> bool {
        false
    }
}

/// The Mueller-Müller detector of an ADC receiver, which works on the slicer's errors.
///
/// Its mean vote is the first postcursor less the first precursor, as a share of the cursor. It subtracts the value
/// that Init found, and so holds the phase that Init chose.
#[derive(Clone, Copy, Debug, Params)]
pub struct LinearMuellerMuller {
    #[ami(skip)]
    scale: f64,
    #[ami(skip)]
    target: f64,
}

impl PhaseDetector for LinearMuellerMuller {
    #[inline(always)]
    fn vote(&mut self, previous: &Symbol, symbol: &Symbol) -> f64 {
        (symbol.error * previous.decision - previous.error * symbol.decision) * self.scale
            - self.target
    }

    fn start(&mut self, lock_point: LockPoint) {
        self.scale = 1.0 / (lock_point.cursor.max(SILENCE) * lock_point.symbol_power);
        self.target = lock_point.imbalance;
    }

    fn reads_edges(&self) -> bool {
        false
    }
}

/// [`Alexander`] or [`MuellerMuller`], as the model's user chooses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Params)]
#[non_exhaustive]
pub enum Detector {
    /// Samples the edges too, and centres on the crossings.
    BangBang,
    /// Samples once a UI, and balances the first precursor and postcursor.
    MuellerMuller,
}

impl PhaseDetector for Detector {
    #[inline(always)]
    fn vote(&mut self, previous: &Symbol, symbol: &Symbol) -> f64 {
        match self {
            Self::BangBang => Alexander.vote(previous, symbol),
            Self::MuellerMuller => MuellerMuller.vote(previous, symbol),
        }
    }

    fn reads_edges(&self) -> bool {
        *self == Self::BangBang
    }

    fn settling_point(&self, pulse: &Pulse, cancelled: &dyn Fn(f64) -> f64) -> f64 {
        match self {
            Self::BangBang => Alexander.settling_point(pulse, cancelled),
            Self::MuellerMuller => MuellerMuller.settling_point(pulse, cancelled),
        }
    }
}
