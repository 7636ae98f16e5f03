//! Reads one line as a row of a known shape.

use std::collections::HashMap;

use ami_format::sheet::{DecimalMarks, Quantity, Separator, Unit, is_unit};
use ami_format::wording::excerpt;

use super::precision::Precision;
use super::profile::Profile;
use super::shape::{Kind, Shape};
use crate::cells::cell::{Cell, Notation};
use crate::cells::cut::{cut_row, is_void};
use crate::dialects;
use crate::error::Fault;

/// More texts than this are remarks, and name no curves.
const MAX_LABELS: usize = 4096;

#[derive(Debug, PartialEq)]
pub enum Reading {
    /// With the number of its cells.
    Row(usize),
    Nothing,
    /// A comment, a title or a closing line.
    Text,
    Fault(Fault),
}

/// The numbers of the row last read. A gap is NaN, and a text is its place in `labels`.
#[derive(Default)]
pub struct Row {
    pub values: Vec<f64>,
    pub labels: Vec<String>,
    places: HashMap<String, usize>,
    /// One for each column, or none if they are not wanted.
    pub precisions: Vec<Precision>,
    /// Of all the rows so far.
    pub marks: DecimalMarks,
    /// The number of its line.
    number: usize,
}

impl Row {
    pub fn read(&mut self, number: usize, line: &str, shape: &Shape) -> Reading {
        self.number = number;
        if self.read_plain(line, shape) {
            return Reading::Row(shape.kinds.len());
        }
        if is_void(line) {
            let is_text = line.contains(char::is_alphabetic);
            return if is_text {
                Reading::Text
            } else {
                Reading::Nothing
            };
        }

        let reading = self.read_cells(&cut_row(shape.separator, line), shape);
        if reading == Reading::Row(shape.width()) || reading == Reading::Row(shape.kinds.len()) {
            return reading;
        }

        // Rows that were pasted together, or lined up with tabs, differ in their separators.
        let Some(other) = Profile::of(line).filter(Profile::is_all_numbers) else {
            return reading;
        };
        let mut cells = cut_row(other.separator, line);
        if other.separator == Separator::Mark('\t') {
            cells.retain(|cell| !cell.is_empty());
        }
        if cells.len() != shape.kinds.len() {
            return reading;
        }
        self.read_cells(&cells, shape)
    }

    /// Nearly every row is bare numbers, which need no closer look.
    fn read_plain(&mut self, line: &str, shape: &Shape) -> bool {
        match shape.separator {
            Separator::Mark(mark) => self.read_numbers(line.split(mark), shape),
            Separator::Blanks => self.read_numbers(line.split_ascii_whitespace(), shape),
            _ => false,
        }
    }

    fn read_numbers<'a>(&mut self, cells: impl Iterator<Item = &'a str>, shape: &Shape) -> bool {
        let mut cells = cells.map(str::trim_ascii);
        self.values.clear();

        for kind in &shape.kinds {
            match (kind, cells.next().unwrap_or_default()) {
                (Kind::Number(None), cell) => match cell.parse::<f64>() {
                    Ok(value) if value.is_finite() => self.push(value, cell),
                    _ => return false,
                },
                (Kind::Open, "") => self.values.push(f64::NAN),
                (Kind::Ignored, "") => {}
                _ => return false,
            }
        }
        cells.all(str::is_empty)
    }

    fn push(&mut self, value: f64, cell: &str) {
        if let Some(precision) = self.precisions.get_mut(self.values.len()) {
            precision.include(cell, value);
        }
        self.marks.include(self.number, cell);
        self.values.push(value);
    }

    fn read_cells(&mut self, texts: &[&str], shape: &Shape) -> Reading {
        let cells: Vec<Cell> = texts.iter().map(|text| dialects::cell(text)).collect();
        if is_text(&cells, shape) {
            return Reading::Text;
        }

        let usual = shape.kinds.len();
        let has_remark = shape.kinds.last() == Some(&Kind::Label);
        if !has_remark && cells.iter().skip(usual).any(|cell| *cell != Cell::Empty) {
            return Reading::Fault(Fault::TooManyCells(usual));
        }

        self.values.clear();
        for (place, kind) in shape.kinds.iter().enumerate() {
            let text = texts.get(place).copied().unwrap_or_default();
            let cell = cells.get(place).copied().unwrap_or(Cell::Empty);

            if let Err(fault) = self.take(*kind, cell, text) {
                return Reading::Fault(fault);
            }
        }
        Reading::Row(cells.len().min(usual))
    }

    fn take(&mut self, kind: Kind, cell: Cell, text: &str) -> Result<(), Fault> {
        match (kind, cell) {
            (Kind::Ignored, _) => {}
            (_, Cell::Grouped) => return Err(Fault::ThousandsMarks),
            (Kind::Label, _) => {
                let place = self.place_of(text)?;
                self.values.push(place as f64);
            }
            (Kind::Pair(_), Cell::Empty | Cell::Gap) => self.values.extend([f64::NAN; 2]),
            (_, Cell::Empty | Cell::Gap) | (Kind::Open, Cell::Text) => self.values.push(f64::NAN),

            (_, Cell::Number(_, Some(Quantity::Lost))) => return Err(Fault::LostUnit),
            // A bare zero needs no unit.
            (Kind::Number(unit), Cell::Number(value, given)) if given != unit && value != 0.0 => {
                return Err(Fault::OtherUnit);
            }
            (Kind::Number(_) | Kind::Open, Cell::Number(value, _))
            | (Kind::Number(_), Cell::Pair([value, 0.0], _)) => self.push(value, text),

            (Kind::Pair(expected), Cell::Pair(parts, given)) if given == expected => {
                self.values.extend(parts);
            }
            (Kind::Pair(Notation::RealImaginary), Cell::Number(real, None)) => {
                self.values.extend([real, 0.0]);
            }
            _ => return Err(Fault::NotNumbers),
        }
        Ok(())
    }

    fn place_of(&mut self, label: &str) -> Result<usize, Fault> {
        if let Some(place) = self.places.get(label) {
            return Ok(*place);
        }
        if is_unit(label) && Unit::parse(label).is_some_and(|unit| unit.scale != 1.0) {
            return Err(Fault::LoneUnit);
        }

        if self.labels.len() < MAX_LABELS {
            self.places.insert(label.into(), self.labels.len());
            self.labels.push(excerpt(label));
        }
        Ok(self.labels.len() - 1)
    }
}

/// Whether the line is no attempt at a row.
fn is_text(cells: &[Cell], shape: &Shape) -> bool {
    let is_of_numbers =
        |(_, kind): &(&Cell, &Kind)| matches!(kind, Kind::Number(_) | Kind::Pair(_));
    let placed = cells.iter().zip(&shape.kinds).filter(is_of_numbers);
    let placed: Vec<Cell> = placed.map(|(cell, _)| *cell).collect();

    let words = cells.iter().filter(|cell| **cell == Cell::Text).count();
    let numbers = cells.iter().filter(|cell| cell.is_number()).count();
    let is_sentence = shape.separator == Separator::Blanks && words > 1 && numbers == 1;

    let has_number = placed.iter().any(|cell| cell.is_number());
    let is_all_gaps =
        placed.len() > 1 && !placed.contains(&Cell::Text) && placed.contains(&Cell::Gap);
    placed.first() == Some(&Cell::Text) || is_sentence || !has_number && !is_all_gaps
}
