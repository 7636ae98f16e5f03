//! Compares the files of two kits: their pins, models, selectors, libraries and parameters.

use std::fs;
use std::path::{Path, PathBuf};

use ami_format::TextFile;
use ami_format::ibs::{Document, Executable, FileKind, Section, is_inside_folder, parse_number};
use ami_host::kit::KitModel;

use super::differences::{Comparison, Pair, pairs};
use super::parameters;
use crate::error::Error;
use crate::files;

/// Keywords that are compared in a way of their own.
const APART: [&str; 3] = ["Pin", "Algorithmic Model", "End Algorithmic Model"];
/// What stands at the top of a file and acts in a simulation.
const DEFINITIONS: [&str; 4] = [
    "Submodel",
    "Define Package Model",
    "External Circuit",
    "Interconnect Model Set",
];

pub struct Release {
    pub ibs: PathBuf,
    pub models: Vec<KitModel>,
    document: Document,
}

impl Release {
    pub fn open(ibs: &Path) -> Result<Self, Error> {
        let file = TextFile::open(ibs).map_err(|cause| Error::read(ibs, cause))?;
        let release = Self {
            ibs: ibs.into(),
            models: KitModel::all_in(ibs)?,
            document: Document::read(file, FileKind::Ibs),
        };
        if release.named("Model").is_empty() {
            return Err(Error::NoModel(ibs.into()));
        }
        Ok(release)
    }

    fn named<'a>(&'a self, keyword: &str) -> Vec<(String, Section<'a>)> {
        let mut sections = Vec::from_iter(self.document.sections());
        sections.retain(|section| section.keyword() == keyword);
        let by_name = |section: Section<'a>| (section.argument().to_owned(), section);
        sections.into_iter().map(by_name).collect()
    }

    fn has_model(&self, name: &str) -> bool {
        self.named("Model").iter().any(|(own, _)| own == name)
    }

    /// The systems that a model has a library for, such as `linux, 64 bits`, each with that library.
    fn libraries(&self, model: &str) -> Vec<(String, PathBuf)> {
        let lines = self.document.executables().into_iter();
        let lines = lines.filter(|line| line.model == model && is_inside_folder(&line.library));
        let library = |line: Executable| {
            let system = line.system.trim_end_matches(|c: char| !c.is_alphabetic());
            let platform = format!("{}, {} bits", system.to_lowercase(), line.bits);
            (platform, self.ibs.with_file_name(line.library))
        };
        lines.map(library).collect()
    }
}

/// Gives whether any library differs, which only a plan can show the effect of.
pub fn compare(old: &Release, new: &Release, found: &mut Comparison) -> Result<bool, Error> {
    let [old_name, new_name] = [old, new].map(|release| files::name_of(&release.ibs));
    if old_name != new_name {
        found.notes.push(format!(
            "{old_name} is now {new_name}; if it ships so, saved simulations must be pointed at it"
        ));
    }

    compare_components(old, new, found);
    compare_selectors(old, new, found);
    for keyword in ["Model"].into_iter().chain(DEFINITIONS) {
        compare_definitions(keyword, old, new, found);
    }

    let mut has_other_code = false;
    let mut compared: Vec<[&Path; 2]> = Vec::new();
    for model in &old.models {
        let is_same = |other: &&KitModel| other.name == model.name && other.role == model.role;
        let Some(successor) = new.models.iter().find(is_same) else {
            if new.has_model(&model.name) {
                let path = format!("[Model] {}", model.name);
                found.breaks(&path, "its algorithmic model was removed");
            }
            continue;
        };
        has_other_code |= compare_libraries(&model.name, old, new, found);

        // The rows of a selector often share one file.
        if !compared.contains(&[&model.ami, &successor.ami]) {
            compared.push([&model.ami, &successor.ami]);
            compare_ami_files(model, successor, found)?;
        }
    }

    for model in &new.models {
        let had_code = old.models.iter().any(|known| known.name == model.name);
        if !had_code && old.has_model(&model.name) {
            let path = format!("[Model] {}", model.name);
            found.changes(&path, "it now has an algorithmic model");
        }
    }
    Ok(has_other_code)
}

fn compare_components(old: &Release, new: &Release, found: &mut Comparison) {
    let old_components = old.named("Component");
    let new_components = new.named("Component");

    // Two lone components are one part, whatever their names.
    if let ([(old_name, old)], [(new_name, new)]) = (&old_components[..], &new_components[..]) {
        if old_name != new_name {
            let path = format!("[Component] {old_name}");
            found.breaks(&path, format!("the component was renamed to `{new_name}`"));
        }
        return compare_component(new_name, *old, *new, found);
    }

    for (name, pair) in pairs(&old_components, &new_components) {
        let path = format!("[Component] {name}");
        match pair {
            Pair::Removed(_) => found.breaks(&path, "the component was removed"),
            Pair::Added(_) => found.changes(&path, "the component is new"),
            Pair::Kept { old, new } => compare_component(name, *old, *new, found),
        }
    }
}

