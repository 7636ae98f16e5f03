//! Background calibration of the lanes of a converter.

use std::f64::consts::FRAC_PI_2;

use crate::context::{Params, Start};
use crate::kernel::SILENCE;

/// A start from reset trusts its zeros as much as so many samples of a lane.
const FIRST_SAMPLES: f64 = 256.0;
/// The weight of one sample, of whichever lane, in the mean magnitude that all lanes are to have.
const COMMON_WEIGHT: f64 = 1.0 / 1024.0;
/// A signal under this share of the full scale moves the gains more slowly, so that silence does not spoil them.
const WEAK_SIGNAL: f64 = 1.0 / 8.0;
/// The variance of a Gaussian's magnitude over the square of its mean.
const MAGNITUDE_SPREAD: f64 = FRAC_PI_2 - 1.0;

/// Background calibration, which gives every lane a mean of zero and the same mean magnitude.
///
/// The data are noise to it, so it needs scrambled data, and leaves less mismatch the longer it averages.
#[derive(Clone, Debug, Params)]
pub struct Calibration {
    /// True takes each lane's mean off its samples.
    #[ami(constant)]
    pub offset: bool,
    /// True evens out the gains of the lanes.
    #[ami(constant)]
    pub gain: bool,
    /// Time constant of both loops, in samples of one lane.
    #[ami(default = 65_536, range = 256..=16_777_216)]
    pub averaging: u32,
    /// Solved begins where the loops settle, as in silicon that has been running. Given begins with no correction.
    pub start: Start,
}

/// The offset in volts and the gain that calibration applies to a lane's codes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Correction {
    pub offset: f64,
    pub gain: f64,
}

/// What the loops of all lanes share.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Loops {
    /// How many samples of a lane the corrections rest on.
    samples: f64,
    magnitude: f64,
    least_magnitude: f64,
    offset_weight: f64,
    gain_weight: f64,
}

impl Calibration {
    pub(super) fn is_on(&self) -> bool {
        self.offset || self.gain
    }

    /// For a lane with this offset and gain.
    pub(super) fn settled(&self, offset: f64, gain: f64) -> Correction {
        Correction {
            offset: if self.offset { offset } else { 0.0 },
            gain: if self.gain { gain.recip() } else { 1.0 },
        }
    }

    /// What the dither of the settled loops adds to a signal of this power.
    pub(super) fn noise_power(&self, signal_power: f64) -> f64 {
        let share = f64::from(self.offset) + MAGNITUDE_SPREAD * f64::from(self.gain);
        signal_power * share / (2.0 * f64::from(self.averaging))
    }
}

impl Loops {
    pub(super) fn new(start: Start, signal_power: f64, full_scale: f64) -> Self {
        Self {
            samples: match start {
                Start::Solved => f64::INFINITY,
                Start::Given => FIRST_SAMPLES,
            },
            magnitude: (signal_power / FRAC_PI_2).sqrt(),
            least_magnitude: WEAK_SIGNAL * full_scale,
            ..Self::default()
        }
    }

    /// Call it before the first lane takes its sample. Until the time constant is reached, each loop takes a plain mean.
    #[inline(always)]
    pub(super) fn begin_round(&mut self, calibration: &Calibration) {
        self.samples = (self.samples + 1.0).min(calibration.averaging.max(1).into());
        self.offset_weight = f64::from(calibration.offset) / self.samples;

        let magnitude = self.magnitude.max(self.least_magnitude);
        self.gain_weight = f64::from(calibration.gain) / (self.samples * magnitude);
    }

    /// Corrects one sample, and learns from it.
    #[inline(always)]
    pub(super) fn correct(&mut self, volts: f64, correction: &mut Correction) -> f64 {
        let corrected = (volts - correction.offset) * correction.gain;
        let shortfall = self.magnitude - corrected.abs();

        correction.offset += self.offset_weight * corrected;
        correction.gain += self.gain_weight * shortfall;
        self.magnitude -= COMMON_WEIGHT * (shortfall - SILENCE);
        corrected
    }
}
