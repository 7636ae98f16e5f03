//! Holds a model at the settings that its Init chose, so that a second Init has nothing to choose.

use ami_format::ami::Usage;
use ami_format::ami::conventions::{Convention, Conventions, FIXED_MODE};

use super::bench::{Bench, difference};
use crate::error::Error;
use crate::kit::{Settings, returned_values};

/// A returned value may have only three digits.
const SAME: f64 = 0.01;

/// The bench with the returned InOut values as inputs, and with each mode fixed. `None` if nothing can be held.
///
/// A setting is kept only if Init still gives the same response, so a block that is off stays off.
pub(super) fn held<'a>(bench: &Bench<'a>) -> Result<Option<Bench<'a>>, Error> {
    let lane = bench.init()?;
    let choices = bench.model.choices();
    let is_input_too = |(path, text): &(String, String)| {
        choices.iter().any(|(known, parameter)| {
            known == path && parameter.usage == Usage::InOut && parameter.accept_text(text).is_ok()
        })
    };
    let mut values = returned_values(&lane.init);
    values.retain(is_input_too);
    if values.is_empty() {
        return Ok(None);
    }

    let conventions = Conventions::of(&bench.model.ami);
    let fixed = |mode: &str| -> Settings { vec![(mode.into(), FIXED_MODE.into())] };
    let modes = conventions.paths(Convention::Mode).map(fixed);

    let mut held: Option<Bench> = None;
    for more in [values].into_iter().chain(modes) {
        let so_far = &held.as_ref().unwrap_or(bench).explored;
        let trial = bench.exploring([&so_far[..], &more].concat());
        let response = trial.init().map(|other| other.columns.concat());
        if response.is_ok_and(|response| difference(&response, &lane.columns[0]) <= SAME) {
            held = Some(trial);
        }
    }
    Ok(held)
}
