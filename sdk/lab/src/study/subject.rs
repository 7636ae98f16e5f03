//! A model with the conditions that it is checked under.

use ami_format::ami::rates::USUAL_RATE;
use ami_host::Conformance;
use ami_host::kit::{KitModel, Settings};
use serde::{Deserialize, Serialize};

use crate::spec::Rigour;

#[derive(Clone, Deserialize, Serialize)]
pub struct Subject {
    pub model: KitModel,
    pub rigour: Rigour,
    pub settings: Settings,
}

impl Subject {
    pub fn has_library(&self) -> bool {
        self.model
            .library
            .as_ref()
            .is_some_and(|library| library.exists())
    }

    pub fn rate(&self) -> f64 {
        let declared = || {
            self.model
                .read_ami()
                .ok()
                .map(|ami| ami.usual_symbol_rate())
        };
        self.rigour.rate.or_else(declared).unwrap_or(USUAL_RATE)
    }

    /// It loads the library, so only a job calls it.
    pub fn conformance(&self) -> Conformance {
        let checks = Conformance::of(self.model.load())
            .symbol_rate(self.rate())
            .samples_per_ui(self.rigour.samples_per_ui);
        self.settings
            .iter()
            .fold(checks, |checks, (path, value)| checks.set(path, value))
    }
}