/// Each row by its first word.
fn rows(section: Option<Section<'_>>) -> Vec<(String, Vec<&str>)> {
    let lines = section.into_iter().flat_map(Section::lines);
    let row = |line| {
        let mut words = str::split_ascii_whitespace(line);
        Some((words.next()?.to_owned(), words.collect()))
    };
    lines.filter_map(row).collect()
}

fn compare_component(name: &str, old: Section, new: Section, found: &mut Comparison) {
    let old_pins = rows(old.child("Pin"));
    let new_pins = rows(new.child("Pin"));

    for (pin, pair) in pairs(&old_pins, &new_pins) {
        let path = format!("[Pin] {pin}");
        match pair {
            Pair::Removed(_) => found.breaks(&path, format!("the pin was removed from {name}")),
            Pair::Added(_) => found.changes(&path, format!("the pin is new in {name}")),
            Pair::Kept { old, new } if loses_its_model(old, new) => {
                let now = new.get(1).copied().unwrap_or("none");
                let was = old[1];
                found.breaks(&path, format!("its model in {name} was {was} and is {now}"));
            }
            Pair::Kept { old, new } if !are_same_words(old, new) => {
                let [was, now] = [old, new].map(|row| row.join(" "));
                let change = format!("its row in {name} was `{was}` and is `{now}`");
                found.changes(&path, change);
            }
            Pair::Kept { .. } => {}
        }
    }

    let new_pairs = rows(new.child("Diff Pin"));
    for (pin, row) in rows(old.child("Diff Pin")) {
        let is_kept = |(other, other_row): &(String, Vec<&str>)| {
            *other == pin && other_row.first() == row.first()
        };
        if !new_pairs.iter().any(is_kept) {
            let partner = row.first().copied().unwrap_or_default();
            found.breaks(
                &format!("[Diff Pin] {pin}"),
                format!("it is no longer the true pin of a pair with {partner}"),
            );
        }
    }
    compare_keywords(&format!("[Component] {name}"), old, new, found);
}

/// Each is a pin's signal, its model, and any package values.
fn loses_its_model(old: &[&str], new: &[&str]) -> bool {
    let is_a_buffer = |model: &&&str| {
        !["GND", "POWER", "NC"]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(model))
    };
    old.get(1)
        .filter(is_a_buffer)
        .is_some_and(|model| new.get(1) != Some(model))
}

fn compare_selectors(old: &Release, new: &Release, found: &mut Comparison) {
    let old_selectors = old.named("Model Selector");
    let new_selectors = new.named("Model Selector");

    for (name, pair) in pairs(&old_selectors, &new_selectors) {
        let path = format!("[Model Selector] {name}");
        let (old, new) = match pair {
            Pair::Removed(_) => {
                found.breaks(&path, "the selector was removed");
                continue;
            }
            Pair::Added(_) => {
                found.changes(&path, "the selector is new");
                continue;
            }
            Pair::Kept { old, new } => (rows(Some(*old)), rows(Some(*new))),
        };

        for (row, pair) in pairs(&old, &new) {
            match pair {
                Pair::Removed(_) => found.breaks(&path, format!("it no longer offers {row}")),
                Pair::Added(_) => found.changes(&path, format!("it now also offers {row}")),
                Pair::Kept { .. } => {}
            }
        }
        if let (Some((was, _)), Some((is, _))) = (old.first(), new.first())
            && was != is
        {
            found.changes(&path, format!("its default was {was} and is {is}"));
        }
    }
}

fn compare_definitions(keyword: &str, old: &Release, new: &Release, found: &mut Comparison) {
    for (name, pair) in pairs(&old.named(keyword), &new.named(keyword)) {
        let path = format!("[{keyword}] {name}");
        match pair {
            Pair::Removed(_) if keyword == "Model" => found.breaks(&path, "the model was removed"),
            Pair::Removed(_) => found.changes(&path, "it was removed"),
            Pair::Added(_) => found.changes(&path, "it is new"),
            Pair::Kept { old, new } => {
                compare_subparameters(&path, *old, *new, found);
                compare_keywords(&path, *old, *new, found);
            }
        }
    }
}

