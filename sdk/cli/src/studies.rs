//! The commands that are one study each: they hand a spec to the lab, and show its result.

use std::path::{Path, PathBuf};

use ami_format::wording::counted;
use ami_lab::files::refuse_to_overwrite;
use ami_lab::{CaseResult, Checked, Fitted, Lab, Plan};
use ami_report::Report;
use anyhow::{Result, bail};
use clap::builder::styling::AnsiColor;

use crate::arguments::{Check, Compare, Correlate, Fit, Qualify, Sim};
use crate::project::{DEFAULT_PLAN, Project};
use crate::usage::wrong_usage;
use crate::{build, lab, outputs, terminal};

/// Tells its warnings, prints it, and then writes its files.
fn show(result: &impl Report, as_json: bool) -> Result<()> {
    result.remarks().iter().for_each(terminal::warning);
    print(result, as_json);
    result
        .files()
        .iter()
        .try_for_each(|(path, text)| outputs::write(path, text))
}

fn print(result: &impl Report, as_json: bool) {
    terminal::print(if as_json {
        format!("{:#}", result.json())
    } else {
        result.text()
    });
}

pub fn sim(lab: &Lab, arguments: &Sim) -> Result<()> {
    let sim = &arguments.spec.0;
    if sim.sweep.is_empty() {
        return show(&lab.simulate(sim)?, arguments.json);
    }

    let sweep = lab.sweep(sim)?;
    show(&sweep, arguments.json)?;
    Ok(sweep.require_a_run()?)
}

pub fn correlate(lab: &Lab, arguments: &Correlate) -> Result<()> {
    let spec = &arguments.spec.0;
    let correlation = lab.correlate(spec)?;
    show(&correlation, arguments.json)?;
    if let Some(folder) = &spec.save {
        outputs::tell_written(&folder.join(ami_lab::Correlate::SAVED));
    }

    if let (Some(limit), Some(false)) = (spec.max_error, correlation.passed()) {
        let percent = correlation.measured.judged_percent();
        bail!(
            "the rms error of {percent:.3}% is over --max-error {limit}; are the model's settings those of the circuit?"
        );
    }
    Ok(())
}

pub fn fit(lab: &Lab, arguments: &Fit) -> Result<()> {
    let mut spec = arguments.spec.0.clone();
    spec.files.clone_from(&arguments.files);
    let found = lab.fit(&spec)?;
    match &found {
        Fitted::Saturation(curve) => show(curve, arguments.json)?,
        Fitted::Filters(filters) => show(filters, arguments.json)?,
    }

    match ami_report::fit_failure(&found) {
        Some(failure) if spec.out.is_some() => bail!("{failure}. No table was written"),
        Some(failure) => bail!("{failure}"),
        None => Ok(()),
    }
}

pub fn check(lab: &Lab, arguments: &Check) -> Result<()> {
    let mut paths = arguments.paths.clone();
    if paths.is_empty() {
        for project in Project::select(&arguments.package, false)? {
            paths.push(build::trial_kit(&project, arguments.debug)?);
        }
    }

    let mut spec = arguments.spec.0.clone();
    spec.only_static = arguments.only_static;
    if !arguments.json {
        return check_aloud(lab, &paths, &spec).map(drop);
    }
    let checked = lab.check(&paths, &spec)?;
    print(&checked, true);
    require_checked(&checked)
}

/// Prints as it goes, and fails if anything has.
pub fn check_aloud(lab: &Lab, paths: &[PathBuf], spec: &ami_lab::Check) -> Result<Checked> {
    let checked = lab
        .clone()
        .on_progress(lab::show_checks)
        .check(paths, spec)?;
    require_checked(&checked)?;
    terminal::print(format_args!(
        "{} {}",
        terminal::coloured(AnsiColor::Green, "Passed"),
        tally(&checked)
    ));
    Ok(checked)
}

fn require_checked(checked: &Checked) -> Result<()> {
    anyhow::ensure!(checked.passed(), "the check failed on {}", tally(checked));
    Ok(())
}

