//! How one lane of an interleaved converter reads the wave.

use std::f64::consts::TAU;

/// Gauss and Laguerre's three points for a mean under exp(-t): how many time constants back, and their weights.
const DECAY: [[f64; 2]; 3] = [
    [0.415_774_556_783_479, 0.711_093_009_929_173],
    [2.294_280_360_279_042, 0.278_517_733_569_241],
    [6.289_945_082_937_479, 0.010_389_256_501_586],
];

/// How one lane reads the wave: early or late, and through a track-and-hold that is faster or slower than the others.
///
/// ```
/// use ami_sdk::parts::Aperture;
///
/// // On a ramp of 1 V in each UI, a lane that is 0.01 UI late reads 10 mV more.
/// assert_eq!(Aperture::skewed(0.01).read(|ui| ui), 0.01);
///
/// // Half the bandwidth doubles the delay of a pole, which is 1 / (2π · 0.8) UI.
/// let slow = Aperture::skewed(0.0).with_bandwidth(0.4, 0.8);
/// assert!((slow.read(|ui| ui) + 0.199).abs() < 1e-3);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aperture {
    skew_ui: f64,
    /// The share that comes through the lane's own pole, and that pole's time constant.
    filtered: f64,
    time_constant_ui: f64,
}

impl Aperture {
    /// A lane that samples so many UI late.
    pub fn skewed(skew_ui: f64) -> Self {
        Self {
            skew_ui,
            filtered: 0.0,
            time_constant_ui: 0.0,
        }
    }

    /// Its pole lies at `own` and not at `nominal`, both as shares of the symbol rate.
    ///
    /// It adds only the difference, as the filters before the converter stand for the nominal pole.
    pub fn with_bandwidth(self, own: f64, nominal: f64) -> Self {
        Self {
            filtered: 1.0 - own / nominal,
            time_constant_ui: 1.0 / (TAU * own),
            ..self
        }
    }

    /// The furthest that it reads from the instant, in UI.
    #[inline(always)]
    pub fn reach_ui(&self) -> f64 {
        let memory_ui = DECAY[2][0] * self.time_constant_ui * f64::from(self.filtered != 0.0);
        self.skew_ui.abs() + memory_ui
    }

    /// What it makes of a wave, which is given as its volts so many UI after the instant.
    #[inline(always)]
    pub fn read(&self, wave: impl Fn(f64) -> f64) -> f64 {
        let direct = wave(self.skew_ui);
        if self.filtered == 0.0 {
            return direct;
        }

        let mut smoothed = 0.0;
        for [back, weight] in DECAY {
            smoothed += weight * wave(self.skew_ui - back * self.time_constant_ui);
        }
        direct + self.filtered * (smoothed - direct)
    }
}
