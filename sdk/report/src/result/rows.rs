//! Runs as the rows of a CSV file.

use itertools::Itertools;

use ami_format::wording::Number;
use ami_host::Warning;
use ami_lab::metrics::{LINK, Metric, Shown, Unit};
use ami_lab::{Error, Run};

use crate::form::csv;
use crate::form::text::shown;

/// A run, or why there is none, with its swept values.
pub type Line<'a> = (&'a [String], Result<&'a Run, &'a Error>);

/// The code of each kind, once.
pub fn codes<'a>(warnings: impl IntoIterator<Item = &'a Warning>) -> String {
    let codes = warnings.into_iter().map(|warning| warning.code.to_string());
    codes.sorted().dedup().join(" ")
}

/// What its models returned last, by paths that begin with the end.
fn returned(run: &Run) -> Vec<(String, &String)> {
    let mut all = Vec::new();
    for model in &run.simulation.models {
        for (path, value) in &model.values {
            all.push((format!("returned.{}.{path}", model.label), value));
        }
    }
    all
}

fn cell(metric: &Metric<Run>, run: Option<&Run>) -> String {
    match run.and_then(|run| metric.of(run).number()) {
        None => String::new(),
        Some(count) if metric.unit == Unit::Count => count.to_string(),
        Some(number) => Number(number).to_string(),
    }
}

pub fn csv(names: &[&str], lines: &[Line], best: Option<usize>, tied: &[usize]) -> String {
    let first = shown(LINK, &[Shown::Csv]);
    let last = shown(LINK, &[Shown::CsvEnd]);
    let runs = lines.iter().filter_map(|(_, run)| run.ok());
    let paths = runs.flat_map(returned).map(|(path, _)| path);
    let paths: Vec<String> = paths.unique().collect();

    let mut headings = names.to_vec();
    headings.extend(first.iter().map(|metric| metric.name));
    headings.extend(["best", "failure"]);
    headings.extend(paths.iter().map(String::as_str));
    headings.extend(last.iter().map(|metric| metric.name));
    headings.extend(["tied", "warnings"]);
    let mut text = csv::line(&headings);

    for (index, (values, result)) in lines.iter().enumerate() {
        let run = result.ok();
        let own = run.map(returned).unwrap_or_default();
        let value_at = |path: &String| {
            own.iter()
                .find(|(known, _)| known == path)
                .map(|(_, value)| value.to_string())
        };

        let mut cells = values.to_vec();
        cells.extend(first.iter().map(|metric| cell(metric, run)));
        cells.push(u8::from(best == Some(index)).to_string());
        cells.push(result.err().map(Error::to_string).unwrap_or_default());
        cells.extend(paths.iter().map(|path| value_at(path).unwrap_or_default()));
        cells.extend(last.iter().map(|metric| cell(metric, run)));
        cells.push(u8::from(tied.binary_search(&index).is_ok()).to_string());
        cells.push(codes(&run.map(Run::warnings).unwrap_or_default()));
        text += &csv::line(&cells);
    }
    text
}
