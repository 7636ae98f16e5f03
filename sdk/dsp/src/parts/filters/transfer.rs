//! Analog transfer functions, and the second-order sections that stand for them.

use std::f64::consts::{PI, TAU};

use ami_format::fitted::Filter;
use ami_format::wording::Number;
use libm::{atan2, cos, exp, expm1, hypot, sin};

use crate::context::{Result, Timing, bail, require_finite};
use crate::kernel::{Section, from_decibels};

/// A pole or a zero, or a conjugate pair of them, as s / 2π in hertz. A stable pole has a negative real part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Root {
    real: f64,
    imaginary: f64,
    is_pair: bool,
}

impl Root {
    /// One root on the real axis: `Root::real(-5e9)` is a corner at 5 GHz.
    pub const fn real(hertz: f64) -> Self {
        Self {
            real: hertz,
            imaginary: 0.0,
            is_pair: false,
        }
    }

    /// The two roots `real ± j imaginary`.
    pub const fn pair(real: f64, imaginary: f64) -> Self {
        Self {
            real,
            imaginary,
            is_pair: true,
        }
    }

    /// A real root if `imaginary` is 0, and otherwise a pair.
    pub const fn new(real: f64, imaginary: f64) -> Self {
        Self {
            real,
            imaginary,
            is_pair: imaginary != 0.0,
        }
    }

    fn order(self) -> usize {
        1 + usize::from(self.is_pair)
    }

    fn frequency(self) -> f64 {
        hypot(self.real, self.imaginary)
    }

    fn is_approximated(self, mapping: Mapping) -> bool {
        let nyquist = 0.5 / mapping.timing.sample_interval();
        self.frequency() >= nyquist || self.real.abs() >= MATCHED_SHARE * nyquist
    }

    /// The factor `1 + c1/z + c2/z²` whose roots are at `z = exp(sT)`.
    fn sampled(self, kind: &str, mapping: Mapping) -> Result<Factor> {
        let timing = mapping.timing;
        let (frequency, nyquist) = (self.frequency(), 0.5 / timing.sample_interval());
        if !frequency.is_finite() {
            bail!("a {kind} is not a finite number");
        }
        // Far below the sample rate, rounding would move the root by more than a part in a thousand.
        // An AC-coupled circuit has real roots there, which get sections of their own.
        if (self.is_pair && frequency < SLOW_SHARE * nyquist) || frequency == 0.0 {
            let (frequency, nyquist) = (frequency / 1e9, nyquist / 1e9);
            bail!(
                "the {kind} at {frequency:.4} GHz is too far below the Nyquist frequency of {nyquist:.4} GHz; move it, or lower the samples per UI"
            );
        }
        if self.is_approximated(mapping) {
            let [c1, c2] = self.approximated(mapping);
            // In reverse it has the same gain, and the phase of a zero in the right half-plane.
            let reversed = if self.is_pair {
                [c1 / c2, 1.0 / c2]
            } else {
                [1.0 / c1, 0.0]
            };
            return Ok(if self.real > 0.0 && frequency < nyquist {
                reversed
            } else {
                [c1, c2]
            });
        }

        let turn = TAU * timing.sample_interval();
        let radius = exp(self.kept_off_dc(turn));
        Ok(if self.is_pair {
            [-2.0 * radius * cos(self.imaginary * turn), radius * radius]
        } else {
            [-radius, 0.0]
        })
    }

    /// Its real part times `turn`, but no nearer to 0 than leaves `1 + c1` a few digits.
    fn kept_off_dc(self, turn: f64) -> f64 {
        let exponent = self.real * turn;
        match self.is_pair {
            true => exponent,
            false => exponent.abs().max(1e-13).copysign(exponent),
        }
    }

    /// For a zero next to DC: what makes up, above that zero, for the rounding of its factor.
    fn rounding_of_slow_zero(self, timing: Timing) -> f64 {
        let turn = TAU * timing.sample_interval();
        match self.frequency() < SLOW_SHARE * 0.5 / timing.sample_interval() {
            true => (1.0 - exp(self.kept_off_dc(turn))) / -expm1(self.real * turn),
            false => 1.0,
        }
    }

