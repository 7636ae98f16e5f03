//! Finds the algorithmic models of an .ibs file.

use std::collections::{BTreeSet, HashSet};
use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

use ami_format::TextFile;
use ami_format::ami::{AmiFile, Role};
use ami_format::check::Severity;
use ami_format::ibs::{Document, Executable, FileKind, Section, is_inside_folder};
use ami_format::library::Library;

use serde::{Deserialize, Serialize};

use crate::error::{Error, KitError, SettingError};

/// One algorithmic model of a kit.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct KitModel {
    /// The `[Model]` name.
    pub name: String,
    pub role: Option<Role>,
    pub ibs: PathBuf,
    pub ami: PathBuf,
    /// `None` when the kit has none for this machine.
    pub library: Option<PathBuf>,
    /// The first pin that can use it.
    pub pin: Option<Pin>,
    /// Every `[Component]` of its file.
    pub components: Vec<String>,
}

/// A row of `[Pin]`.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Pin {
    pub component: String,
    pub name: String,
    pub signal: String,
    /// The row's model name, which may be that of a `[Model Selector]`.
    pub buffer: String,
    /// Whether `[Diff Pin]` has it.
    pub is_paired: bool,
}

impl KitModel {
    /// The models of an .ibs file. Those of a selector come in its order, so that its default is first.
    pub fn all_in(ibs: &Path) -> Result<Vec<Self>, Error> {
        Ok(Self::all_of(&read_ibs(ibs)?, ibs))
    }

    fn all_of(document: &Document, ibs: &Path) -> Vec<Self> {
        let mut lines = document.executables();
        lines.retain(|line| is_inside_folder(&line.library) && is_inside_folder(&line.ami));

        let names: Vec<String> = components(document)
            .map(|component| component.argument().into())
            .collect();
        let mut models: Vec<Self> = Vec::new();
        for line in &lines {
            let model = Self {
                name: line.model.clone(),
                role: line.role,
                ibs: ibs.into(),
                ami: ibs.with_file_name(&line.ami),
                library: library_for_this_machine(ibs, line),
                pin: pins_with(document, &line.model).next(),
                components: names.clone(),
            };
            match models
                .iter_mut()
                .find(|known| known.name == model.name && known.role == model.role)
            {
                Some(known) if known.readiness() < model.readiness() => *known = model,
                Some(_) => {}
                None => models.push(model),
            }
        }

        let row_in_selector =
            |name: &str| selectors(document).find_map(|selector| row_of(selector, name));
        models.sort_by_key(|model| row_in_selector(&model.name).unwrap_or(0));
        models
    }

    /// The model of an .ibs file for one end of a link.
    pub fn choose_in(ibs: &Path, role: Role, name: Option<&str>) -> Result<Self, Error> {
        Self::choose_in_component(ibs, role, name, None)
    }

    /// The same, among the models that one `[Component]` has at its pins.
    pub fn choose_in_component(
        ibs: &Path,
        role: Role,
        name: Option<&str>,
        component: Option<&str>,
    ) -> Result<Self, Error> {
        let path = ibs.into();
        let models = Self::of_component(&Self::all_in(ibs)?, role, component)?;
        let chosen = Self::choose(&models, role, name)?;
        Ok(chosen.ok_or(KitError::NoModel { path, role })?)
    }

    /// Those of `models` that a `[Component]` can use at this end, each at its first pin there. Without one, all.
    pub fn of_component(
        models: &[Self],
        role: Role,
        component: Option<&str>,
    ) -> Result<Vec<Self>, Error> {
        let Some(component) = component else {
            return Ok(models.into());
        };

        let mut found = Vec::new();
        let mut components = BTreeSet::new();
        for of_one_file in models.chunk_by(|a, b| a.ibs == b.ibs) {
            let document = read_ibs(&of_one_file[0].ibs)?;
            for model in of_one_file.iter().filter(|model| model.serves(role)) {
                let pins: Vec<Pin> = pins_with(&document, &model.name).collect();
                let pin = pins.iter().find(|pin| pin.component == component);
                found.extend(pin.map(|pin| model.at(pin)));
                components.extend(pins.into_iter().map(|pin| pin.component));
            }
        }

        if found.is_empty() && models.iter().any(|model| model.serves(role)) {
            return Err(Error::Setting(SettingError::NoSuchComponent {
                role,
                component: component.into(),
                components: components.into_iter().collect(),
            }));
        }
        Ok(found)
    }

