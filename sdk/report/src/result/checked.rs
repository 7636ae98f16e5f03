//! The checks of a kit.

use ami_format::check::{Finding, Severity};
use ami_format::wording::counted;
use ami_host::{Outcome, Verdict};
use ami_lab::{Checked, ModelCheck, files};
use maud::{Markup, Render, html};
use serde_json::{Value, json};

use crate::form::Report;
use crate::form::html::{list, page, table};
use crate::form::text::printable;

impl Report for Checked {
    fn text(&self) -> String {
        let mut lines: Vec<String> = self.findings.iter().map(in_words).collect();
        for model in &self.models {
            lines.push(format!(
                "[Model] {} of {}",
                model.model,
                files::shown(&model.ibs)
            ));
            lines.extend(model.checks.iter().map(|check| {
                format!("{:>9} {:<16} {}", check.verdict, check.name, check.evidence)
            }));
        }
        lines.push(tally(self));
        printable(lines.join("\n"))
    }

    fn json(&self) -> Value {
        let model = |model: &ModelCheck| {
            let library = model.library.as_deref().map(files::shown);
            json!({ "file": files::shown(&model.ibs), "model": model.model, "library": library, "checks": model.checks })
        };
        json!({
            "passed": self.passed(),
            "errors": self.errors(),
            "warnings": self.warnings(),
            "findings": self.findings,
            "models": self.models.iter().map(model).collect::<Value>(),
        })
    }

    fn html(&self) -> String {
        page("Checks", section(self))
    }
}

/// What a plan's reports call the checks, beside its cases.
pub const NAME: &str = "cargo ami check";

pub fn verdict(passed: bool) -> &'static str {
    if passed { "pass" } else { "FAIL" }
}

/// A verdict in a table, where a failure stands out.
pub fn marked(verdict: &str, passed: bool) -> Markup {
    html! { @if passed { (verdict) } @else { span.fail { (verdict) } } }
}

pub fn tally(checked: &Checked) -> String {
    format!(
        "{}, {}",
        counted(checked.errors(), "error"),
        counted(checked.warnings(), "warning")
    )
}

/// Every reason why it did not pass.
pub fn failures(checked: &Checked) -> Vec<String> {
    all_of(checked, Severity::Error, Verdict::Fail)
}

pub fn warnings(checked: &Checked) -> Vec<String> {
    all_of(checked, Severity::Warning, Verdict::Warning)
}

fn all_of(checked: &Checked, severity: Severity, verdict: Verdict) -> Vec<String> {
    let findings = checked
        .findings
        .iter()
        .filter(|finding| finding.severity == severity);
    let mut texts: Vec<String> = findings.map(in_words).collect();

    for model in &checked.models {
        let checks = model.checks.iter().filter(|check| check.verdict == verdict);
        texts.extend(
            checks.map(|check| format!("{}, {}: {}", model.model, check.name, check.evidence)),
        );
    }
    texts
}

fn in_words(finding: &Finding) -> String {
    let file = files::name_of(&finding.file);
    format!(
        "{file}, line {}: {} ({})",
        finding.line, finding.message, finding.code
    )
}

pub fn section(checked: &Checked) -> Markup {
    let row = |check: &Outcome| {
        [
            check.name.render(),
            marked(&check.verdict.to_string(), check.verdict != Verdict::Fail),
            check.evidence.render(),
        ]
    };
    html! {
        h2 { (NAME) ": " (verdict(checked.passed())) } "\n"
        (list(&Vec::from_iter(checked.findings.iter().map(in_words))))
        @for model in &checked.models {
            h3 { (model.model) } "\n"
            (table(&["Check", "Verdict", "Evidence"], model.checks.iter().map(row)))
        }
    }
}
