//! The figures that the last release gave.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::{EXAMPLES, root, sim};

/// A run of `sim`, with the release's figures by their JSON pointers.
#[derive(Debug)]
pub struct ReleasedLink {
    /// A word after `@` is the kit of that model.
    arguments: String,
    figures: BTreeMap<String, Value>,
}

/// All of `released/figures.json`.
pub fn released_links() -> Vec<ReleasedLink> {
    let links: BTreeMap<String, BTreeMap<String, Value>> =
        serde_json::from_str(include_str!("../released/figures.json")).unwrap();
    let link = |(arguments, figures)| ReleasedLink { arguments, figures };
    links.into_iter().map(link).collect()
}

impl ReleasedLink {
    fn models(&self) -> impl Iterator<Item = &str> {
        let words = self.arguments.split(' ');
        words.filter_map(|word| word.strip_prefix('@'))
    }

    /// Whether it needs no kit but the examples'.
    pub fn is_of_examples(&self) -> bool {
        self.models().all(|model| EXAMPLES.contains(&model))
    }

    /// Runs it on the kits that `ibs_of` names, and asserts that each figure is within its tolerance.
    pub fn assert_kept(&self, ibs_of: impl Fn(&str) -> PathBuf) {
        let kits: Vec<PathBuf> = self.models().map(ibs_of).collect();
        let paths: Vec<&Path> = kits.iter().map(PathBuf::as_path).collect();
        let mut words: Vec<&str> = self.arguments.split(' ').collect();
        for word in words.iter_mut().filter(|word| word.starts_with('@')) {
            *word = "{}";
        }
        let result = sim(root(), &words.join(" "), &paths);

        for (pointer, then) in &self.figures {
            if pointer == "fields" {
                assert_has_fields(&result, then, &self.arguments);
                continue;
            }
            let now = result.pointer(pointer).unwrap_or(&Value::Null);
            assert!(
                is_kept(pointer, then, now),
                "{}: {pointer} was {then}, and is {now}",
                self.arguments
            );
        }
    }
}

/// `fields` has the pointers into the result, by the kind of their values.
pub fn assert_has_fields(result: &Value, fields: &Value, run: &str) {
    let kind = |value: &Value| match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    };
    for (expected, pointers) in fields.as_object().unwrap() {
        for pointer in pointers.as_str().unwrap().split(' ') {
            let found = result.pointer(pointer).map(kind);
            assert_eq!(found, Some(&**expected), "{run}: {pointer}");
        }
    }
}

fn is_kept(pointer: &str, then: &Value, now: &Value) -> bool {
    let (old, new) = (numbers(then), numbers(now));
    if old.is_empty() {
        return then == now;
    }

    let is_near = |(old, new): (&f64, &f64)| match pointer.rsplit('/').next() {
        Some("eye_width_ui") => (new - old).abs() <= 0.02,
        Some("snr_db") => (new - old).abs() <= 0.1,
        Some("errors") => (new - old).abs() <= 0.1 * old,
        Some("error_rate") => ((new + 1e-30) / (old + 1e-30)).log10().abs() <= 0.5,
        Some("ignored_symbols") => new == old,
        // Eye heights and taps.
        _ => (new - old).abs() <= 0.01 * old.abs() + 5e-4,
    };
    old.len() == new.len() && old.iter().zip(&new).all(is_near)
}

/// A model returns a table as one text.
fn numbers(value: &Value) -> Vec<f64> {
    let text = value
        .as_str()
        .map_or_else(|| value.to_string(), String::from);
    let words = text.split(' ');
    words.filter_map(|word| word.parse().ok()).collect()
}

/// All of `released/interface.json`.
pub fn released_interface() -> Value {
    serde_json::from_str(include_str!("../released/interface.json")).unwrap()
}
