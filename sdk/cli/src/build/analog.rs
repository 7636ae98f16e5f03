//! The kit's .ibs file: generated from the manifest, or the author's own with the model grafted in.

use ami_format::ami::reserved::Name;
use std::path::Path;

use ami_format::ami::{AmiFile, Role};
use ami_format::ibs::{Algorithm, Component, Document, FileKind, Header, Model};
use ami_format::tree::Tree;
use ami_format::{TextFile, Version};
use anyhow::{Context, Result, anyhow, bail};

use super::kit::Contents;
use crate::project::{Analog, Project};
use crate::terminal;

/// One compiled model.
pub struct Built<'a> {
    pub project: &'a Project,
    pub ami: AmiFile,
    pub algorithm: Algorithm,
}

fn read(path: &Path) -> Result<TextFile> {
    TextFile::open(path).with_context(|| format!("cannot read {}", path.display()))
}

/// The first model is the kit's own, and its manifest describes the component.
pub fn add_ibs(models: &[Built], contents: &mut Contents) -> Result<()> {
    let project = models[0].project;
    let file_name = format!("{}.ibs", project.name);
    let bytes = match &project.settings.analog {
        Some(analog) => graft(models, analog, &file_name, contents),
        None => generate(models, &file_name).map(String::into_bytes),
    };
    contents.add(
        &file_name,
        bytes.with_context(|| {
            format!(
                "cannot make {file_name} from {}",
                project.package.manifest_path
            )
        })?,
    )
}

fn generate(models: &[Built], file_name: &str) -> Result<String> {
    let (project, settings) = (models[0].project, &models[0].project.settings);
    if let Some(other) = models
        .iter()
        .find(|model| model.project.settings.analog.is_some())
    {
        bail!(
            "{} has its own `analog` file, so {} must name the same one",
            other.project.name,
            project.name
        );
    }
    let mut trees = Vec::new();
    if let Some(file) = &settings.parameter_trees {
        trees = Tree::parse_all(read(&project.folder().join(file))?.text())
            .with_context(|| file.display().to_string())?;
        terminal::note(
            "[Begin Parameter Trees] was never adopted into IBIS and ibischk rejects it; remove `parameter-trees` to leave it out",
        );
    }
    let model = |built: &Built| {
        let settings = &built.project.settings;
        Model {
            name: built.project.name.clone(),
            algorithm: built.algorithm.clone(),
            buffer: settings.buffer.unwrap_or_default(),
            pairs: settings.pairs.clone(),
            pins: settings.pins.clone(),
            repeats: built.ami.reserved(Name::Repeater_Type.text()).is_some(),
            variants: settings.variants.clone(),
            submodels: settings.submodels.clone(),
        }
    };
    let header = Header {
        file_name: file_name.into(),
        revision: project.package.version.to_string(),
        component: settings
            .component
            .clone()
            .unwrap_or_else(|| project.name.clone()),
        manufacturer: settings
            .manufacturer
            .clone()
            .unwrap_or_else(|| "Not stated".into()),
        date: settings.date.clone(),
        notes: settings.notes.clone(),
        disclaimer: settings.disclaimer.clone(),
        copyright: settings.copyright.clone(),
    };
    let (package, models): (_, Vec<Model>) = (
        settings.package.unwrap_or_default(),
        models.iter().map(model).collect(),
    );
    if models.iter().any(|model| model.repeats)
        && models.iter().all(|model| model.algorithm.role == Role::Rx)
    {
        terminal::note(
            "Repeater_Type needs the transmitting half in the same kit; name its folder under `with`",
        );
    }

    // Before 7.1 every algorithmic model is differential.
    let of_model = |model: &Model| {
        let of_buffer = match model.buffer.is_single_ended() {
            true => Version::V7_1,
            false => Version::V5_0,
        };
        model.algorithm.version.max(of_buffer)
    };
    let version = models.iter().map(of_model).max().unwrap_or(Version::V5_1);
    Component {
        version,
        header,
        package,
        models,
        trees,
    }
    .to_text()
    .map_err(|cause| anyhow!(cause))
}

fn graft(
    models: &[Built],
    analog: &Analog,
    file_name: &str,
    contents: &mut Contents,
) -> Result<Vec<u8>> {
    let path = models[0].project.folder().join(&analog.file);
    let mut document = Document::read(read(&path)?, FileKind::Ibs);
    for Built {
        project, algorithm, ..
    } in models
    {
        let own =
            project.settings.analog.as_ref().filter(|own| {
                ami_lab::files::is_same_file(&project.folder().join(&own.file), &path)
            });
        let own = own.with_context(|| {
            format!(
                "{} is in the same component, so its `analog` must name the same file",
                project.name
            )
        })?;
        if let Some(key) = project.settings.generator_key() {
            bail!(
                "`{key}` would have no effect, as `analog` brings a whole .ibs file; remove one of the two"
            );
        }
        let (bytes, changes) = document
            .graft(&own.model, algorithm, file_name)
            .map_err(|cause| anyhow!("{}: {cause}", analog.file.display()))?;
        changes.iter().for_each(|change| {
            terminal::note(format_args!(
                "in the kit's copy of {}, {change}",
                analog.file.display()
            ))
        });
        document = Document::read(TextFile::decode(bytes)?, FileKind::Ibs);
    }
    let lines = document.executables();
    if let Some(lost) = models
        .iter()
        .find(|model| lines.iter().all(|line| line.ami != model.algorithm.ami))
    {
        bail!(
            "{} shares its [Model] with another model; only an I/O model of IBIS 6.1 or later can hold two",
            lost.project.name
        );
    }
    contents.protect(&path);
    let folder = path.parent().unwrap_or(&path);
    for name in document
        .named_files(&path)
        .iter()
        .filter(|name| !contents.has(name))
        .collect::<Vec<_>>()
    {
        contents.copy(folder, name)?;
        if name.ends_with(".ami") {
            let ami = folder.join(name);
            let (file, _) = AmiFile::read(read(&ami)?.text(), &ami);
            let prefix = &name[..name.rfind('/').map_or(0, |slash| slash + 1)];
            file.iter()
                .flat_map(AmiFile::named_files)
                .try_for_each(|named| contents.copy(folder, &format!("{prefix}{named}")))?;
        }
    }
    Ok(document.to_bytes())
}

/// The version of the author's own .ibs file, if the model has one.
pub fn own_version(project: &crate::project::Project) -> Option<Version> {
    let file = TextFile::open(
        &project
            .folder()
            .join(&project.settings.analog.as_ref()?.file),
    )
    .ok()?;
    Document::read(file, FileKind::Ibs).version()
}
