//! Reads a file as traces, a row at a time, so that a long one need not be held.

use std::collections::VecDeque;
use std::io::Read;

use ami_format::wording::excerpt;

use super::block::{Block, Entry, Point};
use super::layout::Sample;
use super::outline::{Outline, Trace};
use crate::error::Error;
use crate::rows::{Column, Found, Interlude, Rows};

/// What a block's columns are is decided on so many of its first numbers.
const SAMPLE_CELLS: usize = 1 << 16;
const MAX_BLOCKS: usize = 1024;

/// A row that was read ahead.
struct Held {
    values: Vec<f64>,
    line: usize,
    interlude: Option<Interlude>,
}

/// Reads a file of any length in flat memory, a row at a time. A line may have up to 1 MiB.
pub struct Reader<R> {
    rows: Rows<R>,
    blocks: Vec<Block>,
    current: usize,
    held: VecDeque<Held>,
    /// What follows the rows that are held.
    found: Option<Found>,
    traces: usize,
    points: Vec<Point>,
    line: usize,
}

impl<R: Read> Reader<R> {
    /// Takes the bytes of a file, which need no buffer of their own.
    pub fn new(file: R) -> Self {
        Self {
            rows: Rows::new(file),
            blocks: Vec::new(),
            current: 0,
            held: VecDeque::new(),
            found: None,
            traces: 0,
            points: Vec::new(),
            line: 0,
        }
    }

    /// The points of the next row, or `None` at the end. The error names the line at fault.
    pub fn next_row(&mut self) -> Result<Option<&[Point]>, Error> {
        self.points.clear();
        while self.held.is_empty() {
            let found = match self.found.take() {
                Some(found) => found,
                None => self.rows.advance()?,
            };

            match found {
                Found::Block => self.begin_block()?,
                Found::Row => return self.take(None).map(Some),
                Found::End => {
                    self.found = Some(Found::End);
                    return Ok(None);
                }
            }
        }
        let held = self.held.pop_front();
        self.take(held).map(Some)
    }

    /// The line of the last row, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Reads to the end, and says what the file holds.
    pub fn outline(mut self) -> Result<Outline, Error> {
        while self.next_row()?.is_some() {}

        let mut outline = Outline {
            title: self.rows.title.clone(),
            ..Outline::default()
        };
        // A listing has tables of other things.
        let has_named_axis = self.blocks.iter().any(Block::names_its_axis);
        for block in &self.blocks {
            if has_named_axis && !block.names_its_axis() {
                block.leave_out(&mut outline);
            } else {
                block.add_to(&mut outline);
            }
        }

        let closing = self.rows.closing.iter().map(|closing| {
            let text = excerpt(closing.text.trim());
            format!("the text from line {}, `{text}`", closing.line)
        });
        outline.left_out.extend(closing);
        Ok(outline)
    }

    /// The row that was held, or else the one just read.
    fn take(&mut self, mut held: Option<Held>) -> Result<&[Point], Error> {
        let interlude = match &mut held {
            Some(held) => held.interlude.take(),
            None => self.rows.interlude.take(),
        };
        self.line = held.as_ref().map_or(self.rows.line(), |held| held.line);
        let entry = Entry {
            values: held
                .as_ref()
                .map_or(&self.rows.row.values, |held| &held.values),
            line: self.line,
            interlude,
            labels: &self.rows.row.labels,
        };

        let block = &mut self.blocks[self.current];
        block.take(entry, &mut self.traces, &mut self.points)?;
        if held.is_none() && self.rows.has_precisions {
            block.set_precisions(|column| self.rows.precision(column));
        }
        Ok(&self.points)
    }

    fn begin_block(&mut self) -> Result<(), Error> {
        let columns: Vec<Column> = self.rows.columns().into();
        let is_named = columns.iter().any(|column| !column.heading.is_blank());

        // Headings that come back are those of more runs.
        let known = self
            .blocks
            .iter()
            .position(|block| block.columns == columns);
        if let Some(known) = known.filter(|_| is_named) {
            self.current = known;
            return Ok(());
        }
        if self.blocks.len() == MAX_BLOCKS {
            return Err(Error::TooMany(self.rows.line(), MAX_BLOCKS, "tables"));
        }

        let mut precisions = Vec::new();
        let most_rows = (SAMPLE_CELLS / columns.len()).max(256);
        while self.held.len() < most_rows && self.found.is_none() {
            match self.rows.advance()? {
                Found::Row => {
                    precisions.clear();
                    precisions.extend((0..columns.len()).map(|column| self.rows.precision(column)));
                    self.held.push_back(Held {
                        values: self.rows.row.values.clone(),
                        line: self.rows.line(),
                        interlude: self.rows.interlude.take(),
                    });
                }
                other => self.found = Some(other),
            }
        }
        let Some(first) = self.held.front() else {
            return Ok(());
        };

        let of_column = |column: usize| self.held.iter().map(|row| row.values[column]).collect();
        let sample = Sample {
            columns: &columns,
            values: (0..columns.len()).map(of_column).collect(),
        };
        let mut block = Block::new(&sample, first.line)?;
        block.set_precisions(|column| precisions[column]);

        self.current = self.blocks.len();
        self.blocks.push(block);
        Ok(())
    }
}

/// The numbers of one trace, in the order of the file and the units of its headings.
#[derive(Clone, Debug, Default)]
pub struct Points {
    /// The places on the axis.
    pub x: Vec<f64>,
    /// The values.
    pub y: Vec<f64>,
    /// The lines, from 1.
    pub lines: Vec<usize>,
}

/// A whole file, held in memory.
#[derive(Clone, Debug, Default)]
pub struct Traces {
    /// What it holds.
    pub outline: Outline,
    by_id: Vec<Points>,
}

impl Traces {
    /// Takes any line ends. The error names the line at fault.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut reader = Reader::new(text.as_bytes());
        reader.rows.has_precisions = true;
        let mut by_id: Vec<Points> = Vec::new();

        while reader.next_row()?.is_some() {
            by_id.resize_with(reader.traces, Points::default);
            for point in &reader.points {
                let points = &mut by_id[point.trace];
                points.x.push(point.x);
                points.y.push(point.y);
                points.lines.push(reader.line);
            }
        }

        let outline = reader.outline()?;
        Ok(Self { outline, by_id })
    }

    /// The numbers of one of its traces.
    pub fn points(&self, trace: &Trace) -> &Points {
        &self.by_id[trace.id]
    }
}
