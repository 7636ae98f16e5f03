//! Reading an eye off its margins at each phase.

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
pub(super) fn nearest_crossings(margins: &[f64]) -> [f64; 2] {
    let centre = margins.len() / 2;
    if margins[centre] <= 0.0 {
        return [0.0; 2];
    }

    // Half of all symbols have an edge, so a search that stops early would be mispredicted.
    let mut before = 0;
    let mut after = 2 * centre as u32;
    for (index, (early, late)) in (0..).zip(margins[..centre].iter().zip(&margins[centre + 1..])) {
        before = before.max(if *early <= 0.0 { index } else { 0 });
        after = after.min(if *late <= 0.0 { index } else { u32::MAX });
    }
    let before = before as usize;
    let after = centre + 1 + (after as usize).min(centre - 1);

    let crossing = |open: usize, closed: usize| {
        let share = margins[open] / (margins[open] - margins[closed].min(0.0));
        ((open.abs_diff(centre) as f64 + share) / centre as f64).min(0.999)
    };
    [crossing(before + 1, before), crossing(after - 1, after)]
}

/// The index of the largest value, or of the middle of a flat top.
pub(super) fn middle_of_top(values: &[f64]) -> usize {
    let top = values.iter().copied().fold(f64::MIN, f64::max);
    let best: Vec<usize> = (0..values.len())
        .filter(|index| values[*index] >= top - 1e-9 * top.abs())
        .collect();
    best.get(best.len() / 2).copied().unwrap_or(0)
}
