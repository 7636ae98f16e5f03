//! `cargo ami package`.

mod archive;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use ami_format::TextFile;
use ami_format::ami::AmiFile;
use ami_format::ibs::is_inside_folder;
use ami_host::kit::KitModel;
use ami_lab::{Checked, Lab, Plan, Qualification, files};
use ami_report::{Guide, Report};
use anyhow::{Context, Result, anyhow, bail};

use crate::arguments::Package;
use crate::build::{self, DRAFT_NOTE, Kit, Purpose};
use crate::flags::spelt;
use crate::project::Project;
use crate::{interrupt, outputs, studies, terminal};

pub fn run(lab: &Lab, arguments: &Package) -> Result<()> {
    for project in Project::select(&arguments.build.package, arguments.build.workspace)? {
        package(lab, &project, arguments).with_context(|| {
            format!(
                "{} was not packaged, so any kit or archive of it is an earlier one",
                project.name
            )
        })?;
    }
    Ok(())
}

fn package(lab: &Lab, project: &Project, arguments: &Package) -> Result<()> {
    // These come first, so that a slip in them costs no build.
    let plan_path = arguments
        .plan
        .clone()
        .or(project.plan())
        .filter(|_| !arguments.no_plan);
    let mut plan = plan_path.map(Plan::open).transpose()?;
    let authors_text = authors_text(project)?;
    let authors_files = authors_files(project)?;

    let kit = build::build_kit(project, &arguments.build, Purpose::Shipping)?;
    let trial = terminal::quietly(|| build::trial_kit(project, false))?;

    // The last good kit stays in its place until this one has passed everything.
    let candidate = kit.contents.stage(&project.build_folder("package"))?;
    let ibs = kit.ibs_in(candidate.path());
    let check = check_of(arguments, plan.as_ref());
    let checked = studies::check_aloud(lab, std::slice::from_ref(&ibs), &check)?;

    let runs_here = KitModel::all_in(&ibs)?
        .iter()
        .any(|model| model.library.is_some());
    let qualified = if runs_here { &ibs } else { &trial };
    if let Some(plan) = &mut plan {
        plan.move_kit(&kit.folder, qualified.parent().unwrap_or(qualified));
    }
    let qualification = plan
        .map(|plan| qualify(lab, &plan, qualified, checked.clone()))
        .transpose()?;

    let models = lab.describe(&ibs, &trial, &check.rigour);
    let guide = Guide {
        name: &kit.name,
        version: &kit.version,
        folder: candidate.path(),
        ibs: TextFile::open(&ibs)?,
        files: kit.contents.files.keys().cloned().collect(),
        models: &models
            .map_err(|cause| anyhow!("cannot describe its models in the guide: {cause}"))?,
        check: &checked,
        cases: qualification
            .as_ref()
            .map(|qualification| &qualification.cases[..]),
        ran_own_library: runs_here,
        authors_text: &authors_text,
        authors_files: authors_files.keys().cloned().collect(),
    };
    let pages = [
        ("guide", guide.html()),
        ("parameters", guide.parameter_sheet(&kit.models)),
    ];
    let pages = pages.map(|(kind, page)| {
        (
            format!("{}_{kind}.html", kit.name),
            spelt(&page).into_bytes(),
        )
    });

    let files = kit.contents.files.clone().into_iter();
    let archive = archive::zip(&kit.name, files.chain(pages).chain(authors_files))?;
    publish(&kit, &archive)?;

    remind(&kit, runs_here);
    Ok(())
}

