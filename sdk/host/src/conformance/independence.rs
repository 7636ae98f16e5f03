//! Whether the output depends on anything it should not: the past, other instances, or how the wave is cut.

use super::bench::{Bench, SAMPLES_PER_UI, difference, peak};
use super::calls::extreme_settings;
use super::{Finding, NO_GET_WAVE, pass, skip, warn};

/// Differences up to this share of the peak are rounding.
const SAME: f64 = 1e-9;
const NOT_REPEATABLE: &str = "two identical runs already differ";
const BLOCK: usize = 32 * SAMPLES_PER_UI;

/// How far a second run is from the first.
fn drift(bench: &Bench) -> Result<f64, String> {
    let wave = bench.wave(512, 1);
    let run = || {
        let mut lane = bench.init()?;
        bench.feed(&mut lane, &wave, &[BLOCK]).map(|run| (lane.columns.concat(), run.ticks(), run.wave))
    };
    let (first, second) = (run()?, run()?);
    Ok(difference(&first.0, &second.0).max(difference(&first.1, &second.1)).max(difference(&first.2, &second.2)))
}

pub(super) fn repeatable(bench: &Bench) -> Finding {
    match drift(bench)? {
        ..=SAME => pass("a second run repeats the first"),
        gap => Err(format!(
            "a second run differs by {gap:.1e} of the peak; look for static state, uninitialised memory or an unseeded generator"
        )),
    }
}

pub(super) fn instances(bench: &Bench) -> Finding {
    // The second lane gets another channel, other data and, if one is accepted, another setting.
    let differs =
        |other: &Bench| Some(difference(&other.init().ok()?.columns[0], &bench.init().ok()?.columns[0]) > 1e-3);
    let others: Vec<Bench> =
        extreme_settings(bench).iter().take(32).map(|(path, value)| bench.with(path, value)).collect();
    let other = others.iter().find(|other| differs(other) == Some(true));
    let other = other.or_else(|| others.iter().rfind(|other| other.init().is_ok())).unwrap_or(bench);
    let weaker: Vec<f64> = bench.channel().iter().map(|sample| 0.5 * sample).collect();
    let lanes = [(bench, bench.channel(), bench.wave(256, 1)), (other, weaker, bench.wave(256, 2))];
    let (mut alone, mut together) = (Vec::new(), Vec::new());
    for (bench, channel, wave) in &lanes {
        let mut lane = bench.init_on(std::slice::from_ref(channel))?;
        alone.push((lane.columns.concat(), bench.feed(&mut lane, wave, &[BLOCK])?.wave));
    }
    for (bench, channel, _) in &lanes {
        together.push((bench.init_on(std::slice::from_ref(channel))?, Vec::new()));
    }
    for start in (0..lanes[0].2.len()).step_by(BLOCK) {
        for ((lane, output), (_, _, wave)) in together.iter_mut().zip(&lanes) {
            output.extend(bench.feed(lane, &wave[start..start + BLOCK], &[BLOCK])?.wave);
        }
    }
    let gaps = alone
        .iter()
        .zip(&together)
        .map(|((impulse, wave), (lane, output))| difference(impulse, &lane.columns[0]).max(difference(wave, output)));
    let gap = gaps.fold(0.0, f64::max);
    drop(together);
    match gap {
        ..=SAME => pass("two interleaved instances equal the same two run alone"),
        _ if drift(bench)? > SAME => skip(NOT_REPEATABLE),
        _ => Err(format!(
            "interleaving two instances changes their output by {gap:.1e} of the peak; keep all state behind the handle"
        )),
    }
}

pub(super) fn block_size(bench: &Bench) -> Finding {
    if !bench.model.has_get_wave() {
        return skip(NO_GET_WAVE);
    }
    let wave = bench.wave(512, 1);
    let usual = bench.feed(&mut bench.init()?, &wave, &[BLOCK])?;
    let mut refusal = None;
    for sizes in [&[wave.len()][..], &[SAMPLES_PER_UI], &[1000], &[1, 1, 7, 33, 1, 2500]] {
        let case = format!("blocks of {sizes:?} samples");
        (bench.announce)(&format!("with {case}"));
        match bench.feed(&mut bench.init()?, &wave, sizes) {
            Ok(run) => match difference(&usual.wave, &run.wave).max(difference(&usual.ticks(), &run.ticks())) {
                ..=SAME => {}
                _ if drift(bench)? > SAME => return skip(NOT_REPEATABLE),
                gap => {
                    return Err(format!(
                        "{case} change the output by {gap:.1e} of the peak; carry all filter state across calls"
                    ));
                }
            },
            Err(cause) => refusal = Some(format!("{case} are refused: {cause}")),
        }
    }
    refusal.map_or_else(|| pass(format!("the same output for blocks from 1 to {} samples", wave.len())), warn)
}

pub(super) fn init_state(bench: &Bench) -> Finding {
    if !bench.model.has_get_wave() {
        return skip(NO_GET_WAVE);
    }
    // A DFE answers silence with its own feedback, so compare two runs that differ only in the far tail of the impulse.
    let after_tail = |sign: f64| {
        let mut channel = bench.channel();
        let (tail, rows) = (1e-6 * sign * peak(&channel), channel.len());
        channel[rows - 2 * SAMPLES_PER_UI..].fill(tail);
        bench.feed(&mut bench.init_on(&[channel])?, &[0.0; 16 * SAMPLES_PER_UI], &[usize::MAX]).map(|run| run.wave)
    };
    let gap = |a: &[f64], b: &[f64]| difference(a, b) * peak(a).max(peak(b));
    let (rising, again, falling) = (after_tail(1.0)?, after_tail(1.0)?, after_tail(-1.0)?);
    match gap(&rising, &falling) {
        volts if volts <= 1e-4 + 10.0 * gap(&rising, &again) => {
            pass("the end of Init's impulse response does not ring on in GetWave")
        }
        volts => Err(format!(
            "the end of Init's impulse response rings on in GetWave, by {volts:.1e} V; clear the filters after Init"
        )),
    }
}
