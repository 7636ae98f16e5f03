//! Whether a receiver takes a forwarded clock in each form that it offers.

use super::bench::{Bench, difference, require_finite};
use super::clock::clock_times;
use super::report::{Failure, Finding, NO_GET_WAVE, fail, pass, skip, warn};
use crate::error::Error;
use crate::kit::{ClockInput, offered};
use ami_format::ami::reserved::Name;

const NAME: &str = Name::Rx_Use_Clock_Input.text();
/// How much later the second of two strobes comes, in UI.
const SHIFT_UI: f64 = 0.25;
const SYMBOLS: usize = 512;

pub(super) fn clock_input(bench: &Bench) -> Finding {
    let mut forms = offered(&bench.model.ami, Name::Rx_Use_Clock_Input);
    forms.retain(|form| *form != "None");
    if forms.is_empty() {
        return skip("the model takes no forwarded clock");
    }
    if !bench.model.has_get_wave() {
        return skip(NO_GET_WAVE);
    }

    let mut ignored = None;
    for form in &forms {
        let case = format!("with ‹set› {NAME}={form}");
        let bench = bench.with(NAME, form);
        (bench.announce)(&case);
        let follows = try_form(&bench, ClockInput::named(form))
            .map_err(|cause| Failure(format!("{case}: {cause}")))?;
        ignored = ignored.or((!follows).then_some(case));
    }

    match ignored {
        Some(case) => warn(format!(
            "{case}, a strobe that is {SHIFT_UI} UI later does not move its ticks by as much"
        )),
        None => pass(format!(
            "it follows a strobe as {}, and goes on while that pauses",
            forms.join(" and as ")
        )),
    }
}

/// Whether it follows the strobe.
fn try_form(bench: &Bench, form: ClockInput) -> Result<bool, Failure> {
    clock_times(bench)?;
    let wave = bench.wave(SYMBOLS, 1);

    // A strobe stands still between bursts.
    let (mut lane, mut samples) = (bench.init()?, wave.clone());
    let pause = if form == ClockInput::Wave {
        vec![0.0; wave.len()]
    } else {
        vec![-1.0]
    };
    let call = lane
        .get_wave_clocked(&mut samples, &pause)
        .map_err(|cause| Failure(format!("while the strobe pauses, {cause}")))?;
    require_finite(
        &[samples, call.ticks].concat(),
        "the wave and the ticks, while the strobe pauses,",
    )?;

    if form == ClockInput::Wave {
        require_any_volts(bench, &wave)?;
    }

    let run_at = |phase: f64| {
        let mut lane = bench.init()?;
        lane.strobe_phase = phase;
        bench.feed(&mut lane, &wave, &[64 * bench.ui()])
    };
    let (early, late) = (run_at(1.0)?, run_at(1.0 + SHIFT_UI)?);
    match early.ticks().last().zip(late.ticks().last()) {
        Some((early, late)) => Ok(
            (((late - early) / bench.timing.symbol_time()).rem_euclid(1.0) - SHIFT_UI).abs() < 0.1,
        ),
        None => Ok(difference(&early.wave, &late.wave) > 0.0),
    }
}

/// Among ticks -1 marks the end, but in a wave it is a voltage.
fn require_any_volts(bench: &Bench, wave: &[f64]) -> Result<(), Failure> {
    let answer = |volts: f64| {
        let (mut samples, ui) = (wave.to_vec(), bench.ui());
        let square: Vec<f64> = (0..wave.len())
            .map(|index| if (index / ui) % 2 == 0 { volts } else { -volts })
            .collect();
        let call = bench.init()?.get_wave_clocked(&mut samples, &square)?;
        Ok::<usize, Error>(call.ticks.len())
    };

    let (at_one_volt, just_below) = (answer(1.0)?, answer(0.999)?);
    if at_one_volt.abs_diff(just_below) > SYMBOLS / 8 {
        fail!(
            "a strobe of ±0.999 V gives {just_below} ticks, but one of ±1 V gives {at_one_volt}; the wave has wave_size samples, and -1 does not end it"
        );
    }
    Ok(())
}
