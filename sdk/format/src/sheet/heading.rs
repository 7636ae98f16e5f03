//! What a column's heading says of it: a name, a unit, and which part of a complex number it holds.

use super::units::{Quantity, Unit};
use crate::decode::LOST;
use crate::wording::excerpt;

/// What a column holds of a complex gain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The real part.
    Real,
    /// The imaginary part.
    Imaginary,
    /// The phase in degrees.
    Degrees,
    /// The phase in radians.
    Radians,
    /// The phase, in a unit that is not named.
    Phase,
    /// The magnitude in decibels.
    Decibels,
    /// The magnitude as a ratio, or in volts.
    Magnitude,
}

/// In the order in which they are tried, as `mag (dB)` is in decibels.
#[rustfmt::skip]
const PARTS: [(Part, &[&str]); 7] = [
    (Part::Degrees, &["deg", "degs", "degree", "degrees", "phasedeg", "phasedegunwrapped", "angledeg"]),
    (Part::Radians, &["rad", "radian", "radians", "phaserad", "phaseradunwrapped"]),
    (Part::Phase, &["phase", "ph", "cph", "vp", "ang", "angle", "arg", "unwrap", "unwrapped"]),
    (Part::Decibels, &["db", "vdb", "dbv", "dbm", "dbmv", "dbuv", "magdb", "gaindb", "lossdb", "logmag", "decibels"]),
    (Part::Imaginary, &["im", "imag", "imaginary", "vi", "yim", "yimag", "yreimag"]),
    (Part::Real, &["re", "real", "vr", "yre", "yreal"]),
    (Part::Magnitude, &["mag", "magnitude", "abs", "vm", "linmag"]),
];

const INPUTS: [&str; 8] = [
    "vin", "vid", "vind", "input", "stimulus", "indiff", "vindiff", "vsrc",
];
const OUTPUTS: [&str; 7] = [
    "out", "vout", "vod", "voutd", "output", "outdiff", "voutdiff",
];

impl Part {
    /// Whether this word, in lower case, names a part.
    pub fn is_named_by(word: &str) -> bool {
        PARTS.iter().any(|(_, words)| words.contains(&word))
    }
}

/// Ends the heading of an axis that bears the name of its trace, which says nothing of the axis.
const UNNAMED_AXIS: &str = " X";

/// The text above a column, with the words and the units in it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heading {
    text: String,
    words: Vec<String>,
    /// Each with its spelling, in the order of the text.
    units: Vec<(String, Unit)>,
}

impl Heading {
    /// Reads a text such as `time (ns)` or `vdb(out)`.
    pub fn new(text: impl Into<String>) -> Self {
        let text = text.into();
        let is_telling = !text.ends_with(UNNAMED_AXIS);
        let bare = without_settings(if is_telling { &text } else { "" });
        let units = units_in(&bare);

        // `step in mV` names no input, but `V in (mV)` does.
        let bare = bare
            .replace(" in (", "_in (")
            .replace(" in [", "_in [")
            .replace(" in ", " ");
        let words = bare
            .split(|c: char| !c.is_alphabetic())
            .filter(|word| !word.is_empty())
            .map(str::to_lowercase)
            .collect();
        Self { text, words, units }
    }

    /// Adds a unit that the file names elsewhere. It then comes before those of the text.
    pub fn add_unit(&mut self, spelling: &str, quantity: Quantity, scale: f64) {
        self.units.push((spelling.into(), Unit { quantity, scale }));
    }

    /// As the file has it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it stands above an axis that is not named, as `/out X` does.
    pub fn is_of_unnamed_axis(&self) -> bool {
        self.text.ends_with(UNNAMED_AXIS)
    }

    /// Whether the column has no heading.
    pub fn is_blank(&self) -> bool {
        self.text.is_empty()
    }

