//! `cargo ami build`.

mod analog;
mod compile;
pub mod inspect;
mod kit;
mod namesakes;
mod platform;
mod process;
mod tools;
mod trial;
mod upgrade;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ami_format::Version;
use ami_format::ami::{AmiFile, VersionChoice};
use ami_format::ibs::Algorithm;
use ami_lab::files;
use anyhow::{Context, Result, anyhow, bail};

use crate::arguments::Build;
use crate::project::Project;
use crate::terminal;
use crate::usage::wrong_usage;
use analog::Built;
use compile::Compiler;
use kit::Contents;
use platform::Platform;
use tools::Toolchain;

pub const DRAFT_NOTE: &str = "AMI_Version is \"2.0\", which was never ratified and which ibischk rejects; \
    `--ami-version ratified`, or `ami-version` in the manifest, writes a ratified value";

/// A kit that has been built.
pub struct Kit {
    pub name: String,
    pub version: String,
    /// Where it belongs.
    pub folder: PathBuf,
    pub contents: Contents,
    /// The kit's own model first.
    pub models: Vec<AmiFile>,
}

impl Kit {
    pub fn ibs_in(&self, folder: &Path) -> PathBuf {
        folder.join(format!("{}.ibs", self.name))
    }

    /// Replaces the kit in its folder, unless it fails the static checks.
    pub fn install(&self) -> Result<()> {
        self.contents.install(&self.folder, &self.name)?;
        terminal::status("Wrote", files::shown(&self.folder));
        Ok(())
    }
}

/// What a kit is built for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Shipping,
    /// To debug inside a simulator.
    Debugging,
    /// For `check` and `sim`.
    Trial {
        is_debug: bool,
    },
}

pub fn run(arguments: &Build, purpose: Purpose) -> Result<()> {
    let projects = Project::select(&arguments.package, arguments.workspace)?;
    if purpose == Purpose::Shipping {
        prepare_together(&projects, arguments)?;
    }
    for project in &projects {
        build_kit(project, arguments, purpose)?.install()?;
    }

    if purpose == Purpose::Debugging {
        terminal::note(
            "a debug library is slow, and names your source files; `cargo ami package` builds the one to ship",
        );
    }
    Ok(())
}

/// Most of the time of a shipped library goes to a step on one core, so several are best compiled at once.
fn prepare_together(projects: &[Project], arguments: &Build) -> Result<()> {
    let compilers: Vec<Compiler> = projects.iter().map(Compiler::of).collect::<Result<_>>()?;
    let Some((first, others)) = compilers
        .split_first()
        .filter(|(_, others)| !others.is_empty())
    else {
        return Ok(());
    };
    let (builder, _) = first.choose_builder(arguments.builder)?;
    for other in others {
        if other.choose_builder(arguments.builder)?.0 != builder {
            return Ok(());
        }
    }

    for platform in platforms(first.project, arguments)? {
        first.prepare_with(others, &platform, builder, arguments.glibc)?;
    }
    Ok(())
}

/// The .ibs file of a kit with the default flags, for `check` and `sim`. It lies apart, so as not to replace one built for
/// shipping.
pub fn trial_kit(project: &Project, is_debug: bool) -> Result<PathBuf> {
    // The cases of a plan run side by side, and none may replace a kit that another has loaded.
    static BUILT: Mutex<BTreeMap<PathBuf, PathBuf>> = Mutex::new(BTreeMap::new());
    let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(ibs) = built.get(project.folder()) {
        return Ok(ibs.clone());
    }

    let arguments = Build {
        out: Some(project.build_folder("kits")),
        ..Build::default()
    };
    let kit = build_kit(project, &arguments, Purpose::Trial { is_debug })?;
    kit.install()?;
    let ibs = kit.ibs_in(&kit.folder);
    built.insert(project.folder().into(), ibs.clone());
    Ok(ibs)
}

/// It writes nothing to the kit's folder.
pub fn build_kit(project: &Project, arguments: &Build, purpose: Purpose) -> Result<Kit> {
    let platforms = platforms(project, arguments)?;
    let companions = project.companions()?;

    let mut contents = Contents::default();
    let mut models = Vec::new();
    for member in [project].into_iter().chain(&companions) {
        let version = arguments
            .ami_version
            .or(version_in_manifest(member)?)
            .or(version_in_manifest(project)?);
        models.push(build_model(
            member,
            version,
            &platforms,
            arguments,
            purpose,
            &mut contents,
        )?);
    }
    analog::add_ibs(&models, &mut contents)?;

    let out = arguments
        .out
        .clone()
        .unwrap_or_else(|| project.workspace.target_directory.join("ami").into());
    let folder = out.join(&project.name);
    contents.refuse_to_overwrite_originals(&folder)?;

    Ok(Kit {
        name: project.name.clone(),
        version: project.package.version.to_string(),
        folder,
        contents,
        models: models.into_iter().map(|model| model.ami).collect(),
    })
}

