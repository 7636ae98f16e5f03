//! The analog-to-digital converter.

use crate::context::{Field, Init, Params, Result};
use crate::kernel::{limit, rounded};
use crate::parts::sampling::Aperture;
use crate::parts::white_noise::WhiteNoise;

/// Turns a sample into the value that the digital equaliser gets, still in volts.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// /// The SDK's converter behind a buffer with third-order distortion.
/// #[derive(Params)]
/// struct Distorting {
///     adc: Converter,
/// }
///
/// impl Adc for Distorting {
///     fn convert(&mut self, volts: f64, noise: &mut WhiteNoise) -> f64 {
///         self.adc.convert(volts - 0.4 * volts.powi(3), noise)
///     }
///
///     fn noise_power(&self) -> f64 {
///         self.adc.noise_power()
///     }
///
///     // Without these two, the parameters of `adc` would not all take effect.
///     fn seed(&self) -> u32 {
///         self.adc.seed()
///     }
///
///     fn full_scale(&self) -> f64 {
///         self.adc.full_scale()
///     }
/// }
///
/// #[derive(Parts)]
/// struct Silicon {
///     adc: Distorting,
/// }
///
/// type MyEqualiser = AdcEqualiser<-3, 8, 1, Silicon>;
///
/// let mut converter = Distorting::from_tree("").unwrap();
/// assert!((converter.convert(0.5, &mut WhiteNoise::new(1)) - 0.45).abs() < 0.5 / 127.0);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a converter",
    note = "use Converter, or write `impl Adc for {Self}`"
)]
#[doc(alias = "ToDigital")]
pub trait Adc: Field {
    /// Converts one sample. `noise` is there for a converter that adds some.
    fn convert(&mut self, volts: f64, noise: &mut WhiteNoise) -> f64;

    /// The power of what it adds to a sample, in V², for Init to solve the taps with.
    fn noise_power(&self) -> f64;

    /// The seed of `noise`.
    fn seed(&self) -> u32 {
        1
    }

    /// The largest magnitude that it converts, in volts. Where Init sees no signal, it assumes a cursor of this size.
    fn full_scale(&self) -> f64 {
        0.5
    }

    /// The step between two codes, which a [`FixedPoint`](crate::parts::FixedPoint) format counts in.
    fn volts_per_code(&self) -> Option<f64> {
        None
    }

    /// Prepares its state, with Init's responses as they reach it.
    fn start(&mut self, init: &mut Init) -> Result<()> {
        let _ = init;
        Ok(())
    }

    /// How each of its lanes reads the wave, if it has any that take turns. It is asked once, after `start`.
    fn apertures(&self) -> Vec<Aperture> {
        Vec::new()
    }

    /// [`convert`](Self::convert) for one piece of the wave. A converter may work out its constants here, for speed.
    #[inline(always)]
    fn prepared(&mut self) -> impl FnMut(f64, &mut WhiteNoise) -> f64 {
        #[inline(always)]
        |volts, noise| self.convert(volts, noise)
    }
}

/// Analog-to-digital converter.
#[derive(Clone, Debug, Params)]
pub struct Converter {
    /// Resolution.
    #[ami(default = 7, range = 2..=16)]
    pub bits: u8,
    /// Samples beyond plus or minus this many volts are clipped.
    #[ami(default = 0.5, range = 0.01..=10.0)]
    pub full_scale: f64,
    /// RMS of the white noise added to each sample, in volts.
    #[ami(range = 0.0..=0.1)]
    pub noise_rms: f64,
    /// Picks that noise; a seed always gives the same.
    #[ami(constant, default = 1, range = 0..=2_000_000_000)]
    pub seed: u32,
}

impl Converter {
    /// The codes run from 0 to this.
    #[inline(always)]
    fn top_code(&self) -> f64 {
        f64::from((1i32 << self.bits.clamp(1, 30)) - 1)
    }

    #[inline(always)]
    fn step(&self) -> f64 {
        2.0 * self.full_scale / self.top_code()
    }
}

impl Adc for Converter {
    #[inline(always)]
    fn convert(&mut self, volts: f64, noise: &mut WhiteNoise) -> f64 {
        self.prepared()(volts, noise)
    }

    #[inline(always)]
    fn prepared(&mut self) -> impl FnMut(f64, &mut WhiteNoise) -> f64 {
        let noise_rms = self.noise_rms;
        let top = self.top_code();
        let middle = top / 2.0;
        let volts_per_code = self.step();
        let codes_per_volt = volts_per_code.recip();

        #[inline(always)]
        move |volts, noise| {
            let noisy = if noise_rms > 0.0 {
                volts + noise_rms * noise.sample()
            } else {
                volts
            };
            let code = rounded(limit(noisy * codes_per_volt + middle, 0.0, top));
            (code - middle) * volts_per_code
        }
    }

    fn noise_power(&self) -> f64 {
        self.noise_rms * self.noise_rms + self.step() * self.step() / 12.0
    }

    fn seed(&self) -> u32 {
        self.seed
    }

    fn full_scale(&self) -> f64 {
        self.full_scale
    }

    fn volts_per_code(&self) -> Option<f64> {
        Some(self.step())
    }
}
