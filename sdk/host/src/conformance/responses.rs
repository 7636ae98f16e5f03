//! Whether the model is one equaliser: in both its views, and on every column.

use ami_format::ami::reserved::Name;
use ami_sdk::Pulse;

use super::bench::{Bench, SHORT_LATENCY_UI, difference, peak};
use super::report::{Finding, fail, pass, skip, warn};

pub(super) fn init_against_get_wave(bench: &Bench) -> Finding {
    const TOLERANCE: f64 = 0.01;
    if !(bench.model.returns_impulse() && bench.model.has_get_wave()) {
        return skip("the model is not dual");
    }
    if bench.model.init_feeds_get_wave {
        return skip(
            "under Use_Init_Output of IBIS 5.0, Init's output feeds GetWave, so the two need not agree",
        );
    }

    // Within the length of the impulse response, cutting off its tail changes nothing.
    let channel = bench.channel();
    let stimulus = bench.stimulus(channel.len() / bench.ui(), 1);
    let by_init = bench.convolve(stimulus.clone(), &bench.init()?.columns[0]);
    let input = bench.convolve(stimulus, &channel);
    let by_get_wave = bench.signal_in_answer(&channel, &input)?;
    let gap = difference(&by_init, &by_get_wave);
    if gap <= TOLERANCE {
        return pass(format!("they agree to {gap:.1e} of the peak"));
    }
    let mismatch = format!("they differ by {:.1}% of the peak", 100.0 * gap);
    let lag_of = |by_get_wave: &[f64]| {
        let agrees_at = |lag: &usize| {
            let if_late = difference(&by_init, &by_get_wave[*lag..]);
            if_late.min(difference(&by_init[*lag..], by_get_wave)) <= TOLERANCE
        };
        (0..=SHORT_LATENCY_UI * bench.ui()).find(agrees_at)
    };
    match lag_of(&by_get_wave) {
        Some(lag) => pass(format!("they agree, apart from a delay of {lag} samples")),
        None if lag_of(&bench.signal_once_it_comes(&channel, &input)?).is_some() => {
            pass("they agree, apart from GetWave's latency")
        }
        None if bench.is_linear()? && bench.is_steady(1.0)? => {
            fail!("{mismatch}, though the model is linear; each must apply the whole equaliser")
        }
        None => pass(format!(
            "{mismatch} at first, as the model adapts or is not linear; flows-agree compares their eyes"
        )),
    }
}

pub(super) fn aggressors(bench: &Bench) -> Finding {
    let count = bench.model.count(Name::Max_Init_Aggressors).min(3);
    if count == 0 || !bench.model.returns_impulse() {
        return skip("Init takes no aggressors; Max_Init_Aggressors declares them");
    }
    let mut victim = bench.channel();
    let (height, rows) = (peak(&victim), victim.len());
    // Something at the very end of each column, for a filter to carry into the next.
    victim[rows - bench.ui()..].fill(1e-3 * height);
    let crosstalk: Vec<f64> = victim.iter().map(|sample| 0.01 * sample).collect();
    let with = |aggressor: &Vec<f64>| {
        bench
            .init_on(&[vec![victim.clone()], vec![aggressor.clone(); count]].concat())
            .map(|lane| lane.columns)
    };
    if let Some(column) = with(&vec![0.0; rows])?
        .iter()
        .skip(1)
        .position(|column| difference(column, &vec![0.0; rows]) > 0.0)
    {
        fail!(
            "column {} went in empty and came back filled; filter each column from a clean state",
            column + 1
        );
    }
    // A DFE acts on the victim alone, but only after the main cursor and only on about one sample a tap.
    let columns = with(&crosstalk)?;
    let expected: Vec<f64> = columns[0].iter().map(|sample| 0.01 * sample).collect();
    let main = (Pulse::new(&columns[0], bench.timing).peak() as usize)
        .saturating_sub(bench.ui() / 4)
        .max(1);
    let tolerance = 0.01 * peak(&expected[..main]);
    let is_unlike_victim = |column: &[f64]| {
        let unlike: Vec<usize> = (0..rows)
            .filter(|row| (column[*row] - expected[*row]).abs() > tolerance)
            .collect();
        unlike.first().is_some_and(|first| *first < main)
            || unlike.len() > bench.ui() + bench.ui() / 2
    };
    match (1..=count).find(|index| is_unlike_victim(&columns[*index])) {
        None => pass(format!(
            "{count} aggressor columns are filtered as the victim is, and kept apart"
        )),
        Some(index) if columns[index] == crosstalk => fail!(
            "Init filters the victim but leaves column {index} as it was; apply linear filters to every column"
        ),
        Some(index) if bench.is_linear()? => fail!(
            "Init filters column {index} differently from the victim; apply the same linear filters to both"
        ),
        Some(index) => warn(format!(
            "column {index} is filtered, but not as the victim is"
        )),
    }
}
