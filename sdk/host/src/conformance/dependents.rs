//! Whether Resolve gives every Dep parameter, from its arguments alone.

use crate::error::Error;
use ami_format::ami::reserved::Name;
use ami_format::ibs::is_inside_folder;
use std::path::Path;

use super::bench::Bench;
use super::calls::exercise;
use super::report::{Failure, Finding, fail, pass, skip, warn};
use super::settings::extreme_settings;
use super::ts4file;
use super::variants::as_flags;
use crate::kit::{Lane, Resolved};

pub(super) fn resolve(bench: &Bench) -> Finding {
    if !bench.model.has_resolve() {
        return skip("Resolve_Exists is not True");
    }
    // Resolve and Init get the very same string, DLL_ID and all.
    let input = bench.input()?;
    let first = resolved(bench, &input)?;

    let settings = extreme_settings(bench);
    for (path, value) in &settings {
        let other = bench.with(path, value);
        let case = format!("with {}", as_flags(&other.all_settings()));
        (bench.announce)(&case);
        // It may refuse what Init refuses.
        let input = other.input()?;
        if let Err(cause) = resolved(&other, &input)
            && init(&other, &input).is_ok()
        {
            fail!("{case}: {cause}");
        }
    }

    (bench.announce)("after Init and GetWave");
    exercise(bench, init(bench, &input)?)?;
    if let Some(((path, before), (_, after))) = first
        .values
        .iter()
        .zip(&resolved(bench, &input)?.values)
        .find(|(a, b)| a != b)
    {
        fail!(
            "the same input gave {before} for `{path}` at first, and {after} later; Resolve has no instance, so it must keep no state"
        );
    }

    if first.returned_zero {
        return warn(
            "AMI_Resolve returns 0 beside a whole string; return 1, since a simulator may take 0 for a failure",
        );
    }
    pass(format!(
        "all {} Dep parameters come back, the same each time, and at {} other settings",
        first.values.len(),
        settings.len()
    ))
}

fn init(bench: &Bench, input: &str) -> Result<Lane, Error> {
    let lane = bench.model.init(&[bench.channel()], bench.timing, input);
    lane.started()
}

fn resolved(bench: &Bench, input: &str) -> Result<Resolved, Failure> {
    let model = bench.model;
    let resolved = model.resolve(input, bench.timing.symbol_time())?;
    if let Some(path) = resolved.missing.first() {
        fail!("AMI_Resolve leaves out `{path}`; it must return every parameter of Usage Dep");
    }
    if resolved.wrote_into_input {
        fail!("AMI_Resolve wrote into AMI_parameters_in, which Init gets next");
    }

    let mut values = resolved.values.iter();
    let ts4file = values.find(|(path, _)| path == Name::Ts4file.text());
    if let Some((_, file)) = ts4file.filter(|_| model.folder != ".") {
        let path = Path::new(&model.folder).join(file);
        if !is_inside_folder(file) || !path.is_file() {
            fail!(
                "AMI_Resolve picks the Ts4file {file}, which the kit lacks; ship it, as this SDK does with each file in that parameter's list"
            );
        }
        if let Some(refusal) = ts4file::refusal(&model.ami, model.role, &path, bench.timing) {
            fail!("{}; {}", refusal.cause, refusal.fix);
        }
    }
    Ok(resolved)
}
