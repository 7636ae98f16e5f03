//! The headings of a block, and what tells them from other text.

use ami_format::sheet::{Heading, number};

use super::cell::Cell;

/// With one of these, `time` or `input` is a setting of the instrument.
#[rustfmt::skip]
const KEYS: [&str; 14] = [
    "scale", "unit", "units", "span", "base", "range", "mode", "offset", "start", "stop", "source", "coupling",
    "impedance", "file",
];

pub struct Titles {
    /// One for each cell of a row, or more.
    pub texts: Vec<String>,
    /// The line after the last that they take.
    pub end: usize,
}

/// Whether one of the headings is a time, a frequency or an input.
pub fn names_axis(texts: &[String]) -> bool {
    texts.iter().map(Heading::new).any(|heading| {
        let is_axis = heading.names_time() || heading.names_frequency() || heading.is_input();
        is_axis && !heading.has_any(&KEYS) || heading.is_of_unnamed_axis()
    })
}

/// A row is none, and nor is a line of the preamble such as `Time Scale, 1e-9` or `Time: 12:00`.
pub fn are_headings(cells: &[String]) -> bool {
    let [first, others @ ..] = cells else {
        return false;
    };
    let second = others.first().map_or("", String::as_str);
    let has_number = others.iter().skip(1).any(|cell| number(cell).is_some());
    let is_setting = KEYS.contains(&&*second.to_lowercase()) && has_number;
    let is_key = is_setting || first.ends_with([':', '=']) || second == "=";

    let is_value = |cell: &String| {
        // Settings may be headed by their codes.
        let is_code = !cell.contains([':', 'e', 'E']) && cell.len() <= 5 || cells.len() > 3;
        let is_clock = cell.contains(':') && !cell.contains(char::is_alphabetic);
        is_clock || number(cell).is_some() && !is_code
    };
    !is_key && !Cell::plain(first).is_numeric() && !others.iter().take(2).any(is_value)
}
