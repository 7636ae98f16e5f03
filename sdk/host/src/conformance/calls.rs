//! Whether each call keeps the contract: its status, its strings and its buffers.

use ami_format::ami::reserved::Name;
use ami_format::wording::{Number, excerpt};

use super::bench::{Bench, peak, require_finite};
use super::report::{Failure, Finding, fail, pass, warn};
use crate::kit::{Lane, OutString, out_leaves};

/// Whole UI, an odd size, and a block longer than the impulse response.
fn mixed_blocks(bench: &Bench) -> [usize; 3] {
    [16 * bench.ui(), 77, 200 * bench.ui()]
}

/// Takes a started instance through GetWave to Close.
pub(super) fn exercise(bench: &Bench, mut lane: Lane) -> Result<(), Failure> {
    require_finite(&lane.columns[0], "the impulse response from Init")?;
    let run = bench.feed(&mut lane, &bench.wave(128, 1), &[32 * bench.ui()])?;
    require_finite(&run.wave, "the wave from GetWave")?;
    if !lane.close() {
        fail!("AMI_Close returned 0");
    }
    Ok(())
}

pub(super) fn defaults(bench: &Bench) -> Finding {
    match bench.init() {
        Ok(lane) => exercise(bench, lane)?,
        Err(refusal) => fail!("{refusal}{}", hint_at_samples_per_ui(bench)),
    }
    require_signal(bench)?;

    let calls = if bench.model.has_get_wave() {
        "Init, GetWave and Close"
    } else {
        "Init and Close"
    };
    let gigabaud = Number((1e-3 / bench.timing.symbol_time()).round() / 1e6);
    pass(format!(
        "{calls} succeed with finite output at {gigabaud} GBd"
    ))
}

/// Some models work at only one sample rate.
fn hint_at_samples_per_ui(bench: &Bench) -> String {
    let starts_at = |samples: &u16| {
        bench
            .at_samples_per_ui((*samples).into())
            .is_ok_and(|other| other.init().is_ok())
    };
    let found = [32, 64, 16, 128, 8, 256]
        .into_iter()
        .filter(|samples| usize::from(*samples) != bench.ui())
        .find(starts_at);
    let hint = |samples: u16| {
        format!(
            "; Init succeeds at {samples} samples per UI, so check with ‹samples_per_ui› {samples}"
        )
    };
    found.map(hint).unwrap_or_default()
}

fn require_signal(bench: &Bench) -> Result<(), Failure> {
    const FIX: &str = "look for a main tap or a gain that is zero";
    const FAINTEST: f64 = 1e-9;

    let mut lane = bench.init()?;
    if peak(&lane.columns[0]) < FAINTEST * peak(&bench.channel()) {
        fail!("the model gives no signal: Init returns only zeros; {FIX}");
    }

    // A model may be mute for as long as it asks to be ignored.
    let wave = bench.wave(1024, 1);
    for _ in 0..2 + bench.model.count(Name::Ignore_Bits) / 1024 {
        if !bench.model.has_get_wave()
            || peak(&bench.feed(&mut lane, &wave, &[32 * bench.ui()])?.wave) >= FAINTEST
        {
            return Ok(());
        }
        (bench.announce)("while waiting for a signal");
    }
    fail!("the model gives no signal: GetWave returns only zeros; {FIX}")
}

pub(super) fn strings(bench: &Bench) -> Finding {
    let ami = &bench.model.ami;
    let mut declared = ami.parameters();
    declared.retain(|(_, parameter)| parameter.usage.is_output());
    let mut lane = bench.init()?;
    let calls = bench
        .feed(&mut lane, &bench.wave(256, 1), &mixed_blocks(bench))?
        .calls;
    let (mut undeclared, mut silent) = (None, None);
    for (function, text) in [("Init", &lane.init.output)]
        .into_iter()
        .chain(calls.iter().map(|call| ("GetWave", &call.reply.output)))
    {
        let text = text.as_deref().unwrap_or_default();
        if text.trim().is_empty() {
            silent = silent.or(Some(function));
        }
        let out = OutString::new(function, text);
        let tree = out.parse()?;
        if tree.name != ami.name && !text.trim().is_empty() {
            let cause = format!("must have the root `{}`, as the .ami file does", ami.name);
            return Err(out.fault(cause).into());
        }
        let returned = out_leaves(&tree);
        for (path, parameter) in &declared {
            let (_, leaf) = returned
                .iter()
                .find(|(found, _)| found == path)
                .ok_or_else(|| out.fault(format!("lacks `{path}`")))?;
            out.require_type(path, parameter, leaf)?;
        }
        undeclared = undeclared.or(returned
            .into_iter()
            .map(|(path, _)| path)
            .find(|path| declared.iter().all(|(known, _)| known != path)));
    }

    if let Some(path) = undeclared {
        return warn(format!(
            "`{}` is returned, but the .ami file does not declare it Out or InOut",
            excerpt(&path)
        ));
    }
    if let Some(function) = silent {
        return warn(format!(
            "no string came back from {function}, which some simulators cannot take; return `({})`",
            ami.name
        ));
    }
    if lane.init.message.is_none() {
        return warn(
            "Init leaves msg null, which is legal but crashes some simulators; set it to a text",
        );
    }
    pass(format!(
        "well formed, under `{}`, with all {} declared parameters",
        ami.name,
        declared.len()
    ))
}

pub(super) fn buffers(bench: &Bench) -> Finding {
    let mut lane = bench.init_on(&vec![
        bench.channel();
        1 + bench.model.count(Name::Max_Init_Aggressors).min(2)
    ])?;
    let fed = bench.feed(&mut lane, &bench.wave(1024, 1), &mixed_blocks(bench));
    match (lane.trespasses.first(), fed) {
        (Some(trespass), _) => fail!("{trespass}"),
        (None, Err(refusal)) => warn(format!("only partly checked: {refusal}")),
        (None, Ok(_)) => pass(
            "nothing is written outside the matrix, the wave or clock_times, or into the input string",
        ),
    }
}
