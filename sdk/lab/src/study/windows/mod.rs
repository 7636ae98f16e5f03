//! Runs a kit's DLL under Wine, and holds its answers against those of the Linux library.

mod exchange;
mod wine;

use std::path::{Path, PathBuf};
use std::time::Duration;

use ami_format::TextFile;
use ami_format::ibs::{Document, Executable, FileKind, is_inside_folder};
use ami_format::library::Library;
use ami_format::wording::counted;
use ami_host::kit::KitModel;
use ami_host::{Outcome, Trial, Verdict};
use serde::{Deserialize, Serialize};

use super::subject::Subject;
use crate::error::Error;
use crate::files;
use crate::result::ModelCheck;
use crate::runner::{Job, Lab, Watcher};
use exchange::Answers;
use wine::{Ending, Wine};

/// What the Linux library does with the inputs that the DLL is to get.
#[derive(Deserialize, Serialize)]
pub struct TrialsJob(Subject);

impl Job for TrialsJob {
    const NAME: &str = "trials";
    type Output = Result<Vec<Trial>, Error>;

    fn carry_out(&self, watcher: &Watcher) -> Self::Output {
        Ok(self.0.conformance().trials(&|step| watcher.step(step))?)
    }
}

/// How the check ended.
enum Found {
    NotRun(String),
    OtherParameters(String),
    Ran {
        dll: String,
        verdict: Verdict,
        evidence: String,
    },
}

/// Adds nothing if the model has no DLL, or this is Windows, where every other check runs it.
pub fn add_check(lab: &Lab, subject: &Subject, checked: &mut ModelCheck) -> Result<(), Error> {
    let dlls = dlls_of(&subject.model);
    if dlls.is_empty() || cfg!(windows) {
        return Ok(());
    }

    let (verdict, evidence) = match run(lab, subject, &dlls)? {
        Found::NotRun(reason) => (Verdict::Skipped, format!("the DLL was not run: {reason}")),
        Found::OtherParameters(name) => (
            Verdict::Fail,
            format!(
                "on Windows it takes {name}, whose defaults are not those on Linux; name one .ami file for both"
            ),
        ),
        Found::Ran {
            dll,
            verdict,
            evidence,
        } => {
            checked.under_wine =
                (verdict == Verdict::Pass).then(|| (dll.clone(), evidence.clone()));
            (verdict, format!("{dll} under Wine: {evidence}"))
        }
    };
    checked
        .checks
        .push(Outcome::new("windows", verdict, evidence));
    Ok(())
}

fn run(lab: &Lab, subject: &Subject, dlls: &[PathBuf]) -> Result<Found, Error> {
    let not_run = |reason: &str| Ok(Found::NotRun(reason.into()));
    let is_runnable = |dll: &&PathBuf| {
        Library::open(dll).is_ok_and(|library| library.is_windows && library.arch == "x86_64")
    };
    let Some(dll) = dlls
        .iter()
        .find(is_runnable)
        .filter(|_| cfg!(target_arch = "x86_64"))
    else {
        return not_run("only a DLL for x86-64 can be, and on such a machine");
    };
    if let Some(name) = other_parameters(&subject.model) {
        return Ok(Found::OtherParameters(name));
    }
    let wine = match Wine::shared() {
        Ok(wine) => wine,
        Err(lack) => return not_run(lack),
    };

    let trials = if subject.has_library() {
        let lab = lab.of_many(Some(subject.rigour.timeout));
        match lab.try_run(&TrialsJob(subject.clone()))? {
            Ok(trials) => trials,
            Err(cause) => {
                return not_run(&format!(
                    "the Linux library gave nothing to compare it with: {cause}"
                ));
            }
        }
    } else {
        match trial_without_library(subject, dll) {
            Ok(trial) => vec![trial],
            Err(cause) => return not_run(&cause.to_string()),
        }
    };

    let time_limit = Duration::from_secs(subject.rigour.timeout.into());
    let (bytes, ending) = wine.run(
        lab,
        &exchange::asked(&wine::path_of(dll), &trials),
        time_limit,
    )?;
    if ending == Ending::NeverStarted {
        return not_run("Wine did not start its host; see whether `wine cmd /c exit` works");
    }
    let (verdict, mut evidence) = judge(&trials, &Answers::read(&bytes), ending);
    if verdict == Verdict::Pass && dlls.len() > 1 {
        evidence += "; the other DLL was not run";
    }
    Ok(Found::Ran {
        dll: files::name_of(dll),
        verdict,
        evidence,
    })
}

