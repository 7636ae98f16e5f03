//! Poles and zeros for a response.

mod factors;
mod outcome;
mod outliers;
mod phase;
mod points;
mod polish;
mod pruning;
mod scatter;
mod search;
mod shape;
mod vector;

use std::f64::consts::{PI, TAU};

use outcome::{DB_PER_NEPER, filter_of};

pub use outcome::{BadPoint, Fit, Verdict};
use points::{Point, Points};
use polish::{Delay, polished};
use search::{Candidate, Search};

use ami_format::fitted::Filter;

use crate::algebra::median;
use crate::error::Error;
use crate::response::{Complex, Response, gain_of};

const FEWEST_POINTS: usize = 4;
/// The phase is held to this, for each dB of the tolerance.
const DEGREES_PER_DB: f64 = 10.0;
/// Data that scatter by more say too little of any filter.
const MOST_NOISE_DB: f64 = 1.5;

/// How close a fit is to come, and over which band.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// The largest error of the gain that is accepted.
    pub tolerance_db: f64,
    /// The default is the start of the data.
    pub min_frequency: Option<f64>,
    /// The default is the end of the data.
    pub max_frequency: Option<f64>,
    /// The search gives up beyond this many.
    pub max_poles: usize,
}

impl Default for Goal {
    fn default() -> Self {
        Self {
            tolerance_db: 0.05,
            min_frequency: None,
            max_frequency: None,
            max_poles: 12,
        }
    }
}

impl Goal {
    /// In nepers and radians.
    fn tolerance(&self) -> Complex {
        let radians = (self.tolerance_db * DEGREES_PER_DB).to_radians();
        Complex::new(self.tolerance_db / DB_PER_NEPER, radians)
    }
}

/// The fewest stable poles and zeros that meet the goal or, if none do, the best that was found.
pub fn fit(response: &Response, goal: &Goal) -> Result<Fit, Error> {
    let (mut all, top) = points_within(response, goal)?;
    let outliers = outliers::take_from(&mut all, 2.0 * goal.tolerance_db / DB_PER_NEPER);

    let as_given = Attempt::of(&all, goal);
    let as_lag = as_given.as_lag(&all, goal);
    let has_lag_for_phase = as_lag.is_some();
    let Attempt {
        all,
        is_inverted,
        best,
    } = as_lag.unwrap_or(as_given);

    let misses = best.shape.misses(&all);
    let noises = scatter::around_each(&misses, all.has_phase);
    let noise_power = noises.iter().map(|noise| noise * noise).sum::<f64>() / noises.len() as f64;
    let noise_db = DB_PER_NEPER * noise_power.sqrt();
    let is_noise = || {
        DB_PER_NEPER * median(noises) <= MOST_NOISE_DB
            && scatter::is_uncorrelated(&misses, goal.tolerance().re)
            && scatter::accounts_for(&misses, &all, goal.tolerance())
    };
    let gain_alone = || Points {
        has_phase: false,
        ..all.clone()
    };
    let verdict = if best.meets {
        Verdict::Met
    } else if best.leaves_only_noise && is_noise() {
        Verdict::Noisy { noise_db }
    } else if best.error.re * DB_PER_NEPER <= goal.tolerance_db {
        Verdict::PhaseMissed
    } else if all.has_phase && best_for(&gain_alone(), goal).meets {
        Verdict::PhaseImpossible
    } else {
        Verdict::Missed
    };

    let fit = Fit {
        filter: filter_of(&best.shape, top),
        delay: response.delay + best.shape.delay / (TAU * top),
        is_inverted,
        band: [all.lowest() * top, top],
        gain_error_db: best.error.re * DB_PER_NEPER,
        phase_error_degrees: all.has_phase.then(|| best.error.im.to_degrees()),
        verdict,
        has_lag_for_phase,
        bad_points: outliers
            .iter()
            .map(|outlier| BadPoint {
                frequency: outlier.frequency * top,
                gain_db: outlier.miss.re * DB_PER_NEPER,
                degrees: outlier.miss.im.to_degrees(),
            })
            .collect(),
    };
    Ok(match goal.min_frequency {
        Some(_) => without_low_corner(fit, &all, goal),
        None => fit,
    })
}

