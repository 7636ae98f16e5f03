//! What a file holds, without its numbers.

use ami_format::sheet::Heading;

use crate::rows::{Column, Precision};

/// One column of values in one run, against its axis.
#[derive(Clone, Debug)]
pub struct Trace {
    /// By which its points are known.
    pub id: usize,
    /// The column of its values.
    pub column: Column,
    /// The column that they are plotted against.
    pub axis: Column,
    /// Such as `corner slow` or `run 2`; empty if the column has only one.
    pub run: String,
    /// Whether only a number tells its run from the others, so that they may repeat one measurement.
    pub is_repeat: bool,
    /// How many points it has.
    pub points: usize,
    /// Where on its axis it ends, in the unit of that.
    pub end: f64,
    /// Whether its axis falls from row to row.
    pub falls: bool,
    /// The first line on which its axis turns back.
    pub stray_line: Option<usize>,
    /// The line before which rows are missing from an axis that is otherwise even.
    pub(crate) hole_line: Option<usize>,
    /// The rows that lack its value or its place.
    pub gaps: Option<Gaps>,
    /// Of all its rows in [`Traces`](crate::Traces). A [`Reader`](crate::Reader) does not measure it.
    pub axis_precision: Precision,
}

/// Rows that are left out of a trace.
#[derive(Clone, Copy, Debug)]
pub struct Gaps {
    /// Counted from 1.
    pub first_line: usize,
    /// How many there are.
    pub count: usize,
}

impl Trace {
    /// That of its values.
    pub fn heading(&self) -> &Heading {
        &self.column.heading
    }

    /// A warning, if rows are missing from its even axis.
    pub fn hole_note(&self) -> Option<String> {
        let line = self.hole_line?;
        Some(format!(
            "rows seem to be missing before line {line}, and a straight line stands for them"
        ))
    }

    /// A warning, if it has gaps.
    pub fn gap_note(&self) -> Option<String> {
        let Gaps { first_line, count } = self.gaps?;
        let column = self.column.quoted();
        Some(match count - 1 {
            0 => format!(
                "line {first_line} lacks a number for {column} or its axis, and is left out"
            ),
            more => format!(
                "line {first_line} and {more} more lack a number for {column} or its axis, and are left out"
            ),
        })
    }
}

/// What a file holds, without its numbers.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// Run by run, and in each from left to right.
    pub traces: Vec<Trace>,
    /// The columns and the lines that make no trace, in words.
    pub(crate) left_out: Vec<String>,
    /// Those of the columns that have a heading and no numbers.
    pub empty: Vec<Heading>,
    /// The columns that say which run a row is of, in words.
    pub(crate) labels: Vec<String>,
    /// The last line of text before the numbers.
    pub title: String,
}
