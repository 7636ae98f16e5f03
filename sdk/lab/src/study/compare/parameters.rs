//! Compares the parameters of two .ami files.

use ami_format::ami::reserved::Name;
use ami_format::ami::{AmiFile, Format, Parameter, Type, Usage, Value};
use itertools::Itertools;

use super::differences::{Comparison, Pair, pairs};
use super::meanings;

/// The reserved parameters that the rest of a link must agree with, each with what its absence means, if anything.
const AGREED: [(Name, Option<&str>); 7] = [
    (Name::Modulation, Some("NRZ")),
    (Name::Modulation_Levels, Some("2")),
    (Name::PAM4_Mapping, Some("0132")),
    (Name::Rx_Use_Clock_Input, Some("None")),
    (Name::Tx_Impulse_Input, Some("Downstream")),
    (Name::Repeater_Type, None),
    (Name::BCI_Protocol, None),
];

/// `model` names the model in each message.
pub fn compare(old: &AmiFile, new: &AmiFile, model: &str, found: &mut Comparison) {
    if old.name != new.name {
        let root = &new.name;
        let change = format!("the root of the parameters of {model} is now `{root}`");
        found.breaks(&old.name, change);
    }

    compare_tables(old, new, model, found);

    let old_parameters = outside_tables(old);
    let new_parameters = outside_tables(new);
    let all = pairs(&old_parameters, &new_parameters);
    let successor = |removed: &Parameter| {
        all.iter().find_map(|(path, pair)| match pair {
            Pair::Added(added) if is_alike(removed, added) => Some(path),
            _ => None,
        })
    };

    for (path, pair) in &all {
        match pair {
            Pair::Removed(removed) => {
                let hint = successor(removed).map(|path| format!(", or renamed to `{path}`"));
                let hint = hint.unwrap_or_default();
                let change = format!("the parameter was removed from {model}{hint}");
                found.breaks(path, change);
            }
            Pair::Added(added) => {
                let default = default_of(added);
                let change = format!("the parameter is new in {model}, with the default {default}");
                let usual = agreed(path).flatten();
                found.add(
                    usual.is_some_and(|usual| !offers(added, usual)),
                    path,
                    change,
                );
            }
            Pair::Kept { old, new } => compare_one(old, new, path, model, found),
        }
    }
}

fn compare_tables(old: &AmiFile, new: &AmiFile, model: &str, found: &mut Comparison) {
    let [old, new] = [old, new].map(|ami| {
        let tables = ami.dependency_tables().into_iter();
        Vec::from_iter(tables.map(|table| (table.name().to_owned(), table)))
    });
    for (name, pair) in pairs(&old, &new) {
        match pair {
            Pair::Removed(_) => found.breaks(
                name,
                format!("the dependency table was removed from {model}"),
            ),
            Pair::Added(_) => {
                found.changes(name, format!("the dependency table is new in {model}"))
            }
            Pair::Kept { old, new } if old != new => {
                found.changes(name, format!("the dependency table in {model} has changed"));
                meanings::compare_tables(old, new, model, found);
            }
            Pair::Kept { .. } => {}
        }
    }
}

/// The rows of a dependency table are declared as parameters, but are none.
fn outside_tables(ami: &AmiFile) -> Vec<(String, &Parameter)> {
    let mut parameters = ami.parameters();
    for table in ami.dependency_tables() {
        let prefix = table.path + ".";
        parameters.retain(|(path, _)| !path.starts_with(&prefix));
    }
    parameters
}

fn agreed(path: &str) -> Option<Option<&'static str>> {
    let (_, usual) = AGREED.into_iter().find(|(name, _)| name.text() == path)?;
    Some(usual)
}

/// A reserved parameter with one Value offers only that.
fn offers(parameter: &Parameter, text: &str) -> bool {
    let mut values = parameter.format.listed_values().into_iter();
    values.any(|value| value.to_string().trim_matches('"') == text)
}

/// Whether one may be the other under a new name, or in another group.
fn is_alike(old: &Parameter, new: &Parameter) -> bool {
    let is_declared_alike =
        old.usage == new.usage && old.types == new.types && old.format == new.format;
    is_declared_alike && (old.name == new.name || old.description == new.description)
}

fn default_of(parameter: &Parameter) -> String {
    let values = match &parameter.format {
        Format::Corner(values) => values.to_vec(),
        _ => parameter.default_values(),
    };
    values.iter().join(" ")
}