fn tally(checked: &Checked) -> String {
    let files = counted(checked.files.len(), "file");
    format!(
        "{files}: {}, {}",
        counted(checked.errors(), "error"),
        counted(checked.warnings(), "warning")
    )
}

pub fn qualify(lab: &Lab, arguments: &Qualify) -> Result<()> {
    let plan = plan_path(arguments).and_then(|path| Ok(Plan::open(path)?));
    let mut inputs = plan.as_ref().map(Plan::input_files).unwrap_or_default();
    inputs.extend(arguments.plan.clone());
    withdraw(
        &[(&arguments.report, "html"), (&arguments.junit, "xml")],
        &inputs,
    )?;
    let plan = plan?;

    let qualification = lab
        .clone()
        .timeout(arguments.timeout)
        .qualify(&plan, &arguments.models.0)?;
    show(&qualification, arguments.json)?;
    if let Some(path) = &arguments.junit {
        outputs::write(path, &ami_report::junit(&qualification))?;
    }
    if let Some(path) = &arguments.report {
        outputs::write(path, &qualification.html())?;
    }

    anyhow::ensure!(
        qualification.check.passed(),
        "the kit failed `cargo ami check`"
    );
    require_passed(&qualification.cases)?;
    Ok(qualification.require_every_model_run()?)
}

/// Takes away the verdicts of an earlier run. Each report comes with the ending of its kind.
fn withdraw(reports: &[(&Option<PathBuf>, &str)], inputs: &[PathBuf]) -> Result<()> {
    refuse_to_overwrite(reports, Vec::new(), inputs)?;
    let mut paths = reports.iter().flat_map(|(path, _)| *path);
    paths.try_for_each(|path| outputs::withdraw(path))
}

pub fn require_passed(cases: &[CaseResult]) -> Result<()> {
    let failed: Vec<&CaseResult> = cases.iter().filter(|result| !result.passed()).collect();
    let Some(first) = failed.first() else {
        return Ok(());
    };
    bail!(
        "{} of {} failed, the first being `{}`: {}",
        failed.len(),
        counted(cases.len(), "case"),
        first.case.name,
        first.failures[0]
    )
}

/// That of the project, unless one is named.
fn plan_path(arguments: &Qualify) -> Result<PathBuf> {
    if let Some(path) = &arguments.plan {
        return Ok(path.clone());
    }

    let project = match &arguments.models.0.package[..] {
        [] => Project::containing(&std::env::current_dir()?)?,
        names => Project::select(&names[..1], false)?.pop(),
    };
    let own = project.and_then(|project| project.plan());
    own.or(Path::new(DEFAULT_PLAN).is_file().then(|| DEFAULT_PLAN.into())).ok_or_else(|| {
        wrong_usage(format!("there is no {DEFAULT_PLAN} here; name a plan, or write one with a [[case]] of `name`, `sim` and `limits`"))
    })
}

pub fn compare(lab: &Lab, arguments: &Compare) -> Result<()> {
    let plan = arguments.plan.as_ref().map(Plan::open).transpose();
    let opened = plan.iter().flatten();
    let mut inputs: Vec<PathBuf> = opened.flat_map(Plan::input_files).collect();
    inputs.extend(arguments.plan.clone());
    withdraw(&[(&arguments.report, "html")], &inputs)?;
    let plan = plan?;

    let comparison = lab.clone().timeout(arguments.timeout).compare(
        &arguments.old,
        &arguments.new,
        plan.as_ref(),
    )?;
    print(&comparison, arguments.json);
    comparison.remarks().iter().for_each(terminal::note);
    if let Some(path) = &arguments.report {
        outputs::write(path, &comparison.html())?;
    }

    if !comparison.breaking.is_empty() {
        bail!(
            "a customer's saved simulations may no longer work; restore what was removed or narrowed, or tell them"
        );
    }
    Ok(())
}
