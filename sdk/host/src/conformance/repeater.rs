//! Whether each half of a repeater gives and takes what its kind needs.

use super::bench::{Bench, difference, scaled};
use super::report::{Finding, fail, pass, skip, warn};
use ami_format::ami::reserved::Name;

pub(super) fn repeater(bench: &Bench) -> Finding {
    let is_redriven = bench.model.is_redriven();
    match bench.model.text_of(Name::Repeater_Type, &[]).as_deref() {
        Some("Retimer") => gives_ticks(bench),
        Some(_) => keeps_amplitude(bench, is_redriven),
        None if is_redriven => keeps_amplitude(bench, is_redriven),
        None => skip("the model is neither a retimer's input nor a half of a redriver"),
    }
}

fn gives_ticks(bench: &Bench) -> Finding {
    let symbols = 8192 + bench.model.count(Name::Ignore_Bits).min(100_000);
    let mut lane = bench.init()?;
    let run = bench.feed(&mut lane, &bench.wave(symbols, 1), &[1024 * bench.ui()])?;
    let ticks = run.ticks();
    if ticks.is_empty() {
        fail!(
            "this retimer gives no tick in {symbols} UI, so a simulator has no data to send on; recover a clock, or declare a Redriver"
        );
    }
    pass(format!(
        "a retimer with {} ticks in {symbols} UI to decide at",
        ticks.len()
    ))
}

/// A redriver is fed an analog wave, where a Tx that expects symbols might slice it.
fn keeps_amplitude(bench: &Bench, is_redriven: bool) -> Finding {
    /// Small enough for any compression.
    const SMALL: f64 = 0.02;
    if !bench.model.has_get_wave() {
        return pass("a redriver that acts through its impulse response");
    }

    let wave = bench.convolve(bench.stimulus(256, 1), &bench.channel());
    let answer = |scale: f64| bench.signal_in_answer(&bench.channel(), &scaled(&wave, scale));
    let (whole, half) = (answer(SMALL)?, answer(SMALL / 2.0)?);
    let doubled = scaled(&half, 2.0);

    if difference(&whole, &doubled) <= 0.1 {
        return pass("a redriver whose output follows the amplitude of a small analog wave");
    }
    let fault = "half of a small analog wave does not give half the output";
    if is_redriven && bench.model.returns_impulse() && difference(&whole, &half) <= 0.01 {
        fail!(
            "{fault}, but the same; a redriver's Tx is fed the Rx's wave and must filter it as Init says, not slice it"
        );
    }
    warn(format!(
        "{fault}, as in a redriver that limits or adapts; the statistical flow cannot show that"
    ))
}
