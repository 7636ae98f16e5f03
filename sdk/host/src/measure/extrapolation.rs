//! The eyes at an error rate that the run is too short to count, from the tails of what it has counted.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::bend::Bend;
use super::clearance::{Clearance, Estimate};
use super::histogram::Histogram;
use super::interference::Interference;
use super::residue::Residue;
use crate::signal::{Budget, Modulation};

/// With fewer symbols of any level, the tails are not known well enough.
const FEWEST_PER_LEVEL: usize = 2000;

/// The time-domain figures at the link's error rate. The truth lies within each uncertainty with a confidence of about 95%.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Extrapolated {
    /// In volts, and 0 when closed.
    pub eye_height: f64,
    /// In volts.
    pub eye_height_uncertainty: f64,
    /// The time for which the symbols clear the thresholds by the sensitivity.
    pub eye_width_ui: f64,
    /// In UI.
    pub eye_width_uncertainty_ui: f64,
    /// The volts from the nearest threshold to the eye. It is negative where the threshold is outside it.
    pub margin: f64,
    /// In volts.
    pub margin_uncertainty: f64,
}

/// The distances of the symbols from the borders of one eye.
#[derive(Clone, Default)]
pub(super) struct Distances {
    /// In volts from the threshold, for the level above the eye and for that below it.
    pub volts: [Histogram; 2],
    /// In UI to the nearest crossing of the threshold, before the instant and after it.
    pub times: [Histogram; 2],
}

/// What is extrapolated for a link.
#[derive(Clone, Debug)]
pub(crate) struct Extrapolation {
    /// Of all eyes together.
    pub all: Extrapolated,
    /// From the lowest.
    pub eyes: Vec<Extrapolated>,
    /// The symbol error rate against the UI from the sampling instant, and against a rise of every threshold in volts.
    pub time_bathtub: Vec<(f64, f64)>,
    pub voltage_bathtub: Vec<(f64, f64)>,
    /// The same against the volts by which every symbol is moved away from its thresholds, from none.
    with_room: Vec<(f64, f64)>,
}

