//! What a tool may do in its own way.

use ami_format::sheet::{Quantity, Separator, Unit};

use crate::cells::cell::Cell;
use crate::cells::titles::Titles;

/// The habits of one tool. A file does not name its tool, so every dialect is asked, and answers only for its own forms.
pub trait Dialect {
    /// The format that a line betrays, with the fix, if its rows would be misread. The words are in upper case.
    fn refusal(&self, _words: &[&str]) -> Option<&'static str> {
        None
    }

    /// A complex number in a cell that would otherwise be text.
    fn pair(&self, _cell: &str) -> Option<Cell> {
        None
    }

    /// Headings that take several of the lines above rows of `width` cells.
    fn titles(&self, _lines: &[String], _separator: Separator, _width: usize) -> Option<Titles> {
        None
    }

    /// Makes one heading for each column of the cells of a line.
    fn recut(&self, _cells: &mut Vec<String>) {}

    /// The headings with a line below them, if that belongs to them.
    fn continued(&self, _headings: &[String], _below: &[String]) -> Option<Vec<String>> {
        None
    }

    /// The setting in a line that announces a run.
    fn run_title<'a>(&self, _line: &'a str) -> Option<&'a str> {
        None
    }

    /// Adds what the instrument says of a block.
    fn describe(&self, _block: &Opening, _settings: &mut Settings) {}
}

/// How a block begins.
pub struct Opening<'a> {
    /// The lines above its rows.
    pub preamble: &'a [String],
    /// Those, and its first rows.
    pub lines: &'a [String],
    pub rows: &'a [Vec<Cell>],
}

/// What an instrument says of a block, outside its headings.
#[derive(Default)]
pub struct Settings {
    pub grid: Option<Grid>,
    /// Those of the axis and of the values, with their spellings.
    pub units: [Option<(String, Unit)>; 2],
    /// The part of a gain that a single trace shows, as in `Log Mag`.
    pub part: Option<String>,
    /// So many cells at the start of each row are no data.
    pub side_notes: usize,
}

/// An axis that is given by its start and its step, in seconds or hertz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub start: f64,
    pub step: f64,
    pub quantity: Quantity,
}