    /// The factor whose gain at `ω` is this root's at `2·sin(ωT/2)/T`: with `x = -sT/2`, `z = 1/(x + √(1 + x²))²`.
    fn approximated(self, mapping: Mapping) -> Factor {
        // A zero in the right half-plane has the gain of its mirror image. Further out than this, any root is 1.
        let scale =
            (PI * mapping.timing.sample_interval() * mapping.warp).min(1e8 / self.frequency());
        let (real, imaginary) = (self.real.abs() * scale, self.imaginary.abs() * scale);

        let (square_real, square_imaginary) = (
            1.0 + real * real - imaginary * imaginary,
            2.0 * real * imaginary,
        );
        let (size, angle) = (
            hypot(square_real, square_imaginary).sqrt(),
            atan2(square_imaginary, square_real) / 2.0,
        );
        let (sum_real, sum_imaginary) = (real + size * cos(angle), imaginary + size * sin(angle));

        let radius = 1.0 / (sum_real * sum_real + sum_imaginary * sum_imaginary);
        let turn = 2.0 * atan2(sum_imaginary, sum_real);
        if self.is_pair {
            [-2.0 * radius * cos(turn), radius * radius]
        } else {
            [-radius, 0.0]
        }
    }
}

type Factor = [f64; 2];

/// Below this share of the Nyquist frequency, a root keeps its precision only in a section of its own.
const SLOW_SHARE: f64 = 1e-7;

/// A root whose real part is beyond this share of the Nyquist frequency is approximated.
const MATCHED_SHARE: f64 = 0.42;

/// How roots become factors.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mapping {
    pub timing: Timing,
    /// Moves a root that is approximated, so that its gain is exact at one frequency above DC.
    warp: f64,
}

impl Mapping {
    /// Fits often have roots near the Nyquist frequency, and must hold up to twice the symbol rate.
    pub(super) fn new(timing: Timing) -> Self {
        let half_angle = (1.83 * PI / timing.samples_per_ui()).min(0.36);
        Self {
            timing,
            warp: sin(half_angle) / half_angle,
        }
    }
}

/// An analog filter as its gain at DC, its zeros and its poles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transfer<'a> {
    dc_gain_db: f64,
    zeros: &'a [Root],
    poles: &'a [Root],
}

impl<'a> Transfer<'a> {
    /// `H(s) = gain · Π(1 - s/zero) / Π(1 - s/pole)`. There may be no more zeros than poles.
    pub const fn new(dc_gain_db: f64, zeros: &'a [Root], poles: &'a [Root]) -> Self {
        Self {
            dc_gain_db,
            zeros,
            poles,
        }
    }

    /// Passes the signal as it is.
    pub const FLAT: Self = Self::new(0.0, &[], &[]);

    /// The number of poles, where a pair counts as two.
    pub fn order(&self) -> usize {
        self.poles.iter().map(|pole| pole.order()).sum()
    }

    /// As a row of a fitted table, which has a double root as two real ones.
    #[doc(hidden)]
    pub fn row(&self) -> Filter {
        let listed = |roots: &[Root]| -> Vec<[f64; 2]> {
            let copies = |root: &Root| 1 + usize::from(root.is_pair && root.imaginary == 0.0);
            let rows = |root: &Root| std::iter::repeat_n([root.real, root.imaginary], copies(root));
            roots.iter().flat_map(rows).collect()
        };
        Filter::new(self.dc_gain_db, &listed(self.poles), &listed(self.zeros))
    }

    /// Of the pole that decays most slowly, in seconds.
    pub(super) fn longest_time_constant(&self) -> f64 {
        let time_constants = self.poles.iter().map(|pole| 1.0 / (TAU * pole.real.abs()));
        time_constants.fold(0.0, f64::max)
    }

