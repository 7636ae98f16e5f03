//! Runs a model's code in a child process, so that a crash or a hang is a finding and not the end of the command.
//!
//! The job and its result travel in files, since a model may write anything to the standard streams.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use ami_host::Conformance;
use ami_host::model::{KitModel, Settings};
use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wait_timeout::ChildExt;

use crate::sim;

#[derive(Deserialize, Serialize)]
pub enum Job {
    Check { model: KitModel, name: String, rate: f64, settings: Settings },
    Simulate(Box<sim::Plan>),
}

const JOB: &str = "job.json";
const RESULT: &str = "result.json";
const STEPS: &str = "steps.txt";
const ERRORS: &str = "stderr.txt";

/// The child's side.
pub fn serve(folder: &Path) -> Result<()> {
    let result = match serde_json::from_slice(&fs::read(folder.join(JOB))?)? {
        Job::Simulate(plan) => serde_json::to_vec(&plan.carry_out())?,
        Job::Check { model, name, rate, settings } => {
            let steps = File::create(folder.join(STEPS))?;
            let checks = settings
                .iter()
                .fold(Conformance::of(model.load()).symbol_rate(rate), |checks, (path, value)| checks.set(path, value));
            serde_json::to_vec(&checks.run_one(&name, &|step| drop(writeln!(&steps, "{step}"))))?
        }
    };
    // By now the library is unloaded, so a crash in that is caught too.
    Ok(fs::write(folder.join(RESULT), result)?)
}

/// The inner error says how the model ended the child. With a `time_limit` for each step, the child runs silently.
pub fn run<T: DeserializeOwned>(job: &Job, time_limit: Option<Duration>) -> Result<Result<T, String>> {
    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let file = |name: &str| folder.path().join(name);
    fs::write(file(JOB), serde_json::to_vec(job).context("a path is not valid Unicode; rename its folder")?)?;
    let mut command = Command::new(std::env::current_exe()?);
    command.arg("internal-worker").arg(folder.path()).stdin(Stdio::null());
    match time_limit {
        Some(_) => command.stdout(Stdio::null()).stderr(File::create(file(ERRORS))?),
        None => command.stdout(std::io::stderr()),
    };
    let mut child = command.spawn().context("cannot start a child process")?;
    let last_line = |name: &str| {
        let text = String::from_utf8_lossy(&fs::read(file(name)).unwrap_or_default()).into_owned();
        text.lines().next_back().map(|line| line.chars().take(200).collect::<String>())
    };
    let step = || last_line(STEPS).map(|step| format!(" {step}")).unwrap_or_default();
    let (mut steps_seen, mut step_start) = (0, Instant::now());
    let status = loop {
        if let Some(status) = child.wait_timeout(Duration::from_millis(200))? {
            break status;
        }
        let steps = fs::metadata(file(STEPS)).map_or(0, |metadata| metadata.len());
        if steps != steps_seen {
            (steps_seen, step_start) = (steps, Instant::now());
        } else if let Some(limit) = time_limit.filter(|limit| step_start.elapsed() > *limit) {
            child.kill().and_then(|()| child.wait())?;
            return Ok(Err(format!(
                "the model hung{}: no answer in {} s; if it is only slow, raise --timeout",
                step(),
                limit.as_secs()
            )));
        }
    };
    let result =
        fs::read(file(RESULT)).ok().filter(|_| status.success()).and_then(|bytes| serde_json::from_slice(&bytes).ok());
    let last_words = || last_line(ERRORS).map(|line| format!("; it last printed `{line}`")).unwrap_or_default();
    Ok(result.ok_or_else(|| format!("the model {}{} ({status}){}", ending(status), step(), last_words())))
}

fn ending(status: ExitStatus) -> &'static str {
    // On Windows a crash shows as a negative code.
    if status.code().is_some_and(|code| code >= 0) { "ended the process" } else { "crashed" }
}
