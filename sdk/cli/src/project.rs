//! The cargo workspace, its models, and what their manifests say under `[package.metadata.ami]`.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use ami_format::ibs;
use ami_format::wording::one_of;
use anyhow::{Context, Result, anyhow};
use cargo_metadata::{CrateType, DependencyKind, Metadata, MetadataCommand, Package, Target};
use serde::Deserialize;

use crate::usage::wrong_usage;

/// The name of a project's own plan.
pub const DEFAULT_PLAN: &str = "qualify.toml";

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Settings {
    pub ami_version: Option<String>,
    pub component: Option<String>,
    pub manufacturer: Option<String>,
    pub date: Option<String>,
    pub notes: Option<String>,
    pub disclaimer: Option<String>,
    pub copyright: Option<String>,
    pub buffer: Option<ibs::Buffer>,
    pub package: Option<ibs::Package>,
    pub pairs: Vec<ibs::Pair>,
    pub pins: Vec<ibs::Pin>,
    pub variants: Vec<ibs::Variant>,
    pub submodels: Vec<ibs::Submodel>,
    /// The folders of further models for the same component.
    pub with: Vec<PathBuf>,
    pub parameter_trees: Option<PathBuf>,
    pub analog: Option<Analog>,
    pub guide: Guide,
}

/// What the author adds to the archive.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Guide {
    /// A text file, with which the guide begins.
    pub text: Option<String>,
    pub files: Vec<String>,
}

/// An existing .ibs file to use in place of a generated one.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Analog {
    pub file: PathBuf,
    pub model: String,
}

/// One model's crate.
pub struct Project {
    pub workspace: Rc<Metadata>,
    pub package: Package,
    /// The library's name, which is also the model's and the root of its parameter tree.
    pub name: String,
    pub settings: Settings,
}

fn library(package: &Package) -> Option<&Target> {
    package.targets.iter().find(|target| {
        target
            .crate_types
            .iter()
            .any(|kind| matches!(kind, CrateType::CDyLib | CrateType::Lib | CrateType::RLib))
    })
}

/// A crate of blocks also depends on the SDK, but has no sign of being built for a simulator.
fn is_model(package: &Package) -> bool {
    let uses_sdk = package.dependencies.iter().any(|dependency| {
        dependency.name == "ami-sdk" && dependency.kind == DependencyKind::Normal
    });
    let is_marked = package.features.contains_key("capi") || package.metadata.get("ami").is_some();
    uses_sdk
        && library(package)
            .is_some_and(|library| is_marked || library.crate_types.contains(&CrateType::CDyLib))
}

fn nearest_manifest(folder: &Path) -> Option<PathBuf> {
    folder
        .ancestors()
        .map(|folder| folder.join("Cargo.toml"))
        .find(|manifest| manifest.is_file())
}

fn workspace_of(manifest: &Path) -> Result<Rc<Metadata>> {
    let metadata = MetadataCommand::new()
        .manifest_path(manifest)
        .no_deps()
        .exec()
        .map_err(|error| match error {
            cargo_metadata::Error::CargoMetadata { stderr } => {
                anyhow!("{}", stderr.trim().trim_start_matches("error: "))
            }
            other => anyhow!("cannot run cargo: {other}"),
        });
    Ok(Rc::new(metadata?))
}

impl Project {
    fn new(workspace: &Rc<Metadata>, package: &Package) -> Result<Self> {
        let settings = package
            .metadata
            .get("ami")
            .map(serde_path_to_error::deserialize)
            .transpose();
        let settings = settings.with_context(|| {
            format!(
                "{} has a mistake under [package.metadata.ami]",
                package.manifest_path
            )
        })?;
        let name = library(package)
            .map(|library| library.name.replace('-', "_"))
            .unwrap_or_default();
        Ok(Self {
            workspace: workspace.clone(),
            package: package.clone(),
            name,
            settings: settings.unwrap_or_default(),
        })
    }

    /// The model whose folder this is, or lies above this one.
    pub fn containing(folder: &Path) -> Result<Option<Self>> {
        let Some(manifest) = nearest_manifest(folder) else {
            return Ok(None);
        };
        let workspace = workspace_of(&manifest)?;
        let package = workspace.packages.iter().find(|package| {
            ami_lab::files::is_same_file(package.manifest_path.as_ref(), &manifest)
        });
        package
            .filter(|package| is_model(package))
            .map(|package| Self::new(&workspace, package))
            .transpose()
    }

