//! The taps as the user gives them, and as a number format leaves them.

use crate::context::{Init, Result, Taps, bail};
use crate::parts::{FloatingTaps, NumberFormat};
use crate::solve::{Design, Designer, FeedbackTap, Reach};

/// Each list has the fixed taps, and then the floating ones that have a place.
pub(super) struct GivenTaps {
    pub ffe: Vec<f64>,
    /// The delays of the floating ones among those.
    pub floating: Vec<usize>,
    pub feedback: Vec<FeedbackTap>,
}

impl GivenTaps {
    pub(super) fn new<const FIRST: i32, const LAST: usize, const DFE: usize>(
        ffe: &Taps<FIRST, LAST>,
        dfe: &Taps<1, DFE>,
        floating: &mut impl FloatingTaps,
    ) -> Result<Self> {
        let fixed = |tap: usize| FeedbackTap::new(tap + 1, dfe[tap], dfe.limits()[tap].clone());
        let mut given = Self {
            ffe: ffe.to_vec(),
            floating: Vec::new(),
            feedback: (0..DFE).map(fixed).collect(),
        };

        let reach = floating.reach();
        let groups = floating.groups();
        let rows = floating.rows().map_or(&[][..], |rows| rows);
        if groups.count == 0 {
            let tap = |(place, weight)| FeedbackTap::new(place, weight, -reach.limit..=reach.limit);
            let placed = given_taps(rows, reach, DFE)?;
            given.feedback.extend(placed.into_iter().map(tap));
            return Ok(given);
        }

        if groups.span < groups.least_span(LAST) {
            bail!(
                "floating.span is {}, which leaves too little room after tap {LAST}; give {} at least",
                groups.span,
                groups.least_span(LAST)
            );
        }
        let reach = Reach {
            count: groups.count * groups.taps,
            span: groups.span,
            limit: groups.limit,
        };
        for (place, weight) in given_taps(rows, reach, LAST)? {
            given.ffe.push(weight);
            given.floating.push(place + FIRST.unsigned_abs() as usize);
        }
        Ok(given)
    }
}

/// What the design achieves once its taps are rounded. `None` if no signal is left.
pub(super) fn in_format<N: NumberFormat>(
    mut design: Design,
    format: &N,
    designer: &Designer,
) -> Option<Design> {
    if N::IS_EXACT {
        return Some(design);
    }

    let feedback = design.feedback.iter_mut().map(|tap| &mut tap.weight);
    for weight in design.ffe.iter_mut().chain(feedback) {
        *weight = format.tap(*weight);
    }
    designer.with_taps(&design.ffe, &design.floating, &design.feedback)
}

/// Taps with this step lose about 1 dB to dither.
const COARSE_STEP: f64 = 1.0 / 32.0;

/// Adds the rounding of the data to Init's noise, after the design has been applied.
pub(super) fn include_rounding<N: NumberFormat>(
    design: &mut Design,
    format: &N,
    symbol_power: f64,
    init: &mut Init,
) {
    if N::IS_EXACT {
        return;
    }

    init.impulse.include_held_noise(format.noise_power());
    let signal = symbol_power * design.cursor * design.cursor;
    design.snr = signal / (signal / design.snr + format.noise_power());
    if let Some(mut sampling) = init.sampling() {
        sampling.snr = Some(design.snr);
        init.set_sampling(sampling);
    }

    if format.tap(COARSE_STEP / 2.0 - 1e-6) == 0.0 {
        init.warn("taps this coarse dither when they adapt, which costs SNR that Init does not count; give them 6 or more fraction bits, or set rate to 0");
    }

    let postcursors: f64 = design.feedback.iter().map(|tap| tap.weight.abs()).sum();
    let peak = 0.5 * design.cursor * (1.0 + postcursors);
    if peak - format.data(peak) > 4.0 * format.noise_power().sqrt() {
        init.warn(format_args!(
            "the FFE's sum reaches {peak:.3} V, which saturates the data word, and Init's response does not show that; raise format.data_bits"
        ));
    }
}

/// The places and the weights of the rows that have a place, which must lie beyond the last `fixed` tap.
fn given_taps(
    rows: &[(i32, f64)],
    Reach { count, span, limit }: Reach,
    fixed: usize,
) -> Result<Vec<(usize, f64)>> {
    let mut taps: Vec<(usize, f64)> = Vec::new();

    for &(place, weight) in rows.iter().filter(|(place, _)| *place != 0) {
        let postcursor = usize::try_from(place).unwrap_or(0);
        let is_free = taps.iter().all(|(taken, _)| *taken != postcursor) && taps.len() < count;
        if !(is_free && (fixed + 1..=span).contains(&postcursor) && weight.abs() <= limit) {
            bail!(
                "the floating tap at {place} does not fit; give up to {count}, at different postcursors from {} to {span}, each within {limit}",
                fixed + 1
            );
        }
        taps.push((postcursor, weight));
    }
    Ok(taps)
}
