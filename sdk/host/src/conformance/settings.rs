//! How the model takes the ends of its ranges, and values beyond them.

use ami_format::ami::{Format, Parameter, Value};
use ami_format::tree::{Atom, Item, Tree};
use ami_format::wording::Number;

use super::bench::Bench;
use super::calls::exercise;
use super::report::{Finding, fail, pass, skip, warn};
use super::variants::as_flags;

/// Each end of every range and every entry of every list, as pairs of a path and a value.
pub(super) fn extreme_settings(bench: &Bench) -> Vec<(String, String)> {
    let mut settings = Vec::new();
    for (path, parameter) in bench.model.choices() {
        let ends = parameter.format.ends().map(<[f64; 2]>::from);
        let ends = ends.into_iter().flatten().filter(|end| end.is_finite());
        let mut values: Vec<String> = ends.map(|end| Number(end).to_string()).collect();
        match &parameter.format {
            Format::List(_) | Format::Corner(_) => {
                let listed = parameter.format.listed_values();
                values.extend(listed.into_iter().map(Value::to_string));
            }
            Format::Value(Value::Boolean(flag)) => values.push((!flag).to_string()),
            _ => {}
        }
        settings.extend(values.into_iter().map(|value| (path.clone(), value)));
    }
    settings
}

/// The end of a sentence on the inputs that no check changes, or nothing if there are none.
fn unvaried_inputs(bench: &Bench, varied: &[(String, String)]) -> String {
    const MOST_NAMED: usize = 12;

    let given = || varied.iter().chain(&bench.settings);
    let is_set = |path: &String| given().any(|(set, _)| set == path);
    let paths = bench.model.choices().into_iter().map(|(path, _)| path);
    let unvaried: Vec<String> = paths.filter(|path| !is_set(path)).collect();
    let Some(first) = unvaried.first() else {
        return String::new();
    };

    let more = match unvaried.len().saturating_sub(MOST_NAMED) {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    let named = unvaried[..unvaried.len().min(MOST_NAMED)].join(", ");
    format!(
        "; not varied, for want of a range or a list: {named}{more}. Try other values with ‹set› {first}=VALUE"
    )
}

pub(super) fn extremes(bench: &Bench) -> Finding {
    let settings = extreme_settings(bench);
    let mut refusals = Vec::new();
    for (path, value) in &settings {
        let bench = bench.with(path, value);
        let case = format!("with {}", as_flags(&bench.all_settings()));
        (bench.announce)(&case);
        match bench.try_init(&[bench.channel()])?.started() {
            Ok(lane) => exercise(&bench, lane).or_else(|cause| fail!("{case}: {cause}"))?,
            Err(refusal) => refusals.push(format!("{case}, {refusal}")),
        }
    }
    let unvaried = unvaried_inputs(bench, &settings);
    match (refusals.first(), settings.len()) {
        (_, 0) => skip(&format!("no input has a range or a list{unvaried}")),
        (None, count) => pass(format!(
            "finite output at all {count} range ends and list entries{unvaried}"
        )),
        (Some(first), count) => warn(format!(
            "{} of {count} values that the .ami file allows are refused; {first}{unvaried}",
            refusals.len()
        )),
    }
}

fn beyond_range(parameter: &Parameter) -> Option<f64> {
    let (min, max) = parameter
        .format
        .ends()
        .filter(|_| parameter.usage.is_input())?;
    Some(max + (max - min).max(max.abs() / 2.0).ceil().max(1.0)).filter(|value| value.is_finite())
}

pub(super) fn out_of_range(bench: &Bench) -> Finding {
    let mut tried = 0;
    let mut accepted = Vec::new();
    for (path, parameter) in bench.model.ami.parameters() {
        let Some(value) = beyond_range(parameter) else {
            continue;
        };
        let case = format!("{path} = {}", Number(value));
        (bench.announce)(&format!("with {case}, outside its range"));
        let input = bench.model.input(&bench.settings)?;
        let mut input = Tree::parse(&input).or_else(|error| fail!("{error}"))?;
        if replace_value(&mut input, &path, value) {
            tried += 1;
            let input = input.to_text().or_else(|error| fail!("{error}"))?;
            let lane = bench.model.init(&[bench.channel()], bench.timing, &input);
            if lane.started().is_ok() {
                accepted.push(case);
            }
        }
    }
    match accepted.first() {
        _ if tried == 0 => skip("no input has a range"),
        None => pass(format!(
            "Init refuses a value beyond each of {tried} ranges"
        )),
        Some(first) => warn(format!(
            "Init accepts {} of {tried} values beyond their range, such as {first}; it should return 0",
            accepted.len()
        )),
    }
}

fn replace_value(tree: &mut Tree, path: &str, value: f64) -> bool {
    tree.items.iter_mut().any(|item| match item {
        Item::Tree(child) if child.name == path => {
            child.items = vec![Atom::word(value.to_string()).into()];
            true
        }
        Item::Tree(child) => {
            let rest = path
                .strip_prefix(&child.name)
                .and_then(|rest| rest.strip_prefix('.'));
            rest.is_some_and(|rest| replace_value(child, rest, value))
        }
        Item::Atom(_) => false,
    })
}
