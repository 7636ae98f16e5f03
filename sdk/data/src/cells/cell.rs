//! What one cell holds.

use ami_format::sheet::{Quantity, complex_number, has_thousands_marks, measure, number};

/// How a complex number stands in one cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Notation {
    RealImaginary,
    DbDegrees,
    /// A magnitude or decibels, a slash, and degrees.
    Polar,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    Empty,
    /// A mark for a number that is missing, such as `NaN`.
    Gap,
    /// In seconds, hertz or volts, if the cell names a unit.
    Number(f64, Option<Quantity>),
    Pair([f64; 2], Notation),
    /// A number with marks between its thousands. It is refused, and must not pass as text.
    Grouped,
    Text,
}

const GAPS: [&str; 17] = [
    "nan", "nan(ind)", "inf", "infinity", "n/a", "na", "null", "#n/a", "#num!", "#value!",
    "#div/0!", "#ref!", "#name?", "1.#inf", "1.#ind", "1.#qnan", "failed",
];

impl Cell {
    /// Without the forms that only one tool has.
    pub fn plain(text: &str) -> Self {
        if text.is_empty() {
            return Self::Empty;
        }
        if let Some(number) = number(text) {
            return Self::Number(number, None);
        }
        if is_gap(text) {
            return Self::Gap;
        }
        if !text.contains(|c: char| c.is_ascii_digit()) {
            return Self::Text;
        }
        if has_thousands_marks(text) {
            return Self::Grouped;
        }
        let measured = measure(text).map(|(value, quantity)| Self::Number(value, Some(quantity)));
        measured.or_else(|| complex(text)).unwrap_or(Self::Text)
    }

    pub fn is_number(self) -> bool {
        matches!(self, Self::Number(..) | Self::Pair(..) | Self::Grouped)
    }

    /// Two numbers, perhaps with blanks around them.
    pub fn pair(first: &str, second: &str, notation: Notation) -> Option<Self> {
        Some(Self::Pair(
            [number(first.trim())?, number(second.trim())?],
            notation,
        ))
    }

    /// Whether a column of numbers may hold it.
    pub fn is_numeric(self) -> bool {
        self.is_number() || self == Self::Gap
    }
}

pub fn is_gap(text: &str) -> bool {
    let text = text.trim_start_matches(['+', '-']);
    GAPS.iter().any(|gap| gap.eq_ignore_ascii_case(text))
}

fn complex(text: &str) -> Option<Cell> {
    let bare = text.trim_start_matches('(').trim_end_matches(')');
    match bare.split_once(',') {
        Some((real, imaginary)) if !bare.ends_with(['i', 'j']) => {
            let is_pair = bare.len() < text.len() || !has_thousands(real, imaginary);
            Cell::pair(real, imaginary, Notation::RealImaginary).filter(|_| is_pair)
        }
        _ => Some(Cell::Pair(complex_number(text)?, Notation::RealImaginary)),
    }
}

/// Whether the halves are those of `1,234.5` or `1.234,5`.
fn has_thousands(before: &str, after: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let is_group = |text: &str| text.len() == 3 && is_digits(text);

    let english = !before.contains('.') && after.split('.').next().is_some_and(is_group);
    let german = is_digits(after) && before.rsplit('.').next().is_some_and(is_group);
    english || german
}
