//! Analog transfer functions, and their sampled form.

use std::f64::consts::TAU;

use ami_format::wording::Number;

use super::from_decibels;
use crate::kernel::{Biquad, level};
use crate::{Result, Timing, bail};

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
        Self { real: hertz, imaginary: 0.0, is_pair: false }
    }

    /// The two roots `real ± j imaginary`.
    pub const fn pair(real: f64, imaginary: f64) -> Self {
        Self { real, imaginary, is_pair: true }
    }

    /// The factor `1 + c1/z + c2/z²` whose roots are at `z = exp(sT)`.
    fn sampled(self, kind: &str, timing: Timing) -> Result<Factor> {
        let (frequency, nyquist) = (self.real.hypot(self.imaginary), 0.5 / timing.sample_interval());
        // Far below the sample rate, rounding would move the root by more than a part in a thousand.
        if !(1e-7 * nyquist..nyquist).contains(&frequency) {
            let (side, fix) = if frequency < nyquist { ("too far below", "lower") } else { ("beyond", "raise") };
            let (frequency, nyquist) = (frequency / 1e9, nyquist / 1e9);
            bail!(
                "the {kind} at {frequency:.4} GHz is {side} the Nyquist frequency of {nyquist:.4} GHz; move it, or {fix} the samples per UI"
            );
        }
        let turn = TAU * timing.sample_interval();
        let radius = (self.real * turn).exp();
        Ok(if self.is_pair { [-2.0 * radius * (self.imaginary * turn).cos(), radius * radius] } else { [-radius, 0.0] })
    }
}

type Factor = [f64; 2];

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
        Self { dc_gain_db, zeros, poles }
    }

    /// Maps each root to `exp(sT)`, which keeps resonances in place where the bilinear transform would move them.
    pub(super) fn sampled(&self, timing: Timing) -> Result<Filter> {
        // Sampling lifts the gain by (ωT)²/24 for each pole that no zero matches; a zero here takes that off again.
        const DROOP: f64 = 0.101_020_514_433_643_8;
        if let Some(pole) = self.poles.iter().find(|pole| pole.real >= 0.0) {
            bail!(
                "the pole with real part {} Hz is unstable; a stable pole's real part is negative",
                Number(pole.real)
            );
        }
        let order = |roots: &[Root]| roots.iter().map(|root| 1 + usize::from(root.is_pair)).sum::<usize>();
        let Some(excess) = order(self.poles).checked_sub(order(self.zeros)) else {
            bail!("with more zeros than poles the gain has no bound; add a pole");
        };
        let sample =
            |roots: &[Root], kind| roots.iter().map(|root| root.sampled(kind, timing)).collect::<Result<Vec<_>>>();
        let poles = second_order(sample(self.poles, "pole")?);
        let zeros = second_order([sample(self.zeros, "zero")?, vec![[DROOP, 0.0]; excess]].concat());
        let mut gain = from_decibels(self.dc_gain_db);
        let section = |index: usize| {
            let [[b1, b2], [a1, a2]] = [&zeros, &poles].map(|factors| factors.get(index).copied().unwrap_or_default());
            let b0 = std::mem::replace(&mut gain, 1.0) * (1.0 + a1 + a2) / (1.0 + b1 + b2);
            Biquad::new([b0, b0 * b1, b0 * b2], [a1, a2])
        };
        Ok(Filter((0..poles.len().max(zeros.len()).max(1)).map(section).collect()))
    }
}

/// Multiplies first-order factors in pairs. Slow roots go with fast ones, as two slow ones together lose precision.
fn second_order(factors: Vec<Factor>) -> Vec<Factor> {
    let (mut single, mut combined): (Vec<_>, Vec<_>) = factors.into_iter().partition(|factor| factor[1] == 0.0);
    single.sort_by(|a, b| b[0].total_cmp(&a[0]));
    while let Some([slow, _]) = single.pop() {
        let fast = if single.is_empty() { 0.0 } else { single.remove(0)[0] };
        combined.push([slow + fast, slow * fast]);
    }
    combined
}

/// Second-order sections in series. With none, the signal passes untouched.
#[derive(Clone, Debug, Default)]
pub(super) struct Filter(Vec<Biquad>);

impl Filter {
    pub(super) fn process(&mut self, wave: &mut [f64]) {
        self.0.iter_mut().for_each(|section| section.process(level(), wave));
    }
}
