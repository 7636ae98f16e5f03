//! Whether a line could be a row of numbers, and under which separator.

use ami_format::sheet::{SEPARATORS, Separator};

use crate::cells::cell::Cell;
use crate::cells::cut::cut_row;
use crate::dialects;

#[derive(Clone, Debug)]
pub struct Profile {
    pub separator: Separator,
    /// Without the empty ones at the end.
    pub cells: Vec<Cell>,
}

impl Profile {
    pub fn under(separator: Separator, line: &str) -> Self {
        let texts = cut_row(separator, line);
        let mut cells: Vec<Cell> = texts.into_iter().map(dialects::cell).collect();
        while cells.last() == Some(&Cell::Empty) {
            cells.pop();
        }
        Self { separator, cells }
    }

    /// The reading that makes numbers of every cell, or else of most. One number serves only if it stands alone.
    pub fn of(line: &str) -> Option<Self> {
        let readings = SEPARATORS.map(|separator| Self::under(separator, line));
        // A row that begins with a pair has been cut at the wrong marks.
        let is_cut_well = |reading: &&Self| {
            let is_pair = matches!(reading.cells.first(), Some(Cell::Pair(..)));
            reading.numbers() >= 2 && (!is_pair || line.contains(['i', 'j']))
        };

        // Blanks also stand between the words of a remark, and of a listing's `name = value`.
        let is_marked_text =
            |cell: &&str| cell.contains([',', ';', '|']) && dialects::cell(cell) == Cell::Text;
        let is_prose = line.contains(" =")
            || line.contains("= ")
            || cut_row(Separator::Blanks, line).iter().any(is_marked_text);
        let may_have_text = |reading: &&Self| match reading.separator {
            Separator::Blanks => !is_prose,
            other => other != Separator::Any,
        };

        let rows = readings.iter().filter(is_cut_well);
        let with_text = rows.clone().filter(may_have_text).rev();
        let row = rows.clone().find(|reading| reading.is_all_numbers());
        let row = row.or(with_text.max_by_key(|reading| reading.numbers()));
        if let Some(row) = row {
            return Some(row.clone());
        }

        let separator = if line.trim_end().ends_with(',') {
            Separator::Mark(',')
        } else {
            Separator::Blanks
        };
        let lone = Some(Self::under(separator, line));
        lone.filter(|lone| matches!(lone.cells[..], [Cell::Number(..)]))
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_numeric()).count()
    }

    pub fn is_all_numbers(&self) -> bool {
        !self.cells.contains(&Cell::Text)
    }

    pub fn starts_with_number(&self) -> bool {
        let first = self.cells.iter().find(|cell| **cell != Cell::Empty);
        first.is_some_and(|cell| cell.is_numeric())
    }

    /// Whether both could be rows of one table.
    pub fn is_like(&self, other: &Self) -> bool {
        let both = self.cells.iter().zip(&other.cells);
        let shared = both.filter(|(a, b)| a.is_numeric() && b.is_numeric());
        let needed = self.cells.len().max(other.cells.len()).min(2);

        let is_cut_alike =
            self.separator == other.separator || self.is_all_numbers() && other.is_all_numbers();
        is_cut_alike && shared.count() >= needed
    }
}
