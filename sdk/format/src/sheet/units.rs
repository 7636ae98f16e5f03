//! The units that headings and cells name.

use std::f64::consts::{SQRT_2, TAU};

use crate::decode::LOST;

/// What to say of a heading or a row whose unit is [`Quantity::Lost`].
pub const LOST_UNIT: &str = "has a unit that is not saved as UTF-8; write `u` for micro and `deg` for degrees, or save the file as UTF-8";

/// What a unit measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// Seconds.
    Time,
    /// Hertz.
    Frequency,
    /// Volts at one instant.
    Voltage,
    /// The size of a sine, such as Vpp, and so no voltage at one instant. Its scale gives the peak.
    Amplitude,
    /// Volts per second, as of an impulse response.
    Slope,
    /// Volts per volt.
    Ratio,
    /// Decibels of a gain or a voltage.
    Decibels,
    /// Decibels that are no gain of a voltage, such as dBm.
    PowerLevel,
    /// An angle in degrees.
    Degrees,
    /// An angle in radians.
    Radians,
    /// Nothing here takes it: a current, or a count of samples.
    Foreign,
    /// Unknown, since its sign was not UTF-8: `µV` then looks like `±V`, and `1µ` like `1°`.
    Lost,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub quantity: Quantity,
    /// The seconds, hertz or volts in one. For decibels, the volts at 0 dB.
    pub scale: f64,
}

#[rustfmt::skip]
const SMALL: &[(&str, f64)] = &[
    ("", 1.0), ("m", 1e-3), ("u", 1e-6), ("\u{b5}", 1e-6), ("\u{3bc}", 1e-6), ("n", 1e-9), ("p", 1e-12), ("f", 1e-15),
    ("milli", 1e-3), ("micro", 1e-6), ("nano", 1e-9), ("pico", 1e-12),
];

/// Nobody means millihertz.
#[rustfmt::skip]
const LARGE: &[(&str, f64)] = &[
    ("", 1.0), ("k", 1e3), ("m", 1e6), ("meg", 1e6), ("g", 1e9), ("t", 1e12), ("kilo", 1e3), ("mega", 1e6), ("giga", 1e9),
];

const FOREIGN: [&str; 17] = [
    "ma", "ua", "\u{b5}a", "amp", "amps", "ampere", "mw", "watt", "ohm", "ohms", "%", "ui", "lsb",
    "div", "counts", "samples", "minutes",
];

fn scale_of(word: &str, prefixes: &[(&str, f64)], bases: &[&str]) -> Option<f64> {
    let mut given = bases.iter().filter_map(|base| word.strip_suffix(base));
    let known = given.find_map(|given| prefixes.iter().find(|(prefix, _)| *prefix == given))?;
    Some(known.1)
}

fn seconds(word: &str) -> Option<f64> {
    scale_of(word, SMALL, &["seconds", "second", "secs", "sec", "s"])
}

/// `pv` and `fv` are far likelier to be names.
fn volts(word: &str) -> Option<f64> {
    scale_of(word, SMALL, &["volts", "volt", "v"]).filter(|scale| *scale >= 1e-9)
}

fn peak_volts(word: &str) -> Option<f64> {
    let kinds = [
        ("pp", 0.5),
        ("ppd", 0.5),
        ("pk", 1.0),
        ("peak", 1.0),
        ("rms", SQRT_2),
    ];
    kinds
        .into_iter()
        .find_map(|(kind, peak)| Some(peak * volts(word.strip_suffix(kind)?)?))
}

impl Unit {
    /// Of a word such as `GHz`, `mV/ns` or `dBmV`, in any case.
    pub fn parse(word: &str) -> Option<Self> {
        let word = word.to_lowercase();
        match word.split_once('/') {
            _ if word.contains(LOST) => Self::of_lost(&word),
            Some((above, below)) => Self::of_quotient(above, below),
            None => Self::of_word(&word),
        }
    }

    /// The second has only one prefix outside ASCII, and the size of a foreign unit does not matter.
    fn of_lost(word: &str) -> Option<Self> {
        let micro = word.replace(char::is_control, "").replace(LOST, "u");
        match Self::parse(&micro) {
            Some(unit) if micro.contains("us") || unit.quantity == Quantity::Foreign => Some(unit),
            None if micro != "u" => None,
            _ => Self::of(Quantity::Lost, Some(1e-6)),
        }
    }

    fn of(quantity: Quantity, scale: Option<f64>) -> Option<Self> {
        scale.map(|scale| Self { quantity, scale })
    }

    fn of_word(word: &str) -> Option<Self> {
        let (quantity, scale) = match word {
            "db" | "dbv" | "decibels" => (Quantity::Decibels, 1.0),
            "dbmv" => (Quantity::Decibels, 1e-3),
            "dbuv" | "db\u{b5}v" | "db\u{3bc}v" => (Quantity::Decibels, 1e-6),
            "dbm" | "db10" => (Quantity::PowerLevel, 1.0),
            "deg" | "degs" | "degree" | "degrees" | "°" => (Quantity::Degrees, 1.0),
            "rad" | "rads" | "radian" | "radians" => (Quantity::Radians, 1.0),
            _ if FOREIGN.contains(&word) => (Quantity::Foreign, 1.0),
            _ => {
                let hertz = scale_of(word, LARGE, &["hertz", "hz"]);
                return Self::of(Quantity::Time, seconds(word))
                    .or(Self::of(Quantity::Frequency, hertz))
                    .or(Self::of(Quantity::Voltage, volts(word)))
                    .or(Self::of(Quantity::Amplitude, peak_volts(word)));
            }
        };
        Some(Self { quantity, scale })
    }

    fn of_quotient(above: &str, below: &str) -> Option<Self> {
        let per = |above: Option<f64>, below: Option<f64>| Some(above? / below?);
        let cycles = scale_of(above, LARGE, &["radians", "rad"]).map(|radians| radians / TAU);
        let others = [("1", 1.0), ("kv", 1e3), ("gv", 1e9)];
        let rise = volts(above).or(scale_of(above, &others, &[""]));

        Self::of(Quantity::Frequency, per(cycles, seconds(below)))
            .or(Self::of(Quantity::Slope, per(rise, seconds(below))))
            .or(Self::of(Quantity::Ratio, per(volts(above), volts(below))))
    }
}

/// `fs` after a number is a process corner more often than a femtosecond.
pub fn is_unit(text: &str) -> bool {
    !text.eq_ignore_ascii_case("fs") && Unit::parse(text).is_some()
}
