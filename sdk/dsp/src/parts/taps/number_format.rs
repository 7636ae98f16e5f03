//! The word lengths of a digital equaliser.

use crate::context::{Field, Params, Result, bail};
use crate::kernel::{limit, rounded};

/// A sum of whole codes comes out of floating point a hair beside them. This puts it on the side that integers give.
const HAIR: f64 = 1e-7;

/// How an [`AdcEqualiser`](crate::blocks::AdcEqualiser) rounds its taps and its data. `()` rounds nothing.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number format",
    note = "use FixedPoint, or write `impl NumberFormat for {Self}`"
)]
pub trait NumberFormat: Field {
    /// Whether it leaves every number as it is.
    const IS_EXACT: bool = false;

    /// The weight that a multiplier gets from a tap's accumulator.
    fn tap(&self, weight: f64) -> f64;

    /// What a data word holds of so many volts: the FFE's sum, the DFE's, and their difference.
    fn data(&self, volts: f64) -> f64;

    /// The power of what [`data`](Self::data) adds at the slicer, in V².
    fn noise_power(&self) -> f64;

    /// Takes its fields and the converter's step as they are now. It is called in Init, and before each piece of the wave.
    fn follow(&mut self, volts_per_code: Option<f64>) -> Result<()>;
}

impl NumberFormat for () {
    const IS_EXACT: bool = true;

    #[inline(always)]
    fn tap(&self, weight: f64) -> f64 {
        weight
    }

    #[inline(always)]
    fn data(&self, volts: f64) -> f64 {
        volts
    }

    fn noise_power(&self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn follow(&mut self, _: Option<f64>) -> Result<()> {
        Ok(())
    }
}

/// Fixed-point taps and data, as RTL has them.
///
/// The taps adapt in finer accumulators. Products and their sum are exact, and the sum is then cut to the data word.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// # fn main() -> Result<()> {
/// let mut format = FixedPoint::from_tree("(format (tap_fraction_bits 3) (data_bits 6) (data_fraction_bits 1))").unwrap();
/// format.follow(Some(0.25))?;
///
/// assert_eq!(format.tap(-0.3), -0.25);
/// assert_eq!([0.2, 9.0, -9.0].map(|volts| format.data(volts)), [0.25, 3.875, -4.0]);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, Params)]
pub struct FixedPoint {
    /// The bits of a tap after the binary point. Its declared range gives the others.
    #[ami(default = 7, range = 1..=16)]
    pub tap_fraction_bits: u8,
    /// The bits of a data word, with the sign. Larger sums saturate.
    #[ami(default = 10, range = 2..=24)]
    pub data_bits: u8,
    /// How many of those lie below the converter's least bit.
    #[ami(default = 2, range = 0..=8)]
    pub data_fraction_bits: u8,
    /// True drops the lower bits of a sum, as a shift does. False rounds it, with halves going up.
    pub truncates: bool,
    #[ami(skip)]
    scales: Scales,
}

#[derive(Clone, Copy, Debug, Default)]
struct Scales {
    steps_per_weight: f64,
    weight_per_step: f64,
    steps_per_volt: f64,
    volts_per_step: f64,
    /// The magnitude of the lowest data word.
    most_steps: f64,
    bias: f64,
}

impl NumberFormat for FixedPoint {
    #[inline(always)]
    fn tap(&self, weight: f64) -> f64 {
        rounded(weight * self.scales.steps_per_weight) * self.scales.weight_per_step
    }

    #[inline(always)]
    fn data(&self, volts: f64) -> f64 {
        let scales = &self.scales;
        let steps = rounded(volts * scales.steps_per_volt + scales.bias);
        limit(steps, -scales.most_steps, scales.most_steps - 1.0) * scales.volts_per_step
    }

    fn noise_power(&self) -> f64 {
        // Both the FFE's sum and the DFE's are rounded.
        2.0 * self.scales.volts_per_step.powi(2) / 12.0
    }

    fn follow(&mut self, volts_per_code: Option<f64>) -> Result<()> {
        let Some(volts_per_code) = volts_per_code else {
            bail!(
                "FixedPoint counts in the converter's codes; give your converter the method `volts_per_code`"
            );
        };
        let power_of_two = |bits: u8| f64::from(1u32 << bits.min(31));
        let volts_per_step = volts_per_code / power_of_two(self.data_fraction_bits);
        self.scales = Scales {
            steps_per_weight: power_of_two(self.tap_fraction_bits),
            weight_per_step: power_of_two(self.tap_fraction_bits).recip(),
            steps_per_volt: volts_per_step.recip(),
            volts_per_step,
            most_steps: power_of_two(self.data_bits.saturating_sub(1)),
            bias: HAIR - 0.5 * f64::from(self.truncates),
        };
        Ok(())
    }
}