    /// The same model at another pin that can use it, with that pin's package.
    ///
    /// The pin is one of `component`. Without that, its own component is searched first.
    pub fn at_pin(&self, name: &str, component: Option<&str>) -> Result<Self, Error> {
        let document = read_ibs(&self.ibs)?;
        let mut pins: Vec<Pin> = pins_with(&document, &self.name).collect();
        pins.retain(|pin| component.is_none_or(|component| pin.component == component));
        pins.sort_by_key(|pin| Some(&*pin.component) != self.component());

        match pins.iter().find(|pin| pin.name == name) {
            Some(pin) => Ok(self.at(pin)),
            None => Err(Error::Setting(SettingError::NoSuchPin {
                model: self.name.clone(),
                pin: name.into(),
                pins: pins.into_iter().map(|pin| pin.name).collect(),
            })),
        }
    }

    fn at(&self, pin: &Pin) -> Self {
        Self {
            pin: Some(pin.clone()),
            ..self.clone()
        }
    }

    fn serves(&self, role: Role) -> bool {
        self.role.is_none_or(|known| known == role)
    }

    /// The `[Component]` whose package it gets: that of its pin, or else the first.
    pub fn component(&self) -> Option<&str> {
        let of_pin = self.pin.as_ref().map(|pin| &pin.component);
        of_pin.or(self.components.first()).map(String::as_str)
    }

    /// The `[File Rev]` of its kit.
    pub fn revision(&self) -> Option<String> {
        let document = read_ibs(&self.ibs).ok()?;
        let section = document
            .sections()
            .find(|section| section.keyword() == "File Rev")?;
        Some(section.argument().into())
    }

    /// The receiving and the transmitting half that the first row of `[Repeater Pin]` joins.
    pub fn repeater_in(ibs: &Path) -> Result<[Self; 2], Error> {
        let document = read_ibs(ibs)?;
        let models = Self::all_of(&document, ibs);

        let first_row = |component| {
            let row = Section::child(component, "Repeater Pin")?.lines().next()?;
            Some((component, row))
        };
        let found = components(&document).find_map(first_row);
        let (component, row) = found.ok_or_else(|| KitError::NoRepeaterPin(ibs.into()))?;

        let mut pins = row.split_ascii_whitespace();
        let [input, output] = [Role::Rx, Role::Tx].map(|role| {
            let name = pins.next().unwrap_or_default();
            let found = pins_of(component)
                .find(|pin| pin.name == name)
                .and_then(|pin| {
                    let fits = |model: &&Self| {
                        model.serves(role)
                            && buffers_with(&document, &model.name).contains(&&*pin.buffer)
                    };
                    models.iter().find(fits).map(|model| model.at(&pin))
                });
            found.ok_or_else(|| KitError::NoModelAtPin {
                path: ibs.into(),
                pin: name.into(),
                role,
            })
        });
        Ok([input?, output?])
    }

    /// Without a name the first serves, if all are one algorithm or the choices of one selector.
    pub fn choose(models: &[Self], role: Role, name: Option<&str>) -> Result<Option<Self>, Error> {
        let able: Vec<&Self> = models.iter().filter(|model| model.serves(role)).collect();
        let Some(&first) = able.first() else {
            return Ok(None);
        };

        let buffer = |model: &Self| model.pin.as_ref().map(|pin| pin.buffer.clone());
        let is_like_first = |model: &&Self| {
            let is_in_its_selector =
                model.ibs == first.ibs && first.pin.is_some() && buffer(model) == buffer(first);
            is_in_its_selector || (&model.ami, &model.library) == (&first.ami, &first.library)
        };
        let chosen = match name {
            Some(name) => able.iter().copied().find(|model| model.name == name),
            None => able.iter().all(is_like_first).then_some(first),
        };

        let models = able.iter().map(|model| model.name.clone()).collect();
        let chosen = chosen.ok_or(SettingError::ModelUnclear { role, models })?;
        Ok(Some(chosen.clone()))
    }

