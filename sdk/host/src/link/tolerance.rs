//! Jitter tolerance: the largest sinusoidal jitter that a receiver survives.

use super::spec::{Link, Watch};
use crate::error::{Error, Limit};
use crate::signal::Stress;

/// Peak to peak, in UI.
const FIRST_TRY: f64 = 0.5;
const SMALLEST: f64 = 0.002;
/// The search ends when what passed and what failed lie within this factor.
const RESOLUTION: f64 = 1.03;
/// The share by which the jitter may move the frequency. No receiver follows more.
const MOST_DEVIATION: f64 = 0.03;

impl Link {
    /// The largest sinusoidal jitter at this frequency, peak to peak in UI, that the receiver survives. It is 0 if the
    /// link fails without any.
    ///
    /// The receiver locks first, with every other stress on. The jitter then grows over one cycle, and stays for two
    /// more or for the link's `symbols`, whichever is longer. To survive is to keep within the link's `error_rate`,
    /// which by default allows no error.
    pub fn jitter_tolerance(&self, hertz: f64) -> Result<f64, Error> {
        self.jitter_tolerance_watched(hertz, None, &|_| {})
    }

    /// A `mask_ui` is tried first, so that the resolution of the search cannot miss it. `progress` hears the size that
    /// is being tried, again and again.
    #[doc(hidden)]
    pub fn jitter_tolerance_watched(
        &self,
        hertz: f64,
        mask_ui: Option<f64>,
        progress: &dyn Fn(f64),
    ) -> Result<f64, Error> {
        let survives = |size_ui: f64| self.survives_jitter(hertz, size_ui, progress);
        if !survives(0.0)? {
            return Ok(0.0);
        }
        let largest =
            (MOST_DEVIATION * self.symbols_per_cycle(hertz)? / std::f64::consts::PI).max(2.0);

        let mut passed = 0.0;
        let mut failed = f64::INFINITY;
        let mut size = mask_ui.unwrap_or(FIRST_TRY);
        loop {
            if survives(size)? {
                passed = size
            } else {
                failed = size
            }
            if failed <= RESOLUTION * passed || passed >= largest || failed <= SMALLEST {
                return Ok(passed);
            }

            size = match (passed, failed) {
                (0.0, _) => failed / 4.0,
                (_, f64::INFINITY) => (6.0 * passed).min(largest),
                _ => (passed * failed).sqrt(),
            };
        }
    }

    /// Refuses a frequency that cannot be tried.
    #[doc(hidden)]
    pub fn symbols_per_cycle(&self, hertz: f64) -> Result<f64, Error> {
        let symbols = self.symbol_rate / hertz;
        if (4.0..=1e8).contains(&symbols) {
            return Ok(symbols);
        }
        let lowest = self.symbol_rate / 1e8;
        Err(Limit::JitterFrequency { hertz, lowest }.into())
    }

    /// One trial, with jitter of this size peak to peak.
    #[doc(hidden)]
    pub fn survives_jitter(
        &self,
        hertz: f64,
        size_ui: f64,
        progress: &dyn Fn(f64),
    ) -> Result<bool, Error> {
        let stress = Stress {
            size_ui,
            symbols_per_cycle: self.symbols_per_cycle(hertz)?,
        };
        let trial = Self {
            stress: Some(stress),
            recorded_ui: 0,
            ..self.clone()
        };
        let run = trial.run_watched(&Watch {
            progress: &|_| progress(size_ui),
            pictures: false,
            diagnoses: false,
        });
        match run {
            Ok(run) => {
                Ok(run.data_found
                    && run.slicer_errors as f64 <= self.error_rate * run.symbols as f64)
            }
            // A receiver that loses its lock may stop ticking, which is a failed trial and no fault.
            Err(Error::Model(_)) if size_ui > 0.0 => Ok(false),
            Err(other) => Err(other),
        }
    }
}
