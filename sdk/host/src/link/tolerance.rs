//! Jitter tolerance: the largest sinusoidal jitter that a receiver survives.

use super::results::Simulation;
use super::spec::{Link, Watch};
use crate::error::{Error, Limit};
use crate::measure::poisson_bounds;
use crate::signal::Stress;

/// Peak to peak, in UI.
const FIRST_TRY: f64 = 0.5;
const SMALLEST: f64 = 0.002;
/// The search ends when what passed and what failed lie within this factor.
const RESOLUTION: f64 = 1.03;
/// The share by which the jitter may move the frequency. No receiver follows more.
const MOST_DEVIATION: f64 = 0.03;

/// How a receiver fares at one point of a mask.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct MaskTrial {
    size_ui: f64,
    pub is_survived: bool,
    /// The trial was survived only because it is short: its eye, extrapolated to the error rate, is closed.
    pub is_closed: bool,
}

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

    /// It begins at a mask that has been tried, so that its resolution cannot miss that. `progress` hears the size that
    /// is being tried, again and again.
    #[doc(hidden)]
    pub fn jitter_tolerance_watched(
        &self,
        hertz: f64,
        mask: Option<MaskTrial>,
        progress: &dyn Fn(f64),
    ) -> Result<f64, Error> {
        let survives = |size_ui: f64| match mask.filter(|mask| mask.size_ui == size_ui) {
            Some(mask) => Ok(mask.is_survived),
            None => self
                .survived(hertz, size_ui, false, progress)
                .map(|run| run.is_some()),
        };
        if !survives(0.0)? {
            return Ok(0.0);
        }
        let largest =
            (MOST_DEVIATION * self.symbols_per_cycle(hertz)? / std::f64::consts::PI).max(2.0);

        let mut passed = 0.0;
        let mut failed = f64::INFINITY;
        let mut size = mask.map_or(FIRST_TRY, |mask| mask.size_ui);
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

    /// With jitter of this size, peak to peak.
    #[doc(hidden)]
    pub fn try_mask(
        &self,
        hertz: f64,
        size_ui: f64,
        progress: &dyn Fn(f64),
    ) -> Result<MaskTrial, Error> {
        let run = self.survived(hertz, size_ui, true, progress)?;
        let is_closed = |run: &Simulation| {
            let most_errors = poisson_bounds(run.slicer_errors as f64)[1];
            let is_proved = most_errors <= self.error_rate * run.symbols as f64;
            !is_proved && run.extrapolated.is_some_and(|eye| eye.eye_width_ui == 0.0)
        };
        Ok(MaskTrial {
            size_ui,
            is_survived: run.is_some(),
            is_closed: run.as_ref().is_some_and(is_closed),
        })
    }

    /// The run of one trial, unless the receiver fails it.
    fn survived(
        &self,
        hertz: f64,
        size_ui: f64,
        is_extrapolated: bool,
        progress: &dyn Fn(f64),
    ) -> Result<Option<Simulation>, Error> {
        let stress = Stress {
            size_ui,
            symbols_per_cycle: self.symbols_per_cycle(hertz)?,
            is_extrapolated,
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
                let allowed = self.error_rate * run.symbols as f64;
                Ok((run.data_found && run.slicer_errors as f64 <= allowed).then_some(run))
            }
            // A receiver that loses its lock may stop ticking, which is a failed trial and no fault.
            Err(Error::Model(_)) if size_ui > 0.0 => Ok(None),
            Err(other) => Err(other),
        }
    }
}
