//! Finds saved settings that the new release still takes, but understands differently.

use std::collections::BTreeSet;

use ami_format::ami::{DependencyTable, Format, Parameter, Value};
use itertools::Itertools;

use super::differences::{Comparison, Pair, pairs};
use super::units;

/// Two labels that share so much of their words say the same.
const LEAST_LIKENESS: f64 = 0.5;

/// Each way in which a value of the parameter now means something else.
pub fn shifts(old: &Parameter, new: &Parameter) -> Vec<String> {
    let mut shifts = shifted_codes(&labels(old), &labels(new));

    if let Some([was, now]) = units::change([&old.description, &new.description]) {
        shifts.push(format!("a saved value was in {was}, and is now in {now}"));
    }

    match (&old.format, &new.format) {
        (Format::Table { labels: was, .. }, Format::Table { labels: now, .. })
            if is_reordered(was, now) =>
        {
            let [was, now] = [was, now].map(|labels| labels.join(", "));
            shifts.push(format!(
                "the columns of a saved table were {was}, and are now {now}"
            ));
        }
        (Format::Corner(was), Format::Corner(now)) if is_permuted(was, now) => {
            shifts.push("a saved corner now gets the value of another".into());
        }
        (Format::Corner(_), Format::Corner(_)) => {}
        (Format::Corner(_), _) => shifts.push("a saved corner no longer picks its value".into()),
        (_, Format::Corner(_)) if old.usage.is_input() => {
            shifts.push("the corner now picks its value, in place of a saved one".into());
        }
        _ => {}
    }
    shifts
}

/// Whether an entry stands where another one did.
fn is_reordered<T: PartialEq>(old: &[T], new: &[T]) -> bool {
    old.iter()
        .zip(new)
        .any(|(was, now)| was != now && old.contains(now))
}

fn is_permuted(old: &[Value], new: &[Value]) -> bool {
    let count = |values: &[Value], value| values.iter().filter(|own| *own == value).count();
    old != new
        && old
            .iter()
            .all(|value| count(old, value) == count(new, value))
}

/// Each code with what it stands for: from `List_Tip`, or else from a description such as `0: off. 1: on.`
fn labels(parameter: &Parameter) -> Vec<(String, String)> {
    if !parameter.tips.is_empty() {
        let codes = parameter
            .format
            .listed_values()
            .into_iter()
            .map(Value::to_string);
        return codes.zip(parameter.tips.iter().cloned()).collect();
    }

    let spaced = parameter.description.replace([':', '='], " - ");
    let words = spaced.split(|c: char| c.is_whitespace() || ",;()".contains(c));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let code_at = |index: usize| {
        let values = parameter.accept(&[words[index]]).ok()?;
        (words.get(index + 1) == Some(&"-")).then(|| (index, values[0].to_string()))
    };
    let codes: Vec<(usize, String)> = (0..words.len()).filter_map(code_at).collect();
    if codes.is_empty() {
        return labels_before_codes(parameter);
    }

    let ends = codes
        .iter()
        .skip(1)
        .map(|(index, _)| *index)
        .chain([words.len()]);
    let label = |((index, code), end): (&(usize, String), usize)| {
        let own = words.get(index + 2..end).unwrap_or_default().iter();
        let sentence = own
            .take_while_inclusive(|word| !word.ends_with('.'))
            .join(" ");
        (code.clone(), sentence.trim_end_matches('.').into())
    };
    codes.iter().zip(ends).map(label).collect()
}

/// From a description such as `off (0), on (1)`.
fn labels_before_codes(parameter: &Parameter) -> Vec<(String, String)> {
    let entry = |piece: &str| {
        let (before, code) = piece.rsplit_once('(')?;
        let label = before.rsplit([',', ';', ':']).next()?.trim();
        let code = parameter.accept(&[code.trim()]).ok()?[0].to_string();
        Some((code, label.into()))
    };
    let entries = Vec::from_iter(parameter.description.split(')').filter_map(entry));
    if entries.len() > 1 {
        entries
    } else {
        Vec::new()
    }
}

/// A label that is only reworded shifts nothing. One that has moved to another code, or has other figures, does.
pub fn shifted_codes(old: &[(String, String)], new: &[(String, String)]) -> Vec<String> {
    let shift = |(code, pair): (&str, Pair<String>)| {
        let Pair::Kept { old: was, new: now } = pair else {
            return None;
        };
        let own = likeness(was, now);
        let fits_another = |label: &str, all: &[(String, String)]| {
            let mut likenesses = all.iter().map(|(_, other)| likeness(label, other));
            likenesses.any(|likeness| likeness > own && likeness >= LEAST_LIKENESS)
        };

        let has_other_figures =
            units::has_other_figures([was, now].map(|label| without(code, label)));
        let is_shifted = fits_another(was, new) || fits_another(now, old) || has_other_figures;
        is_shifted.then(|| format!("a saved {code} meant `{was}`, and now means `{now}`"))
    };
    pairs(old, new).into_iter().filter_map(shift).collect()
}

/// A label may begin with its code, as in `0: off`.
fn without<'a>(code: &str, label: &'a str) -> &'a str {
    let rest = label.strip_prefix(code).map(str::trim_start);
    let rest = rest.and_then(|rest| rest.strip_prefix([':', '=']));
    rest.unwrap_or(label)
}

/// The share of their words that both have.
fn likeness(first: &str, second: &str) -> f64 {
    let plain = |word: &str| match &*word.to_lowercase() {
        "enabled" | "enable" | "true" | "yes" => "on".into(),
        "disabled" | "disable" | "false" | "no" => "off".into(),
        other => other.to_owned(),
    };
    let [first, second] = [first, second].map(|label| {
        let words = label.split(|c: char| !c.is_alphanumeric());
        BTreeSet::from_iter(words.filter(|word| !word.is_empty()).map(plain))
    });
    first.intersection(&second).count() as f64 / first.union(&second).count().max(1) as f64
}

/// A table that only the corner or the rate looks up holds data, and no user's setting.
pub fn compare_tables(
    old: &DependencyTable,
    new: &DependencyTable,
    model: &str,
    found: &mut Comparison,
) {
    let name = old.name();
    if old.inputs != new.inputs {
        let [was, now] = [old, new].map(|table| table.inputs.join(", "));
        return found.breaks(
            name,
            format!("its inputs in {model} were {was} and are {now}"),
        );
    }

    let is_of_a_setting = old.inputs.iter().any(|input| !input.starts_with('['));
    for (column, (output, _)) in old.outputs.iter().enumerate() {
        let Some(new_column) = new.outputs.iter().position(|(own, _)| own == output) else {
            found.breaks(name, format!("in {model} it no longer gives {output}"));
            continue;
        };
        for [inputs, _] in &old.rows {
            let Ok(was) = old.output(column, inputs) else {
                continue;
            };
            let now = new.output(new_column, inputs).ok();
            let number = |text: &str| text.parse::<f64>().ok();
            let is_same = |now: &String| {
                *now == was || number(now).is_some_and(|now| Some(now) == number(&was))
            };
            if !now.as_ref().is_some_and(is_same) {
                let setting = old.inputs.iter().zip(inputs);
                let setting = setting
                    .map(|(name, value)| format!("{name} = {value}"))
                    .join(", ");
                let is_breaking = is_of_a_setting || now.is_none();
                let now = now.unwrap_or("nothing".into());
                let change =
                    format!("in {model}, {setting} gave {output} {was}, and now gives {now}");
                found.add(is_breaking, name, change);
            }
        }
    }
}
