//! Compares the files of two kits: their pins, models, selectors, libraries and parameters.

use std::path::Path;

use ami_format::ibs::{Section, parse_number};
use ami_host::kit::KitModel;

use super::differences::{Comparison, Pair, pairs};
use super::meanings;
use super::release::Release;
use super::{parameters, shipment};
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
        let Some(successor) = new.successor(model) else {
            if new.has_model(&model.name) {
                let path = format!("[Model] {}", model.name);
                found.breaks(&path, "its algorithmic model was removed");
            }
            continue;
        };
        has_other_code |= shipment::compare_libraries(&model.name, old, new, found);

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

    if let (Some((was, _)), Some((is, _))) = (old_components.first(), new_components.first())
        && was != is
    {
        let change = format!("it is now the first, and so the default, which {was} was");
        found.changes(&format!("[Component] {is}"), change);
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
                found.add(has_another_signal(old, new, &old_pins), &path, change);
            }
            Pair::Kept { .. } => {}
        }
    }

    compare_pairs(old, new, found);
    let new_repeaters = rows(new.child("Repeater Pin"));
    for repeater in rows(old.child("Repeater Pin")) {
        if !new_repeaters.contains(&repeater) {
            let (input, output) = repeater;
            let change = format!("it no longer leads to {}", output.join(" "));
            found.breaks(&format!("[Repeater Pin] {input}"), change);
        }
    }
    compare_keywords(&format!("[Component] {name}"), old, new, found);
}

/// Whether a pin with a buffer now carries what another pin did.
fn has_another_signal(old: &[&str], new: &[&str], old_pins: &[(String, Vec<&str>)]) -> bool {
    let mut signals = old_pins.iter().map(|(_, row)| row.first());
    buffer_of(old).is_some() && old.first() != new.first() && signals.any(|was| was == new.first())
}

fn compare_pairs(old: Section, new: Section, found: &mut Comparison) {
    let old_pairs = rows(old.child("Diff Pin"));
    let new_pairs = rows(new.child("Diff Pin"));
    for (pin, row) in &old_pairs {
        let is_kept = |(other, other_row): &(String, Vec<&str>)| {
            other == pin && other_row.first() == row.first()
        };
        if !new_pairs.iter().any(is_kept) {
            let partner = row.first().copied().unwrap_or_default();
            found.breaks(
                &format!("[Diff Pin] {pin}"),
                format!("it is no longer the true pin of a pair with {partner}"),
            );
        }
    }

    let has = |pairs: &[(String, Vec<&str>)], pin: &str| {
        pairs
            .iter()
            .any(|(own, row)| own == pin || row.first() == Some(&pin))
    };
    for (pin, row) in rows(old.child("Pin")) {
        if buffer_of(&row).is_some() && has(&new_pairs, &pin) && !has(&old_pairs, &pin) {
            found.breaks(
                &format!("[Pin] {pin}"),
                "it was single-ended, and is now in a pair",
            );
        }
    }
}

/// A row has a pin's signal, its model, and any package values.
fn buffer_of<'a>(row: &[&'a str]) -> Option<&'a str> {
    let is_a_buffer = |model: &&str| {
        !["GND", "POWER", "NC"]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(model))
    };
    row.get(1).copied().filter(is_a_buffer)
}

fn loses_its_model(old: &[&str], new: &[&str]) -> bool {
    buffer_of(old).is_some_and(|model| buffer_of(new) != Some(model))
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
        let [was, now] = [&old, &new].map(|rows| {
            let described = rows
                .iter()
                .map(|(row, words)| (row.clone(), words.join(" ")));
            Vec::from_iter(described)
        });
        for shift in meanings::shifted_codes(&was, &now) {
            found.breaks(&path, shift);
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
                let is_breaking = turns_round(name, &was, &now);
                found.add(
                    is_breaking,
                    path,
                    format!("its {name} was {was} and is {now}"),
                );
            }
            Pair::Kept { .. } => {}
        }
    }
}

/// Whether a subparameter's change gives a buffer another direction or polarity. An I/O buffer has both directions.
fn turns_round(name: &str, was: &str, now: &str) -> bool {
    let [was, now] = [was, now].map(str::to_lowercase);
    let is_input = |kind: &str| kind.starts_with("input");
    let is_both = |kind: &str| kind.starts_with("i o");
    match name {
        "polarity" => was != now,
        "model_type" => !is_both(&now) && (is_both(&was) || is_input(&was) != is_input(&now)),
        _ => false,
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

fn compare_ami_files(old: &KitModel, new: &KitModel, found: &mut Comparison) -> Result<(), Error> {
    let name = files::name_of(&new.ami);
    let old_ami = old.read_ami()?;
    let new_ami = match new.read_ami() {
        Ok(ami) => ami,
        Err(cause) => {
            found.breaks(&name, files::without_folders_in(&cause.to_string()));
            return Ok(());
        }
    };

    parameters::compare(&old_ami, &new_ami, &name, found);
    shipment::compare_supporting_files((old, &old_ami), (new, &new_ami), found)
}
