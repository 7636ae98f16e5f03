//! Why a table could not be read, or a column chosen.

use ami_format::sheet::{LOST_UNIT, THOUSANDS_MARKS};
use ami_format::wording::excerpt;

/// Why a table could not be read, or a column chosen. Whoever knows the file's name adds it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file's bytes cannot be had.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// A line is at fault: its number from 1, its start, and what is wrong.
    #[error("line {0}: `{1}` {2}")]
    Line(usize, String, Fault),
    /// The line with this number is too long to hold.
    #[error("line {0}: it is longer than the limit of 1 MiB; is this a text file?")]
    LongLine(usize),
    /// At this line the file passes this limit on its tables or traces.
    #[error("line {0}: the file has more than {1} {2}; export fewer")]
    TooMany(usize, usize, &'static str),
    /// At this line the file passes this limit on its runs.
    #[error("line {0}: more than {1} runs have begun; sort each run's rows by frequency or time")]
    TooManyRuns(usize, usize),
    /// The file has a format whose rows would be misread. The text names it, and what to export instead.
    #[error("it is {0}")]
    OtherFormat(&'static str),
    /// No column is an axis, and no line above the rows gives one.
    #[error(
        "its rows are only numbered; add a column of times or frequencies, or a line above them such as `XInc, 1e-11`, and export one analysis to a file"
    )]
    NoAxis,
    /// Every column is an axis or a label.
    #[error("it has no column of numbers beside its frequencies or times")]
    NoValues,
    /// No column fits this choice.
    #[error("it has no column `{0}`; {1}")]
    NoColumn(String, Offer),
    /// Several columns fit this choice, and one is needed.
    #[error("several waves fit `{0}`; {1}")]
    SeveralColumns(String, Offer),
    /// The headings do not say which column is this, such as `its input`.
    #[error("{0} is unclear; {1}")]
    UnclearColumn(String, Offer),
}

impl Error {
    pub(crate) fn at_line(number: usize, text: &str, fault: Fault) -> Self {
        Self::Line(number, excerpt(text), fault)
    }
}

/// What is wrong with a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// It has text where the other rows have a number.
    #[error("is not only numbers; correct or remove it")]
    NotNumbers,
    /// It has so many cells, and the other rows so many.
    #[error("has {0} number{s}, but the other rows have {1}; correct or remove it", s = if *.0 == 1 { "" } else { "s" })]
    TooFewCells(usize, usize),
    /// It has only the first number of a row.
    #[error("has an empty cell where the other rows have a number; fill it in, or remove the line")]
    EmptyCell,
    /// It has more cells than the other rows, which have so many.
    #[error("has more cells than the {0} of the other rows; correct or remove it")]
    TooManyCells(usize),
    /// It has more columns than this limit.
    #[error("has more than {0} columns")]
    TooManyColumns(usize),
    /// It has a value without a place on an axis.
    #[error(
        "has 1 number; each row needs two or more, or a line above must give the step, as in `XInc, 1e-11`"
    )]
    OneNumber,
    /// It begins more text than a preamble can have.
    #[error("begins more text than the limit of 16 MiB or 100,000 lines; is this a table?")]
    LongPreamble,
    /// One of its cells has another unit than those above it.
    #[error("has another unit than the first rows; give all cells of a column a unit, or none")]
    OtherUnit,
    /// It has a unit that would be taken for a label.
    #[error(
        "has a unit in a cell of its own; put the unit in the heading, or in the cell of its number"
    )]
    LoneUnit,
    /// It has a unit whose sign was lost in decoding.
    #[error("{LOST_UNIT}")]
    LostUnit,
    /// It has a number such as `1,234.5`, or one such as `4,000` in a table that does not show which mark that is.
    #[error("{THOUSANDS_MARKS}")]
    ThousandsMarks,
}

/// What a user can give to choose a column.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("give ‹{key}› with {choices}, or with two of them as A-B{in_run}")]
pub struct Offer {
    pub(crate) key: &'static str,
    pub(crate) choices: String,
    pub(crate) in_run: String,
}
