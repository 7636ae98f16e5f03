//! Whether the output depends on anything it should not: the past, other instances, or how the wave is cut.

use super::bench::{Bench, Run, difference, peak};
use super::report::{Finding, NO_GET_WAVE, fail, pass, skip, warn};
use super::settings::extreme_settings;
use crate::error::Error;

/// Differences up to this share of the peak are rounding.
const SAME: f64 = 1e-9;
/// The same for ticks, in UI.
const SAME_TICK: f64 = 1e-6;
/// The usual length of a call.
const BLOCK_UI: usize = 32;
const NOT_REPEATABLE: &str = "two identical runs already differ";

/// All that one instance returned.
struct Output {
    impulse: Vec<f64>,
    run: Run,
    /// The ticks of its last call may still be to come.
    longest_call_ui: usize,
}

impl Output {
    fn of(bench: &Bench, channel: &[f64], wave: &[f64], sizes: &[usize]) -> Result<Self, Error> {
        let mut lane = bench.init_on(&[channel.into()])?;
        let run = bench.feed(&mut lane, wave, sizes)?;
        let longest_call_ui = sizes.iter().max().map_or(0, |size| size / bench.ui());
        Ok(Self {
            impulse: lane.columns.concat(),
            run,
            longest_call_ui,
        })
    }

    /// What differs from `usual`, and by how much.
    fn departure(&self, usual: &Self, bench: &Bench) -> Option<String> {
        let samples = [
            ("impulse response", &self.impulse, &usual.impulse),
            ("wave", &self.run.wave, &usual.run.wave),
        ];
        for (what, these, those) in samples {
            let gap = difference(these, those);
            if gap > SAME {
                return Some(format!("the {what} differs by {gap:.1e} of its peak"));
            }
        }

        let (ticks, usual_ticks) = (self.run.ticks(), usual.run.ticks());
        let gap_ui = |(a, b): (&f64, &f64)| (a - b).abs() / bench.timing.symbol_time();
        if let Some((index, gap)) = ticks
            .iter()
            .zip(&usual_ticks)
            .map(gap_ui)
            .enumerate()
            .find(|(_, gap)| *gap > SAME_TICK)
        {
            return Some(format!(
                "the ticks differ: number {index} is {gap:.1e} UI off"
            ));
        }

        let with_fewer = if ticks.len() < usual_ticks.len() {
            self
        } else {
            usual
        };
        (ticks.len().abs_diff(usual_ticks.len()) > with_fewer.longest_call_ui + 16).then(|| {
            format!(
                "the ticks differ: there are {} in place of {}",
                ticks.len(),
                usual_ticks.len()
            )
        })
    }
}

/// How a second run differs from the first.
fn drift(bench: &Bench) -> Result<Option<String>, Error> {
    let (channel, wave) = (bench.channel(), bench.wave(512, 1));
    let run = || Output::of(bench, &channel, &wave, &[BLOCK_UI * bench.ui()]);
    let first = run()?;
    Ok(run()?.departure(&first, bench))
}

pub(super) fn repeatable(bench: &Bench) -> Finding {
    match drift(bench)? {
        None => pass("a second run repeats the first"),
        Some(departure) => fail!(
            "in a second run {departure}; look for static state, uninitialised memory or an unseeded generator"
        ),
    }
}

/// The bench for a second lane, with other settings if the model takes any.
fn neighbour<'a>(bench: &Bench<'a>) -> Result<Bench<'a>, Error> {
    if !bench.explored.is_empty() {
        return Ok(bench.exploring(Vec::new()));
    }

    let own = bench.init()?.columns.remove(0);
    let mut accepted = bench.clone();
    for (path, value) in extreme_settings(bench).iter().take(32) {
        let other = bench.with(path, value);
        let Ok(lane) = other.init() else { continue };
        accepted = other;
        if difference(&lane.columns[0], &own) > 1e-3 {
            break;
        }
    }
    Ok(accepted)
}

