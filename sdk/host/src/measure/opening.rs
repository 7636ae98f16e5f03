//! Reading an eye off its margins at each phase.

use std::hint::select_unpredictable;

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

/// How many steps around `centre` the margins stay positive for, with the ends interpolated.
pub(super) fn open_width(margins: &[f64], centre: usize) -> f64 {
    let reach = |side: Vec<f64>| match side.iter().position(|margin| *margin <= 0.0) {
        Some(0) => 0.0,
        Some(closed) => (closed - 1) as f64 + side[closed - 1] / (side[closed - 1] - side[closed]),
        None => (side.len() - 1) as f64,
    };
    reach(margins[centre..].to_vec()) + reach(margins[..=centre].iter().rev().copied().collect())
}

/// The UI before and after the middle of two UI of margins at which they first reach 0. Each is below 1.
#[inline(always)]
pub(super) fn nearest_crossings<S: Simd>(simd: S, margins: &[f64]) -> [f64; 2] {
    let centre = margins.len() / 2;
    if margins[centre] <= 0.0 {
        return [0.0; 2];
    }

    // Half of all symbols have an edge, so a search that stops early would be mispredicted. This one ends at the nearest.
    let mut before = 0;
    let (far, near) = margins[..centre].as_rchunks::<8>();
    for (index, margin) in far.iter().enumerate() {
        before = if *margin <= 0.0 { index } else { before };
    }
    for (number, chunk) in near.iter().enumerate() {
        let closed = closed_in(simd, chunk);
        let last = far.len() + 8 * number + 7 - (closed | 1).leading_zeros() as usize;
        before = select_unpredictable(closed != 0, last, before);
    }

    let mut after = centre - 1;
    let (near, far) = margins[centre + 1..].as_chunks::<8>();
    for (index, margin) in far.iter().enumerate().rev() {
        after = if *margin <= 0.0 {
            8 * near.len() + index
        } else {
            after
        };
    }
    for (number, chunk) in near.iter().enumerate().rev() {
        let closed = closed_in(simd, chunk);
        after = select_unpredictable(
            closed != 0,
            8 * number + closed.trailing_zeros() as usize,
            after,
        );
    }
    let after = centre + 1 + after;

    let crossing = |open: usize, closed: usize| {
        let share = margins[open] / (margins[open] - margins[closed].min(0.0));
        ((open.abs_diff(centre) as f64 + share) / centre as f64).min(0.999)
    };
    [crossing(before + 1, before), crossing(after - 1, after)]
}

/// A bit for each margin that is not positive, from the lowest.
#[inline(always)]
fn closed_in<S: Simd>(simd: S, margins: &[f64; 8]) -> u8 {
    f64x8::from_slice(simd, margins).simd_le(0.0).to_bitmask() as u8
}

/// The index of the largest value, or of the middle of a flat top.
pub(super) fn middle_of_top(values: &[f64]) -> usize {
    let top = values.iter().copied().fold(f64::MIN, f64::max);
    let best: Vec<usize> = (0..values.len())
        .filter(|index| values[*index] >= top - 1e-9 * top.abs())
        .collect();
    best.get(best.len() / 2).copied().unwrap_or(0)
}
