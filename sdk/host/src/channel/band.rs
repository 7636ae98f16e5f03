//! Warns of a file whose frequencies do not cover what the link needs.

use std::f64::consts::TAU;

use crate::signal::spectrum::Complex;

/// A line's loss changes too much over a wider span without data.
const WIDEST_GAP: f64 = 101e6;
const WIDEST_SHARE_OF_NYQUIST: f64 = 0.1;
/// A step that is so many times those beside it is a gap, and no change of the grid.
const GAP_STEPS: f64 = 4.0;
/// How near to 1 a gain is as good as that at DC.
const SETTLED: f64 = 0.03;

/// The points after the first that show where it should lie, and by what share it may miss that.
const NEIGHBOURS: usize = 4;
const MOST_MISS: f64 = 0.25;

/// What is wrong, as the end of a sentence about the file. `gains` are those of the through path.
pub(super) fn faults(frequencies: &[f64], gains: &[Complex], nyquist: f64) -> Vec<String> {
    let widest = WIDEST_GAP.min(WIDEST_SHARE_OF_NYQUIST * nyquist);
    let (first, last) = (frequencies[0], frequencies[frequencies.len() - 1]);
    let mut faults = Vec::new();

    // A passive path that has lost next to nothing at its first point has no room for another gain below it.
    let is_settled = first <= GAP_STEPS * widest && (gains[0].norm() - 1.0).abs() < SETTLED;
    if first > widest && !is_settled {
        faults.push(format!(
            "starts at {}, so its gain below that is a guess and the eye may be wrong; extend the data towards DC",
            shown(first)
        ));
    }
    if let Some([from, to]) =
        first_gap(frequencies, widest).filter(|[from, _]| *from < 2.0 * nyquist)
    {
        faults.push(format!(
            "has no data from {} to {}, where a straight line stands in; fill the gap",
            shown(from),
            shown(to)
        ));
    }
    if last < nyquist * (1.0 - 1e-9) {
        faults.push(format!(
            "ends at {}, below the Nyquist frequency of {}, so the eye and the loss are guesses; extend the data, or lower ‹rate›",
            shown(last),
            shown(nyquist)
        ));
    }
    if has_odd_first_point(frequencies, gains) {
        faults.push(format!(
            "has a first point, at {}, that disagrees with those after it, which distorts long runs of one level; correct or remove it",
            shown(first)
        ));
    }
    faults
}

fn shown(hertz: f64) -> String {
    format!("{} GHz", (hertz / 1e5).round() / 1e4)
}

fn first_gap(frequencies: &[f64], widest: f64) -> Option<[f64; 2]> {
    let steps: Vec<f64> = frequencies
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect();
    let is_gap = |index: &usize| {
        let beside = [index.checked_sub(1), Some(index + 1)].map(|other| steps.get(other?));
        let usual = beside.into_iter().flatten().copied().reduce(f64::max);
        steps[*index] > widest && usual.is_some_and(|usual| steps[*index] > GAP_STEPS * usual)
    };

    let index = (0..steps.len()).find(is_gap)?;
    Some([frequencies[index], frequencies[index + 1]])
}

/// Each point is compared with what the two above it predict, and the first must do far worse than the next ones.
fn has_odd_first_point(frequencies: &[f64], gains: &[Complex]) -> bool {
    if gains.len() < NEIGHBOURS + 3 || gains[1].norm() < 0.1 {
        return false;
    }

    let miss = |index: usize| {
        let [own, next, beyond] = [0, 1, 2].map(|later| frequencies[index + later]);
        let steps = (next - own) / (beyond - next);
        let step = (gains[index + 1] / gains[index + 2]).ln();

        // A delay turns the phase forwards towards DC, perhaps by more than half a turn a step.
        let turn = (step.im + 0.5).rem_euclid(TAU) - 0.5;
        let expected = gains[index + 1] * (Complex::new(step.re, turn) * steps).exp();
        (gains[index] / expected - 1.0).norm()
    };

    let is_within_reach =
        frequencies[1] - frequencies[0] < GAP_STEPS * (frequencies[2] - frequencies[1]);
    let usual = (1..=NEIGHBOURS).map(miss).fold(0.0, f64::max);
    is_within_reach && miss(0) > MOST_MISS.max(3.0 * usual)
}