    /// Whether it has one of these words, which are given in lower case.
    pub fn has_any(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&&**word))
    }

    /// The last unit of this quantity, with its spelling.
    pub fn unit(&self, quantity: Quantity) -> Option<(&str, f64)> {
        let mut units = self.units.iter().rev();
        let (spelling, unit) = units.find(|(_, unit)| unit.quantity == quantity)?;
        Some((spelling, unit.scale))
    }

    /// The last unit of any quantity, with its spelling.
    pub fn last_unit(&self) -> Option<(&str, Quantity)> {
        let (spelling, unit) = self.units.last()?;
        Some((spelling, unit.quantity))
    }

    /// Its runs of letters in lower case, without those of a setting such as `corner=fs`.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    fn scale(&self, quantity: Quantity) -> Option<f64> {
        self.unit(quantity).map(|(_, scale)| scale)
    }

    /// The seconds in its unit. Ask only of a column of times, since `out_fs` is a name.
    pub fn seconds(&self) -> Option<f64> {
        self.scale(Quantity::Time)
    }

    /// The hertz in its unit, which is rad/s for `omega`.
    pub fn hertz(&self) -> Option<f64> {
        let is_angular = self.has_any(&["omega", "angular", "\u{3c9}"]);
        let angular = is_angular.then_some(1.0 / std::f64::consts::TAU);
        self.scale(Quantity::Frequency).or(angular)
    }

    /// The volts in its unit.
    pub fn volts(&self) -> Option<f64> {
        self.scale(Quantity::Voltage)
    }

    /// The part of a complex gain that its words or its unit name.
    pub fn part(&self) -> Option<Part> {
        if self.unit(Quantity::Degrees).is_some() {
            return Some(Part::Degrees);
        }
        if self.has_any(&["log"]) && self.has_any(&["mag", "magnitude"]) {
            return Some(Part::Decibels);
        }
        let by_word = PARTS.iter().find(|(_, words)| self.has_any(words));
        let by_unit = || match self.units.last()?.1.quantity {
            Quantity::Radians => Some(Part::Radians),
            Quantity::Decibels | Quantity::PowerLevel => Some(Part::Decibels),
            Quantity::Ratio => Some(Part::Magnitude),
            _ => None,
        };
        by_word.map(|(part, _)| *part).or_else(by_unit)
    }

    /// Whether its name, and not only its unit, is that of a time.
    pub fn names_time(&self) -> bool {
        let is_time = |word: &String| word == "t" || word.starts_with("time");
        self.words.first().is_some_and(is_time) && !self.has_any(&["delay", "stamp", "timestamp"])
    }

    /// Whether its name, and not only its unit, is that of a frequency.
    pub fn names_frequency(&self) -> bool {
        let is_frequency = |word: &String| {
            let glued = word.strip_prefix('f').filter(|unit| unit.ends_with("hz"));
            ["f", "omega", "angular", "\u{3c9}"].contains(&&**word)
                || word.starts_with("freq")
                || glued.is_some()
        };
        self.words.first().is_some_and(is_frequency) && !self.has_any(&["db", "response"])
    }

    /// Whether an axis with this heading holds times.
    pub fn is_time(&self) -> bool {
        let is_signal = self.is_input() || self.is_output();
        self.names_time() || self.seconds().is_some() && !is_signal && !self.names_frequency()
    }

    /// Whether an axis with this heading holds frequencies.
    pub fn is_frequency(&self) -> bool {
        self.names_frequency() || self.hertz().is_some() && !self.names_time()
    }

    /// Whether it is a circuit's input, as `v(in)` is, and `v(out)/v(in)` is not.
    pub fn is_input(&self) -> bool {
        self.mentions_input() && !self.is_output()
    }

    /// Whether it is a circuit's output, as `v(out)` and `v(out)/v(in)` are.
    pub fn is_output(&self) -> bool {
        let is_quotient = self.text.replace(' ', "").contains(")/");
        self.has_any(&OUTPUTS) || self.is_named("vo") || is_quotient && self.mentions_input()
    }

    fn mentions_input(&self) -> bool {
        self.has_any(&["in"]) || self.has_any(&INPUTS) || self.is_named("vi")
    }

    /// `vi` alone is an input, but `vi(out)` is an imaginary part.
    fn is_named(&self, name: &str) -> bool {
        let is_unit = |word: &&String| Unit::parse(word).is_some();
        let mut words = self.words.iter().filter(|word| !is_unit(word));
        words.next().is_some_and(|word| word == name)
            && words.next().is_none()
            && !self.text.contains(char::is_numeric)
    }

    /// In quotes and cut short, for a message.
    pub fn quoted(&self) -> String {
        format!("`{}`", excerpt(&self.text))
    }
}