    /// Of several Executable lines, the first whose library is for this machine and exists is the one to use.
    fn readiness(&self) -> Option<bool> {
        self.library.as_ref().map(|library| library.exists())
    }

    pub fn read_ami(&self) -> Result<AmiFile, Error> {
        let (ami, findings) = AmiFile::read(open(&self.ami)?.text(), &self.ami);
        if let Some(ami) = ami.filter(|ami| !ami.dropped.contains(&true)) {
            return Ok(ami);
        }

        let path = self.ami.clone();
        let fault = findings
            .iter()
            .find(|finding| finding.severity == Severity::Error);
        let first = fault.map(|fault| (fault.line, fault.message.clone()));
        Err(KitError::BadAmiFile { path, first }.into())
    }
}

fn library_for_this_machine(ibs: &Path, line: &Executable) -> Option<PathBuf> {
    let path = ibs.with_file_name(&line.library);
    let is_for_this_system = line.is_for(OS) && u32::from(line.bits) == usize::BITS;

    // No field of the line names the processor, so the file itself must.
    (is_for_this_system
        && Library::open(&path)
            .ok()
            .is_none_or(|library| library.arch == ARCH))
    .then_some(path)
}

fn selectors(document: &Document) -> impl Iterator<Item = Section<'_>> {
    document
        .sections()
        .filter(|section| section.keyword() == "Model Selector")
}

fn row_of(selector: Section, model: &str) -> Option<usize> {
    selector
        .lines()
        .position(|row| row.split_ascii_whitespace().next() == Some(model))
}

fn open(path: &Path) -> Result<TextFile, KitError> {
    TextFile::open(path).map_err(|error| KitError::Unreadable {
        path: path.into(),
        cause: error.to_string(),
    })
}

pub(super) fn read_ibs(ibs: &Path) -> Result<Document, Error> {
    Ok(Document::read(open(ibs)?, FileKind::Ibs))
}

fn components(document: &Document) -> impl Iterator<Item = Section<'_>> {
    document
        .sections()
        .filter(|section| section.keyword() == "Component")
}

/// The names by which a pin can use a model: its own, and those of the selectors that offer it.
fn buffers_with<'a>(document: &'a Document, model: &'a str) -> Vec<&'a str> {
    let offering = selectors(document).filter(|selector| row_of(*selector, model).is_some());
    offering.map(Section::argument).chain([model]).collect()
}

pub(super) fn pins_of(component: Section) -> impl Iterator<Item = Pin> {
    let pairs = component
        .child("Diff Pin")
        .into_iter()
        .flat_map(Section::lines);
    let paired: HashSet<&str> = pairs
        .flat_map(|row| row.split_ascii_whitespace().take(2))
        .collect();

    component
        .child("Pin")
        .into_iter()
        .flat_map(Section::lines)
        .filter_map(move |row| {
            let mut columns = row.split_ascii_whitespace().map(String::from);
            let (name, signal, buffer) = (columns.next()?, columns.next()?, columns.next()?);
            Some(Pin {
                is_paired: paired.contains(&*name),
                component: component.argument().into(),
                name,
                signal,
                buffer,
            })
        })
}

/// The pins that can use a model, in every component.
fn pins_with<'a>(document: &'a Document, model: &'a str) -> impl Iterator<Item = Pin> {
    let buffers = buffers_with(document, model);
    components(document)
        .flat_map(pins_of)
        .filter(move |pin| buffers.contains(&&*pin.buffer))
}
