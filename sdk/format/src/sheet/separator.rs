//! Cuts a line into cells.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    /// Each one ends a cell, so a cell may be empty.
    Mark(char),
    /// Any number of tabs.
    Tabs,
    Blanks,
    /// Any number of blanks, commas and semicolons.
    Any,
}

/// In the order in which they are tried. Before a comma is taken for one, it may be a decimal comma.
pub const SEPARATORS: [Separator; 6] = [
    Separator::Mark(';'),
    Separator::Mark('\t'),
    Separator::Mark('|'),
    Separator::Mark(','),
    Separator::Blanks,
    Separator::Any,
];

impl Separator {
    pub fn ends_cell(self, character: char) -> bool {
        match self {
            Self::Mark(mark) => character == mark,
            Self::Tabs => character == '\t',
            Self::Blanks => character.is_whitespace(),
            Self::Any => character.is_whitespace() || ",;|".contains(character),
        }
    }

    pub fn keeps_empty_cells(self) -> bool {
        matches!(self, Self::Mark(_))
    }

    /// The cells without their quotes. What stands in quotes or brackets stays whole.
    pub fn cut(self, line: &str) -> Vec<&str> {
        let spans = self.spans(line);
        spans
            .into_iter()
            .map(|span| unquoted(&line[span]))
            .collect()
    }

    pub fn spans(self, line: &str) -> Vec<Range<usize>> {
        let count = |marks: &[char]| line.matches(marks).count();
        let has_brackets = count(&['(', '[', '{']) == count(&[')', ']', '}']);
        let has_quotes = count(&['"']).is_multiple_of(2);

        let mut depth = 0;
        let mut in_quotes = false;
        let mut spans = Vec::new();
        let mut start = 0;
        for (at, character) in line.char_indices() {
            match character {
                '"' if has_quotes => in_quotes = !in_quotes,
                '(' | '[' | '{' if has_brackets => depth += 1,
                ')' | ']' | '}' if has_brackets => depth -= 1,
                _ if depth <= 0 && !in_quotes && self.ends_cell(character) => {
                    spans.push(start..at);
                    start = at + character.len_utf8();
                }
                _ => {}
            }
        }
        spans.push(start..line.len());

        if !self.keeps_empty_cells() {
            spans.retain(|span| !line[span.clone()].trim().is_empty());
        }
        spans
    }
}

pub fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    let unquoted = ['"', '\''].into_iter().find_map(|quote| {
        let inside = cell.strip_prefix(quote)?;
        Some(inside.strip_suffix(quote).unwrap_or(inside))
    });
    unquoted.unwrap_or(cell).trim()
}