/// Replaces the kit and its archive together. All that takes room or time is done before either is touched.
fn publish(kit: &Kit, archive: &[u8]) -> Result<()> {
    let _deferred = interrupt::defer();
    let out = kit.folder.parent().unwrap_or(&kit.folder);
    let name = format!("{}-{}.zip", kit.name, kit.version);
    let path = files::resolved(&out.join(&name));
    if path.is_dir() {
        bail!("{} is a folder; move it away", path.display());
    }

    let staged = kit.contents.stage(out)?;
    let cannot_write = || format!("cannot write {}", path.display());
    let beside = tempfile::tempdir_in(path.parent().unwrap_or(out)).with_context(cannot_write)?;
    let draft = beside.path().join(&name);
    outputs::write_whole(&draft, archive)?;
    if interrupt::is_pending() {
        return Err(ami_lab::Error::Stopped.into());
    }

    kit.contents.replace(&staged, &kit.folder, &kit.name)?;
    fs::rename(draft, &path).with_context(cannot_write)?;
    terminal::status("Wrote", files::shown(&kit.folder));
    terminal::status("Packaged", files::shown(&path));
    Ok(())
}

/// The flags, with the plan's settings, its strictness and, unless one is given, its rate.
fn check_of(arguments: &Package, plan: Option<&Plan>) -> ami_lab::Check {
    let mut check = ami_lab::Check::default();
    check.rigour = arguments.rigour.0.clone();
    if let Some(planned) = plan.map(Plan::check) {
        check.set.clone_from(&planned.set);
        check.rigour.strict |= planned.rigour.strict;
        check.rigour.rate = check.rigour.rate.or(planned.rigour.rate);
    }
    check
}

fn qualify(lab: &Lab, plan: &Plan, ibs: &Path, checked: Checked) -> Result<Qualification> {
    let qualification = lab.qualify_checked(plan, ibs, checked)?;
    qualification.remarks().iter().for_each(terminal::warning);
    for (path, text) in qualification.files() {
        outputs::write(&path, &text)?;
    }

    let name = plan.path().map(files::shown).unwrap_or_default();
    studies::require_passed(&qualification.cases)
        .and_then(|()| Ok(qualification.require_every_model_run()?))
        .with_context(|| format!("it fails {name}, which --no-plan leaves out"))?;
    Ok(qualification)
}

fn authors_text(project: &Project) -> Result<String> {
    let Some(name) = &project.settings.guide.text else {
        return Ok(String::new());
    };
    let file = TextFile::open(&project.folder().join(name));
    let file = file
        .with_context(|| format!("`guide.text` names a text file, and `{name}` cannot be read"))?;
    Ok(file.text().into())
}

/// By their names in the archive. What lies outside the project keeps only its own name.
fn authors_files(project: &Project) -> Result<BTreeMap<String, Vec<u8>>> {
    let mut all = BTreeMap::new();
    for given in &project.settings.guide.files {
        let given = given.trim_end_matches('/');
        let path = files::resolved(&project.folder().join(given));
        let (folder, name) = match is_inside_folder(given) {
            true => (project.folder(), given.to_owned()),
            false => (path.parent().unwrap_or(&path), files::name_of(&path)),
        };
        if files::resolved(project.folder()).starts_with(&path) {
            bail!(
                "`guide.files` names `{given}`, which holds the model's source; name the files themselves"
            );
        }

        for name in files::files_under(folder, &name)? {
            let bytes = fs::read(folder.join(&name));
            let bytes = bytes
                .with_context(|| format!("`guide.files` names {name}, which cannot be read"))?;
            if all.insert(name.clone(), bytes).is_some() {
                bail!("`guide.files` has two files called {name}; rename one");
            }
        }
    }
    Ok(all)
}

fn remind(kit: &Kit, runs_here: bool) {
    for name in kit
        .contents
        .files
        .keys()
        .filter(|name| name.ends_with(".so"))
    {
        build::inspect::warn_of_new_glibc(&kit.folder.join(name), name);
    }
    if !runs_here {
        terminal::warning(
            "the kit has no library for this machine, so the conformance checks were never run; add this machine's --target",
        );
    }
    if kit.models.iter().any(AmiFile::has_draft_version) {
        terminal::note(DRAFT_NOTE);
    }
}
