//! The symbol rates that a model declares, as rows of a lowest and a highest one in baud.

use super::file::AmiFile;
use super::parameter::Value;
use crate::wording::{Number, one_of};

/// The name of their table under `Model_Specific`.
pub const SYMBOL_RATES: &str = "symbol_rates";

/// The rate that a model is tried at where nothing names another.
pub const USUAL_RATE: f64 = 28e9;

/// A simulator may round its bit time, or take a frequency offset into it.
const TOLERANCE: f64 = 0.006;

/// Whether `rate` is one of `rates`.
pub fn admit(rates: &[(f64, f64)], rate: f64) -> bool {
    let admits = |(lowest, highest): &(f64, f64)| {
        (lowest * (1.0 - TOLERANCE)..=highest * (1.0 + TOLERANCE)).contains(&rate)
    };
    rates.iter().any(admits)
}

/// As in "16 or 25 to 32 GBd".
pub fn in_words(rates: &[(f64, f64)]) -> String {
    let row = |(lowest, highest): &(f64, f64)| {
        if lowest == highest {
            return Number(lowest / 1e9).to_string();
        }
        format!("{} to {}", Number(lowest / 1e9), Number(highest / 1e9))
    };
    format!("{} GBd", one_of(rates.iter().map(row)))
}

impl AmiFile {
    /// Those of the model itself. They are empty if it declares none.
    pub fn symbol_rates(&self) -> Vec<(f64, f64)> {
        let parameters = self.parameters();
        let table = parameters
            .iter()
            .find(|(_, parameter)| parameter.name == SYMBOL_RATES && !parameter.usage.is_input());
        let values = table
            .map(|(_, table)| table.default_values())
            .unwrap_or_default();
        let row = |[lowest, highest]: &[Value; 2]| lowest.as_number().zip(highest.as_number());
        values.as_chunks().0.iter().filter_map(row).collect()
    }

    /// The rate to try the model at where none is given: the usual one, unless it declares others, and then their highest.
    pub fn usual_symbol_rate(&self) -> f64 {
        let rates = self.symbol_rates();
        let highest = rates.iter().map(|(_, highest)| *highest).reduce(f64::max);
        highest
            .filter(|_| !admit(&rates, USUAL_RATE))
            .unwrap_or(USUAL_RATE)
    }
}
