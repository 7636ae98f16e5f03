//! The runs of a link.

use ami_format::wording::{Hertz, Number};
use ami_host::{Simulation, Warning, WarningCode};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::origin::Origin;
use crate::error::Error;
use crate::spec::{Axis, Sim};

/// One simulated link.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Run {
    /// What was asked for, with the swept values in place.
    pub sim: Sim,
    /// Its figures, and what its models returned.
    pub simulation: Simulation,
    /// By rising frequency: at the rows of a mask, and wherever it is missed between them. It is empty unless [`Sim::jtol`] asked for it.
    pub jitter_tolerance: Vec<TolerancePoint>,
    /// Its kits and files. For the rows of a sweep, only the sweep has them.
    pub origin: Origin,
}

/// The jitter tolerance at one frequency.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct TolerancePoint {
    /// Of the sinusoidal jitter.
    pub hertz: f64,
    /// The most that the receiver survives, peak to peak.
    pub amplitude_ui: f64,
    /// What it must survive, if there is a mask.
    pub mask_ui: Option<f64>,
    /// Whether it survives that only for the length of a trial: its eye there, extrapolated to the error rate, is closed.
    pub is_closed_at_mask: bool,
}

impl TolerancePoint {
    /// Whether there is a mask, and the receiver survives less or has a closed eye at it.
    pub fn misses_mask(&self) -> bool {
        self.is_closed_at_mask || self.mask_ui.is_some_and(|mask| self.amplitude_ui < mask)
    }
}

impl Run {
    /// Those of the simulation, and then that of its jitter tolerance.
    pub fn warnings(&self) -> Vec<Warning> {
        let of_link = self.simulation.warnings.iter().cloned();
        of_link.chain(self.tolerance_warning()).collect()
    }

    /// Says that the jitter tolerance is 0 or below its mask, if it is.
    pub fn tolerance_warning(&self) -> Option<Warning> {
        let points = &self.jitter_tolerance;
        if !points.is_empty() && points.iter().all(|point| point.amplitude_ui == 0.0) {
            let message = "without any added jitter the link has more wrong symbols than ‹error_rate› allows, so its tolerance is 0; raise that rate above the counted one";
            return Some(Warning::new(WarningCode::NoTolerance, message));
        }

        let missed = points.iter().filter(|point| point.misses_mask());
        let missed: Vec<String> = missed.map(|point| Hertz(point.hertz).to_string()).collect();
        let message = format!(
            "the jitter tolerance mask is missed at {}",
            missed.join(", ")
        );
        (!missed.is_empty()).then(|| Warning::new(WarningCode::BelowMask, message))
    }
}

/// A run for each combination of the swept values.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Sweep {
    /// What was asked for.
    pub sim: Sim,
    /// With the values that were run.
    pub axes: Vec<Axis>,
    /// The last axis changes fastest. They have their figures, but no responses, bathtubs or histories.
    pub runs: Vec<SweepRun>,
    /// The index of the run that is best by [`Sim::best_by`], or else has the fewest errors, then the tallest eye, then
    /// the highest SNR. `None` if no run has that figure.
    pub best: Option<usize>,
    /// Those that another seed could make the best, with `best` among them. It is empty if that stands alone.
    pub tied: Vec<usize>,
    /// That run once more and whole, if the spec asks for its pictures or waves.
    pub best_in_full: Option<Result<Run, Error>>,
    /// Its kits and files.
    pub origin: Origin,
}

/// One row of a sweep.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct SweepRun {
    /// One for each axis.
    pub values: Vec<String>,
    /// A run that fails or crashes stops no other.
    pub result: Result<Run, Error>,
}

impl Sweep {
    /// The swept values of a run, as in `loss=10, corner=slow`.
    pub fn label(&self, run: &SweepRun) -> String {
        let setting = |(axis, value): (&Axis, &String)| match value.parse::<f64>() {
            Ok(number) if number.is_finite() => format!("{}={}", axis.name, Number(number)),
            _ => format!("{}={value}", axis.name),
        };
        self.axes.iter().zip(&run.values).map(setting).join(", ")
    }

    /// Fails if no run has finished.
    pub fn require_a_run(&self) -> Result<(), Error> {
        let has_one = self.runs.iter().any(|run| run.result.is_ok());
        match self.runs.first().map(|run| &run.result) {
            Some(Err(cause)) if !has_one => Err(Error::EveryRunFailed(cause.clone().into())),
            _ => Ok(()),
        }
    }
}