pub(super) fn instances(bench: &Bench) -> Finding {
    let block = BLOCK_UI * bench.ui();
    let other = neighbour(bench)?;
    let weaker: Vec<f64> = bench.channel().iter().map(|sample| 0.5 * sample).collect();
    let lanes = [
        (bench, bench.channel(), bench.wave(256, 1)),
        (&other, weaker, other.wave(256, 2)),
    ];

    let mut alone = Vec::new();
    for (bench, channel, wave) in &lanes {
        alone.push(Output::of(bench, channel, wave, &[block])?);
    }

    let mut together = Vec::new();
    for (bench, channel, _) in &lanes {
        let lane = bench.init_on(std::slice::from_ref(channel))?;
        together.push((
            Output {
                impulse: lane.columns.concat(),
                run: Run::default(),
                longest_call_ui: BLOCK_UI,
            },
            lane,
        ));
    }
    for start in (0..lanes[0].2.len()).step_by(block) {
        for ((output, lane), (_, _, wave)) in together.iter_mut().zip(&lanes) {
            let piece = bench.feed(lane, &wave[start..start + block], &[block])?;
            output.run.wave.extend(piece.wave);
            output.run.calls.extend(piece.calls);
        }
    }

    let departure = together
        .into_iter()
        .zip(&alone)
        .find_map(|((output, _), alone)| output.departure(alone, bench));
    match departure {
        None => pass("two interleaved instances equal the same two run alone"),
        Some(_) if drift(bench)?.is_some() => skip(NOT_REPEATABLE),
        Some(departure) => {
            fail!("when two instances take turns {departure}; keep all state behind the handle")
        }
    }
}

pub(super) fn block_size(bench: &Bench) -> Finding {
    if !bench.model.has_get_wave() {
        return skip(NO_GET_WAVE);
    }

    let (channel, wave) = (bench.channel(), bench.wave(512, 1));
    let usual = Output::of(bench, &channel, &wave, &[BLOCK_UI * bench.ui()])?;
    let mut refusal = None;
    for sizes in [
        &[wave.len()][..],
        &[bench.ui()],
        &[1000],
        &[1, 1, 7, 33, 1, 2500],
    ] {
        let case = format!("in blocks of {sizes:?} samples");
        (bench.announce)(&case);
        match Output::of(bench, &channel, &wave, sizes)
            .map(|output| output.departure(&usual, bench))
        {
            Ok(None) => {}
            Ok(Some(_)) if drift(bench)?.is_some() => return skip(NOT_REPEATABLE),
            Ok(Some(departure)) => {
                fail!("{case} {departure}; carry all filter state, and the clock, across calls");
            }
            Err(cause) => refusal = Some(format!("{case} the model refuses to run: {cause}")),
        }
    }
    let samples = wave.len();
    let same = format!("the same output for blocks from 1 to {samples} samples");
    refusal.map_or(pass(same), warn)
}

pub(super) fn init_state(bench: &Bench) -> Finding {
    if !bench.model.has_get_wave() {
        return skip(NO_GET_WAVE);
    }
    // A DFE answers silence with its own feedback, so compare two runs that differ only in the far tail of the impulse.
    let after_tail = |sign: f64| {
        let mut channel = bench.channel();
        let (tail, rows) = (1e-6 * sign * peak(&channel), channel.len());
        channel[rows - 2 * bench.ui()..].fill(tail);
        let silence = vec![0.0; 16 * bench.ui()];
        let run = bench.feed(&mut bench.init_on(&[channel])?, &silence, &[usize::MAX]);
        run.map(|run| run.wave)
    };
    let gap = |a: &[f64], b: &[f64]| difference(a, b) * peak(a).max(peak(b));
    let (rising, again, falling) = (after_tail(1.0)?, after_tail(1.0)?, after_tail(-1.0)?);
    match gap(&rising, &falling) {
        volts if volts <= 1e-4 + 10.0 * gap(&rising, &again) => {
            pass("the end of Init's impulse response does not ring on in GetWave")
        }
        volts => fail!(
            "the end of Init's impulse response rings on in GetWave, by {volts:.1e} V; clear the filters after Init"
        ),
    }
}
