//! Whether the new release still ships all that it needs to run. Nothing is run, so this covers every platform.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use ami_format::ami::{AmiFile, Value};
use ami_format::check::{Code, Finding, Severity, check_file};
use ami_format::ibs::is_inside_folder;
use ami_format::library::Library;
use ami_host::Channel;
use ami_host::kit::KitModel;
use itertools::Itertools;

use super::differences::{Comparison, Pair, pairs};
use super::release::Release;
use crate::error::Error;
use crate::files::{files_under, name_of, without_folders_in};

/// The faults with which no simulator can run a kit. Of the others, some simulators forgive many.
const FATAL: [Code; 14] = [
    Code::NoProcessing,
    Code::ReservedMissing,
    Code::ReservedCompanion,
    Code::DepWithoutResolve,
    Code::IbisVersion,
    Code::MissingKeyword,
    Code::MissingSubparameter,
    Code::NotANumber,
    Code::RowCount,
    Code::Reference,
    Code::Executable,
    Code::MissingFile,
    Code::Platform,
    Code::MissingExport,
];

/// That of RHEL 7. A need that rises no further excludes nobody.
const OLDEST_GLIBC: [u32; 2] = [2, 17];

/// The errors that the static checks find only in the new release.
pub fn compare_faults(old: &Release, new: &Release, found: &mut Comparison) {
    let known = check_file(&old.ibs, false);
    let is_known = |fault: &Finding| {
        let mut known = known.iter();
        known.any(|old| old.code == fault.code && old.message == fault.message)
    };

    for fault in check_file(&new.ibs, false) {
        if fault.severity == Severity::Error && !is_known(&fault) {
            let cause = without_folders_in(&fault.message);
            let message = format!(
                "line {} has a new error, {}: {cause}",
                fault.line, fault.code
            );
            found.add(FATAL.contains(&fault.code), &name_of(&fault.file), message);
        }
    }
}

/// Gives whether a library that both have differs.
pub fn compare_libraries(
    model: &str,
    old: &Release,
    new: &Release,
    found: &mut Comparison,
) -> bool {
    let path = format!("[Model] {model}");
    let [old, new] = [old, new].map(|release| {
        // One system may have a library for each processor, which no field of the line names.
        let by_system = release.libraries(model).into_iter().into_group_map();
        Vec::from_iter(by_system.into_iter().sorted())
    });

    let mut differs = false;
    for (system, pair) in pairs(&old, &new) {
        match pair {
            Pair::Removed(_) => {
                found.breaks(&path, format!("it no longer has a library for {system}"))
            }
            Pair::Added(_) => found.changes(&path, format!("it now has a library for {system}")),
            Pair::Kept { old, new } => {
                for library in old {
                    let is_for_same = |other: &&_| processor(other) == processor(library);
                    let successor = new.iter().find(is_for_same).unwrap_or(&new[0]);
                    differs |= fs::read(library).ok() != fs::read(successor).ok();
                    for loss in losses(library, successor) {
                        let name = name_of(successor);
                        found.breaks(&path, format!("its library {name} {loss}"));
                    }
                }
            }
        }
    }
    differs
}

fn processor(library: impl AsRef<Path>) -> Option<&'static str> {
    Some(Library::open(library.as_ref()).ok()?.arch)
}

/// Why the `new` library does not load everywhere that the `old` one does, beyond what the static checks find.
fn losses(old: &Path, new: &Path) -> Vec<String> {
    let (was, is) = match (Library::open(old), Library::open(new)) {
        (Ok(was), Ok(is)) => (was, is),
        // That of another system, such as macOS.
        (Err(_), _) => return damage(old, new).into_iter().collect(),
        (Ok(_), Err(_)) => return Vec::new(),
    };

    let mut losses = Vec::new();
    if was.arch != is.arch {
        losses.push(format!("is no longer for {}", was.arch));
    }
    if is.glibc > was.glibc && is.glibc.as_deref() > Some(&OLDEST_GLIBC) {
        let [was, is] = [&was, &is].map(|each| each.glibc.iter().flatten().join("."));
        let before = if was.is_empty() { "any" } else { &was };
        losses.push(format!("needs glibc {is}, where {before} was enough"));
    }
    for name in is.foreign_needs() {
        let [old_copy, new_copy] = [old, new].map(|library| library.with_file_name(name));
        if old_copy.exists() {
            losses.extend(
                damage(&old_copy, &new_copy).map(|how| format!("needs {name}, which {how}")),
            );
        } else if !new_copy.exists() && !was.needs.iter().any(|known| known == name) {
            losses.push(format!("now needs {name}, which the kit does not have"));
        }
    }
    losses
}

/// What is wrong with a file that was whole in the old release, as the end of a sentence.
fn damage(old: &Path, new: &Path) -> Option<String> {
    let was = fs::read(old).ok()?;
    let Ok(is) = fs::read(new) else {
        return Some("is missing".into());
    };

    let is_network = |path| Channel::open(path).is_ok_and(|file| file.port_count().is_some());
    if was.starts_with(&is) && !was[is.len()..].trim_ascii().is_empty() {
        Some(format!(
            "is cut short, at {} of {} bytes",
            is.len(),
            was.len()
        ))
    } else if was != is && is_network(old) && !is_network(new) {
        Some("can no longer be read as a Touchstone file".into())
    } else {
        None
    }
}

/// The files that both .ami files declare, and those that a string of the new one names.
pub fn compare_supporting_files(
    (old, old_ami): (&KitModel, &AmiFile),
    (new, new_ami): (&KitModel, &AmiFile),
    found: &mut Comparison,
) -> Result<(), Error> {
    let [old_folder, new_folder] = [old, new].map(|model| model.ami.with_file_name(""));
    let mut names = BTreeSet::new();
    for named in new_ami.named_files() {
        if is_inside_folder(named) && old_ami.named_files().contains(&named) {
            names.extend(files_under(&old_folder, named)?);
            names.extend(files_under(&new_folder, named)?);
        }
    }

    let parameters = new_ami.parameters();
    let values = parameters
        .iter()
        .flat_map(|(_, each)| each.format.listed_values());
    let strings = values.filter_map(Value::as_str);
    let files = strings.filter(|name| is_inside_folder(name) && old_folder.join(name).is_file());
    names.extend(files.map(String::from));

    for name in names {
        let [old, new] = [&old_folder, &new_folder].map(|folder| folder.join(&name));
        if let Some(how) = damage(&old, &new) {
            found.breaks(&name, format!("the supporting file {how}"));
        } else if fs::read(old).ok() != fs::read(new).ok() {
            found.changes(&name, "the supporting file has changed");
        }
    }
    Ok(())
}
