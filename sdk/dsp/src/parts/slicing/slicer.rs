//! Deciding which symbol a sample is.

use crate::context::{Decision, MOST_LEVELS, Params, level_count_of, symbol_power};
use crate::kernel::SILENCE;

/// The weight of one symbol in the average of a level.
pub(super) const LEVEL_WEIGHT: f64 = 1.0 / 256.0;

/// A modulation: [`Nrz`], [`Pam4`](super::Pam4), [`Modulations`](crate::parts::Modulations), [`Pam`](crate::parts::Pam), or your own.
///
/// Its decisions drive the feedback and the loops. The simulator counts errors by slicing the model's wave itself, so
/// declare a latch's offset as Rx_Receiver_Sensitivity too.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// /// An NRZ slicer with an offset, and an error slicer at a fixed level.
/// #[derive(Params)]
/// struct Latch {
///     #[ami(default = 0.01, range = -0.1..=0.1)]
///     offset: f64,
/// }
///
/// impl Slicer for Latch {
///     const POWER: f64 = 0.25;
///
///     fn start(&mut self, _main_cursor: f64) {}
///
///     fn slice(&mut self, sample: f64) -> Decision {
///         let sign = if sample > self.offset { 1.0 } else { -1.0 };
///         Decision { symbol: 0.5 * sign, error: sample - 0.2 * sign }
///     }
/// }
///
/// type MyDfe = Dfe<5, Latch>;
///
/// assert_eq!(Latch { offset: 0.01 }.slice(0.005).symbol, -0.5);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a slicer",
    note = "use Nrz, Pam4, Modulations or Pam<N>, or write `impl Slicer for {Self}`"
)]
pub trait Slicer: Params {
    /// The mean square of the symbols.
    const POWER: f64;

    /// Sets the levels from the main cursor of the pulse response, in volts.
    fn start(&mut self, main_cursor: f64);

    /// Decides one sample, and adapts to it.
    fn slice(&mut self, sample: f64) -> Decision;

    /// The symbol for one sample, in a block whose own adaptation holds the levels where `start` put them.
    ///
    /// An [`AdcEqualiser`](crate::blocks::AdcEqualiser) is such a block. The default is the symbol of [`slice`](Self::slice);
    /// the SDK's slicers skip their adaptation.
    #[inline(always)]
    fn decide(&mut self, sample: f64) -> f64 {
        self.slice(sample).symbol
    }

    /// The number of levels, if the simulator chooses it. It then stands before `POWER`.
    fn chosen_levels(&self) -> Option<usize> {
        None
    }

    /// The number of levels: as chosen, or else as many as evenly spaced symbols of this `POWER` have.
    fn level_count(&self) -> usize {
        let implied = level_count_of(Self::POWER);
        self.chosen_levels()
            .unwrap_or(implied)
            .clamp(2, MOST_LEVELS)
    }

    /// The mean square of the symbols, for the levels in use.
    fn symbol_power(&self) -> f64 {
        self.chosen_levels().map_or(Self::POWER, symbol_power)
    }
}

/// Two levels, with the threshold at 0 V.
#[derive(Clone, Debug, Params)]
pub struct Nrz {
    #[ami(skip)]
    level: f64,
}

impl Slicer for Nrz {
    const POWER: f64 = 0.25;

    fn start(&mut self, main_cursor: f64) {
        self.level = main_cursor / 2.0;
    }

    #[inline(always)]
    fn slice(&mut self, sample: f64) -> Decision {
        let decision = Decision {
            symbol: 0.5f64.copysign(sample),
            error: sample - self.level.copysign(sample),
        };
        self.level = self.level * (1.0 - LEVEL_WEIGHT) + (sample.abs() + SILENCE) * LEVEL_WEIGHT;
        decision
    }

    #[inline(always)]
    fn decide(&mut self, sample: f64) -> f64 {
        f64::from(sample > 0.0) - 0.5
    }
}
