//! Finds why the flows disagree, by running the link again without each suspect.

use ami_format::ami::conventions::Convention;
use ami_format::wording::Number;

use super::end::Terminal;
use super::features::Findings;
use super::results::{Remedy, Simulation, Suspect, Worse};
use super::spec::{End, Link, Part};
use super::statistical::{Hop, segments, terminals};
use super::warning::WarningCode;
use crate::error::Error;
use crate::signal::Pattern;

/// The most symbols of a trial.
const MOST_SYMBOLS: usize = 1_000_000;

/// What the link has that only one flow may show, from the most specific.
pub(super) fn suspects(findings: Findings) -> Vec<Suspect> {
    let Findings { setup, hops, .. } = findings;
    let link = setup.link;
    let rx = &hops[hops.len() - 1].rx;
    let mut suspects = Vec::new();
    let mut suspect = |name: String, why: &'static str, remedy: Remedy| {
        suspects.push(Suspect { name, why, remedy });
    };

    if let Some(remedy) = at_end_of_range(&hops[0].tx, Convention::Sndr, |(_, max)| max) {
        let why = "a statistical flow has that only as far as the receiver declares it";
        suspect("the transmitter's noise".into(), why, remedy);
    }
    if rx.side.sets(Convention::SamplerRj)
        && let Some(remedy) = at_end_of_range(rx, Convention::SamplerRj, |(min, _)| min)
    {
        let why = "its errors have longer tails than the noise that Init reports for it";
        suspect("the sampler's jitter".into(), why, remedy);
    }
    if link.ppm != 0.0 || link.ssc.is_some() {
        let why = "the statistical flow has no clock that must follow it";
        suspect("the frequency offset".into(), why, Remedy::SteadyClock);
    }
    let has_jitter = |segment: &[Hop]| !Hop::jitter_of(segment).is_empty();
    if segments(hops).any(has_jitter) || !rx.log.facts.rx_jitter().is_empty() {
        let why =
            "the statistical flow neither amplifies it in the channel nor tracks it with the clock";
        suspect("the jitter".into(), why, Remedy::NoJitter);
    }
    if !link.pattern.is_random() {
        let why = "the statistical flow assumes random data";
        suspect("the pattern".into(), why, Remedy::RandomData);
    }
    if !link.aggressors.is_empty() {
        let why = "the statistical flow takes each aggressor at its worst phase";
        suspect("the crosstalk".into(), why, Remedy::NoAggressors);
    }

    for end in terminals(hops).filter(|end| end.repeats_init() && !end.is_unseen_in_init()) {
        let why = "look there for a loop that does not settle where Init has it, a saturation, or noise that it does not declare";
        let name = format!("the GetWave of {}", end.side.name);
        suspect(name, why, Remedy::InitOnly(end.side.end));
    }
    suspects
}

/// Sets the parameter with this meaning to one end of its range.
fn at_end_of_range(
    end: &Terminal,
    convention: Convention,
    pick: fn((f64, f64)) -> f64,
) -> Option<Remedy> {
    let path = end.side.conventions.paths(convention).next()?;
    let parameters = end.side.ami.as_ref()?.parameters();
    let (_, parameter) = parameters.iter().find(|(known, _)| known == path)?;
    let value = Number(pick(parameter.format.ends()?));
    Some(Remedy::Set(
        format!("{}.{path}", end.side.label),
        value.to_string(),
    ))
}

/// Adds the cause to the warning that the flows disagree. `run` simulates a link, and diagnoses nothing.
pub(super) fn diagnose(
    link: &Link,
    simulation: &mut Simulation,
    run: impl Fn(&Link) -> Result<Simulation, Error>,
) {
    let Some(mut conflict) = simulation.trial.conflict.clone() else {
        return;
    };
    let mut short = link
        .clone()
        .symbols(simulation.symbols.min(MOST_SYMBOLS))
        .record(0);
    short.starts.clear();
    if simulation.symbols > MOST_SYMBOLS {
        let Some(again) = run(&short).ok().and_then(|again| again.trial.conflict) else {
            return;
        };
        conflict = again;
    }

    let mut cleared = Vec::new();
    let mut cause = None;
    for Suspect { name, why, remedy } in &simulation.trial.suspects {
        let Ok(trial) = run(&without(short.clone(), remedy)) else {
            continue;
        };
        if is_mended(conflict.worse, &trial) {
            cause = Some(format!(
                "; the cause is {name}, as they agree without it: {why}"
            ));
            break;
        }
        cleared.push(&**name);
    }

    let tried = (!cleared.is_empty())
        .then(|| format!("; they still do without {}", cleared.join(", or without ")));
    let warnings = simulation.warnings.iter_mut();
    for warning in warnings.filter(|warning| warning.code == WarningCode::FlowsDisagree) {
        warning
            .message
            .extend(cause.as_deref().or(tried.as_deref()));
    }
}

/// A gap that was only just too wide must not be blamed on whatever narrows it a little.
fn is_mended(worse: Worse, trial: &Simulation) -> bool {
    let (statistical, evidence) = (&trial.statistical, &trial.evidence);
    let has_narrowed = match worse {
        Worse::Height(gap) => statistical.eye_height - evidence.most_eye_height < gap / 2.0,
        Worse::Width(gap) => statistical.eye_width_ui - evidence.most_eye_width_ui < gap / 2.0,
        Worse::Errors | Worse::StatisticalErrors => true,
    };
    trial.data_found && trial.trial.conflict.is_none() && has_narrowed
}

fn without(mut link: Link, remedy: &Remedy) -> Link {
    match remedy {
        Remedy::Set(path, value) => return link.set(path, value),
        Remedy::NoJitter => return link.without(Part::Jitter),
        Remedy::RandomData => link.pattern = Pattern::default(),
        Remedy::NoAggressors => link.aggressors.clear(),
        Remedy::SteadyClock => {
            link.ppm = 0.0;
            link.ssc = None;
        }
        Remedy::InitOnly(end) => {
            let device = match *end {
                End::Tx => link.tx.as_mut(),
                End::Rx => link.rx.as_mut(),
                End::RepeaterRx(number) => Some(&mut link.repeaters[number - 1].input),
                End::RepeaterTx(number) => Some(&mut link.repeaters[number - 1].output),
                End::Strobe => None,
            };
            device
                .into_iter()
                .for_each(|device| device.init_only = true);
        }
    }
    link
}
