//! Reads the files, and fits each curve that is no filter yet.

use std::path::{Path, PathBuf};

use ami_fit::{Contents, Goal, Reading, Response};
use ami_format::{ReadError, TextFile, fitted};
use itertools::Itertools;
use rayon::prelude::*;

use crate::error::Error;
use crate::files;
use crate::result::{FileRead, FilterFit, FilterRow};
use crate::runner::{Lab, Progress};
use crate::spec::Fit;

pub fn fit(lab: &Lab, spec: &Fit) -> Result<FilterFit, Error> {
    let origin = lab.origin(Vec::new(), spec.input_files());
    let mut found = FilterFit {
        spec: spec.clone(),
        rows: Vec::new(),
        read: Vec::new(),
        notes: Vec::new(),
        origin,
    };
    for path in in_order(&spec.files, &mut found.notes) {
        lab.require_not_stopped()?;
        add_file(lab, path, &mut found)?;
    }

    if found.missed().is_empty() {
        // The table was never written, so its line number would only mislead.
        fitted::read_filters(&fitted::write_filters(&found.filters(), &[])).map_err(|error| {
            match error {
                ReadError::Line { cause, .. } => Error::UnusableFit(cause),
                other => Error::UnusableFit(other.to_string()),
            }
        })?;
    }
    Ok(found)
}

fn add_file(lab: &Lab, path: &Path, found: &mut FilterFit) -> Result<(), Error> {
    let spec = &found.spec;
    let goal = Goal {
        tolerance_db: spec.tolerance_db,
        min_frequency: spec.min_frequency,
        max_frequency: spec.max_frequency,
        max_poles: spec.max_poles.into(),
    };
    let reading = Reading {
        format: spec.format,
        unit: spec.unit.clone(),
        columns: spec.outputs().cloned().collect(),
        input_column: spec.columns.input_column.clone(),
        ports: spec.ports,
        step_volts: spec.step_volts,
        max_frequency: spec.max_frequency,
        drops_phase: spec.minimum_phase,
    };

    let file = files::name_of(path);
    let text = TextFile::open(path).map_err(|cause| Error::fit(path, cause))?;
    let contents = ami_fit::read(&file, text.text(), &reading, &mut found.notes)
        .map_err(|cause| Error::fit(path, cause))?;
    let (Contents::Responses(_, account) | Contents::Filters(_, account)) = &contents;
    let read = FileRead::new(path, account);
    lab.tell(Progress::Read(&read));
    found.read.push(read);

    match contents {
        Contents::Filters(filters, _) => {
            let given = |(row, filter)| FilterRow {
                name: format!("{file} row {row}"),
                filter,
                source: None,
            };
            found.rows.extend((1..).zip(filters).map(given));
        }
        Contents::Responses(responses, _) => {
            lab.tell(Progress::Fitting {
                curves: responses.len(),
            });
            let fitted = |response: Response| {
                let fit =
                    ami_fit::fit(&response, &goal).map_err(|cause| Error::fit(path, cause))?;
                let name = format!("{file} {}", response.name).trim().into();
                Ok(FilterRow {
                    name,
                    filter: fit.filter.clone(),
                    source: Some((response, fit)),
                })
            };
            // Of several faults, the first is told whatever the cores.
            let rows: Vec<Result<FilterRow, Error>> =
                responses.into_par_iter().map(fitted).collect();
            for row in rows {
                found.rows.push(row?);
            }
        }
    }
    Ok(())
}

/// A shell puts code10 before code2, which nobody means.
fn in_order<'a>(paths: &'a [PathBuf], notes: &mut Vec<String>) -> Vec<&'a PathBuf> {
    let text = |path: &PathBuf| path.to_string_lossy().into_owned();
    let letters = |path: &PathBuf| text(path).replace(|c: char| c.is_ascii_digit(), "");
    let numbers = |path: &&PathBuf| -> Vec<u64> {
        text(path)
            .split(|c: char| !c.is_ascii_digit())
            .filter_map(|digits| digits.parse().ok())
            .collect()
    };
    let as_text = |path: &&PathBuf| numbers(path).iter().join("");

    let mut paths: Vec<&PathBuf> = paths.iter().collect();
    let is_of_a_shell =
        paths.is_sorted_by_key(|path| text(path)) || paths.is_sorted_by_key(as_text);
    if is_of_a_shell
        && paths.iter().all(|path| letters(path) == letters(paths[0]))
        && !paths.is_sorted_by_key(numbers)
    {
        paths.sort_by_key(numbers);
        notes.push("the files are taken in the order of their numbers, with 2 before 10".into());
    }
    paths
}