fn compare_one(old: &Parameter, new: &Parameter, path: &str, model: &str, found: &mut Comparison) {
    if old.usage != new.usage {
        let (was, now) = (old.usage, new.usage);
        let message = format!("its Usage in {model} was {was} and is {now}");
        let loses_a_way = old.usage.is_input() && !new.usage.is_input()
            || old.usage.is_output() && !new.usage.is_output();
        found.add(loses_a_way, path, message);
    }

    let is_a_flow = [Name::GetWave_Exists, Name::Init_Returns_Impulse]
        .map(Name::text)
        .contains(&path);
    if old.types != new.types {
        let [was, now] = [old, new].map(|parameter| parameter.types.iter().join(" "));
        let message = format!("its Type in {model} was {was} and is {now}");
        let is_wider = old.types == [Type::Integer] && new.types == [Type::Float];
        found.add(!is_wider, path, message);
    }
    compare_values(old, new, path, model, found);

    let [was, now] = [old, new].map(default_of);
    if was != now {
        let message = format!("its default in {model} was {was} and is {now}");
        let loses_a_flow = is_a_flow && new.default_values() == [Value::Boolean(false)];
        let count = |parameter: &Parameter| parameter.default_values().first()?.as_number();
        let takes_fewer = path == Name::Max_Init_Aggressors.text() && count(new) < count(old);
        let loses_its_partners = agreed(path).is_some() && !offers(new, was.trim_matches('"'));
        found.add(
            loses_a_flow || takes_fewer || loses_its_partners,
            path,
            message,
        );
    }

    let shifts = meanings::shifts(old, new);
    let is_described_anew =
        old.description != new.description || old.tips != new.tips && old.format == new.format;
    if shifts.is_empty() && is_described_anew {
        found.changes(path, format!("its description in {model} has changed"));
    }
    // What only the model sets is in nobody's saved simulation.
    let is_saved =
        old.usage.is_input() || old.usage == Usage::Info && !matches!(old.format, Format::Value(_));
    for shift in shifts {
        found.add(is_saved, path, format!("in {model}, {shift}"));
    }
}

fn compare_values(
    old: &Parameter,
    new: &Parameter,
    path: &str,
    model: &str,
    found: &mut Comparison,
) {
    // The simulator picks a corner's value, so a customer has saved none.
    let are_corners = matches!(
        (&old.format, &new.format),
        (Format::Corner(_), Format::Corner(_))
    );
    if are_corners || old.types != new.types && old.allowed() == new.allowed() {
        return;
    }

    let [took, takes] = [old, new].map(Parameter::allowed);
    let change = format!("in {model}: it took {took}, and takes {takes}");
    match (takes_all_of(new, old), takes_all_of(old, new)) {
        (true, true) => {}
        (true, false) => found.changes(path, format!("its range was widened {change}")),
        (false, _) => {
            let is_sent = !old.usage.is_output() || old.usage.is_input();
            found.add(is_sent, path, format!("its range was narrowed {change}"));
        }
    }
}

/// Whether `taker` accepts every value that `other` does.
fn takes_all_of(taker: &Parameter, other: &Parameter) -> bool {
    // So many points of a grid show whether another grid holds it.
    const MOST_POINTS: usize = 1000;
    let takes = |value: &Value| {
        let text = value.as_str().map_or(value.to_string(), String::from);
        taker.accept(&[&text]).is_ok()
    };
    let takes_number = |number: f64| {
        let ends = taker.format.ends();
        let is_open = ends.is_none_or(|ends| [ends.0, ends.1].contains(&number));
        number.is_infinite() && is_open || takes(&Value::Number(number))
    };

    match (&other.format, other.format.ends()) {
        (Format::List(_) | Format::Corner(_), _) => {
            other.format.listed_values().into_iter().all(takes)
        }
        (Format::Value(Value::Boolean(_)), _) => [true, false]
            .iter()
            .all(|flag| takes(&Value::Boolean(*flag))),
        (Format::Value(_), _) => matches!(taker.format, Format::Value(_)),
        (_, Some((min, max))) => {
            let whole = (other.types == [Type::Integer]).then_some(1.0);
            let step = other.format.delta().or(whole);
            let has_between = match step.filter(|_| min.is_finite()) {
                Some(step) => {
                    let points = (1..MOST_POINTS).map(|count| min + count as f64 * step);
                    points.take_while(|point| *point < max).all(takes_number)
                }
                None => {
                    min == max || matches!(taker.format, Format::Range { .. } | Format::Value(_))
                }
            };
            takes_number(min) && takes_number(max) && has_between
        }
        _ => taker.allowed() == other.allowed(),
    }
}