fn platforms(project: &Project, arguments: &Build) -> Result<Vec<Platform>> {
    let toolchain = Toolchain::of(project.folder())?;
    let host = [toolchain.host()?.to_owned()];
    let triples = if arguments.target.is_empty() {
        &host[..]
    } else {
        &arguments.target
    };
    let mut platforms = triples
        .iter()
        .map(|triple| Platform::of(triple))
        .collect::<Result<Vec<_>>>()?;
    platforms.sort_by_key(|platform| (platform.ibis_name(), platform.triple.clone()));
    platforms.dedup();
    if let Some(pair) = platforms
        .windows(2)
        .find(|pair| pair[0].ibis_name() == pair[1].ibis_name())
    {
        return Err(wrong_usage(format!(
            "an .ibs file cannot tell {} from {}; build a kit for each",
            pair[0].triple, pair[1].triple
        )));
    }
    if arguments.glibc.is_some() && platforms.iter().all(|platform| platform.is_windows) {
        return Err(wrong_usage(
            "--glibc is for Linux; add --target x86_64-unknown-linux-gnu, or leave it out",
        ));
    }
    platforms
        .iter()
        .try_for_each(|platform| toolchain.require(platform))?;
    Ok(platforms)
}

fn build_model<'a>(
    project: &'a Project,
    version: Option<VersionChoice>,
    platforms: &[Platform],
    arguments: &Build,
    purpose: Purpose,
    contents: &mut Contents,
) -> Result<Built<'a>> {
    let name = &project.name;
    let compiler = Compiler::of(project)?;
    let builder = (purpose == Purpose::Shipping)
        .then(|| compiler.choose_builder(arguments.builder))
        .transpose()?;

    let trial_library = compiler.trial_library(purpose == Purpose::Trial { is_debug: true })?;
    let (role, mut ami) = trial::describe(&trial_library, name)?;
    let version = choose_version(project, &mut ami, version)?;
    if ami.has_draft_version() && !matches!(purpose, Purpose::Trial { .. }) {
        terminal::note(DRAFT_NOTE);
    }

    let mut algorithm = Algorithm {
        role,
        version,
        ami: format!("{name}.ami"),
        libraries: Vec::new(),
    };
    contents.add(&algorithm.ami, ami.to_text()?.into_bytes())?;
    add_variants(project, &ami, contents)?;
    ami.named_files()
        .into_iter()
        .try_for_each(|file| contents.copy(project.folder(), file))?;

    for platform in platforms {
        let kit_name = platform.kit_name(name);
        let library = match builder {
            Some((builder, words)) => {
                terminal::status(
                    "Building",
                    format_args!("{name} for {} with {words}", platform.triple),
                );
                let library = compiler.library(platform, builder, arguments.glibc)?;
                inspect::report(&library, &kit_name, project, arguments.glibc)?;
                library
            }
            None if purpose == Purpose::Debugging => {
                compiler.debug_library(platform, arguments.glibc)?
            }
            None => trial_library.clone(),
        };
        contents.add(&kit_name, std::fs::read(library)?)?;
        algorithm.libraries.push((platform.ibis_name(), kit_name));
    }
    Ok(Built {
        project,
        ami,
        algorithm,
    })
}

/// An .ami file for each row of the selector that has defaults of its own.
fn add_variants(project: &Project, usual: &AmiFile, contents: &mut Contents) -> Result<()> {
    for variant in &project.settings.variants {
        let Some(file_name) = variant.ami() else {
            continue;
        };
        let name = &variant.name;
        if name.contains(['/', '\\']) || contents.has(&file_name) {
            bail!("the variant `{name}` cannot have the file {file_name}; give it another name");
        }

        let mut ami = usual.clone();
        for (path, text) in variant.settings() {
            ami.set_default(&path, &text)
                .with_context(|| format!("the `defaults` of the variant `{name}`"))?;
        }
        contents.add(&file_name, ami.to_text()?.into_bytes())?;
    }
    Ok(())
}

fn version_in_manifest(project: &Project) -> Result<Option<VersionChoice>> {
    let text = project.settings.ami_version.as_deref();
    let version = text.map(str::parse).transpose();
    version
        .map_err(|cause: String| anyhow!(cause))
        .with_context(|| format!("`ami-version` in {}", project.package.manifest_path))
}

fn choose_version(
    project: &Project,
    ami: &mut AmiFile,
    asked: Option<VersionChoice>,
) -> Result<Version> {
    let name = &project.name;
    let choice = match (asked, ami.newest_feature()) {
        (Some(choice), _) => choice,
        (None, Some((feature, since))) if since > Version::V5_1 => {
            terminal::note(format_args!(
                "{name} uses {feature}, so its AMI_Version is \"{since}\" and not \"2.0\"; --ami-version sets another"
            ));
            VersionChoice::Ratified
        }
        (None, _) if analog::own_version(project) == Some(Version::V5_0) => {
            VersionChoice::Exactly(Version::V5_0)
        }
        (None, _) => VersionChoice::Draft,
    };
    ami.set_version(choice)
        .map_err(|cause| anyhow!("{name}: {cause}"))
}
