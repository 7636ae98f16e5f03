//! How a tap adapts to the slicer's error.

use crate::context::{Field, Params};

/// How far a tap moves for one symbol. The block holds it within the range that is declared for it.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// /// Sign-sign LMS that ignores small errors.
/// #[derive(Params)]
/// struct DeadZone {
///     #[ami(default = 0.01, range = 0.0..=0.1)]
///     volts: f64,
/// }
///
/// impl AdaptationRule for DeadZone {
///     fn change(&self, rate: f64, error: f64, input: f64) -> f64 {
///         if error.abs() < self.volts { 0.0 } else { SignSign.change(rate, error, input) }
///     }
/// }
///
/// assert_eq!(DeadZone { volts: 0.01 }.change(1e-4, 0.005, 0.5), 0.0);
/// assert_eq!(SignSign.change(1e-4, 0.005, -0.5), -1e-4);
/// assert_eq!(Lms.change(0.25, 0.5, -0.5), -0.0625);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an adaptation rule",
    note = "use SignSign, Lms or Damped<...>, or write `impl AdaptationRule for {Self}`"
)]
pub trait AdaptationRule: Field {
    /// True promises that finite numbers never give NaN, which saves a test of each change.
    const IS_NEVER_NAN: bool = false;

    /// The default `rate` of an `AdcEqualiser` with this rule.
    const DIGITAL_RATE: f64 = 5e-4;

    /// The change of a tap whose input was `input`. Where `error` and `input` have one sign, the tap must rise.
    fn change(&self, rate: f64, error: f64, input: f64) -> f64;

    /// The UI over which the changes are summed before the taps take them.
    fn interval_ui(&self) -> u32 {
        1
    }

    /// The share of the way back to its starting value that a tap moves with each update.
    fn leakage(&self) -> f64 {
        0.0
    }
}

/// Least mean squares: a tap moves by `rate · input · error`.
#[derive(Clone, Copy, Debug, Params)]
pub struct Lms;

impl AdaptationRule for Lms {
    const IS_NEVER_NAN: bool = true;

    #[inline(always)]
    fn change(&self, rate: f64, error: f64, input: f64) -> f64 {
        rate * input * error
    }
}

/// Sign-sign LMS: a tap moves by `rate`, up if the error and its input have one sign.
#[derive(Clone, Copy, Debug, Params)]
pub struct SignSign;

impl AdaptationRule for SignSign {
    const IS_NEVER_NAN: bool = true;
    const DIGITAL_RATE: f64 = 2e-5;

    #[inline(always)]
    fn change(&self, rate: f64, error: f64, input: f64) -> f64 {
        rate.copysign(error * input)
    }
}

/// An adaptation rule with leakage and an update interval.
///
/// `R` is the rule, as in `Damped<SignSign>`.
#[derive(Clone, Debug, Params)]
pub struct Damped<R: AdaptationRule> {
    /// The UI over which the changes are summed before the taps take them.
    #[ami(default = 1, range = 1..=65_536)]
    pub interval_ui: u32,
    /// The share of the way back to its starting value that a tap moves with each update.
    #[ami(range = 0.0..=0.1)]
    pub leakage: f64,
    /// The rule that gives the changes.
    pub rule: R,
}

impl<R: AdaptationRule> AdaptationRule for Damped<R> {
    const IS_NEVER_NAN: bool = R::IS_NEVER_NAN;
    const DIGITAL_RATE: f64 = R::DIGITAL_RATE;

    #[inline(always)]
    fn change(&self, rate: f64, error: f64, input: f64) -> f64 {
        self.rule.change(rate, error, input)
    }

    fn interval_ui(&self) -> u32 {
        self.interval_ui
    }

    fn leakage(&self) -> f64 {
        self.leakage
    }
}