/// A setting such as `corner=fs`, `6dB` or `-40 deg C` says nothing of what the column holds.
fn without_settings(text: &str) -> String {
    let temperatures = ["deg C", "degC", "deg_C", "°C", "° C"];
    let text = temperatures
        .iter()
        .fold(text.to_owned(), |text, unit| text.replace(unit, ""));
    let text = text
        .replace("20*log", " dB log")
        .replace("20log", " dB log")
        .replace("20 log", " dB log");

    let is_end = |c: char| c.is_whitespace() || "(),;[]".contains(c);
    let text = without_words(&text, is_end, |word| word.contains('='));

    let is_sized = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_digit()) && word.contains(char::is_alphabetic)
    };
    without_words(&text, |c| !c.is_alphanumeric(), is_sized)
}

/// The character that ends such a word stays.
fn without_words(text: &str, is_end: fn(char) -> bool, is_dropped: fn(&str) -> bool) -> String {
    let words = text.split_inclusive(is_end);
    let kept = words.map(|word| {
        let is_dropped = is_dropped(word);
        word.trim_start_matches(|c| is_dropped && !is_end(c))
    });
    kept.collect()
}

fn units_in(text: &str) -> Vec<(String, Unit)> {
    // Of a Greek mu in UTF-16 without a mark, U+FFFD and U+0003 are left.
    let is_of_a_unit = |c: char| c.is_alphanumeric() || ['/', '%', LOST, '\u{3}'].contains(&c);
    // The `v` of `v(out)` is a probe.
    let text = text.replace("v(", "(").replace("V(", "(");
    let words = text.split(|c| !is_of_a_unit(c));
    let words = words.filter(|word| !word.chars().eq([LOST]));

    // `/out` is the path of a net.
    let words = words.filter(|word| !word.starts_with('/') || word.ends_with('s'));
    let mut units: Vec<(String, Unit)> = words.filter_map(unit_at_end).collect();

    // Such as `(m V)`.
    let bracketed = text
        .rsplit(['(', '['])
        .next()
        .and_then(|rest| rest.strip_suffix([')', ']']));
    let closed_up = bracketed
        .filter(|unit| unit.contains(' '))
        .map(|unit| unit.replace(' ', ""));
    units.extend(closed_up.and_then(|spelling| Some((spelling.clone(), Unit::parse(&spelling)?))));

    // No other unit is one sign outside ASCII.
    if text.contains('°') || bracketed.is_some_and(|unit| unit.chars().eq([LOST])) {
        units.extend(unit_at_end("°"));
    }
    units
}

/// Of `ns`, `Time/ns`, `h/mV/ns`, `/ns` or `freqKHz`.
fn unit_at_end(word: &str) -> Option<(String, Unit)> {
    let per_time = format!("1{word}");
    let whole = if word.starts_with('/') {
        &per_time
    } else {
        word
    };
    let after_slashes = word.match_indices('/').map(|(at, _)| &word[at + 1..]);

    let starts_with = |name: &&str| {
        let start = word.get(..name.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(name))
    };
    let names = ["frequency", "freq", "time", "f"].into_iter();
    let glued = names.filter(starts_with).map(|name| &word[name.len()..]);
    let glued = glued.filter(|unit| unit.len() > 1);

    let mut spellings = [whole].into_iter().chain(after_slashes).chain(glued);
    spellings.find_map(|spelling| Some((spelling.replace(LOST, "µ"), Unit::parse(spelling)?)))
}
