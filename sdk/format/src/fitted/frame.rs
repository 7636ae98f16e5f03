//! What both kinds of table share: the file, the line that names its format, remarks and cells.

use std::path::Path;

use crate::decode::{self, bytes_of, text_of};
use crate::error::ReadError;
use crate::sheet::{DecimalMarks, Separator, THOUSANDS_MARKS, complex_number, measure};
use crate::wording::{Number, ascii, excerpt};

/// Raised whenever an older SDK could misread a table.
const FORMAT: u32 = 1;

/// What a spreadsheet leaves of a number. These begin no remark.
const LOST_NUMBERS: [&str; 6] = ["#NAME?", "#N/A", "#REF!", "#VALUE!", "#NUM!", "#DIV/0!"];

pub(super) const FILTERS: &str = "filter table";
pub(super) const CURVE: &str = "saturation table";

/// The text of a table of at most 1 MiB.
pub fn open(path: &Path) -> Result<String, ReadError> {
    Ok(text_of(&bytes_of(path, 1)?))
}

/// The kind and the format that a line such as `# ami-sdk filter table format 1` names.
fn declaration(line: &str) -> Option<(&str, u32)> {
    let rest = line
        .trim_start_matches(['"', '#', ' '])
        .strip_prefix("ami-sdk ")?;
    let (kind, rest) = rest.split_once(" format ")?;
    let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
    Some((kind, digits.parse().ok()?))
}

fn declares(text: &str, wanted: &str) -> bool {
    decode::lines(text)
        .filter_map(declaration)
        .any(|(kind, _)| kind == wanted)
}

pub fn declares_filters(text: &str) -> bool {
    declares(text, FILTERS)
}

pub fn declares_curve(text: &str) -> bool {
    declares(text, CURVE)
}

/// A line that is no remark, with its number from 1.
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    pub(super) fn fault(&self, cause: impl std::fmt::Display) -> ReadError {
        ReadError::at_line(self.number, cause)
    }
}

/// The lines of a table of this kind, without remarks. One that names no format has format 1.
pub(super) fn lines<'a>(text: &'a str, kind: &str) -> Result<Vec<Line<'a>>, ReadError> {
    let is_filler = |c: char| c.is_whitespace() || ",;\"'\u{1a}".contains(c);
    let mut lines = Vec::new();
    for (index, text) in decode::lines(text).enumerate() {
        let is_lost = |at: usize| LOST_NUMBERS.iter().any(|mark| text[at..].starts_with(mark));
        let mut marks = text.match_indices(['#', '%']).map(|(at, _)| at);
        let remark = marks.find(|at| !is_lost(*at));
        let line = Line {
            number: index + 1,
            text: &text[..remark.unwrap_or(text.len())],
        };

        match declaration(text) {
            Some((other, _)) if other != kind => {
                let other = ascii(other);
                return Err(line.fault(format!("this is a {other}, but a {kind} is needed")));
            }
            Some((_, format)) if format > FORMAT => {
                let cause = format!("format {format} is newer than this SDK knows; update the SDK");
                return Err(line.fault(cause));
            }
            _ if line.text.chars().all(is_filler) => {}
            _ => lines.push(line),
        }
    }
    require_clear_marks(&lines)?;
    Ok(lines)
}

fn require_clear_marks(lines: &[Line]) -> Result<(), ReadError> {
    let mut marks = DecimalMarks::default();
    for line in lines {
        let cells = cells_of(line.text).into_iter();
        let numbers =
            cells.filter(|cell| complex_number(cell).is_some() || measure(cell).is_some());
        numbers.for_each(|cell| marks.include(line.number, cell));
    }
    // MATLAB ends the rows of a matrix with semicolons, so they say nothing here.
    marks.unclear(false).map_or(Ok(()), |(line, cell)| {
        let cause = format!("`{}` {THOUSANDS_MARKS}", excerpt(cell));
        Err(ReadError::at_line(*line, cause))
    })
}

/// The cells of a row. An empty one keeps its place.
pub(super) fn cells_of(row: &str) -> Vec<&str> {
    let mut marks = [';', '\t', '|', ','].into_iter();
    match marks.find(|mark| row.trim().contains(*mark)) {
        Some(separator) => Separator::Mark(separator).cut(row.trim()),
        None => row.split_whitespace().collect(),
    }
}

/// The first lines of a table. A remark can neither end its line nor reach a second cell of a spreadsheet.
pub(super) fn head(kind: &str, remarks: &[String]) -> String {
    let mut head = format!("# ami-sdk {kind} format {FORMAT}\n");
    for remark in remarks {
        let remark = ascii(remark).replace([',', ';', '|'], " ");
        head += &format!("# {}\n", remark.replace("ami-sdk ", "ami_sdk "));
    }
    head
}

/// To seven digits, which is 0.000001 dB.
pub(super) fn short(value: f64) -> Number {
    Number(format!("{value:.6e}").parse().unwrap_or(value) + 0.0)
}
