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
/// A suspect is a cause if the gap between the flows shrinks by this share without it.
const LEAST_SHARE: f64 = 0.25;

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
        let reported = end.log.health.warnings(&end.side.name);
        let why = match reported.last().map(|warning| warning.code) {
            Some(WarningCode::Clipping) => "it reports clipping",
            Some(_) => "it reports that it is not locked",
            None => {
                "look there for a loop, a clock or a threshold that is not where Init has it, a saturation, or noise that it does not declare"
            }
        };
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
    let value = Number(pick(end.side.parameter(path)?.format.ends()?));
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
    if simulation.trial.conflict.is_none() {
        return;
    }
    let mut short = link
        .clone()
        .symbols(simulation.symbols.min(MOST_SYMBOLS))
        .record(0);
    let shortened = (simulation.symbols > MOST_SYMBOLS).then(|| run(&short).ok());
    let control = shortened
        .as_ref()
        .map_or(Some(&*simulation), Option::as_ref);
    let Some((control, conflict)) =
        control.and_then(|run| Some((run, run.trial.conflict.as_ref()?)))
    else {
        return;
    };

    let first = Gap::of(control, conflict.worse);
    let mut before = first;
    let mut causes = Vec::new();
    let mut cleared = Vec::new();

    // Each stays out once it has been tried, so that causes which hide each other are found too.
    for Suspect { name, why, remedy } in &simulation.trial.suspects {
        let next = without(short.clone(), remedy);
        let Some(trial) = run(&next).ok().filter(|trial| trial.data_found) else {
            continue;
        };
        let after = Gap::of(&trial, conflict.worse);
        if before.size - after.size > LEAST_SHARE * first.size {
            causes.push(format!("{name} ({why})"));
        } else {
            cleared.push(&**name);
        }
        if !after.remains && after.size < first.size / 2.0 {
            break;
        }
        short = next;
        before = after;
    }

    let finding = match (&causes[..], &cleared[..]) {
        ([], []) => return,
        ([], _) => format!(
            "; runs without {} show no cause",
            cleared.join(" and without ")
        ),
        _ => format!(
            "; runs without each suspect show that the cause is {}",
            causes.join(", and ")
        ),
    };
    let warnings = simulation.warnings.iter_mut();
    for warning in warnings.filter(|warning| warning.code == WarningCode::FlowsDisagree) {
        warning.message += &finding;
    }
}

/// How far apart the flows are in one run, in what they first disagreed on.
#[derive(Clone, Copy)]
struct Gap {
    size: f64,
    /// Whether they still disagree on anything.
    remains: bool,
}

impl Gap {
    fn of(run: &Simulation, worse: Worse) -> Self {
        let (statistical, evidence) = (&run.statistical, &run.evidence);
        let expected = statistical.error_rate * run.symbols as f64;
        let decades = ((run.slicer_errors as f64 + 1.0) / (expected + 1.0)).log10();
        let size = match worse {
            Worse::Errors => decades,
            Worse::StatisticalErrors => -decades,
            Worse::Height => statistical.eye_height - evidence.most_eye_height,
            Worse::Width => statistical.eye_width_ui - evidence.most_eye_width_ui,
        };
        Self {
            size: size.max(0.0),
            remains: run.trial.conflict.is_some(),
        }
    }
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
