//! Runs a plan on both releases, and compares the results.

use ami_format::wording::Number;

use super::differences::{Comparison, Pair, pairs};
use super::release::Release;
use crate::error::Error;
use crate::files::without_folders_in;
use crate::metrics::{Entry, Source, Unit};
use crate::plan::Plan;
use crate::runner::Lab;
use crate::spec::{Kit, Models};
use crate::study::ends::models_of_kit;
use crate::study::verdict::{CaseResult, Outcome};

/// A smaller share is no change that a customer notices.
const TOLERANCE: f64 = 1e-3;

pub fn compare(
    lab: &Lab,
    plan: &Plan,
    old: &Release,
    new: &Release,
    found: &mut Comparison,
) -> Result<(), Error> {
    let subject = models_of_kit(&old.ibs)?;
    for case in plan.cases() {
        let own = case.models();
        let has_place =
            subject.tx.is_some() && own.tx.is_none() || subject.rx.is_some() && own.rx.is_none();
        if !has_place {
            return Err(Error::RunsNeitherRelease(case.name.clone()));
        }
    }

    // The new release takes the same ends, even if it has lost its model for one.
    let in_its_place = |kit: &Option<Kit>| kit.as_ref().map(|_| Kit::At(new.ibs.clone()));
    let successor = Models {
        tx: in_its_place(&subject.tx),
        rx: in_its_place(&subject.rx),
        ..Models::default()
    };
    let before = lab.run_cases(plan, &subject)?;
    let after = lab.run_cases(plan, &successor)?;
    before
        .iter()
        .zip(&after)
        .try_for_each(|(old, new)| compare_case(old, new, found))
}

fn compare_case(old: &CaseResult, new: &CaseResult, found: &mut Comparison) -> Result<(), Error> {
    let name = &new.case.name;
    let cause = |result: &CaseResult| without_folders_in(&result.failures[0].to_string());
    match (&old.outcome, &new.outcome) {
        (Err(_), Err(cause)) => {
            return Err(Error::NothingCompared {
                name: name.clone(),
                cause: cause.clone().into(),
            });
        }
        (Ok(_), Err(_)) => found.breaks(name, format!("the case no longer runs: {}", cause(new))),
        (Err(_), Ok(_)) => found.changes(
            name,
            format!("the case runs only with the new release: {}", cause(old)),
        ),
        (Ok(before), Ok(after)) => {
            if old.passed() && !new.passed() {
                found.changes(
                    name,
                    format!("the case passed, and now fails: {}", cause(new)),
                );
            } else if new.passed() && !old.passed() {
                found.changes(name, "the case failed, and now passes");
            }
            compare_runs(name, before, after, found);
        }
    }
    Ok(())
}

/// The figures of a run by their paths, or why it failed.
type Figures = Result<Vec<(String, Entry)>, Error>;

fn figures_by_run(outcome: &Outcome) -> Vec<(String, Figures)> {
    let by_path = |mut entries: Vec<Entry>| {
        entries.retain(|entry| entry.source != Source::Listed);
        entries.sort_by(|a, b| a.path.cmp(&b.path));
        entries
            .into_iter()
            .map(|entry| (entry.path.clone(), entry))
            .collect()
    };
    outcome
        .figures()
        .map(|(label, entries)| (label, entries.map(by_path)))
        .collect()
}

fn compare_runs(name: &str, old: &Outcome, new: &Outcome, found: &mut Comparison) {
    for (label, pair) in pairs(&figures_by_run(old), &figures_by_run(new)) {
        let place = match label {
            "" => format!("in `{name}`"),
            _ => format!("in `{name}` with {}", without_folders_in(label)),
        };
        match pair {
            Pair::Removed(_) => found.changes(name, format!("there is no longer a run {place}")),
            Pair::Added(_) => found.changes(name, format!("there is a new run {place}")),
            Pair::Kept { old, new } => match (old, new) {
                (Ok(old), Ok(new)) => compare_run(old, new, &place, found),
                (Ok(_), Err(cause)) => {
                    let cause = without_folders_in(&cause.to_string());
                    found.breaks(name, format!("it no longer runs {place}: {cause}"));
                }
                (Err(_), Ok(_)) => {
                    found.changes(name, format!("only the old release fails to run {place}"))
                }
                (Err(_), Err(_)) => {}
            },
        }
    }
}

fn compare_run(
    old: &[(String, Entry)],
    new: &[(String, Entry)],
    place: &str,
    found: &mut Comparison,
) {
    // The many values that a model returns are one change, so that they do not bury the eye and the errors.
    let mut returned = Vec::new();

    for (path, pair) in pairs(old, new) {
        let Pair::Kept { old, new } = pair else {
            continue;
        };
        let Some(change) = change_between(old, new) else {
            continue;
        };
        match &new.source {
            Source::Returned(name) => returned.push(format!("{name} {change}")),
            _ => found.changes(path, format!("{place} it {change}")),
        }
    }

    match &returned[..] {
        [] => {}
        [only] => found.changes("returned values", format!("{place} {only}")),
        [first, others @ ..] => found.changes(
            "returned values",
            format!("{place} {first}, and {} more have changed", others.len()),
        ),
    }
}

fn change_between(old: &Entry, new: &Entry) -> Option<String> {
    // What is smaller than this is rounding.
    let negligible = if new.source == Source::Metric(Unit::Probability) {
        1e-25
    } else {
        1e-9
    };
    let was = old.figure.number()?;
    let is = new.figure.number()?;

    let has_moved = (was - is).abs() > (TOLERANCE * was.abs().max(is.abs())).max(negligible);
    has_moved.then(|| format!("was {} and is {}", Number::short(was), Number::short(is)))
}
