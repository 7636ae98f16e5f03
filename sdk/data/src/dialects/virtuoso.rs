//! Virtuoso's CSV and .vcsv files, and the output of ocnPrint.

use ami_format::sheet::{Separator, cut_title, readings};

use super::dialect::Dialect;
use crate::cells::cell::Cell;
use crate::cells::titles::{Titles, are_headings, names_axis};

pub struct Virtuoso;

impl Dialect for Virtuoso {
    fn refusal(&self, words: &[&str]) -> Option<&'static str> {
        matches!(words, ["\"PSFVERSION\"", ..])
            .then_some("a PSF file; export its waves as CSV, or with ocnPrint")
    }

    fn titles(&self, lines: &[String], separator: Separator, width: usize) -> Option<Titles> {
        of_vcsv(lines, width).or_else(|| of_family(lines, separator, width))
    }

    /// Between blanks, `/out X` falls apart.
    fn recut(&self, cells: &mut Vec<String>) {
        cells.dedup_by(|next, last| {
            let is_end = matches!(next.split(' ').next(), Some("X" | "Y"));
            let is_joined = is_end && last.starts_with('/');
            if is_joined {
                *last = format!("{last} {next}");
            }
            is_joined
        });
    }
}

/// Six lines: a version, and for each trace its name, its axes, their types, their quantities and their units.
fn of_vcsv(lines: &[String], width: usize) -> Option<Titles> {
    let first_line = lines.iter().position(|line| line.starts_with(";Version"))?;
    let [_, names, _, types, quantities, units] = lines[first_line..].first_chunk()?;
    let [names, types, quantities, units]: [Vec<&str>; 4] = [names, types, quantities, units]
        .map(|line| line.trim_start_matches(';').split(",;").collect());
    let with_unit = |name: &str, unit: &str| match unit.trim() {
        "xunit" | "yunit" | "" => name.trim().to_owned(),
        "A" => format!("{} (amps)", name.trim()),
        unit => format!("{} ({unit})", name.trim()),
    };

    let mut texts = Vec::new();
    for (trace, name) in names.iter().enumerate() {
        let (axis, _) = quantities.get(trace)?.split_once(',')?;
        let (axis_unit, unit) = units.get(trace)?.split_once(',')?;
        texts.push(with_unit(axis, axis_unit));

        let name = with_unit(name, unit);
        if width > 2 * names.len() && types.get(trace)?.replace(' ', "") != "Re,Re" {
            texts.extend([format!("{name} re"), format!("{name} im")]);
        } else {
            texts.push(name);
        }
    }
    let end = first_line + 6;
    (texts.len() >= width).then_some(Titles { texts, end })
}

/// ocnPrint may name a family of curves once, above a line with the values of its swept variable.
fn of_family(lines: &[String], separator: Separator, width: usize) -> Option<Titles> {
    let last = lines.iter().rposition(|line| !line.trim().is_empty())?;
    let values = cut_title(&lines[last], separator);
    let is_swept = width > 2 && values.len() == width && Cell::plain(&values[1]).is_number();
    if !is_swept || Cell::plain(&values[0]) != Cell::Text || names_axis(&values[..1]) {
        return None;
    }

    let names = lines[..last].iter().rfind(|line| !line.trim().is_empty())?;
    let mut readings = readings(names, separator).into_iter();
    let mut texts = readings.find(|cells| cells.len() == 2 && are_headings(cells))?;
    let name = texts.pop().filter(|_| names_axis(&texts))?;
    texts.extend(
        values[1..]
            .iter()
            .map(|value| format!("{name} {}={value}", values[0])),
    );
    let end = last + 1;
    Some(Titles { texts, end })
}
