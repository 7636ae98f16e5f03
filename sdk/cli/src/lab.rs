//! The lab, as the command sets it up: it builds projects, shows its progress, and stops at a signal.

use std::path::PathBuf;

use ami_format::wording::counted;
use ami_host::{Outcome, Verdict};
use ami_lab::files::{name_of, shown, without_folders};
use ami_lab::{Error, Lab, ModelCheck, Progress, UsageError};
use ami_report::printable;
use anyhow::Result;
use clap::builder::styling::AnsiColor;

use crate::project::Project;
use crate::usage::WrongUsage;
use crate::{build, interrupt, terminal};

/// `is_debug` builds projects with symbols.
pub fn set_up(lab: Lab, is_debug: bool) -> Lab {
    let build = move |project: ami_lab::Project| {
        trial_kits(project, is_debug).map_err(|error| match error.downcast::<WrongUsage>() {
            Ok(usage) => UsageError::NoProject(usage.to_string()).into(),
            Err(other) => Error::Build(format!("{other:#}")),
        })
    };
    lab.building_with(build)
        .on_progress(show)
        .stop_when(interrupt::is_pending)
        .called_as(command_line())
}

fn trial_kits(project: ami_lab::Project, is_debug: bool) -> Result<Vec<PathBuf>> {
    let projects = match project {
        ami_lab::Project::Named(names) => Project::select(names, false)?,
        ami_lab::Project::Around(folder) => Project::containing(folder)?.into_iter().collect(),
    };
    projects
        .iter()
        .map(|project| build::trial_kit(project, is_debug))
        .collect()
}

fn command_line() -> String {
    let words = std::env::args_os()
        .skip(1)
        .map(|word| word.to_string_lossy().into_owned());
    let words: Vec<String> = words
        .skip_while(|word| word == "ami")
        .map(|word| quoted(without_folders(&word)))
        .collect();
    format!("cargo ami {}", words.join(" "))
}

/// So that a shell takes it as text.
fn quoted(word: String) -> String {
    let is_plain = !word.is_empty()
        && word
            .chars()
            .all(|c| c.is_alphanumeric() || "_-+.,/@=:%".contains(c));
    if is_plain {
        word
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}

fn show(progress: Progress) {
    match progress {
        Progress::Read(file) => terminal::status("Read", file),
        Progress::Symbols { done, total } => {
            terminal::progress("Simulating", "symbols", done, total)
        }
        Progress::Samples { done, total } => {
            terminal::progress("Correlating", "samples", done, total)
        }
        Progress::Runs { done: 0, total } => terminal::status("Sweeping", counted(total, "run")),
        Progress::Runs { done, total } => terminal::progress("Sweeping", "runs", done, total),
        Progress::Frequencies { done, total } => {
            terminal::status(
                "Searching",
                format_args!("the jitter tolerance: {done} of {total} frequencies done"),
            );
        }
        Progress::Fitting { curves } => terminal::status("Fitting", counted(curves, "curve")),
        Progress::CheckingKits(paths) => terminal::status(
            "Checking",
            Vec::from_iter(paths.iter().map(|path| name_of(path))).join(", "),
        ),
        Progress::Cases { total } => terminal::status("Running", counted(total, "case")),
        Progress::Case {
            name,
            passed,
            done,
            total,
        } => {
            terminal::status(
                if passed { "Passed" } else { "Failed" },
                format_args!("{name} ({done} of {total})"),
            );
        }
        _ => {}
    }
}

/// The results of `check`, as they come.
pub fn show_checks(progress: Progress) {
    match progress {
        Progress::Finding(finding) => terminal::print(terminal::render(finding)),
        Progress::CheckingModel { ibs, model } => {
            terminal::print(printable(format_args!("[Model] {model} of {}", shown(ibs))))
        }
        Progress::CheckedModel(ModelCheck {
            same_as: Some(earlier),
            ..
        }) => {
            terminal::print(printable(format_args!(
                "          the same library and parameters as {earlier}\n"
            )));
        }
        Progress::CheckedModel(model) => {
            terminal::print(model.checks.iter().map(row).collect::<String>())
        }
        _ => {}
    }
}

fn row(outcome: &Outcome) -> String {
    let colour = match outcome.verdict {
        Verdict::Pass => AnsiColor::Green,
        Verdict::Fail => AnsiColor::Red,
        Verdict::Warning => AnsiColor::Yellow,
        _ => AnsiColor::BrightBlack,
    };
    let verdict = terminal::coloured(colour, format_args!("{:>9}", outcome.verdict));
    let evidence = printable(&outcome.evidence).replace('\n', "; ");
    format!("{verdict} {:<16} {evidence}\n", outcome.name)
}
