//! How a kit is checked.

use super::keys::{keyed, many, one, switch};
use super::values::{rate, setting, truth, whole};

keyed! {
    /// The conditions of the checks.
    pub struct Rigour;
    parts {}
    unkeyed {}

    /// Make an error of each warning about something that the official checker, ibischk, rejects
    strict: bool = truth, switch();
    /// The symbol rate that the model is checked at [default: 28G, or else the highest that the model declares]
    rate: Option<f64> = rate, one("BAUD");
    /// The resolution that the model is checked at
    samples_per_ui: u16 = whole::<u16, 4, 256>, one("N").or(32);
    /// How long one step of a check may take before the model counts as hung
    timeout: u32 = whole::<u32, 1, { u32::MAX }>, one("SECONDS").or(20);
}

keyed! {
    /// The checks of `cargo ami check`.
    pub struct Check;
    parts {
        /// Their conditions.
        rigour: Rigour,
    }
    unkeyed {
        /// Only read the files, and run no code of theirs.
        only_static: bool,
    }

    /// Check the model with a parameter changed, as in ctle.mode=Off; may be repeated
    set: Vec<(String, String)> = setting, many("PATH=VALUE");
}
