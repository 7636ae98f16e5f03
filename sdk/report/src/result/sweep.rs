//! The runs of a sweep.

use std::collections::HashSet;
use std::path::PathBuf;

use ami_format::wording::counted;
use ami_host::Warning;
use ami_lab::metrics::{LINK, Metric, Shown, Unit};
use ami_lab::{Run, Sweep, SweepRun};
use maud::{Markup, html};
use serde_json::{Map, Value, json};

use super::{rows, run};
use crate::form::html::{headed_list, origin, page, table};
use crate::form::json::number_or_text;
use crate::form::text::{aligned, figure, shown};
use crate::form::{Report, Table};
use crate::plot::sweep::Grid;

/// Warnings often name a value, so a long sweep has thousands that are alike.
const MOST_WARNINGS: usize = 20;
const MOST_ROWS_ON_A_PAGE: usize = 2000;

impl Report for Sweep {
    fn text(&self) -> String {
        let mut rows = vec![headings(self).into_iter().map(String::from).collect()];
        rows.extend(cells(self));
        aligned(&rows, |cell, width| format!("{cell:>width$}"))
    }

    fn json(&self) -> Value {
        let entry = |(index, run): (usize, &SweepRun)| {
            let settings = self.axes.iter().zip(&run.values);
            let settings = settings.map(|(axis, value)| (axis.name.clone(), number_or_text(value)));
            let mut entry = run.result.as_ref().map_or(json!({}), Run::json);
            entry["settings"] = settings.collect::<Map<String, Value>>().into();
            entry["best"] = json!(self.best == Some(index));
            entry["tied"] = json!(is_tied(self, index));
            entry["failure"] = json!(run.result.as_ref().err().map(ToString::to_string));
            entry
        };
        let mut all = json!({ "swept": names(self), "best": self.best, "best_by": self.sim.best_by, "tied": self.tied });
        all["runs"] = self.runs.iter().enumerate().map(entry).collect();
        all
    }

    fn html(&self) -> String {
        let is_shown = |(index, _): &(usize, Vec<String>)| {
            *index < MOST_ROWS_ON_A_PAGE || self.best == Some(*index)
        };
        let numbered = cells(self).into_iter().enumerate();
        let rows = numbered.filter(is_shown).map(|(_, cells)| cells);
        let mut warnings = warnings(self);
        warnings.truncate(MOST_WARNINGS);

        let body = html! {
            h2 { "Sweep" } "\n"
            @for metric in shown(LINK, &[Shown::Plot]) { (plot(self, metric)) }
            @if self.best.is_some() { p { "The red ring marks the best run, by " (ranking(self)) "." } }
            @if let Some(tie) = tie(self) { p { "Note: " (tie) "." } }
            div style="white-space: nowrap" { (table(&[headings(self), vec![""]].concat(), rows)) }
            @if self.runs.len() > MOST_ROWS_ON_A_PAGE {
                p { "These are the first " (MOST_ROWS_ON_A_PAGE) " runs and the best; the CSV has all." }
            }
            (headed_list("Warnings of the sweep", &warnings))
            @if let Some(Ok(best)) = &self.best_in_full { h2 { "The best run" } "\n" (run::sections(best)) }
            (origin(&self.origin))
        };
        page(run::TITLE, body)
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks = warnings(self);
        if remarks.len() > MOST_WARNINGS {
            let others = remarks.split_off(MOST_WARNINGS).len();
            remarks.push(format!(
                "{others} more notes; the JSON has those of each run"
            ));
        }

        remarks.extend(tie(self));
        if self.best.is_none() && finished(self).next().is_some() {
            let by = ranking(self);
            remarks.push(format!("no run gives {by}, so none is the best"));
        }
        let failures = self.runs.len() - finished(self).count();
        if failures > 0 {
            let runs = counted(self.runs.len(), "run");
            remarks.push(format!("{failures} of {runs} failed"));
        }
        if let Some(Err(error)) = &self.best_in_full {
            remarks.push(format!("repeating the best run: {error}"));
        }
        remarks
    }

    fn files(&self) -> Vec<(PathBuf, String)> {
        run::files(&self.sim, self, self.best_in_full.iter().flatten().next())
    }
}

impl Table for Sweep {
    fn csv(&self) -> String {
        let runs = self.runs.iter();
        let lines = Vec::from_iter(runs.map(|run| (&run.values[..], run.result.as_ref())));
        rows::csv(&names(self), &lines, self.best, &self.tied)
    }
}

fn finished(sweep: &Sweep) -> impl Iterator<Item = &Run> {
    sweep.runs.iter().flat_map(|run| &run.result)
}