    fn require_realisable(&self) -> Result<()> {
        require_finite("dc_gain_db", self.dc_gain_db)?;
        if let Some(pole) = self.poles.iter().find(|pole| pole.real >= 0.0) {
            bail!(
                "the pole with real part {} Hz is unstable; a stable pole's real part is negative",
                Number(pole.real)
            );
        }
        if self.zeros.iter().map(|zero| zero.order()).sum::<usize>() > self.order() {
            bail!("with more zeros than poles the gain has no bound; add a pole");
        }
        Ok(())
    }
}

/// A transfer function as second-order sections. It keeps its buffers, so that a new design allocates nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Sections {
    pub sections: Vec<Section>,
    poles: Factors,
    zeros: Factors,
}

impl Sections {
    /// Makes room for a transfer function with so many poles.
    pub(super) fn reserve(&mut self, order: usize) {
        self.sections.reserve(order + 1);
        for factors in [&mut self.poles, &mut self.zeros] {
            factors.first_order.reserve(2 * order);
            factors.second_order.reserve(order + 1);
        }
    }

    /// Maps each root to `exp(sT)`, which keeps resonances in place where the bilinear transform would move them.
    pub(super) fn design(&mut self, transfer: Transfer, mapping: Mapping) -> Result<()> {
        transfer.require_realisable()?;
        let matched_order = |roots: &[Root]| -> usize {
            let matched = roots.iter().filter(|root| !root.is_approximated(mapping));
            matched.map(|root| root.order()).sum()
        };

        let zeros = matched_order(transfer.zeros);
        let poles = matched_order(transfer.poles);
        self.poles
            .sample(transfer.poles, "pole", zeros.saturating_sub(poles), mapping)?;
        self.zeros
            .sample(transfer.zeros, "zero", poles.saturating_sub(zeros), mapping)?;

        self.sections.clear();
        if transfer == Transfer::FLAT {
            return Ok(());
        }

        let mut gain = from_decibels(transfer.dc_gain_db);
        for zero in transfer.zeros {
            gain *= zero.rounding_of_slow_zero(mapping.timing);
        }

        let count = self
            .poles
            .second_order
            .len()
            .max(self.zeros.second_order.len());
        for index in 0..count.max(1) {
            let [b1, b2] = self.zeros.factor(index);
            let [a1, a2] = self.poles.factor(index);
            let b0 = std::mem::replace(&mut gain, 1.0) * (1.0 + a1 + a2) / (1.0 + b1 + b2);
            self.sections.push(([b0, b0 * b1, b0 * b2], [a1, a2]));
        }
        Ok(())
    }
}

#[derive(Clone, Debug, Default)]
struct Factors {
    first_order: Vec<f64>,
    second_order: Vec<Factor>,
}

impl Factors {
    /// `droops` is the number of matched roots of the other kind that none of these balances.
    fn sample(
        &mut self,
        roots: &[Root],
        kind: &str,
        droops: usize,
        mapping: Mapping,
    ) -> Result<()> {
        // Sampling lifts the gain by (ωT)²/24 for each pole that no zero matches; a zero here takes that off again.
        const DROOP: f64 = 0.101_020_514_433_643_8;
        self.first_order.clear();
        self.second_order.clear();

        let nyquist = 0.5 / mapping.timing.sample_interval();
        for root in roots {
            match root.sampled(kind, mapping)? {
                [c1, 0.0] if root.frequency() >= SLOW_SHARE * nyquist => self.first_order.push(c1),
                factor => self.second_order.push(factor),
            }
        }
        self.first_order.extend(std::iter::repeat_n(DROOP, droops));

        // Slow roots go with fast ones, as two slow ones together lose precision.
        self.first_order.sort_unstable_by(|a, b| b.total_cmp(a));
        while let Some(slow) = self.first_order.pop() {
            let fast = if self.first_order.is_empty() {
                0.0
            } else {
                self.first_order.remove(0)
            };
            self.second_order.push([slow + fast, slow * fast]);
        }
        Ok(())
    }

    fn factor(&self, index: usize) -> Factor {
        self.second_order.get(index).copied().unwrap_or_default()
    }
}
