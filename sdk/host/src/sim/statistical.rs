//! The statistical eye: the distribution of interference that a pulse response implies.

use ami_sdk::{Pulse, Timing};
use serde::Serialize;

use super::Modulation;
use super::eye::open_width;

/// The share of symbols allowed inside the eye.
const ERROR_RATE: f64 = 1e-12;
/// Steps of the distribution on each side of zero.
const BINS: usize = 4096;

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Statistical {
    /// In volts, at an error rate of 1e-12; the smallest of the three for PAM4, and 0 when closed.
    pub eye_height: f64,
    pub eye_width_ui: f64,
    /// In volts, with every cursor against the symbol.
    pub worst_case_eye_height: f64,
}

/// `columns` are the victim's impulse response and then the aggressors'.
pub(super) fn analyse(columns: &[Vec<f64>], timing: Timing, modulation: Modulation) -> Statistical {
    let (pulse, samples) = (Pulse::new(&columns[0], timing), timing.samples_per_ui() as i32);
    let crosstalk: Vec<f64> =
        columns[1..].iter().flat_map(|column| strongest_cursors(&Pulse::new(column, timing), samples)).collect();
    let heights = |offset: i32| {
        let main = pulse.peak().round() + f64::from(offset);
        let others = pulse.cursors(main).filter(|(index, _)| *index != 0).map(|(_, volts)| volts);
        let mut cursors: Vec<f64> = others.chain(crosstalk.iter().copied()).map(f64::abs).collect();
        cursors.sort_by(f64::total_cmp);
        let spacing = pulse.at(main) * pulse.at(pulse.peak()).signum() / (modulation.levels() - 1) as f64;
        (spacing - 2.0 * reach(&cursors, modulation), spacing - cursors.iter().sum::<f64>())
    };
    let (likely, worst): (Vec<f64>, Vec<f64>) = (-samples..=samples).map(heights).unzip();
    let best = (0..likely.len()).max_by(|a, b| likely[*a].total_cmp(&likely[*b])).unwrap_or(0);
    Statistical {
        eye_height: likely[best].max(0.0),
        eye_width_ui: (open_width(&likely, best) / f64::from(samples)).min(1.0),
        worst_case_eye_height: worst.into_iter().fold(0.0, f64::max),
    }
}

/// An aggressor's phase is unknown, so it is taken at its worst.
fn strongest_cursors(pulse: &Pulse, samples: i32) -> Vec<f64> {
    let at_phase = |phase: i32| pulse.cursors(f64::from(phase)).map(|(_, volts)| volts).collect::<Vec<f64>>();
    let power = |cursors: &Vec<f64>| cursors.iter().map(|volts| volts * volts).sum::<f64>();
    (0..samples).map(at_phase).max_by(|a, b| power(a).total_cmp(&power(b))).unwrap_or_default()
}

/// The interference that only `ERROR_RATE` of symbols exceed. The cursors are magnitudes, the smallest first.
fn reach(cursors: &[f64], modulation: Modulation) -> f64 {
    let bound = cursors.iter().sum::<f64>() / 2.0;
    if !bound.is_normal() {
        return bound;
    }
    let (volts_per_bin, levels) = (bound / BINS as f64, modulation.levels());
    // The distribution is symmetric, and `density[0]` lies `lowest` bins from zero.
    let (mut density, mut lowest) = (vec![1.0], 0.0);
    // Cursors too small for the grid act together, as one of the same power.
    let small = cursors.partition_point(|cursor| *cursor < volts_per_bin / 4.0);
    let lumped = cursors[..small].iter().map(|cursor| cursor * cursor).sum::<f64>().sqrt();
    for width in [lumped].iter().chain(&cursors[small..]).map(|cursor| cursor / volts_per_bin) {
        let lead = (width / 2.0).ceil();
        let mut spread = vec![0.0; density.len() + 2 * lead as usize + 1];
        for shift in (0..levels).map(|symbol| lead + width * modulation.level(symbol as u8)) {
            for (bin, weight) in [(shift as usize, 1.0 - shift.fract()), (shift as usize + 1, shift.fract())] {
                spread[bin..]
                    .iter_mut()
                    .zip(&density)
                    .for_each(|(sum, share)| *sum += share * (weight / levels as f64));
            }
        }
        // Tails far below the error rate cost time and change nothing.
        let is_material = |share: &f64| *share > 1e-30;
        let (first, last) =
            (spread.iter().position(is_material).unwrap_or(0), spread.iter().rposition(is_material).unwrap_or(0));
        (density, lowest) = (spread[first..=last].to_vec(), lowest - lead + first as f64);
    }
    let mut tail = 0.0;
    let inside = density.iter().position(|share| {
        tail += share;
        tail > ERROR_RATE
    });
    (-(lowest + inside.unwrap_or(0) as f64) * volts_per_bin).min(bound)
}