fn lines_for_windows(model: &KitModel) -> Vec<Executable> {
    let Ok(file) = TextFile::open(&model.ibs) else {
        return Vec::new();
    };
    let mut lines = Document::read(file, FileKind::Ibs).executables();
    lines.retain(|line| line.model == model.name && line.role == model.role);
    lines.retain(|line| {
        line.is_for("windows") && is_inside_folder(&line.library) && is_inside_folder(&line.ami)
    });
    lines
}

/// The name of an .ami file for Windows that gives the model another input than its own does.
fn other_parameters(model: &KitModel) -> Option<String> {
    let input_of = |ami: PathBuf| {
        let file = KitModel {
            ami,
            ..model.clone()
        }
        .read_ami()
        .ok()?;
        file.input_string(&[]).ok()
    };
    let own = input_of(model.ami.clone())?;

    let mut names = lines_for_windows(model).into_iter().map(|line| line.ami);
    names.find(|name| input_of(model.ibs.with_file_name(name)).is_some_and(|input| input != own))
}

fn dlls_of(model: &KitModel) -> Vec<PathBuf> {
    let lines = lines_for_windows(model);
    let mut dlls: Vec<PathBuf> = lines
        .iter()
        .map(|line| model.ibs.with_file_name(&line.library))
        .collect();
    dlls.sort();
    dlls.dedup();
    dlls
}

fn trial_without_library(subject: &Subject, dll: &Path) -> Result<Trial, ami_host::Error> {
    let folder = wine::path_of(dll.parent().unwrap_or(dll)).replace('\\', "/");
    let resolution = [subject.rate(), f64::from(subject.rigour.samples_per_ui)];
    Trial::without_library(
        &subject.model.read_ami()?,
        subject.model.role,
        &folder,
        &subject.settings,
        resolution,
    )
}

fn judge(trials: &[Trial], answers: &Answers, ending: Ending) -> (Verdict, String) {
    let mut largest: f64 = 0.0;
    for (index, trial) in trials.iter().enumerate() {
        let fault = match (
            answers.whole.get(index).map(|answer| trial.judge(answer)),
            &answers.failure,
        ) {
            (Some(Ok(difference)), _) => {
                largest = largest.max(difference);
                continue;
            }
            (Some(Err(fault)), _) => fault.to_string(),
            (None, Some(failure)) => failure.clone(),
            (None, None) if ending == Ending::Hung => {
                "it hung; if it is only slow, raise ‹timeout›".into()
            }
            (None, None) => "it crashed".into(),
        };
        return match &*trial.flags {
            "" => (Verdict::Fail, fault),
            settings => (Verdict::Fail, format!("with {settings}, {fault}")),
        };
    }

    let settings = counted(trials.len(), "setting");
    let mut evidence = match (&trials[0].expected, largest) {
        (None, _) => {
            "it ran at its defaults; the kit has no Linux library to compare it with".into()
        }
        (_, 0.0) => format!("the same bits as the Linux library, at {settings}"),
        _ => format!("within {largest:.0e} of the Linux library, at {settings}"),
    };
    if trials.iter().all(|trial| trial.wave.is_empty()) {
        evidence += "; only Init was called";
    }
    (Verdict::Pass, evidence)
}
