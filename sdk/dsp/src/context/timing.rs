//! The time base of a simulation.

use ami_format::ami::rates;
use ami_format::wording::Number;

use super::error::{Result, bail};

/// The sample interval and the unit interval, both finite and positive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    sample_interval: f64,
    symbol_time: f64,
}

impl Timing {
    /// Takes both in seconds.
    pub fn new(sample_interval: f64, symbol_time: f64) -> Result<Self> {
        let ratio = symbol_time / sample_interval;
        for (name, value) in [
            ("sample_interval", sample_interval),
            ("bit_time", symbol_time),
            ("their ratio", ratio),
        ] {
            if !(value.is_normal() && value > 0.0) {
                bail!(
                    "sample_interval and bit_time must be positive, finite seconds, but {name} is {}",
                    Number(value)
                );
            }
        }
        Ok(Self {
            sample_interval,
            symbol_time,
        })
    }

    /// Seconds between samples.
    pub fn sample_interval(self) -> f64 {
        self.sample_interval
    }

    /// One unit interval (UI) in seconds; the standard's `bit_time`.
    pub fn symbol_time(self) -> f64 {
        self.symbol_time
    }

    /// May be fractional. A quotient within one part per million of a whole number, such as 31.999999, is that number.
    pub fn samples_per_ui(self) -> f64 {
        let ratio = self.symbol_time / self.sample_interval;
        if (ratio - ratio.round()).abs() <= 1e-6 * ratio {
            ratio.round()
        } else {
            ratio
        }
    }

    /// An error unless the symbol rate is in one of these ranges, each a lowest and a highest rate in baud.
    pub fn require_symbol_rate(self, ranges: &[(f64, f64)]) -> Result<()> {
        if !rates::admit(ranges, self.symbol_time.recip()) {
            bail!(
                "the link runs at {} GBd, but this model is valid only at {}; change the symbol rate, which for PAM4 is half the bit rate",
                Number((1e-3 / self.symbol_time).round() / 1e6),
                rates::in_words(ranges)
            );
        }
        Ok(())
    }

    /// The samples per UI, or an error if a block that needs `fewest` cannot work with them.
    pub fn require_samples_per_ui(self, fewest: f64) -> Result<f64> {
        // The upper limit keeps every buffer that scales with the UI small.
        const MOST: f64 = 4096.0;
        let samples = self.samples_per_ui();
        if !(fewest..=MOST).contains(&samples) {
            let samples = Number(samples);
            bail!(
                "the simulator uses {samples} samples per UI, but this block needs {fewest} to {MOST}; change that setting"
            );
        }
        Ok(samples)
    }
}
