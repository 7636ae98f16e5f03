//! Whether each call keeps the contract: its status, its strings, its buffers and its ticks.

use ami_format::ami::{Format, Parameter, Role};
use ami_format::tree::Tree;
use ami_format::wording::{Number, excerpt};

use super::bench::{Bench, SAMPLES_PER_UI, require_finite};
use super::{Finding, NO_GET_WAVE, pass, skip, warn};
use crate::model::Lane;

/// Whole UI, an odd size, and a block longer than the impulse response.
const BLOCKS: [usize; 3] = [16 * SAMPLES_PER_UI, 77, 200 * SAMPLES_PER_UI];

fn exercise(bench: &Bench, mut lane: Lane) -> Result<(), String> {
    require_finite(&lane.columns[0], "the impulse response from Init")?;
    require_finite(&bench.feed(&mut lane, &bench.wave(128, 1), &[32 * SAMPLES_PER_UI])?.wave, "the wave from GetWave")?;
    if lane.close() { Ok(()) } else { Err("AMI_Close returned 0".into()) }
}

pub(super) fn defaults(bench: &Bench) -> Finding {
    exercise(bench, bench.init()?)?;
    let calls = if bench.model.has_get_wave() { "Init, GetWave and Close" } else { "Init and Close" };
    pass(format!(
        "{calls} succeed with finite output at {} GBd",
        Number((1e-3 / bench.timing.symbol_time()).round() / 1e6)
    ))
}

/// Each end of every range and every entry of every list, as pairs of a path and a value.
pub(super) fn extreme_settings(bench: &Bench) -> Vec<(String, String)> {
    let mut settings = Vec::new();
    for (path, parameter) in
        bench.model.ami.parameters().into_iter().filter(|(_, parameter)| parameter.usage.is_input())
    {
        let ends = parameter.format.ends().into_iter().flat_map(|(min, max)| [min, max]).filter(|end| end.is_finite());
        let mut values: Vec<String> = ends.map(|end| Number(end).to_string()).collect();
        match &parameter.format {
            Format::List(_) | Format::Corner(_) => {
                values.extend(parameter.format.listed_values().iter().map(ToString::to_string))
            }
            Format::Value(ami_format::ami::Value::Boolean(flag)) => values.push((!flag).to_string()),
            _ => {}
        }
        settings.extend(values.into_iter().map(|value| (path.clone(), value)));
    }
    settings
}

pub(super) fn extremes(bench: &Bench) -> Finding {
    let settings = extreme_settings(bench);
    let mut refusals = Vec::new();
    for (path, value) in &settings {
        let (case, bench) = (format!("with {path} = {value}"), bench.with(path, value));
        (bench.announce)(&case);
        match bench.try_init(&[bench.channel()])?.started() {
            Ok(lane) => exercise(&bench, lane).map_err(|cause| format!("{case}: {cause}"))?,
            Err(refusal) => refusals.push(format!("{case}, {refusal}")),
        }
    }
    match (refusals.first(), settings.len()) {
        (_, 0) => skip("no input has a range or a list"),
        (None, count) => pass(format!("finite output at all {count} range ends and list entries")),
        (Some(first), count) => {
            warn(format!("{} of {count} values that the .ami file allows are refused; {first}", refusals.len()))
        }
    }
}

fn beyond_range(parameter: &Parameter) -> Option<f64> {
    let (min, max) = parameter.format.ends().filter(|_| parameter.usage.is_input())?;
    Some(max + (max - min).max(max.abs() / 2.0).ceil().max(1.0)).filter(|value| value.is_finite())
}

pub(super) fn out_of_range(bench: &Bench) -> Finding {
    let (mut tried, mut accepted) = (0, Vec::new());
    for (path, value) in
        bench.model.ami.parameters().into_iter().filter_map(|(path, parameter)| Some((path, beyond_range(parameter)?)))
    {
        (bench.announce)(&format!("with {path} = {}, outside its range", Number(value)));
        let mut input = Tree::parse(&bench.model.input(&bench.settings)?).map_err(|error| error.to_string())?;
        if replace_value(&mut input, &path, value) {
            tried += 1;
            let input = input.to_text().map_err(|error| error.to_string())?;
            if bench.model.init(&[bench.channel()], bench.timing, &input).started().is_ok() {
                accepted.push(format!("{path} = {}", Number(value)));
            }
        }
    }
    match accepted.first() {
        _ if tried == 0 => skip("no input has a range"),
        None => pass(format!("Init refuses a value beyond each of {tried} ranges")),
        Some(first) => warn(format!(
            "Init accepts {} of {tried} values beyond their range, such as {first}; it should return 0",
            accepted.len()
        )),
    }
}

fn replace_value(tree: &mut Tree, path: &str, value: f64) -> bool {
    use ami_format::tree::{Atom, Item};
    tree.items.iter_mut().any(|item| match item {
        Item::Tree(child) if child.name == path => {
            child.items = vec![Atom::word(value.to_string()).into()];
            true
        }
        Item::Tree(child) => {
            let rest = path.strip_prefix(&child.name).and_then(|rest| rest.strip_prefix('.'));
            rest.is_some_and(|rest| replace_value(child, rest, value))
        }
        Item::Atom(_) => false,
    })
}

