//! Cuts the lines above the rows into headings and units.

use super::numbers::number;
use super::separator::{SEPARATORS, Separator};
use super::units::is_unit;

/// What a line of units has for a column without one.
const NO_UNITS: [&str; 7] = ["", "-", "value", "sequence", "none", "index", "count"];

/// Headings may stand in a comment.
pub fn without_marks(line: &str) -> &str {
    let line = line.trim_start_matches(['#', '!', '%', '*', ' ']);
    line.strip_prefix("//").unwrap_or(line)
}

/// Its cells, without the empty ones at the end.
pub fn cut_title(line: &str, separator: Separator) -> Vec<String> {
    let line = without_marks(line);
    let line = line.strip_prefix('|').unwrap_or(line);

    let mut cells: Vec<String> = separator.cut(line).into_iter().map(String::from).collect();
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// The ways to cut a line into headings, beginning with that of the rows.
pub fn readings(line: &str, separator: Separator) -> Vec<Vec<String>> {
    let line = without_marks(line);
    let line = line.strip_prefix("Columns:").unwrap_or(line);
    let line = line.split(" #").next().unwrap_or(line);
    if !line.contains(char::is_alphabetic) {
        return Vec::new();
    }

    let under = |separator: Separator| match separator {
        Separator::Blanks | Separator::Any => with_units_joined(cut_title(line, separator)),
        _ => cut_title(line, separator),
    };
    let mut readings = vec![under(separator)];

    // Headings may be cut by another mark than their rows, but not if they have that mark too.
    if !matches!(separator, Separator::Mark(mark) if line.contains(mark) && mark != '\t') {
        readings.extend([Separator::Tabs].into_iter().chain(SEPARATORS).map(under));
        // Headings with blanks in them stand further apart.
        let cells = line.split("  ").map(|cell| cell.trim().to_owned());
        readings.push(cells.filter(|cell| !cell.is_empty()).collect());
    }
    readings
}

/// Puts `time` and `(ns)` back together.
fn with_units_joined(mut cells: Vec<String>) -> Vec<String> {
    cells.dedup_by(|next, last| {
        let is_unit = !last.starts_with(['(', '[']) && next.starts_with(['(', '[']);
        if is_unit {
            *last = format!("{last} {next}");
        }
        is_unit
    });
    cells
}

/// Whether the first `width` cells are a line of units.
pub fn are_units(cells: &[String], width: usize) -> bool {
    let is_unit = |cell: &String| {
        let is_bracketed = cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
        is_bracketed && cell.len() <= 12 || is_unit(cell)
    };
    let is_none = |cell: &String| {
        ["A", "W", "1"].contains(&&**cell) || NO_UNITS.contains(&&*cell.to_lowercase())
    };
    let cells = cells.get(..width).unwrap_or_default();
    // An accountant's negative numbers stand in brackets too.
    let is_figure = |cell: &String| number(cell.trim_matches(['(', ')'])).is_some();
    let names_unit = cells.iter().any(|cell| is_unit(cell) && !is_figure(cell));
    names_unit && cells.iter().all(|cell| is_unit(cell) || is_none(cell))
}

/// Puts each unit after its heading.
pub fn add_units(headings: &mut [String], units: &[String]) {
    for (heading, unit) in headings.iter_mut().zip(units) {
        let unit = unit.trim_matches(['(', ')', '[', ']']);
        if !NO_UNITS.contains(&&*unit.to_lowercase()) {
            *heading = format!("{heading} ({unit})").trim().into();
        }
    }
}
