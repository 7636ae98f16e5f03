//! Numbers as tools and people write them.

use super::units::{Quantity, Unit};

/// The suffixes of circuit simulators, with their powers of ten. `M` is mega, as their exports have it.
#[rustfmt::skip]
const SUFFIXES: [(&str, i32); 18] = [
    ("meg", 6), ("Meg", 6), ("MEG", 6), ("a", -18), ("f", -15), ("p", -12), ("n", -9), ("u", -6), ("\u{b5}", -6),
    ("\u{3bc}", -6), ("m", -3), ("k", 3), ("K", 3), ("M", 6), ("x", 6), ("G", 9), ("g", 9), ("T", 12),
];

/// A finite number, with a decimal point or comma, and perhaps a suffix or Fortran's `D`.
pub fn number(cell: &str) -> Option<f64> {
    let respelt = || {
        let mut suffixes = SUFFIXES.iter();
        let suffixed = suffixes.find_map(|(end, power)| Some((cell.strip_suffix(end)?, power)));
        let spelt = suffixed.map_or(cell.into(), |(digits, power)| format!("{digits}e{power}"));
        let plain = |c: char| match c {
            ',' => '.',
            '\u{2212}' => '-',
            'D' => 'e',
            _ => c,
        };
        spelt.chars().map(plain).collect::<String>().parse().ok()
    };
    let number = cell.parse().ok().or_else(respelt);
    number.filter(|number: &f64| number.is_finite())
}

/// Of `1.5 GHz`, `10psec` or `-3dB`: the value in seconds, hertz or volts, and what it measures.
pub fn measure(cell: &str) -> Option<(f64, Quantity)> {
    let digits = cell.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.');
    let spelling = cell[digits.len()..].trim();
    let value = number(digits)?;
    let unit = Unit::parse(spelling)?;

    let value = match unit.quantity {
        Quantity::Decibels => value + 20.0 * libm::log10(unit.scale),
        // A sweep may begin below 1 Hz, where a heading would not.
        Quantity::Frequency if spelling == "mHz" => value * 1e-3,
        _ => value * unit.scale,
    };
    value.is_finite().then_some((value, unit.quantity))
}

/// Of `-3e9+2e9i`, `(0.5-0.1j)` or `0.5 + j0.1`. The cell may have no imaginary part.
pub fn complex_number(cell: &str) -> Option<[f64; 2]> {
    let bare = cell.replace([' ', '(', ')'], "").replace('\u{2212}', "-");
    let both = match bare.strip_suffix(['i', 'j']) {
        Some(both) => both.to_owned(),
        None if bare.contains("+j") || bare.contains("-j") => bare.replace('j', ""),
        None => return Some([number(cell)?, 0.0]),
    };

    let is_between_parts = |at: &usize| *at > 0 && !both[..*at].ends_with(['e', 'E', '+']);
    let mut signs = both.rmatch_indices(['+', '-']).map(|(at, _)| at);
    match signs.find(is_between_parts) {
        // MATLAB's dlmwrite puts `+-` before a negative part.
        Some(at) => Some([
            number(&both[..at])?,
            number(both[at..].trim_start_matches('+'))?,
        ]),
        None => Some([0.0, number(&both)?]),
    }
}
