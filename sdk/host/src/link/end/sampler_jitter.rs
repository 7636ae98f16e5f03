//! Gives a user's Rx jitter to a receiver that samples inside itself.
//!
//! The standard moves the simulator's reading of the output, which does nothing to the value that an ADC holds.

use ami_format::ami::conventions::{Convention, Conventions};
use ami_format::ami::reserved::Name;

use crate::kit::{Settings, quantity};

/// Replaces each such budget by the model's own parameter, and gives a note for each.
pub(crate) fn pass_on(
    settings: &mut Settings,
    model: &str,
    conventions: &Conventions,
    symbol_rate: f64,
) -> Vec<String> {
    let Some(rj) = conventions.adc_jitter() else {
        return Vec::new();
    };

    let mut notes = Vec::new();
    for (path, text) in settings {
        let (own, kind) = match Name::parse(path) {
            Some(Name::Rx_Rj) => (Some(rj), "random"),
            Some(Name::Rx_Dj) => (conventions.beside(rj, Convention::SamplerDj), "uniform"),
            Some(Name::Rx_DCD) => (conventions.beside(rj, Convention::SamplerDcd), "duty-cycle"),
            Some(Name::Rx_Sj) => (conventions.beside(rj, Convention::SamplerSj), "sinusoidal"),
            _ => continue,
        };
        let Some(own) = own else {
            notes.push(format!("{model} holds its output, and its sampler has no {kind} jitter, so {path} acts only in the statistical flow"));
            continue;
        };

        if let Some((size, is_in_ui)) = quantity(text) {
            notes.push(format!("{model} holds its output, so {path} is given to its own {own}; set that one in another simulator"));
            *path = own.into();
            *text = (if is_in_ui { size } else { size * symbol_rate }).to_string();
        }
    }
    notes
}
