//! Runs each model briefly, for the failures that no file shows.

use std::fs;

use ami_format::ami::Role;
use ami_format::wording::Number;
use ami_host::kit::KitModel;
use ami_host::{Simulation, Task, Verdict, WarningCode};
use itertools::Itertools;

use super::differences::Comparison;
use super::release::Release;
use crate::error::Error;
use crate::files::without_folders_in;
use crate::runner::Lab;
use crate::spec::{Kit, Rigour, Sim};
use crate::study::assembly::Assembly;
use crate::study::link::LinkJob;
use crate::study::subject::Subject;

/// In GBd. A model need not work at all of them, but only at those where its last release did.
const RATES: [f64; 5] = [2.5, 10.0, 28.0, 53.125, 106.25];
/// Tried only for a model that runs at none of those.
#[rustfmt::skip]
const OTHER_RATES: [f64; 20] = [
    1.25, 3.2, 4.8, 5.0, 6.0, 6.4, 8.0, 10.3125, 12.0, 12.5, 14.0, 16.0, 20.0, 24.0, 25.0, 25.78125, 26.5625, 32.0, 56.0, 112.0,
];
/// Simulators differ in this. The rates are tried at the first.
const SAMPLES_PER_UI: [u16; 3] = [32, 16, 64];
const SYMBOLS: usize = 1000;

pub fn compare(
    lab: &Lab,
    old: &Release,
    new: &Release,
    found: &mut Comparison,
) -> Result<(), Error> {
    let lab = lab.quiet().of_many(None);
    let both = old
        .models
        .iter()
        .filter_map(|model| Some([model, new.successor(model)?]));
    // The rows of a selector often share one algorithm.
    let both = both.unique_by(|[_, new]| (&new.ami, &new.library, new.role == Some(Role::Tx)));

    for [old, new] in both {
        if old.library.is_none() {
            let name = &old.name;
            found.notes.push(format!(
                "{name} has no library for this machine, and was not run"
            ));
            continue;
        }

        let declared = old
            .read_ami()
            .map(|ami| ami.symbol_rates())
            .unwrap_or_default();
        let ends = declared
            .into_iter()
            .flat_map(<[f64; 2]>::from)
            .map(|baud| baud / 1e9);
        let rates: Vec<f64> = RATES
            .into_iter()
            .chain(ends)
            .unique_by(|rate| rate.to_bits())
            .collect();
        let mut trials = try_rates(&lab, [old, new], &rates)?;
        if trials.is_empty() {
            trials = try_rates(&lab, [old, new], &OTHER_RATES)?;
        }
        let Some(&(first_rate, _)) = trials.first() else {
            let name = &old.name;
            found.notes.push(format!(
                "{name} runs at no usual rate in either release, so no run was compared; give a ‹plan› with its rate"
            ));
            continue;
        };

        let failures = trials
            .iter()
            .filter_map(|(rate, cause)| Some((*rate, cause.as_ref()?)));
        let (rates, causes): (Vec<f64>, Vec<&String>) = failures.unzip();
        let change = match causes.first() {
            Some(cause) => {
                let rates = rates.into_iter().map(Number).join(", ");
                Some(format!("it no longer runs at {rates} GBd: {cause}"))
            }
            None => failure_at_other_inputs(&lab, [old, new], first_rate)?,
        };
        if let Some(change) = change {
            found.breaks(
                &format!("[Model] {}", new.name),
                without_folders_in(&change),
            );
        }
    }
    Ok(())
}

