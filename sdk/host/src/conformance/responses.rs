//! Whether the model is one equaliser: at every sample rate, in both its views, and on every column.

use crate::error::Error;
use ami_format::ami::reserved::Name;
use ami_sdk::Pulse;

use super::bench::{Bench, difference, peak, require_finite};
use super::report::{Failure, Finding, fail, pass, skip, warn};
use crate::signal::spectrum::gain_at;

/// Gains from DC to the Nyquist frequency, by Init and, if it is linear, by GetWave. They ignore delay.
fn gains(bench: &Bench, is_linear: bool) -> Result<Vec<f64>, Error> {
    let (interval, channel) = (bench.timing.sample_interval(), bench.channel());
    let mut responses = bench.init()?.columns;
    require_finite(
        &bench.answer(&bench.wave(64, 1))?.wave,
        "the wave from GetWave",
    )?;
    if is_linear {
        let ui = bench.timing.symbol_time();
        let answer = bench.answer(&channel.iter().map(|sample| sample * ui).collect::<Vec<_>>())?;
        responses.push(answer.wave.iter().map(|volts| volts / ui).collect());
    }
    responses
        .iter()
        .try_for_each(|response| require_finite(response, "the response"))?;
    let frequencies = (0..=8).map(|step| f64::from(step) / 16.0 / bench.timing.symbol_time());
    Ok(frequencies
        .flat_map(|frequency| {
            responses
                .iter()
                .map(move |response| gain_at(response, interval, frequency))
        })
        .collect())
}

/// Whether Init gives a clean channel another filter than a lossy one, so that its results do not add up.
fn init_adapts(bench: &Bench) -> Result<bool, Error> {
    let lossy = bench.channel();
    let mut clean = vec![0.0; lossy.len()];
    clean[4 * bench.ui()] = 0.9 / bench.timing.sample_interval();
    let sum = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a + b).collect::<Vec<f64>>();

    let result = |response: &[f64]| {
        bench
            .init_on(&[response.to_vec()])
            .map(|lane| lane.columns[0].clone())
    };
    Ok(difference(
        &sum(&result(&lossy)?, &result(&clean)?),
        &result(&sum(&lossy, &clean))?,
    ) > 1e-4)
}

/// Whether a search that is nearly tied, and picks the next setting at the other sample rate, can explain `gap`.
fn may_have_chosen_otherwise(bench: &Bench, other: &Bench, gap: f64) -> Result<bool, Error> {
    /// A little over a decibel. A model with coarser settings has to report which one it chose.
    const FINE_SETTING: f64 = 0.15;
    let reports_another = bench.init()?.init.output != other.init()?.init.output;

    Ok((gap < FINE_SETTING || reports_another) && init_adapts(bench)?)
}

pub(super) fn sample_rate(bench: &Bench) -> Finding {
    let is_linear = bench.is_linear()?;
    let usual = gains(bench, is_linear)?;
    let (mut worst, mut remark) = (0.0f64, None);
    let whole = bench.ui();
    // The first is the usual number as a simulator's rounding delivers it, so it may change nothing.
    let others = [16.0, 24.5, 32.0, 64.0]
        .into_iter()
        .filter(|samples| *samples != whole as f64);
    let trials: Vec<(f64, f64)> = [(whole as f64 - 1e-6, 1e-3)]
        .into_iter()
        .chain(others.map(|samples| (samples, 0.05)))
        .collect();
    for &(samples, tolerance) in &trials {
        let case = format!("at {samples} samples per UI");
        let other = bench.at_samples_per_ui(samples)?;
        (bench.announce)(&case);
        if let Err(refusal) = other.init() {
            remark = Some(format!("{case}, {refusal}"));
            continue;
        }
        let found =
            gains(&other, is_linear).map_err(|cause| Failure(format!("{case}: {cause}")))?;
        let gap = difference(&usual, &found);
        let change = format!(
            "{case} the response differs from that at {whole} by {:.1}% of its peak",
            100.0 * gap
        );
        if gap <= tolerance {
            worst = worst.max(gap);
        } else if is_linear && !may_have_chosen_otherwise(bench, &other, gap)? {
            fail!("{change}; derive delays and poles from the times given, and do not truncate");
        } else {
            remark = Some(format!("{change}, perhaps since the model adapts"));
        }
    }
    let compared = if is_linear || bench.model.returns_impulse() {
        format!("within {:.2}% of the peak", 100.0 * worst)
    } else {
        "finite output".into()
    };
    let tried: Vec<String> = trials
        .iter()
        .map(|(samples, _)| samples.to_string())
        .collect();
    remark.map_or_else(
        || pass(format!("{compared} at {} samples per UI", tried.join(", "))),
        warn,
    )
}

pub(super) fn init_against_get_wave(bench: &Bench) -> Finding {
    const TOLERANCE: f64 = 0.01;
    const MAX_LAG_UI: usize = 8;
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
    let by_get_wave = bench.answer(&bench.convolve(stimulus, &channel))?.wave;
    let gap = difference(&by_init, &by_get_wave);
    if gap <= TOLERANCE {
        return pass(format!("they agree to {gap:.1e} of the peak"));
    }
    let agrees_at = |lag: &usize| {
        difference(&by_init[*lag..], &by_get_wave).min(difference(&by_init, &by_get_wave[*lag..]))
            <= TOLERANCE
    };
    let mismatch = format!("they differ by {:.1}% of the peak", 100.0 * gap);
    match (1..=MAX_LAG_UI * bench.ui()).find(agrees_at) {
        Some(lag) => pass(format!("they agree, apart from a delay of {lag} samples")),
        None if bench.is_linear()? => {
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
