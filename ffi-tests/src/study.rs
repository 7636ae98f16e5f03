//! Runs a link or a sweep in this process, from the words that the command would take.

use std::path::Path;

use ami_lab::{Error, Keyed, Lab, Sim, Takes, files};
use ami_report::Report;
use serde_json::Value;

const OUTPUTS: [&str; 4] = ["report", "eye", "csv", "save"];

/// The arguments are split at blanks, each `{}` stands for the next path, and files count from `folder`.
pub fn sim_spec(folder: &Path, arguments: &str, paths: &[&Path]) -> Result<Sim, Error> {
    let keys = Sim::keys();
    let mut paths = paths.iter();
    let mut words = arguments.split_whitespace();
    let mut pairs = Vec::new();

    while let Some(flag) = words.next() {
        let name = flag.strip_prefix("--").expect("a flag");
        let is_switch = keys
            .iter()
            .any(|key| key.name == name && key.takes == Takes::Nothing);
        let text = match if is_switch {
            "true"
        } else {
            words.next().expect("a value")
        } {
            "{}" => paths.next().expect("a path").display().to_string(),
            file if OUTPUTS.contains(&name) || folder.join(file).is_file() => {
                folder.join(file).display().to_string()
            }
            text => text.into(),
        };
        pairs.push((name, text));
    }
    Sim::from_pairs(pairs.iter().map(|(name, text)| (*name, &**text)))
}

fn try_sim(folder: &Path, arguments: &str, paths: &[&Path]) -> Result<Value, Error> {
    let sim = sim_spec(folder, arguments, paths)?;
    let lab = Lab::in_process();
    let result: Box<dyn Report> = if sim.sweep.is_empty() {
        Box::new(lab.simulate(&sim)?)
    } else {
        Box::new(lab.sweep(&sim)?)
    };

    for (path, text) in result.files() {
        files::write_whole(&path, text.as_bytes())?;
    }
    Ok(result.json())
}

/// Writes the files that the arguments name, and gives the JSON.
#[track_caller]
pub fn sim(folder: &Path, arguments: &str, paths: &[&Path]) -> Value {
    try_sim(folder, arguments, paths).unwrap_or_else(|error| panic!("{arguments}: {error}"))
}

/// Asserts that it fails with this cause, and that the command would exit with `status` for it.
#[track_caller]
pub fn assert_refused(folder: &Path, arguments: &str, paths: &[&Path], status: i32, cause: &str) {
    let error = try_sim(folder, arguments, paths).expect_err(arguments);
    assert!(
        error.to_string().contains(cause),
        "no `{cause}` in: {error}"
    );
    assert_eq!(1 + i32::from(error.is_usage()), status, "{error}");
}
