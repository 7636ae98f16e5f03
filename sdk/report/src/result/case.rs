//! One case of a plan, for its report and for the customer's guide.

use itertools::{Itertools, chain};

use ami_format::wording::Number;
use ami_host::Warning;
use ami_lab::files::{without_folders, without_folders_in};
use ami_lab::metrics::{CORRELATION, LINK, Metric, Shown};
use ami_lab::{CaseResult, Judgement, Limit, Outcome};
use maud::{Markup, Render, html};
use serde_json::{Value, json};

use super::checked::{marked, verdict};
use crate::form::Report;
use crate::form::html::{list, table};
use crate::form::text::{figure, shown};

/// A longer sweep is for the JSON.
const MOST_ROWS: usize = 200;

pub fn report_of(outcome: &Outcome) -> &dyn Report {
    match outcome {
        Outcome::Link(run) => &**run,
        Outcome::Sweep(sweep) => &**sweep,
        Outcome::Correlation(correlation) => &**correlation,
    }
}

pub fn verdict_of(result: &CaseResult) -> String {
    let verdict = if result.passed() && !result.case.has_a_limit() {
        "run, with no limits"
    } else {
        verdict(result.passed())
    };
    format!("{verdict}{}", accepting(result))
}

/// The warnings that would have failed it, to follow its verdict.
pub fn accepting(result: &CaseResult) -> String {
    if result.accepted.is_empty() {
        return String::new();
    }
    format!(" (accepting {})", result.accepted.iter().join(", "))
}

pub fn failures(result: &CaseResult) -> Vec<String> {
    result.failures.iter().map(ToString::to_string).collect()
}

/// Each is given once, and those that fail the case stand among its failures.
pub fn warnings(result: &CaseResult) -> Vec<String> {
    let messages = match &result.outcome {
        Ok(Outcome::Correlation(correlation)) => correlation.measured.notes.clone(),
        Ok(outcome) => outcome
            .links()
            .iter()
            .flat_map(|(_, run)| run.warnings())
            .filter_map(|Warning { code, message, .. }| match code {
                _ if result.accepted.contains(&code) => {
                    Some(format!("{message} (accepted: {code})"))
                }
                _ if code.undermines() => None,
                _ => Some(message),
            })
            .collect(),
        Err(_) => Vec::new(),
    };
    messages.into_iter().unique().collect()
}

pub fn json(result: &CaseResult) -> Value {
    let judgement = |held: &Judgement| {
        let Limit { path, min, max } = &held.limit;
        json!({ "path": path, "run": held.run, "value": held.value, "min": min, "max": max, "passed": held.passed })
    };
    let mut entry = json!({ "name": result.case.name, "passed": result.passed(), "failures": failures(result), "accepted": result.accepted });
    entry["limits"] = result.judgements.iter().map(judgement).collect();
    let outcome = result.outcome.as_ref();
    entry["result"] = outcome.map_or(Value::Null, |outcome| report_of(outcome).json());
    entry
}

pub fn heading(result: &CaseResult) -> String {
    format!("{}: {}", result.case.name, verdict_of(result))
}

/// All that stands under its heading.
pub fn section(result: &CaseResult) -> Markup {
    let for_customers = |prefix: &str, texts: Vec<String>| -> Vec<String> {
        let line = |text: &String| format!("{prefix}{}", without_folders_in(text));
        texts.iter().take(MOST_ROWS).map(line).collect()
    };
    html! {
        p { (conditions(result)) }
        (list(&for_customers("", failures(result))))
        @if !result.judgements.is_empty() {
            (table(&["Result", "Limit", "Worst value", "Run", "Verdict"], result.worst().into_iter().map(limit_row)))
        }
        @match &result.outcome {
            Ok(Outcome::Correlation(correlation)) => (runs(CORRELATION, &[(String::new(), correlation)])),
            Ok(outcome) => (runs(LINK, &outcome.links())),
            Err(_) => {}
        }
        (list(&for_customers("Warning: ", warnings(result))))
    }
}

fn conditions(result: &CaseResult) -> String {
    let key = |(name, values): &(String, Vec<String>)| {
        let values: Vec<String> = values.iter().map(|value| without_folders(value)).collect();
        format!("{name} {}", values.join(" "))
    };
    let mut conditions: Vec<String> = result.case.keys.iter().map(key).collect();

    let models: Vec<&str> = result.outcome.iter().flat_map(Outcome::models).collect();
    if !models.is_empty() {
        conditions.push(format!("run with {}", models.join(", ")));
    }
    conditions.join("; ")
}

fn limit_row(judgement: &Judgement) -> [Markup; 5] {
    let value = judgement
        .value
        .map_or("none".into(), |value| Number::short(value).to_string());
    [
        judgement.limit.path.render(),
        judgement.limit.to_string().render(),
        value.render(),
        without_folders_in(&judgement.run).render(),
        marked(verdict(judgement.passed), judgement.passed),
    ]
}

fn runs<R>(metrics: &[Metric<R>], runs: &[(String, &R)]) -> Markup {
    let columns = shown(metrics, &[Shown::Case]);
    let mut headings = vec!["Run"];
    headings.extend(columns.iter().map(|metric| metric.label));
    let row = |(label, run): &(String, &R)| -> Vec<String> {
        let figures = columns.iter().map(|metric| figure(metric, run));
        chain([without_folders_in(label)], figures).collect()
    };
    html! {
        (table(&headings, runs.iter().take(MOST_ROWS).map(row)))
        @if runs.len() > MOST_ROWS { p { "These are the first of " (runs.len()) " runs." } }
    }
}
