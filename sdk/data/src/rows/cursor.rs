//! Reads a file a row at a time, through its blocks and the text between them.

use std::io::Read;

use ami_format::sheet::{Heading, Separator};
use ami_format::wording::excerpt;

use super::head::{self, Head, Sequel};
use super::precision::Precision;
use super::profile::Profile;
use super::row::{Reading, Row};
use super::shape::{Column, Placing, Shape};
use super::source::Source;
use crate::cells::cell::Cell;
use crate::cells::cut::{is_unread_row, is_void};
use crate::dialects;
use crate::error::{Error, Fault};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Found {
    /// Rows under new headings follow.
    Block,
    Row,
    End,
}

/// A line that is no row.
#[derive(Clone, Debug)]
pub struct Remark {
    pub line: usize,
    pub text: String,
}

impl Remark {
    pub fn fault(&self, fault: Fault) -> Error {
        Error::at_line(self.line, &self.text, fault)
    }
}

/// The text that stands right before a row.
#[derive(Clone, Debug, Default)]
pub struct Interlude {
    /// Such as `Rs=1K`. It names the run that begins here.
    pub title: Option<String>,
    /// Text that is a fault unless a run begins here.
    pub unknown: Option<Remark>,
}

pub struct Rows<R> {
    source: Source<R>,
    line: String,
    shape: Option<Shape>,
    /// The one last read, with a value for each column.
    pub row: Row,
    pub has_precisions: bool,
    rows_in_block: usize,
    /// The first of the rows that lack their last cells, and how many cells they have.
    short: Option<(Remark, usize)>,
    /// A number that stands alone above the block. Unless it counts the rows, it is the first of them.
    count: Option<(Remark, f64)>,
    last_row_line: usize,
    /// The text above the block, which each page may repeat.
    page_head: Vec<String>,
    pub interlude: Option<Interlude>,
    /// The last line of text before the first row.
    pub title: String,
    pub closing: Option<Remark>,
}

impl<R: Read> Rows<R> {
    pub fn new(file: R) -> Self {
        Self {
            source: Source::new(file),
            line: String::new(),
            shape: None,
            row: Row::default(),
            has_precisions: false,
            rows_in_block: 0,
            short: None,
            count: None,
            last_row_line: 0,
            page_head: Vec::new(),
            interlude: None,
            title: String::new(),
            closing: None,
        }
    }

    /// Whoever takes a row takes `interlude` with it.
    pub fn advance(&mut self) -> Result<Found, Error> {
        let found = self.find_next()?;
        if found == Found::End {
            self.require_count()?;
            self.require_clear_marks()?;
        }
        Ok(found)
    }

    fn find_next(&mut self) -> Result<Found, Error> {
        loop {
            let Some(shape) = &self.shape else {
                return self.pass_text().map(|found| found.unwrap_or(Found::End));
            };
            if !self.source.next_into(&mut self.line)? {
                self.require_no_row_cut_short()?;
                return Ok(Found::End);
            }

            match self.row.read(self.source.number, &self.line, shape) {
                Reading::Row(cells) => return self.accept(cells),
                Reading::Nothing => {}
                Reading::Fault(fault) => return Err(self.remark().fault(fault)),
                Reading::Text => {
                    self.require_no_row_cut_short()?;
                    self.source.take_back(vec![self.line.clone()]);
                    if let Some(found) = self.pass_text()? {
                        return Ok(found);
                    }
                }
            }
        }
    }

    pub fn columns(&self) -> &[Column] {
        self.shape.as_ref().map_or(&[], |shape| &shape.columns)
    }

    pub fn precision(&self, column: usize) -> Precision {
        let shift = match self.shape.as_ref().and_then(|shape| shape.grid) {
            Some((_, Placing::ByRow)) => 1,
            _ => 0,
        };
        let place = column.checked_sub(shift);
        let precision = place.and_then(|place| self.row.precisions.get(place));
        precision.copied().unwrap_or_default()
    }

    /// Of the row last read, from 1.
    pub fn line(&self) -> usize {
        self.source.number
    }

    fn remark(&self) -> Remark {
        Remark {
            line: self.source.number,
            text: self.line.clone(),
        }
    }

    fn accept(&mut self, cells: usize) -> Result<Found, Error> {
        let Some(shape) = &self.shape else {
            return Ok(Found::End);
        };
        let width = shape.width();
        let cells = cells.min(width);

        // A column may end before the others. Between blanks nothing says which one did.
        match &self.short {
            _ if cells < width && (cells < 2 || !shape.separator.keeps_empty_cells()) => {
                return Err(self.remark().fault(Fault::TooFewCells(cells, width)));
            }
            Some((first, fewer)) if cells > *fewer => {
                return Err(first.fault(Fault::TooFewCells(*fewer, width)));
            }
            Some((_, fewer)) if cells == *fewer => {}
            _ if cells < width => self.short = Some((self.remark(), cells)),
            _ => {}
        }

        let values = &mut self.row.values;
        match shape.grid {
            Some((grid, Placing::ByIndex(first))) => {
                values[0] = grid.start + (values[0] - first) * grid.step;
            }
            Some((grid, Placing::ByRow)) => {
                values.insert(0, grid.start + self.rows_in_block as f64 * grid.step);
            }
            None => {}
        }
        self.rows_in_block += 1;
        self.last_row_line = self.source.number;
        Ok(Found::Row)
    }