/// The same as `Distances`, each with its tail.
struct Borders {
    volts: [Clearance<'static>; 2],
    times: [Clearance<'static>; 2],
}

/// An eye's borders at one error rate.
#[derive(Clone, Copy)]
struct Opening {
    height: Estimate,
    margin: Estimate,
    times: [Estimate; 2],
}

impl Extrapolation {
    /// `spacing` is the volts between two levels. `None` if a level has too few symbols.
    pub(super) fn new(
        distances: &[Distances],
        residue: &Residue,
        modulation: Modulation,
        [spacing, sensitivity]: [f64; 2],
        error_rate: f64,
    ) -> Option<Self> {
        let isi = Interference::new(&residue.cursors(), &Budget::default(), modulation, 2048);
        let isi = Arc::new(isi);
        let borders = |(eye, distances)| Borders::new(eye, distances, residue, &isi);
        let borders: Vec<Borders> = distances
            .iter()
            .enumerate()
            .map(borders)
            .collect::<Option<_>>()?;
        let opening = |eye: &Borders| eye.at(error_rate, sensitivity);
        let openings: Vec<Opening> = borders.iter().map(opening).collect();

        let per_level = 1.0 / modulation.levels() as f64;
        let in_time = |offset: f64| {
            let of_eye =
                |eye: &Borders| eye.times[usize::from(offset > 0.0)].rate_within(offset.abs());
            2.0 * per_level * borders.iter().map(of_eye).sum::<f64>()
        };
        let in_volts = |[of_top, of_bottom]: [f64; 2]| {
            let of_eye = |eye: &Borders| {
                let [top, bottom] = &eye.volts;
                top.rate_within(sensitivity - of_top) + bottom.rate_within(sensitivity - of_bottom)
            };
            per_level * borders.iter().map(of_eye).sum::<f64>()
        };
        let figures = |opening: &Opening| opening.figures(sensitivity);
        Some(Self {
            all: figures(&openings.iter().copied().reduce(Opening::min)?),
            eyes: openings.iter().map(figures).collect(),

            time_bathtub: curve(-100, 0.75, in_time),
            voltage_bathtub: curve(-100, 0.6 * spacing, |rise| in_volts([-rise, rise])),
            with_room: curve(0, 0.25 * spacing, |room| in_volts([room; 2])),
        })
    }

    /// A symbol error rate that remains even if every symbol has so many more volts of room.
    pub(crate) fn rate_with_room(&self, volts: f64) -> f64 {
        let point = self.with_room.iter().find(|(room, _)| *room >= volts);
        point.map_or(0.0, |(_, rate)| *rate)
    }
}

/// From so many hundredths of `reach` to all of it.
fn curve(first: i32, reach: f64, rate_at: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    let places = (first..=100).map(|step| f64::from(step) / 100.0 * reach);
    places.map(|at| (at, rate_at(at).min(1.0))).collect()
}

impl Borders {
    fn new(
        eye: usize,
        distances: &Distances,
        residue: &Residue,
        isi: &Arc<Interference>,
    ) -> Option<Self> {
        let in_volts = |side: usize| {
            // The level below an eye comes near it with its highest samples.
            let level = eye + 1 - side;
            let towards_eye = [Histogram::distribution, Histogram::mirrored][side];
            let counted = distances.volts[side].distribution();
            if counted.total() < FEWEST_PER_LEVEL as f64 {
                return None;
            }

            let noise = towards_eye(&residue.unexplained[level]);
            let Some(explained) = &residue.explained else {
                let (isi, bound) = (isi.clone(), isi.extent());
                let bend = residue.bends[level].towards([-1.0, 1.0][side]);
                let below = move |volts| isi.below(volts);
                return Clearance::with_isi(counted, &noise, below, bound, bend);
            };
            let isi = towards_eye(&explained[level]);
            let bound = isi.value_at(isi.total()).max(-isi.value_at(0.01));
            let below = move |volts| isi.count_below(volts) / isi.total();
            Clearance::with_isi(counted, &noise, below, bound, Bend::NONE)
        };
        let in_time = |side: usize| Clearance::fitted(distances.times[side].distribution());
        Some(Self {
            volts: [in_volts(0)?, in_volts(1)?],
            times: [in_time(0)?, in_time(1)?],
        })
    }

    fn at(&self, rate: f64, sensitivity: f64) -> Opening {
        let [top, bottom] = self.volts.each_ref().map(|border| border.at(rate));
        let times = self.times.each_ref().map(|border| border.at(rate));
        let margin = top.min(bottom);
        let height = top.plus(bottom);

        // Where edges are steep, jitter closes the eye without any sign of that in the volts that were counted.
        let is_jittered_shut =
            margin.value > sensitivity && times.iter().any(|time| time.high() < 0.0);
        if is_jittered_shut {
            return Opening {
                height: Estimate::ZERO,
                // Those symbols are sampled somewhere on the way to their neighbours' level.
                margin: Estimate {
                    value: -margin.value,
                    uncertainty: margin.value,
                },
                times,
            };
        }
        Opening {
            height,
            margin,
            times,
        }
    }
}

impl Opening {
    fn min(self, other: Self) -> Self {
        Self {
            height: self.height.min(other.height),
            margin: self.margin.min(other.margin),
            times: [0, 1].map(|side| self.times[side].min(other.times[side])),
        }
    }

    fn figures(&self, sensitivity: f64) -> Extrapolated {
        let height = self.height.at_least_zero();
        let [early, late] = self.times;
        let mut width = early.plus(late);
        if self.margin.high() <= sensitivity {
            width = Estimate::ZERO;
        } else if self.margin.value <= sensitivity || early.value.min(late.value) <= 0.0 {
            width = Estimate {
                value: 0.0,
                uncertainty: width.high().max(0.0),
            };
        }
        Extrapolated {
            eye_height: height.value,
            eye_height_uncertainty: height.uncertainty,
            eye_width_ui: width.value.min(1.0),
            eye_width_uncertainty_ui: width.uncertainty,
            margin: self.margin.value,
            margin_uncertainty: self.margin.uncertainty,
        }
    }
}
