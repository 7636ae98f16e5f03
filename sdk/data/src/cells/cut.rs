//! Cuts a row into cells.

use ami_format::sheet::{Separator, is_unit, number, unquoted};

use super::cell::{Cell, is_gap};

/// The cells of a row, in which one number may reach over a separator: `1.5 GHz`, or `re,<tab>im`.
pub fn cut_row(separator: Separator, line: &str) -> Vec<&str> {
    let line = without_comment(line);
    let mut spans = separator.spans(line);

    if separator.ends_cell('\t') && separator != Separator::Any {
        spans.dedup_by(|next, last| {
            let is_joined = joins(separator, line[last.clone()].trim(), &line[next.clone()]);
            if is_joined {
                last.end = next.end;
            }
            is_joined
        });
    }

    let mut cells: Vec<&str> = spans
        .into_iter()
        .map(|span| unquoted(&line[span]))
        .collect();
    if separator == Separator::Mark('|') && line.trim_start().starts_with('|') {
        cells.remove(0);
    }
    cells
}

fn joins(separator: Separator, last: &str, next: &str) -> bool {
    let is_number = |text: &str| number(text.trim()).is_some();
    if let Some(first) = last.strip_suffix(',') {
        return is_number(first) && is_number(next);
    }

    let is_half = |text: &str| text.strip_suffix(['/', '+', '-']).is_some_and(is_number);
    let is_continued = ["/", "+", "-"].contains(&next) || is_unit(next);
    separator == Separator::Blanks && (is_half(last) || is_continued && is_number(last))
}

/// A spreadsheet's `#N/A` is a gap in the data, and no comment.
fn without_comment(line: &str) -> &str {
    let is_separator = |c: char| Separator::Any.ends_cell(c) || c == '"';
    let is_comment = |at: &usize| {
        let start = line[..*at].trim_end_matches(|c| !is_separator(c)).len();
        let cell = line[start..].split(is_separator).next().unwrap_or_default();
        let follows_number = Cell::plain(&line[start..*at]).is_number();
        let is_quoted = line[..*at].matches('"').count() % 2 == 1;
        (start == *at || follows_number) && !is_gap(cell) && !is_quoted
    };

    // Only the first few marks are looked at, so that a long line takes linear time.
    let mut marks = line.match_indices(['#', '!']).map(|(at, _)| at).take(64);
    &line[..marks.find(is_comment).unwrap_or(line.len())]
}

/// Whether the line holds nothing, or only a comment.
pub fn is_void(line: &str) -> bool {
    let cells = cut_row(Separator::Any, line);
    cells.iter().all(|cell| ["", "\u{1a}"].contains(cell))
}

/// Whether it is a row of this width whose numbers have a form that is not read, such as an accountant's `(1.5)`.
pub fn is_unread_row(separator: Separator, line: &str, width: usize) -> bool {
    let is_figure = |cell: &&str| {
        let is_part = |c: char| c.is_numeric() || "()+-.,eE".contains(c);
        cell.contains(char::is_numeric) && cell.chars().all(is_part)
    };
    let cells = cut_row(separator, line);
    width > 1 && cells.len() == width && cells.iter().all(is_figure)
}
