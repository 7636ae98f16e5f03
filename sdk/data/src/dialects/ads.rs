//! The CSV and MDIF files of ADS.

use ami_format::sheet::Separator;

use super::dialect::Dialect;
use crate::cells::cell::{Cell, Notation};
use crate::cells::titles::{Titles, names_axis};

pub struct Ads;

impl Dialect for Ads {
    fn refusal(&self, words: &[&str]) -> Option<&'static str> {
        matches!(words, ["%", first, ..] if first.ends_with("(COMPLEX)")).then_some(
            "an MDIF file whose rows wrap over several lines; export only the trace that is needed, or save it as Touchstone",
        )
    }

    /// Of `0.9 / -12`.
    fn pair(&self, cell: &str) -> Option<Cell> {
        let (gain, degrees) = cell.split_once(" / ")?;
        Cell::pair(gain, degrees, Notation::Polar)
    }

    /// Several lines are quoted as one heading. The first is the name, and the last may be `Complex Format : Mag/Deg`.
    fn titles(&self, lines: &[String], _: Separator, width: usize) -> Option<Titles> {
        let is_open = |line: &String| line.matches('"').count() % 2 == 1;
        let first = lines.iter().position(is_open)?;
        let end = 1 + lines
            .iter()
            .rposition(is_open)
            .filter(|last| *last > first)?;
        let joined = lines[first..end].join("\n");

        let heading = |cell: &str| {
            let name = cell.lines().next().unwrap_or_default();
            match cell.split_once("Complex Format : ") {
                Some((_, format)) => format!("{name} <{}>", format.trim()),
                None => name.into(),
            }
        };
        let cells = Separator::Mark(',').cut(&joined);
        let texts: Vec<String> = cells.into_iter().map(heading).collect();
        (texts.len() == width && names_axis(&texts)).then_some(Titles { texts, end })
    }

    /// In an MDIF file `S21(complex)` stands above two numbers.
    fn recut(&self, cells: &mut Vec<String>) {
        let parts = |cell: &String| match cell.strip_suffix("(complex)") {
            Some(name) => vec![format!("{name} re"), format!("{name} im")],
            None => vec![cell.trim_end_matches("(real)").into()],
        };
        let axis = cells.first().and_then(|first| first.strip_suffix("(real)"));
        if axis.is_some_and(|name| names_axis(&[name.into()])) {
            *cells = cells.iter().flat_map(parts).collect();
        }
    }

    /// Of `VAR code(1) = 0`.
    fn run_title<'a>(&self, line: &'a str) -> Option<&'a str> {
        line.strip_prefix("VAR ")
    }
}