/// Each rate at which either release runs, with the cause if only the old one does.
fn try_rates(
    lab: &Lab,
    [old, new]: [&KitModel; 2],
    rates: &[f64],
) -> Result<Vec<(f64, Option<String>)>, Error> {
    let trial = |&rate: &f64| {
        let cause = match run(lab, new, rate, SAMPLES_PER_UI[0])? {
            Ok(None) => return Ok(Some((rate, None))),
            Ok(Some(flaw)) => Ok(flaw),
            Err(cause) => Err(cause.to_string()),
        };
        Ok(match (run(lab, old, rate, SAMPLES_PER_UI[0])?, cause) {
            (Err(_), Err(_)) => None,
            (Ok(_), Err(cause)) => Some((rate, Some(cause))),
            (Ok(was), Ok(flaw)) if was != Some(flaw) => Some((rate, Some(flaw.into()))),
            _ => Some((rate, None)),
        })
    };
    let trials = lab.map(rates, trial, |_, _| {})?;
    Ok(trials.into_iter().flatten().collect())
}

/// At other sample rates, and by the checks that try each list entry, each end of a range, and aggressors.
fn failure_at_other_inputs(
    lab: &Lab,
    [old, new]: [&KitModel; 2],
    gigabaud: f64,
) -> Result<Option<String>, Error> {
    for &samples in &SAMPLES_PER_UI[1..] {
        if let Err(cause) = run(lab, new, gigabaud, samples)?
            && run(lab, old, gigabaud, samples)?.is_ok()
        {
            let change = format!("it no longer runs at {samples} samples per UI: {cause}");
            return Ok(Some(change));
        }
    }

    let [was, now] = [old, new].map(|model| fs::read(&model.ami).ok());
    // A value that is new may be refused without harm to any saved one.
    let offers_the_same = was == now;

    let failure = |model: &KitModel, name: &str| {
        let mut subject = Subject {
            model: model.clone(),
            rigour: Rigour::default(),
            settings: Vec::new(),
        };
        subject.rigour.rate = Some(gigabaud * 1e9);
        Ok::<_, Error>(match lab.try_check(&subject, Task::named(name))? {
            Err(crash) => Some(crash),
            Ok(_) if name != "extremes" => None,
            Ok((Verdict::Fail, cause)) => Some(cause),
            Ok((Verdict::Warning, refusal)) => offers_the_same.then_some(refusal),
            Ok(_) => None,
        })
    };
    for (name, inputs) in [("extremes", "every setting"), ("aggressors", "aggressors")] {
        if let Some(cause) = failure(new, name)?
            && failure(old, name)?.is_none()
        {
            return Ok(Some(format!("it no longer runs with {inputs}: {cause}")));
        }
    }
    Ok(None)
}

/// At its defaults, against an ideal end. It gives what makes a finished run useless, if anything does.
fn run(
    lab: &Lab,
    model: &KitModel,
    gigabaud: f64,
    samples_per_ui: u16,
) -> Result<Result<Option<&'static str>, Error>, Error> {
    let mut sim = Sim {
        rate: Some(gigabaud * 1e9),
        symbols: Some(SYMBOLS),
        samples_per_ui,
        ..Sim::default()
    };
    let models = &mut sim.models;
    let (kit, name) = match model.role {
        Some(Role::Tx) => (&mut models.tx, &mut models.tx_model),
        _ => (&mut models.rx, &mut models.rx_model),
    };
    *kit = Some(Kit::At(model.ibs.clone()));
    *name = Some(model.name.clone());

    lab.require_not_stopped()?;
    let run = |assembly: Assembly| {
        let (simulation, _) = lab.try_run(&LinkJob {
            assembly,
            is_a_row: true,
        })??;
        simulation.require_data()?;
        Ok(flaw_of(&simulation))
    };
    Error::of_one_run(Assembly::validated(lab, &sim).and_then(run))
}

fn flaw_of(run: &Simulation) -> Option<&'static str> {
    if run.statistical.error_rate > 0.45 && 10 * run.errors < run.symbols {
        return Some("the impulse response from its Init has no data, though its wave has");
    }
    let mut codes = run.warnings.iter().map(|warning| warning.code);
    codes
        .contains(&WarningCode::Inverted)
        .then_some("it inverts the signal")
}