fn leaves<'a>(tree: &'a Tree, prefix: &str, found: &mut Vec<(String, &'a Tree)>) {
    for child in tree.children() {
        let path = format!("{prefix}{}", child.name);
        if child.children().next().is_some() { leaves(child, &(path + "."), found) } else { found.push((path, child)) }
    }
}

/// The leaves of an out string with their dotted paths.
pub(crate) fn out_leaves(tree: &Tree) -> Vec<(String, &Tree)> {
    let mut found = Vec::new();
    leaves(tree, "", &mut found);
    found
}

pub(super) fn strings(bench: &Bench) -> Finding {
    let ami = &bench.model.ami;
    let declared: Vec<_> = ami.parameters().into_iter().filter(|(_, parameter)| parameter.usage.is_output()).collect();
    let mut lane = bench.init()?;
    let calls = bench.feed(&mut lane, &bench.wave(256, 1), &BLOCKS)?.calls;
    let mut undeclared = None;
    for (function, text) in
        [("Init", &lane.init.output)].into_iter().chain(calls.iter().map(|call| ("GetWave", &call.reply.output)))
    {
        let text = text.as_deref().unwrap_or_default();
        let fault = |fault: String| format!("the out string of {function}, `{}`, {fault}", excerpt(text));
        let tree = Tree::parse(text).map_err(|error| fault(format!("is malformed: {error}")))?;
        if tree.name != ami.name && !text.trim().is_empty() {
            return Err(fault(format!("must have the root `{}`, as the .ami file does", ami.name)));
        }
        let returned = out_leaves(&tree);
        for (path, parameter) in &declared {
            let (_, leaf) =
                returned.iter().find(|(found, _)| found == path).ok_or_else(|| fault(format!("lacks `{path}`")))?;
            let words: Vec<&str> = leaf.atoms().map(|atom| &*atom.text).collect();
            // Only the type binds a returned value.
            let mut unbounded = (*parameter).clone();
            if let [value] = &parameter.default_values()[..]
                && !matches!(parameter.format, Format::Table { .. })
            {
                unbounded.format = Format::Value(value.clone());
            }
            unbounded.accept(&words).map_err(|problem| fault(format!("has a bad `{path}`: {problem}")))?;
        }
        undeclared = undeclared.or(returned
            .into_iter()
            .map(|(path, _)| path)
            .find(|path| declared.iter().all(|(known, _)| known != path)));
    }
    match undeclared {
        Some(path) => {
            warn(format!("`{}` is returned, but the .ami file does not declare it Out or InOut", excerpt(&path)))
        }
        None if lane.init.message.is_none() => {
            warn("Init leaves msg null, which is legal but crashes some simulators; set it to a text")
        }
        None => pass(format!("well formed, under `{}`, with all {} declared parameters", ami.name, declared.len())),
    }
}

pub(super) fn buffers(bench: &Bench) -> Finding {
    let mut lane = bench.init_on(&vec![bench.channel(); 1 + bench.model.count("Max_Init_Aggressors").min(2)])?;
    let fed = bench.feed(&mut lane, &bench.wave(1024, 1), &BLOCKS);
    match (lane.trespasses.first(), fed) {
        (Some(trespass), _) => Err(trespass.clone()),
        (None, Err(refusal)) => warn(format!("only partly checked: {refusal}")),
        (None, Ok(_)) => {
            pass("nothing is written outside the matrix, the wave or clock_times, or into the input string")
        }
    }
}

pub(super) fn clock_times(bench: &Bench) -> Finding {
    const SYMBOLS: usize = 2048;
    if !bench.model.has_get_wave() {
        return skip(NO_GET_WAVE);
    }
    let run = bench.feed(&mut bench.init()?, &bench.wave(SYMBOLS, 1), &[256 * SAMPLES_PER_UI, 16 * SAMPLES_PER_UI])?;
    let (ticks, is_terminated) = (run.ticks(), run.calls.iter().all(|call| call.is_terminated));
    let latest = 2.0 * SYMBOLS as f64 * bench.timing.symbol_time();
    if let Some(tick) = ticks.iter().find(|tick| !(0.0..latest).contains(*tick)) {
        return Err(format!(
            "the tick {} is outside the simulation; ticks are seconds since the first sample",
            Number(*tick)
        ));
    }
    if let Some(pair) = ticks.windows(2).find(|pair| pair[1] <= pair[0]) {
        return Err(format!(
            "the tick at {} s follows one at {} s; ticks must rise, across calls too",
            Number(pair[1]),
            Number(pair[0])
        ));
    }
    match (ticks.len(), is_terminated) {
        (1.., false) => {
            Err("no -1 follows the last tick of a call, so a simulator would read on into old memory".into())
        }
        (0, false) if bench.model.role == Some(Role::Rx) => {
            warn("clock_times is left untouched; write -1 in its first slot")
        }
        (0, _) => pass("the model gives no ticks"),
        (count, true) => pass(format!("{count} ticks in {SYMBOLS} UI, rising and terminated")),
    }
}
