//! Finds single points that their neighbours contradict, before the fit spends poles on them.

use super::points::{Point, Points, wrapped};
use crate::response::Complex;

/// With fewer points, each is too far from the next to say anything of it.
const FEWEST_POINTS: usize = 24;
const POINTS_PER_OUTLIER: usize = 50;
/// The points on either side that must be as smooth without it as those beyond. A resonance has skirts there.
const REACH: usize = 4;
/// By how much more than those it must miss.
const STANDS_OUT: f64 = 10.0;
/// Skirts below this share of the miss may be the rounding of the file's digits.
const FAINTEST_SKIRT: f64 = 1e-4;

/// A point that was taken out, with its miss in nepers and radians.
pub(super) struct Outlier {
    pub frequency: f64,
    pub miss: Complex,
}

/// Takes out those that miss by more than `least_miss`, the worst first.
pub(super) fn take_from(points: &mut Points, least_miss: f64) -> Vec<Outlier> {
    let mut outliers = Vec::new();
    while points.all.len() >= FEWEST_POINTS
        && outliers.len() <= points.all.len() / POINTS_PER_OUTLIER
    {
        let Some((index, miss)) = worst(points, least_miss) else {
            break;
        };
        let frequency = points.all.remove(index).frequency;
        outliers.push(Outlier { frequency, miss });
    }
    outliers
}

fn worst(points: &Points, least_miss: f64) -> Option<(usize, Complex)> {
    let stands_out = |(index, miss): &(usize, Complex)| {
        let first = index.saturating_sub(2 * REACH + 2);
        let mut around = points.all[first..points.all.len().min(index + 2 * REACH + 3)].to_vec();
        around.remove(index - first);

        let [mut near, mut far] = [0f64; 2];
        for other in 2..around.len() - 2 {
            let size = miss_of(&around, other, points.has_phase).norm();
            if (index.saturating_sub(REACH)..index + REACH).contains(&(first + other)) {
                near = near.max(size);
            } else {
                far = far.max(size);
            }
        }
        let has_skirts = near > STANDS_OUT * far && near > FAINTEST_SKIRT * miss.norm();
        miss.norm() > STANDS_OUT * near && !has_skirts
    };

    // An end has neighbours on one side only, which cannot tell it from a resonance beyond.
    (1..points.all.len() - 1)
        .map(|index| (index, miss_of(&points.all, index, points.has_phase)))
        .filter(|(_, miss)| miss.norm() > least_miss)
        .filter(stands_out)
        .max_by(|a, b| a.1.norm().total_cmp(&b.1.norm()))
}

/// How far a point lies from the cubic through its four nearest neighbours.
fn miss_of(points: &[Point], index: usize, has_phase: bool) -> Complex {
    let first = index.saturating_sub(2).min(points.len() - 5);
    let neighbours = || (first..first + 5).filter(|other| *other != index);
    let weight = |own: usize| -> f64 {
        let [wanted, at] = [index, own].map(|point| points[point].frequency);
        let others = neighbours()
            .filter(|other| *other != own)
            .map(|other| points[other].frequency);
        others
            .map(|other| (wanted - other) / (at - other))
            .product()
    };

    let mut phase = points[first + usize::from(first == index)].logarithm.im;
    let mut expected = Complex::ZERO;
    for neighbour in neighbours() {
        let logarithm = points[neighbour].logarithm;
        phase += wrapped(logarithm.im - phase);
        expected += weight(neighbour) * Complex::new(logarithm.re, phase);
    }

    let gap = points[index].logarithm - expected;
    Complex::new(gap.re, if has_phase { wrapped(gap.im) } else { 0.0 })
}
