//! Telling from the decided symbols whether a receiver works.

use crate::context::{Symbol, symbol_power};

/// A cursor of fewer volts is no signal.
const LEAST_CURSOR: f64 = 1e-6;

/// What a run of symbols shows of the eye. It needs no knowledge of the data, and trusts none of the slicer's levels.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// let mut detector = LockDetector::default();
/// for volts in [0.22, -0.18, -0.22, 0.18] {
///     let mut symbol = Symbol::sampled(0.0, volts);
///     symbol.decision = 0.5f64.copysign(volts);
///     detector.count(&symbol);
/// }
/// // The levels are 0.4 V apart, and the error is 0.02 V.
/// assert!((detector.closure(2) - 0.05).abs() < 1e-9);
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct LockDetector {
    symbols: f64,
    /// The sums of the products of these with each other.
    sample_sample: f64,
    sample_decision: f64,
    decision_decision: f64,
    feedback_decision: f64,
}

impl LockDetector {
    /// Takes one more decided symbol.
    #[inline(always)]
    pub fn count(&mut self, symbol: &Symbol) {
        self.symbols += 1.0;
        self.sample_sample += symbol.sample * symbol.sample;
        self.sample_decision += symbol.sample * symbol.decision;
        self.decision_decision += symbol.decision * symbol.decision;
        self.feedback_decision += symbol.feedback * symbol.decision;
    }

    /// The RMS error over the spacing of the `levels`. A closed eye gives 0.27 or more.
    ///
    /// It is 1 where there is no signal, the DFE has latched up, or the levels are used very unequally.
    pub fn closure(&self, levels: usize) -> f64 {
        let cursor = self.cursor();
        let use_of_levels = self.decision_decision / (self.symbols * symbol_power(levels));
        if !(cursor > LEAST_CURSOR && (0.5..1.5).contains(&use_of_levels)) || self.is_latched_up() {
            return 1.0;
        }

        (self.error_rms() * (levels - 1) as f64 / cursor).min(1.0)
    }

    /// The volts from the lowest level to the highest.
    pub fn cursor(&self) -> f64 {
        self.sample_decision / self.decision_decision
    }

    /// In volts, against the levels that fit best.
    pub fn error_rms(&self) -> f64 {
        let signal = self.sample_decision * self.sample_decision / self.decision_decision;
        ((self.sample_sample - signal) / self.symbols)
            .max(0.0)
            .sqrt()
    }

    /// Whether the decisions come more from the DFE's own feedback than from the input. Its eye then looks wide open.
    pub fn is_latched_up(&self) -> bool {
        -self.feedback_decision > 0.7 * self.sample_decision
    }
}