fn compare_subparameters(path: &str, old: Section, new: Section, found: &mut Comparison) {
    let by_name = |section: Section<'_>| -> Vec<(String, Vec<String>)> {
        let row = |line: &str| {
            let mut words = words_of(line).map(String::from);
            Some((words.next()?.to_lowercase(), words.collect()))
        };
        section.lines().filter_map(row).collect()
    };

    for (name, pair) in pairs(&by_name(old), &by_name(new)) {
        match pair {
            Pair::Removed(_) => found.changes(path, format!("its {name} was removed")),
            Pair::Added(_) => found.changes(path, format!("its {name} is new")),
            Pair::Kept { old, new } if !are_same_words(old, new) => {
                let [was, now] = [old, new].map(|words| words.join(" "));
                found.changes(path, format!("its {name} was {was} and is {now}"));
            }
            Pair::Kept { .. } => {}
        }
    }
}

/// The keywords under a section, such as its I-V tables.
fn compare_keywords(path: &str, old: Section, new: Section, found: &mut Comparison) {
    for (keyword, pair) in pairs(&data_under(old), &data_under(new)) {
        match pair {
            Pair::Removed(_) => found.changes(path, format!("its [{keyword}] was removed")),
            Pair::Added(_) => found.changes(path, format!("its [{keyword}] is new")),
            Pair::Kept { old, new } if !are_same_words(old, new) => {
                found.changes(path, format!("its [{keyword}] has changed"))
            }
            Pair::Kept { .. } => {}
        }
    }
}

/// All the words of each keyword, however often it stands there.
fn data_under(section: Section<'_>) -> Vec<(String, Vec<&str>)> {
    fn add_words<'a>(section: Section<'a>, words: &mut Vec<&'a str>) {
        words.extend(words_of(section.argument()));
        words.extend(section.lines().flat_map(words_of));
        section.children().for_each(|child| add_words(child, words));
    }

    let mut data: Vec<(String, Vec<&str>)> = Vec::new();
    let is_data = |child: &Section| !APART.contains(&child.keyword());
    for child in section.children().filter(is_data) {
        let index = data.iter().position(|(known, _)| known == child.keyword());
        let index = index.unwrap_or_else(|| {
            data.push((child.keyword().into(), Vec::new()));
            data.len() - 1
        });
        add_words(child, &mut data[index].1);
    }
    data
}

fn words_of(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_ascii_whitespace() || "=/".contains(c))
        .filter(|word| !word.is_empty())
}

/// `1n` and `1e-9` are the same word.
fn are_same_words(old: &[impl AsRef<str>], new: &[impl AsRef<str>]) -> bool {
    let is_same = |old: &str, new: &str| match parse_number(old).zip(parse_number(new)) {
        Some((old, new)) => (old - new).abs() <= 1e-12 * old.abs(),
        None => old == new,
    };
    let mut both = old.iter().zip(new);
    old.len() == new.len() && both.all(|(old, new)| is_same(old.as_ref(), new.as_ref()))
}

/// Gives whether a library that both have differs.
fn compare_libraries(model: &str, old: &Release, new: &Release, found: &mut Comparison) -> bool {
    let path = format!("[Model] {model}");
    let mut differs = false;

    for (system, pair) in pairs(&old.libraries(model), &new.libraries(model)) {
        match pair {
            Pair::Removed(_) => {
                found.breaks(&path, format!("it no longer has a library for {system}"))
            }
            Pair::Added(_) => found.changes(&path, format!("it now has a library for {system}")),
            Pair::Kept { old, new } if old.exists() && !new.exists() => {
                let library = files::name_of(new);
                found.breaks(&path, format!("its library {library} is missing"));
            }
            Pair::Kept { old, new } => differs |= fs::read(old).ok() != fs::read(new).ok(),
        }
    }
    differs
}

fn compare_ami_files(old: &KitModel, new: &KitModel, found: &mut Comparison) -> Result<(), Error> {
    let old_ami = old.read_ami()?;
    let new_ami = new.read_ami()?;
    parameters::compare(&old_ami, &new_ami, &files::name_of(&new.ami), found);

    let folder = |model: &KitModel| model.ami.parent().unwrap_or(&model.ami).to_owned();
    let mut named_by_both = new_ami.named_files();
    named_by_both.retain(|name| is_inside_folder(name) && old_ami.named_files().contains(name));
    for named in named_by_both {
        let mut names = files::files_under(&folder(old), named)?;
        names.extend(files::files_under(&folder(new), named)?);
        names.sort();

        for name in names {
            if fs::read(folder(old).join(&name)).ok() != fs::read(folder(new).join(&name)).ok() {
                found.changes(&name, "the supporting file has changed");
            }
        }
    }
    Ok(())
}