/// A corner below the band still leads the phase within it, which a fit follows with roots down there.
fn without_low_corner(fit: Fit, points: &Points, goal: &Goal) -> Fit {
    let [lowest, top] = fit.band;
    let is_slow = |root: &[f64; 2]| root[1] == 0.0 && root[0].abs() < lowest / 3.0;
    let (slow_poles, poles): (Vec<[f64; 2]>, _) =
        fit.filter.poles.iter().partition(|root| is_slow(root));
    let (slow_zeros, zeros): (Vec<[f64; 2]>, _) =
        fit.filter.zeros.iter().partition(|root| is_slow(root));
    if slow_poles.is_empty() || slow_poles.len() != slow_zeros.len() {
        return fit;
    }

    let corner = Filter::new(0.0, &slow_poles, &slow_zeros);
    let above = gain_of(&corner, top);
    let filter = Filter {
        dc_gain_db: fit.filter.dc_gain_db + 20.0 * above.norm().log10(),
        poles,
        zeros,
    };

    let miss = |point: &Point| {
        (gain_of(&filter, point.frequency * top).norm().ln() - point.logarithm.re).abs()
    };
    let gain_error_db = DB_PER_NEPER * points.all.iter().map(miss).fold(0.0, f64::max);
    let most_db = match fit.verdict {
        Verdict::Met => goal.tolerance_db,
        _ => goal.tolerance_db.max(1.1 * fit.gain_error_db),
    };
    if gain_error_db > most_db {
        return fit;
    }

    let lead = (gain_of(&corner, lowest) / above).arg().abs().to_degrees();
    Fit {
        filter,
        gain_error_db,
        phase_error_degrees: fit.phase_error_degrees.map(|degrees| degrees + lead),
        ..fit
    }
}

fn excess_of(points: &Points) -> phase::Excess {
    let picked = points.picked();
    phase::excess(&picked, &phase::minimum_phase(&picked))
}

/// The best fit for one sign of the phase.
struct Attempt {
    /// Without any inversion.
    all: Points,
    is_inverted: bool,
    best: Candidate,
}

impl Attempt {
    fn of(points: &Points, goal: &Goal) -> Self {
        let is_inverted = points.has_phase && excess_of(points).is_inverted;
        let turn = if is_inverted { PI } else { 0.0 };

        let all = points.with_phases(|_, point| point.logarithm.im + turn);
        let best = best_for(&all, goal);
        Self {
            all,
            is_inverted,
            best,
        }
    }

    /// A phase with the wrong sign contradicts the gain, and takes more roots if it can be fitted at all.
    fn as_lag(&self, points: &Points, goal: &Goal) -> Option<Self> {
        let is_good = |best: &Candidate| best.meets || best.leaves_only_noise;
        let turned = points.with_phases(|_, point| -point.logarithm.im);
        if !points.has_phase || excess_of(&turned).unexplained >= excess_of(points).unexplained {
            return None;
        }

        let other = Self::of(&turned, goal);
        let is_simpler = other.best.shape.roots() < self.best.shape.roots();
        (is_good(&other.best) && (is_simpler || !is_good(&self.best))).then_some(other)
    }
}

/// With the highest frequency among them.
fn points_within(response: &Response, goal: &Goal) -> Result<(Points, f64), Error> {
    // Printing may have moved a point just past a limit.
    let least = 0.999999 * goal.min_frequency.unwrap_or(f64::NEG_INFINITY);
    let most = 1.000001 * goal.max_frequency.unwrap_or(f64::INFINITY);
    let is_within = |(hertz, _): &&(f64, Complex)| (least..=most).contains(hertz);
    let within: Vec<&(f64, Complex)> = response.points.iter().filter(is_within).collect();

    let count = within.len();
    if count < FEWEST_POINTS {
        let fix = match goal.min_frequency {
            _ if count == response.points.len() => "export more",
            Some(_) => "lower ‹min_frequency›, or raise ‹max_frequency›",
            None => "raise ‹max_frequency›",
        };
        let fewest = FEWEST_POINTS;
        return Err(Error::TooFewPoints { count, fewest, fix });
    }

    let top = within[count - 1].0;
    let point = |(hertz, gain): &(f64, Complex)| Point {
        frequency: hertz / top,
        logarithm: gain.ln(),
        weight: 1.0,
    };
    let all = within.into_iter().map(point).collect();
    let has_phase = response.has_phase;
    Ok((Points { all, has_phase }, top))
}

/// Where the tolerance is out of reach, the data may be noisy. Each point then counts by how steady its neighbours are.
fn best_for(all: &Points, goal: &Goal) -> Candidate {
    let tolerance = goal.tolerance();
    let picked = all.picked();
    let search = Search {
        picked: &picked,
        all,
        tolerance,
        most_poles: goal.max_poles,
    };
    let plain = search.run();
    if plain.meets {
        return plain;
    }

    let noises = scatter::around_each(&plain.shape.misses(all), all.has_phase);
    if noises.iter().all(|noise| *noise < tolerance.re / 8.0) {
        return plain;
    }
    let floor = (0.3 * median(noises.clone())).max(tolerance.re / 8.0);
    let mut weighted = all.clone();
    for (point, noise) in weighted.all.iter_mut().zip(noises) {
        point.weight = floor / noise.hypot(floor);
    }

    let picked = weighted.picked();
    let search = Search {
        picked: &picked,
        ..search
    };
    let best = search.run();
    if !best.leaves_only_noise {
        return if best.error.re < plain.error.re {
            best
        } else {
            plain
        };
    }

    // Every point helps to average the noise out.
    let delay = if best.shape.delay == 0.0 {
        Delay::Held
    } else {
        Delay::Free
    };
    let averaged = search.judge(polished(&best.shape, &weighted, delay, 10));
    if averaged.leaves_only_noise {
        averaged
    } else {
        best
    }
}
