//! The exports of network analysers.

use ami_format::sheet::Heading;

use super::dialect::{Dialect, Opening, Settings};

pub struct Analyser;

impl Dialect for Analyser {
    fn refusal(&self, words: &[&str]) -> Option<&'static str> {
        match words {
            ["CITIFILE", ..] => Some("a CITIfile; save the data as Touchstone or as CSV"),
            ["#", unit, "S", _, "R", _] if unit.ends_with("HZ") => {
                Some("a Touchstone file, which must be named .s2p, .s4p and so on, or .ts")
            }
            _ => None,
        }
    }

    /// A line such as `Format,Log Mag` says what the trace shows.
    fn describe(&self, block: &Opening, settings: &mut Settings) {
        settings.part = block.preamble.iter().rev().take(256).find_map(|line| {
            let (key, value) = line.split_once([',', ';', '\t', '=', ':'])?;
            let is_format = key.trim_matches([' ', '"']).eq_ignore_ascii_case("format");
            let value = value.trim_matches([' ', '"', ',', ';']);
            (is_format && Heading::new(value).part().is_some()).then(|| value.into())
        });
    }
}
