//! A bounded set of settings that switch a model's processing on, since real models often default to doing nothing.

use ami_format::ami::{Format, Parameter, Type, Value};
use ami_format::wording::Number;

use super::bench::Bench;
use crate::kit::Settings;

/// The most variants that are checked, and the most that are looked at to choose them.
const MOST_KEPT: usize = 8;
const MOST_TRIED: usize = 48;
/// A range of whole numbers this short is a switch.
const SWITCH_POSITIONS: f64 = 4.0;

/// The settings as inputs of a check, quoted for a shell where they need it.
pub(super) fn as_flags(settings: &[(String, String)]) -> String {
    let flag = |(path, value): &(String, String)| {
        let text = format!("{path}={}", value.trim_matches('"'));
        let is_plain = text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_.=+-".contains(c));
        let joint = if text.starts_with('-') { '=' } else { ' ' };
        if is_plain {
            format!("‹set›{joint}{text}")
        } else {
            format!("‹set›{joint}'{}'", text.replace('\'', r"'\''"))
        }
    };
    settings.iter().map(flag).collect::<Vec<_>>().join(" ")
}

/// The variants that Init accepts. Those that change the model's answer come first.
pub(super) fn choose(bench: &Bench) -> Vec<Settings> {
    let wave = bench.wave(64, 1);
    let answer = |variant: &Settings| {
        let bench = bench.exploring(variant.clone());
        let mut lane = bench.init().ok()?;
        let run = bench
            .feed(&mut lane, &wave, &[usize::MAX])
            .unwrap_or_default();
        Some([lane.columns.concat(), run.ticks(), run.wave])
    };

    let mut answers = Vec::from_iter(answer(&Settings::new()));
    let (mut distinct, mut alike) = (Vec::new(), Vec::new());
    for forms in candidates(bench).into_iter().take(MOST_TRIED) {
        let accepted = forms
            .into_iter()
            .filter(|variant| !variant.is_empty())
            .find_map(|variant| {
                (bench.announce)(&format!("with {}", as_flags(&variant)));
                Some((answer(&variant)?, variant))
            });
        match accepted {
            Some((_, variant)) if distinct.contains(&variant) || alike.contains(&variant) => {}
            Some((answer, variant)) if answers.contains(&answer) => alike.push(variant),
            Some((answer, variant)) => {
                answers.push(answer);
                distinct.push(variant);
            }
            None => {}
        }
        if distinct.len() == MOST_KEPT {
            break;
        }
    }
    distinct.into_iter().chain(alike).take(MOST_KEPT).collect()
}

/// Each way of throwing the switches: first with every number that is zero moved off it, and without if that is refused.
fn candidates(bench: &Bench) -> Vec<[Settings; 2]> {
    let mut free = bench.model.choices();
    free.retain(|(path, _)| bench.settings.iter().all(|(set, _)| set != path));

    let mut switches: Vec<(String, Vec<String>)> = Vec::new();
    let mut numbers = Settings::new();
    for (path, parameter) in free {
        match other_positions(parameter) {
            positions if positions.is_empty() => {
                numbers.extend(off_zero(parameter).map(|value| (path, value)))
            }
            positions => switches.push((path, positions)),
        }
    }

    let all_at = |position: usize| -> Settings {
        let throw = |(path, positions): &(String, Vec<String>)| {
            (
                path.clone(),
                positions[position.min(positions.len() - 1)].clone(),
            )
        };
        switches.iter().map(throw).collect()
    };
    let mut throws = vec![all_at(usize::MAX), all_at(0), Settings::new()];

    // Every switch has its turn before any has a second.
    for position in 0..MOST_TRIED {
        let singles = switches
            .iter()
            .filter_map(|(path, positions)| Some((path.clone(), positions.get(position)?.clone())));
        throws.extend(singles.map(|single| vec![single]));
    }
    throws
        .into_iter()
        .map(|thrown| [[&thrown[..], &numbers].concat(), thrown])
        .collect()
}

/// The values of a switch other than its default; none for what is no switch.
fn other_positions(parameter: &Parameter) -> Vec<String> {
    let positions: Vec<Value> = match (&parameter.format, parameter.format.ends()) {
        (Format::List(entries), _) => entries.clone(),
        (Format::Value(Value::Boolean(flag)), _) => vec![Value::Boolean(!flag)],
        (_, Some((min, max)))
            if parameter.types == [Type::Integer] && max - min < SWITCH_POSITIONS =>
        {
            (min as i32..=max as i32)
                .map(|position| Value::Number(position.into()))
                .collect()
        }
        _ => Vec::new(),
    };

    let default = parameter.default_values();
    let others = positions
        .iter()
        .filter(|position| !default.contains(position))
        .map(Value::to_string);
    others
        .filter(|text| parameter.accept(&[text.trim_matches('"')]).is_ok())
        .collect()
}

/// For a number that defaults to zero, a legal value an eighth of the way to the farther end of its range.
fn off_zero(parameter: &Parameter) -> Option<String> {
    let (min, max) = parameter
        .format
        .ends()
        .filter(|_| parameter.default_values() == [Value::Number(0.0)])?;
    let far_end = if max >= -min { max } else { min };

    let step = match parameter.format {
        Format::Increment { delta, .. } => delta,
        Format::Steps {
            min, max, count, ..
        } => (max - min) / count,
        _ if parameter.types == [Type::Integer] => 1.0,
        _ => far_end.abs() / 8.0,
    };
    let value = ((far_end.abs() / 8.0 / step).round().max(1.0) * step).copysign(far_end);
    Some(Number(value).to_string()).filter(|text| parameter.accept(&[text]).is_ok())
}
