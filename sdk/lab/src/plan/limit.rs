//! The bounds that a figure must keep.

use std::fmt;

use ami_format::wording::Number;
use serde::{Deserialize, Serialize};

/// A least and a greatest value for one figure.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Limit {
    /// The name of a [metric](crate::metrics), or the path of a returned value such as `rx.values.agc.gain_db`.
    pub path: String,
    /// In the figure's unit.
    pub min: Option<f64>,
    /// Likewise.
    pub max: Option<f64>,
}

impl Limit {
    /// How far inside it a value lies. It is negative outside.
    pub fn margin(&self, value: f64) -> f64 {
        let above_min = self.min.map_or(f64::INFINITY, |min| value - min);
        above_min.min(self.max.map_or(f64::INFINITY, |max| max - value))
    }

    /// Without an index, its path stands for every entry of a list.
    pub(crate) fn holds_for(&self, path: &str) -> bool {
        let mut parts: Vec<&str> = path.splitn(3, '.').collect();
        if parts
            .get(1)
            .is_some_and(|index| index.parse::<usize>().is_ok())
        {
            parts.remove(1);
        }
        self.path == path || self.path == parts.join(".")
    }
}

impl fmt::Display for Limit {
    /// Its bounds, as in `at least 22`.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.min.map(Number), self.max.map(Number)) {
            (Some(min), Some(max)) => write!(formatter, "from {min} to {max}"),
            (Some(min), None) => write!(formatter, "at least {min}"),
            (None, Some(max)) => write!(formatter, "at most {max}"),
            (None, None) => formatter.write_str("anything"),
        }
    }
}
