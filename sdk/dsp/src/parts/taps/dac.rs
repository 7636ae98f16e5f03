//! The DAC between an adaptation loop's accumulator and the circuit.

use std::cmp::Ordering;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, RangeInclusive};

use ami_format::ami::Usage;
use ami_format::params::{Declare, Node, Reader, Sink};

use crate::context::{Field, Init, Params, Result, bail};
use crate::kernel::{limit, rounded};

/// The values that a tap or a gain can take, each with its code. `()` is no DAC.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// /// A DAC with measured levels.
/// #[derive(Params)]
/// struct Measured;
///
/// const VOLTS: [f64; 4] = [0.0, 0.021, 0.039, 0.054];
///
/// impl DacLevels for Measured {
///     fn code(&self, wanted: f64) -> i32 {
///         let steps_below = VOLTS.windows(2).filter(|pair| wanted > (pair[0] + pair[1]) / 2.0);
///         steps_below.count() as i32
///     }
///
///     fn output(&self, code: i32) -> f64 {
///         VOLTS[code.clamp(0, 3) as usize]
///     }
/// }
///
/// assert_eq!(Measured.nearest(0.035), 0.039);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a DAC",
    note = "use Dac<BITS> or UnsignedDac<BITS>, or write `impl DacLevels for {Self}`"
)]
#[doc(alias = "ToAnalog")]
pub trait DacLevels: Field {
    /// Whether a block shows codes among its parameters.
    const HAS_CODES: bool = true;

    /// The dB of its `step` by default, where it sets a gain.
    #[doc(hidden)]
    const GAIN_STEP_DB: Option<f64> = None;

    /// The code whose output is nearest to `wanted`.
    fn code(&self, wanted: f64) -> i32;

    /// The output for a code, which rises with it. A code beyond an end gives that end.
    fn output(&self, code: i32) -> f64;

    /// The output that is nearest to `wanted`.
    #[inline(always)]
    fn nearest(&self, wanted: f64) -> f64 {
        self.output(self.code(wanted))
    }

    /// The lowest output that is not under `min`, if there is one.
    fn lowest_within(&self, min: f64) -> f64 {
        let is_under = self.nearest(min) < min - 1e-12;
        if is_under {
            self.output(self.code(min) + 1)
        } else {
            self.nearest(min)
        }
    }

    /// The highest output that is not over `max`, if there is one.
    fn highest_within(&self, max: f64) -> f64 {
        let is_over = self.nearest(max) > max + 1e-12;
        if is_over {
            self.output(self.code(max) - 1)
        } else {
            self.nearest(max)
        }
    }

    /// The lowest and the highest output within `limits`, or an error if there is none.
    fn outputs_within(&self, limits: RangeInclusive<f64>) -> Result<RangeInclusive<f64>> {
        if self.output(1).partial_cmp(&self.output(0)) != Some(Ordering::Greater) {
            bail!("the DAC's output does not rise with its code; give dac.step a positive value");
        }

        let (min, max) = limits.into_inner();
        let lowest = self.lowest_within(min);
        let highest = self.highest_within(max);
        if !(min - 1e-12 <= lowest && lowest <= highest && highest <= max + 1e-12) {
            bail!(
                "the DAC has no output from {min} to {max}; check its step and offset against the declared range"
            );
        }
        Ok(lowest.max(min)..=highest.min(max))
    }

    /// Warns if Init left the value `name` at an end of the DAC, or else at one of its `limits`.
    fn warn_if_at_limit(
        &self,
        name: &str,
        value: f64,
        limits: RangeInclusive<f64>,
        init: &mut Init,
    ) {
        let code = self.code(value);
        let is_at_end = [code.saturating_sub(1), code.saturating_add(1)]
            .iter()
            .any(|next| self.output(*next) == self.output(code));

        if Self::HAS_CODES && is_at_end {
            init.warn(format_args!(
                "{name} is at the end of its DAC, code {code}; this channel may need another dac.step or dac.offset, or more bits"
            ));
        } else {
            init.warn_if_at_limit(name, value, limits);
        }
    }
}

impl DacLevels for () {
    const HAS_CODES: bool = false;

    fn code(&self, _: f64) -> i32 {
        0
    }

    fn output(&self, _: i32) -> f64 {
        0.0
    }

    #[inline(always)]
    fn nearest(&self, wanted: f64) -> f64 {
        wanted
    }

    fn outputs_within(&self, limits: RangeInclusive<f64>) -> Result<RangeInclusive<f64>> {
        Ok(limits)
    }
}

