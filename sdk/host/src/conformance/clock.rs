//! Whether a simulator can use the model's ticks.

use ami_format::ami::Role;
use ami_format::ami::reserved::Name;
use ami_format::wording::Number;

use super::bench::Bench;
use super::report::{Finding, NO_GET_WAVE, fail, pass, skip, warn};
use crate::measure::odd_spacing;

pub(super) fn clock_times(bench: &Bench) -> Finding {
    if !bench.model.has_get_wave() {
        return skip(NO_GET_WAVE);
    }

    // A clock may stay silent until it has locked.
    let most_ignored = if bench.explored.is_empty() {
        100_000
    } else {
        0
    };
    let symbols = 8192 + bench.model.count(Name::Ignore_Bits).min(most_ignored);
    let run = bench.feed(
        &mut bench.init()?,
        &bench.wave(symbols, 1),
        &[256 * bench.ui(), 16 * bench.ui()],
    )?;
    let ticks = run.ticks();
    let is_terminated = run.calls.iter().all(|call| call.is_terminated);

    let latest = 2.0 * symbols as f64 * bench.timing.symbol_time();
    if let Some(tick) = ticks.iter().find(|tick| !(0.0..latest).contains(*tick)) {
        fail!(
            "the tick {} is outside the simulation; ticks are seconds since the first sample",
            Number(*tick)
        );
    }
    if let Some(pair) = ticks.windows(2).find(|pair| pair[1] <= pair[0]) {
        fail!(
            "the tick at {} s follows one at {} s; ticks must rise, across calls too",
            Number(pair[1]),
            Number(pair[0])
        );
    }

    match (ticks.len(), is_terminated, bench.model.role) {
        (1.., false, _) => fail!(
            "no -1 follows the last tick of a call, so a simulator would read on into old memory"
        ),
        (0, false, Some(Role::Rx)) => {
            warn("clock_times is left untouched; write -1 in its first slot")
        }
        (0, ..) => pass("the model gives no ticks"),
        (_, _, Some(Role::Tx)) => warn(
            "this Tx gives clock ticks, but a Tx has no clock or decisions; remove its DFE or CDR, or make it an Rx",
        ),
        (count, ..) => match odd_spacing(&ticks, bench.timing.symbol_time()) {
            Some(spacing) => fail!(
                "the ticks are {spacing:.2} UI apart, but a simulator takes one symbol at each; give one tick a UI, \
                 also from a half-rate clock"
            ),
            _ => pass(format!(
                "{count} ticks in {symbols} UI, one a UI, rising and terminated"
            )),
        },
    }
}
