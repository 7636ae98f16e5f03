//! What one model said during a run.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::arrays::Curve;
use crate::kit::KitModel;
use crate::link::end::{Caller, Log, Side, Terminal};
use crate::link::spec::End;

/// Through which of its functions a model acts on the wave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Flow {
    /// Through the impulse response that it returns.
    Init,
    /// On the samples themselves.
    GetWave,
}

impl fmt::Display for Flow {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

/// One model's messages and returned values.
#[derive(Clone, Deserialize, Serialize)]
#[non_exhaustive]
pub struct ModelResult {
    /// Where it stands.
    pub end: End,
    /// What begins the paths of its settings, such as `tx` or `repeater.rx`.
    pub label: String,
    /// Its name.
    pub model: String,
    /// The `[Component]` whose pins and package it had. `None` for a model that is in no kit.
    pub component: Option<String>,
    /// The others that its .ibs file has.
    pub other_components: Vec<String>,
    /// Whether its pin is in no pair, so that its link has one leg.
    pub is_single_ended: bool,
    /// How it acted on the wave.
    pub flow: Flow,
    /// What its Init said.
    pub message: String,
    /// The lines of that which are warnings.
    pub warnings: Vec<String>,
    /// The other lines that say something.
    pub remarks: Vec<String>,
    /// The path and the last value of each returned parameter, in the order in which they first came.
    pub values: Vec<(String, String)>,
    /// Each returned number against the count of symbols, in at most 512 points.
    pub history: BTreeMap<String, Curve>,
}

impl fmt::Debug for ModelResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {} ({})", self.label, self.model, self.flow)
    }
}

impl ModelResult {
    /// `None` at an ideal end.
    pub(crate) fn of(terminal: &Terminal) -> Option<Self> {
        Some(Self::new(
            &terminal.side,
            terminal.caller.as_ref()?,
            &terminal.log,
        ))
    }

    pub(crate) fn new(side: &Side, caller: &Caller, log: &Log) -> Self {
        let curve = |(path, points): (&String, &Vec<(f64, f64)>)| {
            (path.clone(), points.iter().copied().collect())
        };
        let component = side.kit.as_ref().and_then(KitModel::component);
        let components = side.kit.iter().flat_map(|kit| &kit.components);
        let others = components.filter(|name| Some(name.as_str()) != component);
        Self {
            end: side.end,
            label: side.label.clone(),
            model: log.model.clone(),
            component: component.map(String::from),
            other_components: others.cloned().collect(),
            is_single_ended: side.is_single_ended(),
            flow: if caller.uses_get_wave {
                Flow::GetWave
            } else {
                Flow::Init
            },
            message: log.message.clone(),
            warnings: log.warnings().collect(),
            remarks: log.remarks().map(String::from).collect(),
            values: log.values.clone(),
            history: log.history.iter().map(curve).collect(),
        }
    }

    /// The last value that it returned, as in `value("dfe.taps.1")`.
    pub fn value(&self, path: &str) -> Option<&str> {
        let (_, value) = self.values.iter().find(|(known, _)| known == path)?;
        Some(value)
    }
}