    /// One short row at the end is a file that was cut off, unless a whole trace is missing from it.
    fn require_no_row_cut_short(&mut self) -> Result<(), Error> {
        let (Some((first, cells)), Some(shape)) = (self.short.take(), &self.shape) else {
            return Ok(());
        };
        let missing = Heading::new(shape.titles.get(cells).map_or("", String::as_str));
        let is_axis =
            missing.names_time() || missing.names_frequency() || missing.is_of_unnamed_axis();
        if first.line == self.last_row_line && !is_axis {
            return Err(first.fault(Fault::TooFewCells(cells, shape.width())));
        }
        Ok(())
    }

    fn require_count(&mut self) -> Result<(), Error> {
        match self.count.take() {
            Some((line, count)) if count != self.rows_in_block as f64 => {
                Err(line.fault(Fault::EmptyCell))
            }
            _ => Ok(()),
        }
    }

    /// Any row may be the one that shows the decimal mark, so this waits for the last.
    fn require_clear_marks(&self) -> Result<(), Error> {
        let separator = self.shape.as_ref().map(|shape| shape.separator);
        match self
            .row
            .marks
            .unclear(separator == Some(Separator::Mark(';')))
        {
            Some((line, cell)) => Err(Error::at_line(*line, cell, Fault::ThousandsMarks)),
            None => Ok(()),
        }
    }

    /// `None` if the same block goes on.
    fn pass_text(&mut self) -> Result<Option<Found>, Error> {
        let head = head::read(&mut self.source, self.shape.as_ref())?;
        let title = title_in(&head.text);

        match &head.sequel {
            // A line that is text here and a row there would be read for ever.
            Sequel::SameBlock | Sequel::NewBlock(_)
                if head.text.is_empty() && self.shape.is_some() =>
            {
                self.source.next_into(&mut self.line)?;
                Err(self.remark().fault(Fault::NotNumbers))
            }
            Sequel::SameBlock => {
                let unknown = self.unknown_in(&head)?;
                self.interlude = Some(Interlude { title, unknown });
                Ok(None)
            }
            Sequel::NewBlock(shape) => {
                self.require_count()?;
                self.count = lone_number_above(&head, shape);
                self.begin((**shape).clone(), head.text);
                let unknown = None;
                self.interlude = Some(Interlude { title, unknown });
                Ok(Some(Found::Block))
            }
            Sequel::End => {
                let closing = remarks(&head).find(|remark| !is_void(&remark.text));
                if let (Some(line), Some(shape)) = (&closing, &self.shape)
                    && is_unread_row(shape.separator, &line.text, shape.width())
                {
                    return Err(line.fault(Fault::NotNumbers));
                }
                self.closing = closing.filter(|_| self.shape.is_some());
                Ok(Some(Found::End))
            }
        }
    }

    fn begin(&mut self, shape: Shape, mut text: Vec<String>) {
        if self.shape.is_none() {
            let last = text.iter().rfind(|line| line.contains(char::is_alphabetic));
            self.title = last.cloned().unwrap_or_default();
        }
        if self.has_precisions {
            self.row.precisions = vec![Precision::default(); shape.columns.len()];
        }

        self.page_head = text.split_off(text.len().saturating_sub(16));
        self.rows_in_block = 0;
        self.shape = Some(shape);
    }

    /// Simulators announce each run of a sweep, rule off their pages, and repeat the headings.
    fn unknown_in(&self, head: &Head) -> Result<Option<Remark>, Error> {
        let is_known = |text: &str| {
            let text = text.trim();
            let is_rule = text.len() > 3 && text.bytes().all(|byte| b"-=".contains(&byte));
            let is_repeated = self.page_head.iter().any(|line| line.trim() == text);
            is_void(text) || is_rule || is_repeated || dialects::run_title(text).is_some()
        };
        let unknown: Vec<Remark> = remarks(head)
            .filter(|remark| !is_known(&remark.text))
            .collect();

        // The last may be the damaged first row of a run.
        let is_damaged_row = |remark: &&Remark| {
            self.shape.iter().any(|shape| {
                let row = Profile::under(shape.separator, &remark.text);
                let is_as_wide = row.cells.len() == shape.width();
                is_as_wide && row.numbers() + 1 == shape.width() && !remark.text.contains('=')
            })
        };
        match unknown.last().filter(is_damaged_row) {
            Some(remark) => Err(remark.fault(Fault::NotNumbers)),
            None => Ok(unknown.into_iter().next()),
        }
    }
}

fn remarks(head: &Head) -> impl Iterator<Item = Remark> {
    let numbered = (head.first_line..).zip(head.text.iter().cloned());
    numbered.map(|(line, text)| Remark { line, text })
}

fn lone_number_above(head: &Head, shape: &Shape) -> Option<(Remark, f64)> {
    let last = remarks(head).filter(|line| !is_void(&line.text)).last()?;
    match Profile::under(shape.separator, &last.text).cells[..] {
        [Cell::Number(number, _)] if shape.width() > 1 => Some((last, number)),
        _ => None,
    }
}

/// The setting that stands last before the rows, as in `Rs = 1K`.
fn title_in(text: &[String]) -> Option<String> {
    let filled = text.iter().rev().filter(|line| !line.trim().is_empty());
    let line = filled
        .take(4)
        .find(|line| line.contains('=') && line.contains(char::is_alphabetic))?;

    let line = line.trim_matches(['#', '!', '*', '%', '"', ',', ' ']);
    let line = dialects::run_title(line).unwrap_or(line);
    Some(excerpt(&line.trim().replace(" = ", "=")))
}
