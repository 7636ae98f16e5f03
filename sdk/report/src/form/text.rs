//! Figures and tables as plain text.

use std::fmt::Display;

use ami_format::wording::Number;
use ami_lab::metrics::{Figure, Metric, Shown, Unit};
use itertools::Itertools;

/// A label and its figure.
pub type Row = [String; 2];

pub fn row(label: &str, figure: impl Into<String>) -> Row {
    [label.into(), figure.into()]
}

/// A row whose text is formatted.
macro_rules! formatted_row {
    ($label:literal, $($text:tt)+) => {
        $crate::form::text::row($label, format!($($text)+))
    };
}

pub(crate) use formatted_row as row;

/// The text without control characters but for line ends. What models and files say must not steer a terminal.
pub fn printable(text: impl Display) -> String {
    text.to_string()
        .replace(|c: char| c.is_control() && c != '\n', " ")
}

/// The rows, and then `more` lines.
pub fn labelled(rows: &[Row], more: impl IntoIterator<Item = String>) -> String {
    let lines = rows
        .iter()
        .map(|[label, figure]| format!("{label:<17}{figure}"));
    printable(lines.chain(more).join("\n"))
}

/// The columns that the first row has are padded to one width by `pad`.
pub fn aligned(rows: &[Vec<String>], pad: fn(&str, usize) -> String) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows[0].len()).map(width).chain([0]).collect();

    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths);
        let line = cells.map(|(cell, width)| pad(cell, *width)).join("  ");
        line.trim_end().to_owned()
    };
    printable(rows.iter().map(line).join("\n"))
}

pub fn millivolts(volts: f64) -> String {
    format!("{:.1} mV", volts * 1e3)
}

pub fn height(volts: f64) -> String {
    if volts > 0.0 {
        millivolts(volts)
    } else {
        "closed".into()
    }
}

/// The tails of the distributions end near 1e-30.
pub fn probability(rate: f64) -> String {
    if rate < 1e-25 {
        "<1e-25".into()
    } else {
        format!("{rate:.1e}")
    }
}

/// The metrics that stand in any of these places.
pub fn shown<'a, R>(metrics: &'a [Metric<R>], places: &[Shown]) -> Vec<&'a Metric<R>> {
    metrics
        .iter()
        .filter(|metric| places.iter().any(|place| metric.shown.contains(place)))
        .collect()
}

/// A figure for people, with its unit.
pub fn figure<R>(metric: &Metric<R>, result: &R) -> String {
    let value = match metric.of(result) {
        Figure::Absent(_) => return "-".into(),
        Figure::Below(high)
        | Figure::Within {
            value: 0.0,
            low: 0.0,
            high,
        } if metric.unit == Unit::Probability => {
            return format!("<{high:.1e}");
        }
        figure => figure.number().unwrap_or_default(),
    };
    match metric.unit {
        Unit::Volts if value < 0.0 => millivolts(value),
        Unit::Volts => height(value),
        Unit::Ui => format!("{value:.3} UI"),
        Unit::Decibels => format!("{value:.1} dB"),
        Unit::Percent => format!("{value:.3}%"),
        Unit::Probability => probability(value),
        Unit::Count => value.to_string(),
        _ => Number::short(value).to_string(),
    }
}
