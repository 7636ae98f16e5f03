//! What a sweep varies, and the values that it takes.

use ami_format::ami::Role;
use ami_format::wording::Number;
use ami_host::kit::quantity;
use ami_host::{BadPath, SettingPath};
use serde::{Deserialize, Serialize};

use super::keys::Refusal;
use crate::error::UsageError;

const MOST_RUNS: f64 = 100_000.0;

/// One dimension of a sweep.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Axis {
    /// A parameter's path such as `rx.ctle.mode`, or a key such as `loss` or `rx-model`.
    pub name: String,
    /// As that key would be given them. None stands for all that the kit declares.
    pub values: Vec<String>,
}

/// What the name of an axis stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Swept {
    Channel,
    Loss,
    Rate,
    Corner,
    /// Another key of the link, which needs no care of its own.
    Key,
    /// The `[Model]` of the transmitter or the receiver.
    Model(Role),
    /// The pin of either, for its package.
    Pin(Role),
    /// A parameter or a budget.
    Path,
}

const KEYS: [(&str, Swept); 12] = [
    ("channel", Swept::Channel),
    ("loss", Swept::Loss),
    ("rate", Swept::Rate),
    ("corner", Swept::Corner),
    ("seed", Swept::Key),
    ("ppm", Swept::Key),
    ("noise-density", Swept::Key),
    ("skew", Swept::Key),
    ("tx-model", Swept::Model(Role::Tx)),
    ("rx-model", Swept::Model(Role::Rx)),
    ("tx-pin", Swept::Pin(Role::Tx)),
    ("rx-pin", Swept::Pin(Role::Rx)),
];

impl Axis {
    /// A run for each of these values. For a range, use `sim.apply("sweep", "loss=3:3:9")`.
    pub fn new(name: &str, values: impl IntoIterator<Item = impl ToString>) -> Self {
        let mut axis = Self::declared(name);
        axis.values
            .extend(values.into_iter().map(|value| value.to_string()));
        // An empty list is a mistake, which must not stand for all that are declared.
        axis.values.resize(axis.values.len().max(1), String::new());
        axis
    }

    /// A run for each corner, each row of a selector, or each value that the .ami file lists for a parameter.
    pub fn declared(name: &str) -> Self {
        Self {
            name: name.into(),
            values: Vec::new(),
        }
    }

    pub(crate) fn swept(&self) -> Result<Swept, UsageError> {
        let name = &self.name;
        if let Some((_, swept)) = KEYS
            .into_iter()
            .find(|(key, _)| *key == name.replace('_', "-"))
        {
            return Ok(swept);
        }
        if SettingPath::parse(name) != Err(BadPath::NoEnd) {
            return Ok(Swept::Path);
        }

        let keys = KEYS.map(|(key, _)| key).join(", ");
        Err(self.fault(format!(
            "name a path such as tx.{name} or rx.{name}, or one of {keys}"
        )))
    }

    pub(crate) fn fault(&self, fix: impl ToString) -> UsageError {
        UsageError::Sweep {
            name: self.name.clone(),
            fix: fix.to_string(),
        }
    }
}

/// Reads `NAME`, `NAME=A,B,C` or `NAME=FROM:STEP:TO`.
pub(super) fn axis(text: &str) -> Result<Axis, Refusal> {
    let Some((name, values)) = text.split_once('=') else {
        return Ok(Axis::declared(text.trim()));
    };
    let mut axis = Axis::declared(name.trim());
    axis.values = written_values(&axis, values).map_err(|error| Refusal::Other(error.into()))?;
    Ok(axis)
}

fn written_values(axis: &Axis, text: &str) -> Result<Vec<String>, UsageError> {
    let bounds: Option<Vec<(f64, bool)>> =
        text.split(':').map(|word| quantity(word.trim())).collect();
    match bounds.as_deref() {
        Some(all @ [(from, _), (step, _), (to, _)]) => {
            let is_in_ui = all.iter().any(|(_, is_in_ui)| *is_in_ui);
            if all
                .iter()
                .any(|(number, in_ui)| *in_ui != is_in_ui && *number != 0.0)
            {
                return Err(axis.fault("write UI after each of the three numbers, or after none"));
            }
            let unit = if is_in_ui { "UI" } else { "" };
            Ok(steps(axis, *from, *step, *to)?
                .into_iter()
                .map(|value| value + unit)
                .collect())
        }
        Some([_, _, ..]) => Err(axis.fault("write a range as FROM:STEP:TO")),
        _ => {
            let values: Vec<String> = text.split(',').map(|value| value.trim().into()).collect();
            if values.iter().any(String::is_empty) {
                return Err(axis.fault("a value is empty; write A,B,C or FROM:STEP:TO"));
            }
            Ok(values)
        }
    }
}

pub(crate) fn steps(axis: &Axis, from: f64, step: f64, to: f64) -> Result<Vec<String>, UsageError> {
    let last = ((to - from) / step + 1e-9).floor();
    if step == 0.0 || last < 0.0 {
        let [step, from, to] = [step, from, to].map(Number);
        return Err(axis.fault(format!(
            "a step of {step} never leads from {from} to {to}; the order is FROM:STEP:TO"
        )));
    }
    require_few(last + 1.0).map_err(|error| axis.fault(error))?;

    // Without the rounding of the sum, which would show 0.30000000000000004.
    let value = |index: u32| {
        let value = from + f64::from(index) * step;
        let is_zero = value.abs() <= 1e-9 * step.abs();
        Number::rounded(if is_zero { 0.0 } else { value }, 12).to_string()
    };
    Ok((0..=last as u32).map(value).collect())
}

pub(crate) fn require_few(runs: f64) -> Result<(), UsageError> {
    if runs > MOST_RUNS {
        Err(UsageError::TooManyRuns(runs))
    } else {
        Ok(())
    }
}