fn is_tied(sweep: &Sweep, index: usize) -> bool {
    sweep.tied.binary_search(&index).is_ok()
}

fn ranking(sweep: &Sweep) -> &str {
    sweep
        .sim
        .best_by
        .as_deref()
        .unwrap_or("errors and then eye_height")
}

fn tie(sweep: &Sweep) -> Option<String> {
    let runs = sweep.tied.len();
    let by = ranking(sweep);
    (runs > 0).then(|| format!("{runs} runs tie for the best by {by}; more ‹symbols› or another ‹best_by› may part them"))
}

fn names(sweep: &Sweep) -> Vec<&str> {
    sweep.axes.iter().map(|axis| &*axis.name).collect()
}

fn columns(sweep: &Sweep) -> Vec<&'static Metric<Run>> {
    let mut columns = if sweep.sim.fec.is_some() {
        shown(LINK, &[Shown::Sweep, Shown::SweepWithFec])
    } else {
        shown(LINK, &[Shown::Sweep])
    };
    let is_ranked_by = |metric: &&Metric<Run>| Some(metric.name) == sweep.sim.best_by.as_deref();
    if !columns.iter().any(is_ranked_by) {
        columns.extend(LINK.iter().find(is_ranked_by));
    }
    columns
}

fn headings(sweep: &Sweep) -> Vec<&str> {
    let labels = columns(sweep).into_iter().map(|metric| metric.label);
    names(sweep).into_iter().chain(labels).collect()
}

/// The warnings that every finished run has.
fn common_warnings(sweep: &Sweep) -> Vec<&Warning> {
    let of_first = finished(sweep)
        .take(1)
        .flat_map(|run| &run.simulation.warnings);
    of_first
        .filter(|warning| finished(sweep).all(|run| run.simulation.warnings.contains(warning)))
        .collect()
}

/// Each once. One that only some runs have names the first of them.
fn warnings(sweep: &Sweep) -> Vec<String> {
    let common = common_warnings(sweep);
    let mut seen = HashSet::new();
    let mut messages = Vec::new();

    for run in &sweep.runs {
        let warnings = run.result.iter().flat_map(|run| &run.simulation.warnings);
        for warning in warnings.filter(|warning| seen.insert(&warning.message)) {
            if common.contains(&warning) {
                messages.push(warning.message.clone());
            } else {
                messages.push(format!("with {}: {}", sweep.label(run), warning.message));
            }
        }
    }
    messages
}

/// The last cell of each row marks it as the best, has the codes of its own warnings, or says why it failed.
fn cells(sweep: &Sweep) -> Vec<Vec<String>> {
    let common = common_warnings(sweep);
    let columns = columns(sweep);
    let cell = |metric: &Metric<Run>, run: &Run| {
        if metric.unit == Unit::Ui && run.simulation.output_is_held {
            "held".into()
        } else {
            figure(metric, run)
        }
    };

    let row = |(index, row): (usize, &SweepRun)| {
        let mut cells = row.values.clone();
        match &row.result {
            Ok(run) => {
                let mark = match (sweep.best == Some(index), is_tied(sweep, index)) {
                    (true, true) => "best, in a tie",
                    (true, false) => "best",
                    (false, true) => "tie",
                    (false, false) => "",
                };
                let warnings = run.simulation.warnings.iter();
                let codes = rows::codes(warnings.filter(|warning| !common.contains(warning)));
                cells.extend(columns.iter().map(|metric| cell(metric, run)));
                cells.push(format!("{mark} {codes}").trim().into());
            }
            Err(cause) => {
                cells.extend(columns.iter().map(|_| String::new()));
                cells.push(format!("failed: {cause}").replace('\n', " "));
            }
        }
        cells
    };
    sweep.runs.iter().enumerate().map(row).collect()
}

fn plot(sweep: &Sweep, metric: &Metric<Run>) -> Markup {
    let (scale, unit) = match metric.unit {
        Unit::Volts => (1e3, " (mV)"),
        Unit::Decibels => (1.0, " (dB)"),
        Unit::Ui => (1.0, " (UI)"),
        _ => (1.0, ""),
    };
    let figure = |run: &SweepRun| Some(scale * metric.of(run.result.as_ref().ok()?).number()?);
    let figures: Vec<Option<f64>> = sweep.runs.iter().map(figure).collect();
    Grid {
        axes: &sweep.axes,
        best: sweep.best,
    }
    .plot(metric.label, &format!("{}{unit}", metric.label), &figures)
}
