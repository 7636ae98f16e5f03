//! The units in a parameter's description or in a label.

use std::collections::BTreeSet;

use ami_format::sheet::{Quantity, Unit};
use itertools::Itertools;

#[rustfmt::skip]
const PREFIXES: [(&str, f64); 12] = [
    ("", 1.0), ("k", 1e3), ("kilo", 1e3), ("m", 1e-3), ("milli", 1e-3), ("u", 1e-6), ("\u{b5}", 1e-6), ("micro", 1e-6),
    ("n", 1e-9), ("p", 1e-12), ("pico", 1e-12), ("f", 1e-15),
];

/// The units that no table of a circuit has, by their spellings.
#[rustfmt::skip]
const OTHERS: [&[&str]; 7] = [
    &["ohm", "ohms", "\u{3c9}"], &["a", "amp", "amps", "ampere", "amperes"], &["f", "farad", "farads"], &["h", "henry"],
    &["ui"], &["%", "percent"], &["lsb"],
];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Known(Quantity),
    Other(usize),
}

/// A word's quantity, and its size in the plain unit of that.
fn unit_of(word: &str) -> Option<(Kind, f64)> {
    let known = Unit::parse(word).filter(|unit| unit.quantity != Quantity::Foreign);
    let word = word.to_lowercase();
    let as_other = |((kind, spellings), (prefix, scale)): ((usize, &&[&str]), (&str, f64))| {
        let base = word.strip_prefix(prefix)?;
        spellings
            .contains(&base)
            .then_some((Kind::Other(kind), scale))
    };
    let mut candidates = OTHERS.iter().enumerate().cartesian_product(PREFIXES);
    let known = known.map(|unit| (Kind::Known(unit.quantity), unit.scale));
    known.or_else(|| candidates.find_map(as_other))
}

fn words(description: &str) -> Vec<&str> {
    let words = description.split(|c: char| c.is_whitespace() || ",;:()[]".contains(c));
    let words = words.map(|word| word.trim_end_matches('.'));
    words.filter(|word| !word.is_empty()).collect()
}

/// The units that a description names by themselves, and not as part of a figure such as `14 GHz`.
fn bare_units(description: &str) -> Vec<(&str, (Kind, f64))> {
    let padded = [&["", ""][..], &words(description), &[""]].concat();
    let unit = |(earlier, before, word, after): (&str, &str, &'_ str, &str)| {
        let is = |word: &str, all: &[&str]| all.iter().any(|own| word.eq_ignore_ascii_case(own));
        // A linear equaliser may well have its gain in decibels.
        if is(word, &["linear"]) {
            let is_of_gain = is(before, &["gain", "in", "as"]) || is(after, &["gain", "scale"]);
            return is_of_gain.then(|| unit_of("V/V")).flatten();
        }
        let is_plain_word = is(word, &["second", "a", "amp", "f", "h"]) && before != "in";
        let is_the_whole = is(earlier, &["%", "percent"]) && before == "of";
        let is_bare = !is_plain_word && !is_the_whole && before.parse::<f64>().is_err();
        unit_of(word).filter(|_| is_bare)
    };
    let windows = padded.into_iter().tuple_windows::<(_, _, _, _)>();
    let named = windows.filter_map(|window| Some((window.2, unit(window)?)));
    named.collect()
}

/// How a size is measured, if the description says so.
fn measure(description: &str) -> Option<&'static str> {
    let text = description.to_lowercase().replace('-', " ");
    let words = words(&text);
    let has = |phrase: &[&str]| words.windows(phrase.len()).any(|own| own == phrase);
    if has(&["peak", "to", "peak"]) || has(&["pk", "pk"]) || has(&["p", "p"]) || has(&["pp"]) {
        Some("peak to peak")
    } else if has(&["rms"]) {
        Some("rms")
    } else {
        (has(&["peak"]) || has(&["pk"])).then_some("peak")
    }
}

/// What a value was in and what it is now in, if two descriptions differ in that.
pub fn change(descriptions: [&str; 2]) -> Option<[String; 2]> {
    let [was, now] = descriptions.map(bare_units);
    let is_kept = |(_, unit): &(&str, _)| now.iter().any(|(_, own)| own == unit);
    if !was.is_empty() && !now.is_empty() && !was.iter().any(is_kept) {
        let spellings = |units: Vec<(&str, _)>| {
            let words = BTreeSet::from_iter(units.into_iter().map(|(word, _)| word));
            words.iter().join(", ")
        };
        return Some([was, now].map(spellings));
    }
    let [was, now] = descriptions.map(measure);
    (was? != now?).then_some([was?.into(), now?.into()])
}

/// Whether a number in one label differs from that in its place in the other. `800 mV` is `0.8 V`.
pub fn has_other_figures(labels: [&str; 2]) -> bool {
    let [was, now] = labels.map(figures);
    was.iter().zip(&now).any(|pair| match pair {
        ((was, Some((kind, scale))), (now, Some((own_kind, own_scale)))) => {
            let [was, now] = [was * scale, now * own_scale];
            kind != own_kind || (was - now).abs() > 1e-9 * was.abs()
        }
        ((was, _), (now, _)) => was != now,
    })
}

/// Each number, with any unit after it.
fn figures(label: &str) -> Vec<(f64, Option<(Kind, f64)>)> {
    let is_numeric = |c: &char| c.is_ascii_digit() || ".-".contains(*c);
    let runs = label.chars().chunk_by(is_numeric);
    let runs = runs.into_iter().map(|(_, run)| String::from_iter(run));
    let runs: Vec<String> = runs.chain([String::new()]).collect();

    let figure = |(number, rest): (&String, &String)| {
        let number = number.trim_end_matches(['.', '-']).parse().ok()?;
        Some((number, words(rest).first().and_then(|word| unit_of(word))))
    };
    let pairs = runs.iter().tuple_windows().filter_map(figure);
    pairs
        .filter(|(number, _)| f64::is_finite(*number))
        .collect()
}
