//! Runs each model briefly, for the failures that no file shows.

use ami_format::ami::Role;
use ami_format::wording::Number;
use ami_host::kit::KitModel;
use itertools::Itertools;

use super::differences::Comparison;
use super::release::Release;
use crate::error::Error;
use crate::files::without_folders_in;
use crate::runner::Lab;
use crate::spec::{Kit, Sim};
use crate::study::assembly::Assembly;
use crate::study::link::LinkJob;

/// In GBd. A model need not work at all of them, but only at those where its last release did.
const RATES: [f64; 5] = [2.5, 10.0, 28.0, 53.125, 106.25];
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

        let new_failure = |rate: &f64| {
            let Some(cause) = failure(&lab, new, *rate)? else {
                return Ok(None);
            };
            let ran_before = failure(&lab, old, *rate)?.is_none();
            Ok(ran_before.then_some((*rate, cause)))
        };
        let failures = lab.map(&RATES, new_failure, |_, _| {})?;
        let (rates, causes): (Vec<f64>, Vec<Error>) = failures.into_iter().flatten().unzip();

        if let Some(cause) = causes.first() {
            let rates = rates.into_iter().map(Number).join(", ");
            let cause = without_folders_in(&cause.to_string());
            let change = format!("it no longer runs at {rates} GBd: {cause}");
            found.breaks(&format!("[Model] {}", new.name), change);
        }
    }
    Ok(())
}

/// At its defaults, against an ideal end.
fn failure(lab: &Lab, model: &KitModel, gigabaud: f64) -> Result<Option<Error>, Error> {
    let mut sim = Sim {
        rate: Some(gigabaud * 1e9),
        symbols: Some(SYMBOLS),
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
        Ok(simulation.require_data()?)
    };
    Ok(Error::of_one_run(Assembly::validated(lab, &sim).and_then(run))?.err())
}