    /// The models that `-p` and `--workspace` mean in the working directory.
    pub fn select(names: &[String], whole_workspace: bool) -> Result<Vec<Self>> {
        let here = std::env::current_dir()?;
        let no_project = || {
            wrong_usage(
                "there is no Cargo.toml in this folder or above it; go to a model's folder, or start one with `cargo ami new NAME`",
            )
        };
        let workspace = workspace_of(&nearest_manifest(&here).ok_or_else(no_project)?)?;
        let models: Vec<&Package> = workspace
            .packages
            .iter()
            .filter(|package| is_model(package))
            .collect();
        if models.is_empty() {
            return Err(wrong_usage(
                "there is no model here; a model depends on ami-sdk and has `crate-type = [\"cdylib\"]` under [lib]",
            ));
        }
        if names.is_empty() {
            let current = if whole_workspace {
                None
            } else {
                Self::containing(&here)?
            };
            return current.map_or_else(
                || {
                    models
                        .iter()
                        .map(|package| Self::new(&workspace, package))
                        .collect()
                },
                |project| Ok(vec![project]),
            );
        }
        let named = |name: &String| match models
            .iter()
            .find(|package| package.name.replace('-', "_") == name.replace('-', "_"))
        {
            Some(package) => Self::new(&workspace, package),
            None => Err(wrong_usage(format!(
                "no model here is called `{name}`; name {}",
                one_of(models.iter().map(|package| &package.name))
            ))),
        };
        names.iter().map(named).collect()
    }

    pub fn folder(&self) -> &Path {
        let manifest = &self.package.manifest_path;
        manifest.parent().unwrap_or(manifest).as_ref()
    }

    /// Each kind of build has a folder of its own, since all of them give the library one name.
    pub fn build_folder(&self, kind: &str) -> PathBuf {
        let all = self.workspace.target_directory.join("ami-build");
        all.join(kind).into()
    }

    /// The counterpart in cargo's `build-dir` of a folder in its `target-dir`. By default the two are one.
    pub fn in_build_dir(&self, folder: &Path) -> PathBuf {
        let workspace = &self.workspace;
        let within = folder.strip_prefix(&workspace.target_directory);
        match (&workspace.build_directory, within) {
            (Some(build_dir), Ok(within)) => {
                let parts = build_dir.as_std_path().components();
                parts.chain(within.components()).collect()
            }
            _ => folder.into(),
        }
    }

    /// Its own plan, if it has one.
    pub fn plan(&self) -> Option<PathBuf> {
        Some(self.folder().join(DEFAULT_PLAN)).filter(|path| path.is_file())
    }

    /// The further models that `with` names.
    pub fn companions(&self) -> Result<Vec<Self>> {
        let companion = |folder: &PathBuf| {
            let path = self.folder().join(folder);
            let project = if path.join("Cargo.toml").is_file() {
                Self::containing(&path)?
            } else {
                None
            };
            project.ok_or_else(|| {
                anyhow!(
                    "`with` names {}, which is not the folder of a model; give its path from {}",
                    folder.display(),
                    self.folder().display()
                )
            })
        };
        self.settings.with.iter().map(companion).collect()
    }
}

impl Settings {
    /// A key that is given and that only a generated .ibs file uses.
    pub fn generator_key(&self) -> Option<&'static str> {
        let keys = [
            ("component", self.component.is_some()),
            ("manufacturer", self.manufacturer.is_some()),
            ("date", self.date.is_some()),
            ("notes", self.notes.is_some()),
            ("disclaimer", self.disclaimer.is_some()),
            ("copyright", self.copyright.is_some()),
            ("buffer", self.buffer.is_some()),
            ("package", self.package.is_some()),
            ("pairs", !self.pairs.is_empty()),
            ("pins", !self.pins.is_empty()),
            ("variants", !self.variants.is_empty()),
            ("submodels", !self.submodels.is_empty()),
            ("parameter-trees", self.parameter_trees.is_some()),
        ];
        keys.into_iter()
            .find(|(_, is_given)| *is_given)
            .map(|(key, _)| key)
    }
}
