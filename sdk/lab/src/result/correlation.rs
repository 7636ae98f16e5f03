//! How closely a model follows its circuit.

use ami_host::replay;
use serde::{Deserialize, Serialize};

use super::origin::{FileRead, Origin};
use crate::spec::Correlate;

/// A model's wave beside a recorded one.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Correlation {
    /// What was asked for.
    pub spec: Correlate,
    /// The differences, the delay and the pictures.
    pub measured: replay::Correlation,
    /// How its tables were understood.
    pub read: Vec<FileRead>,
    /// Its kit and files.
    pub origin: Origin,
}

impl Correlation {
    /// Whether the rms error is within [`Correlate::max_error`], if that is given.
    pub fn passed(&self) -> Option<bool> {
        self.spec
            .max_error
            .map(|limit| self.measured.judged_percent() <= limit)
    }

    /// How many UI were compared.
    pub fn symbols(&self) -> usize {
        (self.measured.difference.samples as f64 / self.measured.timing.samples_per_ui()).round()
            as usize
    }
}
