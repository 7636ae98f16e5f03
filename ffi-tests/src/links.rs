//! Links and channels made to order.

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use ami_host::{Channel, Link, Simulation, WarningCode};
use serde_json::Value;

/// The sample interval at 10 GBd and 32 samples per UI.
pub const INTERVAL: f64 = 3.125e-12;

/// The number at a pointer such as `/statistical/eye_height`, or in the field of that name.
#[track_caller]
pub fn number(result: &Value, pointer: &str) -> f64 {
    result
        .pointer(pointer)
        .or(result.get(pointer))
        .and_then(Value::as_f64)
        .unwrap_or_else(|| panic!("no {pointer} in {result}"))
}

/// The share of a Gaussian that lies so many sigmas above its mean.
pub fn tail(sigmas: f64) -> f64 {
    0.5 * libm::erfc(sigmas / 2f64.sqrt())
}

/// Where a function that falls from `low` to `high` passes `target`.
pub fn falls_to(target: f64, [mut low, mut high]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        if function(middle) > target {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

/// The inverse of [`tail`].
pub fn sigmas_at(share: f64) -> f64 {
    falls_to(share, [-10.0, 20.0], tail)
}

/// The message of a run's warning with this code.
pub fn warning(run: &Simulation, code: WarningCode) -> Option<&str> {
    let found = run.warnings.iter().find(|warning| warning.code == code);
    found.map(|warning| &*warning.message)
}

/// Ideal ends with nothing between them.
pub fn lossless() -> Link {
    Link::new(10e9)
        .channel(Channel::lossy_line(0.0))
        .symbols(5000)
}

/// Rows of a time and a response, with one cursor each UI.
pub fn cursor_rows(cursors: &[f64]) -> Vec<(f64, f64)> {
    let response = |row: usize| {
        if row % 32 == 8 {
            cursors.get(row / 32).unwrap_or(&0.0) / INTERVAL
        } else {
            0.0
        }
    };
    (0..400.max(32 * cursors.len() + 32))
        .map(|row| (row as f64 * INTERVAL, response(row)))
        .collect()
}

/// Those rows as a table.
pub fn cursor_text(cursors: &[f64]) -> String {
    cursor_rows(cursors)
        .iter()
        .map(|(time, value)| format!("{time:e},{value:e}\n"))
        .collect()
}

/// Writes that table.
pub fn write_cursors(path: &Path, cursors: &[f64]) {
    fs::write(path, cursor_text(cursors)).unwrap();
}

/// A magnitude and a delay in seconds.
pub type Arrival = (f64, f64);

/// A reciprocal Touchstone file to 40 GHz. `entry` takes the frequency and two ports from 1, the lower first.
pub fn touchstone(ports: usize, step: f64, entry: impl Fn(f64, usize, usize) -> Arrival) -> String {
    let mut text = "# Hz S RI R 50\n".to_owned();
    for frequency in (0..=(40e9 / step) as usize).map(|point| point as f64 * step) {
        text += &format!("{frequency}");
        for index in 0..ports * ports {
            let (row, column) = (index / ports + 1, index % ports + 1);
            let (size, delay) = entry(frequency, row.min(column), row.max(column));
            let (sine, cosine) = (-TAU * frequency * delay).sin_cos();
            text += &format!(
                " {:.9} {:.9}{}",
                size * cosine,
                size * sine,
                if index % 4 == 3 { "\n" } else { "" }
            );
        }
    }
    text
}
