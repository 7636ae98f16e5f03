//! How a kit fared under a plan.

use std::path::PathBuf;

use ami_format::wording::Number;
use ami_lab::files::{name_of, without_folders_in};
use ami_lab::{Case, CaseResult, Judgement, Qualification};
use itertools::Itertools;
use maud::{Markup, Render, html};
use serde_json::{Value, json};

use super::case;
use super::checked::{self, marked, verdict};
use crate::form::Report;
use crate::form::html::{origin, page, table};
use crate::form::text::printable;

/// The text shows so many failures and warnings of a case, and the page has the rest.
const MOST_LINES: usize = 5;

impl Report for Qualification {
    fn text(&self) -> String {
        let check = &self.check;
        let (passed, tally) = (verdict(check.passed()), checked::tally(check));
        let mut lines = vec![format!("{passed}  {}: {tally}", checked::NAME)];
        lines.extend(details("", checked::failures(check)));

        for result in &self.cases {
            lines.push(line(result));
            lines.extend(details("", case::failures(result)));
            lines.extend(details("warning: ", case::warnings(result)));
        }
        if let Some(failure) = unused(self) {
            lines.push(format!("{}  {COVERAGE}: {failure}", verdict(false)));
        }
        printable(lines.join("\n"))
    }

    fn json(&self) -> Value {
        let mut all = json!({ "passed": self.passed(), "check": self.check.json(), "unused_models": self.unused_models });
        all["cases"] = self.cases.iter().map(case::json).collect();
        all
    }

    fn html(&self) -> String {
        let kits = kit_names(self).join(" and ");
        let title = format!("Qualification of {kits}: {}", verdict(self.passed()));
        let body = html! {
            (overview(self))
            @for result in &self.cases { h2 { (case::heading(result)) } "\n" (case::section(result)) }
            (checked::section(&self.check))
            (origin(&self.origin))
        };
        page(&title, body)
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        if self.origin.kits.is_empty() {
            remarks.push("no kit is named, so only ideal ends are run; give ‹tx› or ‹rx›, or run this in a model's project".into());
        }
        let cases = self.cases.iter().map(|result| &result.case);
        for Case { name, .. } in cases.filter(|case| !case.has_a_limit()) {
            remarks.push(format!(
                "case `{name}` has no limits, so only a warning or a crash can fail it"
            ));
        }
        remarks
    }

    /// Those that its cases name.
    fn files(&self) -> Vec<(PathBuf, String)> {
        let outcomes = self.cases.iter().flat_map(|result| &result.outcome);
        outcomes
            .flat_map(|outcome| case::report_of(outcome).files())
            .collect()
    }
}

/// The name of the verdict on whether the cases have run every model.
pub const COVERAGE: &str = "every model is run";

pub fn unused(qualification: &Qualification) -> Option<String> {
    qualification
        .require_every_model_run()
        .err()
        .map(|error| error.to_string())
}

pub fn kit_names(qualification: &Qualification) -> Vec<String> {
    let kits = qualification.origin.kits.iter();
    kits.map(|(_, kit)| name_of(&kit.ibs)).dedup().collect()
}

fn line(result: &CaseResult) -> String {
    let figure = |judgement: &Judgement| {
        let value = Number::short(judgement.value?);
        Some(format!("{} {value}", judgement.limit.path))
    };
    let worst: Vec<String> = result.worst().into_iter().filter_map(figure).collect();

    let start = format!(
        "{}  {}{}",
        verdict(result.passed()),
        result.case.name,
        case::accepting(result)
    );
    if worst.is_empty() {
        start
    } else {
        format!("{start}: {}", worst.join(", "))
    }
}

fn details(prefix: &str, texts: Vec<String>) -> Vec<String> {
    let line = |text: &String| format!("        {prefix}{text}");
    let mut lines: Vec<String> = texts.iter().take(MOST_LINES).map(line).collect();
    if texts.len() > MOST_LINES {
        lines.push(format!("        and {} more", texts.len() - MOST_LINES));
    }
    lines
}

fn overview(qualification: &Qualification) -> Markup {
    let Qualification { check, cases, .. } = qualification;
    let row = |name: &str, verdict: &str, failures: Vec<String>| {
        let first = failures.first().map(|text| without_folders_in(text));
        [
            name.render(),
            marked(verdict, first.is_none()),
            first.unwrap_or_default().render(),
        ]
    };
    let failures = checked::failures(check);
    let mut rows = vec![row(checked::NAME, verdict(check.passed()), failures)];
    for result in cases {
        let failures = case::failures(result);
        rows.push(row(&result.case.name, &case::verdict_of(result), failures));
    }
    rows.extend(unused(qualification).map(|failure| row(COVERAGE, verdict(false), vec![failure])));
    table(&["Case", "Verdict", "First failure"], rows)
}
