//! Reads the TOML of a plan. It knows the form of a plan, and nothing of the keys and the results that one names.

use std::collections::BTreeSet;

use ami_format::wording::Number;
use ami_host::WarningCode;
use serde::Deserialize;
use toml::{Table, Value};

use super::limit::Limit;
use crate::error::{Error, PlanError};

pub const MOST_BYTES: usize = 1 << 20;
/// Raised whenever an older version could misread a plan.
const FORMAT: i64 = 1;

#[derive(Debug, PartialEq)]
pub struct WrittenPlan {
    pub check: Keys,
    pub cases: Vec<WrittenCase>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct WrittenCase {
    pub name: String,
    pub kind: Kind,
    pub keys: Keys,
    pub limits: Vec<Limit>,
    pub accept: Vec<WarningCode>,
}

/// The command that a case runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Sim,
    Correlate,
}

/// Each key's name, with its values as a user would type them.
pub type Keys = Vec<(String, Vec<String>)>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PlanTables {
    #[expect(dead_code, reason = "it is read before all else")]
    format: Option<i64>,
    #[serde(default)]
    check: Table,
    /// For every case of `sim`.
    #[serde(default)]
    sim: Table,
    #[serde(default)]
    case: Vec<CaseTables>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CaseTables {
    name: String,
    sim: Option<Table>,
    correlate: Option<Table>,
    #[serde(default)]
    limits: Table,
    #[serde(default)]
    accept: Vec<WarningCode>,
}

impl WrittenPlan {
    pub fn parse(text: &str) -> Result<Self, Error> {
        if text.len() > MOST_BYTES {
            return Err(PlanError::TooLarge.into());
        }
        let of_form = |error: toml::de::Error| PlanError::Toml(error.to_string());

        // A newer plan may have keys that this version does not know.
        let any: Table = toml::from_str(text).map_err(of_form)?;
        let format = any.get("format").and_then(Value::as_integer);
        if let Some(found) = format.filter(|format| *format != FORMAT) {
            let known = FORMAT;
            return Err(PlanError::NewerFormat { found, known }.into());
        }

        let written: PlanTables = toml::from_str(text).map_err(of_form)?;
        if written.case.is_empty() {
            return Err(PlanError::NoCase.into());
        }
        let common = keys(&written.sim)?;

        let mut names = BTreeSet::new();
        let mut cases = Vec::new();
        for case in &written.case {
            let read = if names.insert(&case.name) {
                case.read(&common)
            } else {
                Err(PlanError::SameName)
            };
            cases.push(read.map_err(|fault| Error::InCase {
                name: case.name.clone(),
                cause: Box::new(fault.into()),
            })?);
        }
        Ok(Self {
            check: keys(&written.check)?,
            cases,
        })
    }
}

impl CaseTables {
    fn read(&self, common: &Keys) -> Result<WrittenCase, PlanError> {
        if self.name.trim().is_empty() {
            return Err(PlanError::EmptyName);
        }
        let (kind, keys) = match (&self.sim, &self.correlate) {
            (Some(own), None) => (Kind::Sim, over(common, keys(own)?)?),
            (None, Some(own)) => (Kind::Correlate, keys(own)?),
            _ => return Err(PlanError::Kind),
        };

        let mut limits = Vec::new();
        add_limits("", &self.limits, &mut limits)?;
        Ok(WrittenCase {
            name: self.name.clone(),
            kind,
            keys,
            limits,
            accept: self.accept.clone(),
        })
    }
}

/// What a case gives, as a key or as a sweep, replaces the common value in either form. Common settings stay, before its own.
fn over(common: &Keys, own: Keys) -> Result<Keys, PlanError> {
    let own_fixed = fixed(&own);
    let own_swept = swept(&own);
    if let Some(name) = own_swept.intersection(&own_fixed).next() {
        return Err(PlanError::GivenAndSwept(name.to_string()));
    }

    let given: BTreeSet<&str> = own_fixed.union(&own_swept).copied().collect();
    let is_a_channel = |name: &str| name == "loss" || name == "channel";
    let is_replaced = |name: &str| {
        given.contains(name) || is_a_channel(name) && given.iter().any(|own| is_a_channel(own))
    };

    let mut kept = common.clone();
    kept.retain(|(name, _)| name == "set" || !is_replaced(name));
    for (_, values) in kept
        .iter_mut()
        .filter(|(name, _)| name == "set" || name == "sweep")
    {
        values.retain(|value| !is_replaced(name_in(value)));
    }

    // What is swept is not also fixed, so that a report tells only what was run.
    let common_swept: BTreeSet<String> = swept(&kept).into_iter().map(String::from).collect();
    kept.retain(|(name, values)| !common_swept.contains(name) && !values.is_empty());
    Ok([kept, own].concat())
}

/// Of `NAME=VALUE`.
fn name_in(setting: &str) -> &str {
    setting.split('=').next().unwrap_or_default().trim()
}

fn names_under<'a>(keys: &'a Keys, key: &'a str) -> impl Iterator<Item = &'a str> {
    let lists = keys.iter().filter(move |(name, _)| name == key);
    lists
        .flat_map(|(_, values)| values)
        .map(|value| name_in(value))
}

/// The keys, and the paths under `set`.
fn fixed(keys: &Keys) -> BTreeSet<&str> {
    let names = keys.iter().map(|(name, _)| &**name);
    names.chain(names_under(keys, "set")).collect()
}

fn swept(keys: &Keys) -> BTreeSet<&str> {
    names_under(keys, "sweep").collect()
}

fn keys(table: &Table) -> Result<Keys, PlanError> {
    let mut keys = Keys::new();
    for (key, value) in table {
        let name = key.replace('_', "-");
        if keys.iter().any(|(known, _)| *known == name) {
            return Err(PlanError::GivenTwice(key.clone()));
        }

        let mut words = Vec::new();
        add_words("", value, &mut words).ok_or_else(|| PlanError::ValueKind(key.clone()))?;
        keys.push((name, words));
    }
    Ok(keys)
}

/// A table gives `PATH=VALUE` for each entry, as `set` and `sweep` take them.
fn add_words(path: &str, value: &Value, words: &mut Vec<String>) -> Option<()> {
    match value {
        Value::Table(table) => {
            for (key, value) in table {
                add_words(&joined(path, key), value, words)?;
            }
        }
        Value::Array(values) if path.is_empty() => {
            words.extend(values.iter().map(word).collect::<Option<Vec<String>>>()?);
        }
        Value::Array(values) => {
            let listed: Vec<String> = values.iter().map(word).collect::<Option<_>>()?;
            words.push(format!("{path}={}", listed.join(",")));
        }
        _ if path.is_empty() => words.push(word(value)?),
        _ => words.push(format!("{path}={}", word(value)?)),
    }
    Some(())
}

fn word(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Integer(number) => Some(number.to_string()),
        Value::Float(number) => Some(Number(*number).to_string()),
        Value::Boolean(flag) => Some(flag.to_string()),
        _ => None,
    }
}

fn joined(path: &str, key: &str) -> String {
    match path {
        "" => key.into(),
        _ => format!("{path}.{key}"),
    }
}

fn add_limits(path: &str, table: &Table, limits: &mut Vec<Limit>) -> Result<(), PlanError> {
    let mut limit = Limit {
        path: path.into(),
        min: None,
        max: None,
    };

    for (key, value) in table {
        let number = value
            .as_float()
            .or(value.as_integer().map(|whole| whole as f64));
        match (value, &**key, number.filter(|number| number.is_finite())) {
            (Value::Table(inner), ..) if !inner.is_empty() => {
                add_limits(&joined(path, key), inner, limits)?
            }
            (_, "min", Some(number)) if !path.is_empty() => limit.min = Some(number),
            (_, "max", Some(number)) if !path.is_empty() => limit.max = Some(number),
            _ => return Err(PlanError::LimitForm(joined(path, key))),
        }
    }

    match (limit.min, limit.max) {
        (None, None) => {}
        (Some(min), Some(max)) if min > max => {
            return Err(PlanError::MinAboveMax(path.into()));
        }
        _ => limits.push(limit),
    }
    Ok(())
}