/// Linear DAC, whose output is offset + step * code.
///
/// It has `BITS` bits with the sign, so the codes of `Dac<7>` run from -63 to 63.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// let dac = Dac::<7>::from_tree("(dac (step 0.004))").unwrap();
/// assert_eq!([0.0101, -1.0].map(|volts| dac.code(volts)), [3, -63]);
///
/// let gain_db = UnsignedDac::<6>::from_tree("(dac (step 0.5) (offset -6))").unwrap();
/// assert_eq!([0, 63].map(|code| gain_db.output(code)), [-6.0, 25.5]);
/// ```
#[derive(Clone, Debug, Params)]
pub struct Dac<const BITS: u32, const IS_SIGNED: bool = true> {
    /// The output of one code, in volts for a tap and in dB for a gain.
    #[ami(default = 0.002, range = 1e-6..=10.0)]
    pub step: f64,
    /// The output of code 0.
    #[ami(range = -40.0..=40.0)]
    pub offset: f64,
}

/// A [`Dac`] whose codes start at 0, so those of `UnsignedDac<6>` run to 63.
pub type UnsignedDac<const BITS: u32> = Dac<BITS, false>;

impl<const BITS: u32, const IS_SIGNED: bool> Dac<BITS, IS_SIGNED> {
    const HIGHEST: f64 = {
        assert!(2 <= BITS && BITS <= 24, "a Dac has 2 to 24 bits");
        ((1 << (BITS - IS_SIGNED as u32)) - 1) as f64
    };
    const LOWEST: f64 = if IS_SIGNED { -Self::HIGHEST } else { 0.0 };

    #[inline(always)]
    fn whole_steps(&self, wanted: f64) -> f64 {
        rounded(limit(
            (wanted - self.offset) * self.step.recip(),
            Self::LOWEST,
            Self::HIGHEST,
        ))
    }
}

impl<const BITS: u32, const IS_SIGNED: bool> DacLevels for Dac<BITS, IS_SIGNED> {
    const GAIN_STEP_DB: Option<f64> = Some(32.0 / (1u32 << BITS) as f64);

    fn code(&self, wanted: f64) -> i32 {
        self.whole_steps(wanted) as i32
    }

    fn output(&self, code: i32) -> f64 {
        self.offset + self.step * limit(code.into(), Self::LOWEST, Self::HIGHEST)
    }

    #[inline(always)]
    fn nearest(&self, wanted: f64) -> f64 {
        self.offset + self.step * self.whole_steps(wanted)
    }
}

/// The codes of `N` taps behind the DAC `Q`, which are returned as the parameters `1` to `N`. It dereferences to an array.
#[derive(Clone, Debug)]
pub struct Codes<Q, const N: usize> {
    codes: [i32; N],
    reported: [i32; N],
    dac: PhantomData<fn() -> Q>,
}

impl<Q, const N: usize> Deref for Codes<Q, N> {
    type Target = [i32; N];

    fn deref(&self) -> &[i32; N] {
        &self.codes
    }
}

impl<Q, const N: usize> DerefMut for Codes<Q, N> {
    fn deref_mut(&mut self) -> &mut [i32; N] {
        &mut self.codes
    }
}

impl<Q: DacLevels, const N: usize> Codes<Q, N> {
    const SHOWN: usize = if Q::HAS_CODES { N } else { 0 };

    /// The code of a tap by its number, from 1.
    pub fn tap_mut(&mut self, number: usize) -> &mut i32 {
        assert!(
            (1..=N).contains(&number),
            "there is no tap {number}; the taps are 1 to {N}"
        );
        &mut self.codes[number - 1]
    }

    /// Sets the codes from the taps in use.
    pub fn report(&mut self, volts: &[f64; N], dac: &Q) {
        self.codes = volts.map(|volts| dac.code(volts));
        self.reported = self.codes;
    }

    /// Sets each tap whose code was written since the last [`report`](Self::report).
    pub fn take_written(&self, taps: &mut [f64], dac: &Q) {
        for (tap, volts) in taps.iter_mut().enumerate().take(Self::SHOWN) {
            if self.codes[tap] != self.reported[tap] {
                *volts = dac.output(self.codes[tap]);
            }
        }
    }
}

impl<Q: DacLevels, const N: usize> Field for Codes<Q, N> {
    fn declare() -> Node {
        let code = |tap: usize| {
            Declare::<i32>::field("")
                .rename(&tap.to_string())
                .usage(Usage::Out)
                .finish()
        };
        Node::branch("", (1..=Self::SHOWN).map(code).collect())
    }

    fn read(reader: &mut Reader) -> Self {
        let mut codes = [0; N];
        for code in &mut codes[..Self::SHOWN] {
            *code = i32::read(reader);
        }
        Self {
            codes,
            reported: codes,
            dac: PhantomData,
        }
    }

    fn write(&self, sink: &mut dyn Sink) {
        for code in &self.codes[..Self::SHOWN] {
            code.write(sink);
        }
    }
}
