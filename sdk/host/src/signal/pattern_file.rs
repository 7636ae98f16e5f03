//! Reads a user's pattern: a stream of digits, or one column of a table.

use ami_format::decode::lines;
use ami_format::sheet::Heading;
use ami_format::wording::excerpt;

use crate::error::Error;

/// The most digits in a user's pattern.
const MAX_DIGITS: usize = 1 << 24;
/// The layout is decided on so many rows, and so many cells of each.
const SAMPLE: usize = 64;
/// Rows this wide, without headings or an index, are a stream that has been wrapped.
const WRAPPED_WIDTH: usize = 8;
/// So many rising numbers are an index or a time, and no symbols.
const FEWEST_FOR_INDEX: usize = 5;

/// A spreadsheet leaves these in place of a digit. They are no comments.
const SPREADSHEET_ERRORS: [&str; 6] = ["#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"];
const MARKS: [char; 3] = [';', '\t', ','];
const NOT_DIGITS: &str =
    "is not only digits; write each symbol as one, from 0 for the lowest level";
const INDEX_WORDS: [&str; 9] = [
    "index", "idx", "unnamed", "i", "n", "no", "row", "sample", "ui",
];

/// What a file's digits are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    Bits,
    Symbols,
}

impl Unit {
    fn named_in(text: &str) -> Option<Self> {
        let heading = Heading::new(text);
        let names_bits = heading.has_any(&["bit", "bits"]);
        let names_symbols = heading.has_any(&["sym", "symbol", "symbols"]);
        match (names_bits, names_symbols) {
            (true, false) => Some(Self::Bits),
            (false, true) => Some(Self::Symbols),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl<'a> Line<'a> {
    /// Without its comment and its empty cells at the end.
    fn new(number: usize, line: &'a str) -> Self {
        let is_error_cell = SPREADSHEET_ERRORS.iter().any(|error| line.contains(error));
        let before_comment = line.split('#').next().unwrap_or_default();
        let text = if is_error_cell { line } else { before_comment };
        let text = text.trim_end_matches(|c: char| is_padding(c) || ",;\u{1a}".contains(c));
        let text = text.trim_start_matches([' ', '[']);
        Self { number, text }
    }

    /// As a table has them, in which a comma before zeros may be a decimal comma.
    fn cells(self) -> impl Iterator<Item = &'a str> {
        let is_fraction = |after: &str| {
            let rest = after.trim_start_matches('0');
            rest.len() < after.len() && !rest.starts_with(|c: char| c.is_ascii_digit())
        };
        let has_other_marks = self.text.contains([';', '\t']);
        let marks: &[char] = if has_other_marks && self.text.split(',').skip(1).any(is_fraction) {
            &[';', '\t']
        } else if has_other_marks || self.text.contains(',') {
            &MARKS
        } else {
            &[' ']
        };
        let cells = self.text.split(marks);
        let cells = cells.map(|cell| cell.trim_matches(is_padding));
        cells.filter(move |cell| !cell.is_empty() || marks != [' '])
    }

    fn sample(self) -> Vec<&'a str> {
        self.cells().take(SAMPLE).collect()
    }

    /// Whether it is a title or headings. A damaged row, or a script's mark for a missing number, is neither.
    fn is_text(self) -> bool {
        let words = self.text.split(|c: char| !c.is_alphanumeric() && c != '.');
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).take(SAMPLE).collect();
        let is_name = |word: &&str| {
            let is_gap = ["nan", "na", "inf", "null", "none"].contains(&&*word.to_lowercase());
            let is_word = word.matches(char::is_alphabetic).count() > 1;
            is_word && !is_gap && symbols_in(word).is_none() && !word.starts_with(char::is_numeric)
        };
        !self.text.starts_with('#')
            && words.first().is_some_and(|first| !is_number(first))
            && words.iter().any(is_name)
    }

    fn fault(self, cause: &str) -> Error {
        Error::at_line(self.number, format!("`{}` {cause}", excerpt(self.text)))
    }
}

fn is_padding(character: char) -> bool {
    character.is_whitespace() || "\"'[]".contains(character)
}

fn number_in(cell: &str) -> Option<f64> {
    let number = cell.replace(',', ".").parse().ok();
    number.filter(|number: &f64| number.is_finite())
}

fn is_number(cell: &str) -> bool {
    number_in(cell).is_some()
}

/// One for each digit of a word, or the one of a number as a script writes it, such as `3.0`.
fn symbols_in(word: &str) -> Option<Vec<u8>> {
    if word.contains(['.', ',', '+']) {
        let is_symbol = |number: &f64| number.fract() == 0.0 && (0.0..16.0).contains(number);
        return Some(vec![number_in(word).filter(is_symbol)? as u8]);
    }
    let digits = word.chars().filter(|c| *c != '_').take(MAX_DIGITS + 1);
    digits.map(|c| Some(c.to_digit(16)? as u8)).collect()
}

/// Whether the cells count the symbols, or give their times.
fn is_index<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let numbers: Option<Vec<f64>> = cells.map(number_in).collect();
    numbers.is_some_and(|all| all.len() >= FEWEST_FOR_INDEX && all.is_sorted_by(|a, b| a < b))
}

/// Which cells hold the pattern.
enum Layout {
    /// All, row by row.
    Stream,
    /// The one at `place`, in rows of `width` cells.
    Column { place: usize, width: usize },
}

/// The first rows, with the line of text or the comment above them.
struct Opening<'a> {
    rows: Vec<Vec<&'a str>>,
    first: Line<'a>,
    titles: Vec<&'a str>,
    unit: Option<Unit>,
}

impl Opening<'_> {
    /// The number of cells that nearly all rows have, if that makes them a table.
    fn table_width(&self) -> Option<usize> {
        let mut widths: Vec<usize> = self.rows.iter().map(Vec::len).collect();
        widths.sort_unstable();
        let width = widths[widths.len() / 2];
        let alike = widths.iter().filter(|own| **own == width).count();

        // A few rows of a stream may be alike by chance.
        let mut cells = self.rows.iter().flatten();
        let is_plain = cells.all(|cell| symbols_in(cell).is_some_and(|all| all.len() == 1));
        let fewest = if is_plain || self.titles.len() == width {
            2
        } else {
            FEWEST_FOR_INDEX
        };
        (width > 1 && alike >= fewest && 5 * alike >= 4 * widths.len()).then_some(width)
    }

    fn column(&self, place: usize) -> impl Iterator<Item = &str> {
        self.rows
            .iter()
            .filter_map(move |row| row.get(place).copied())
    }

    fn layout(&self) -> Result<(Layout, Option<Unit>), Error> {
        let Some(width) = self.table_width() else {
            return Ok((Layout::Stream, self.unit));
        };
        let titles = Some(&self.titles).filter(|titles| titles.len() == width);
        let title = |place: usize| titles.map_or("", |titles| titles[place]);
        let is_counter = |place: &usize| {
            let heading = Heading::new(title(*place));
            let is_named = heading.has_any(&INDEX_WORDS) || heading.names_time();
            is_named || is_index(self.column(*place))
        };
        let mut places: Vec<usize> = (0..width).filter(|place| !is_counter(place)).collect();
        if titles.is_none() && places.len() == width {
            return self
                .require_stream(width)
                .map(|()| (Layout::Stream, self.unit));
        }

        for unit in [Unit::Symbols, Unit::Bits] {
            let is_named = |place: &usize| Unit::named_in(title(*place)) == Some(unit);
            if places.iter().any(is_named) {
                places.retain(is_named);
            }
        }
        let [place] = places[..] else {
            return Err(self.first.fault(&format!(
                "has {width} columns, and which is the pattern is unclear; keep only that one, or head it `symbol` or `bits`"
            )));
        };
        let unit = titles.map_or(self.unit, |_| Unit::named_in(title(place)));
        Ok((Layout::Column { place, width }, unit))
    }

    /// Rows without headings or an index may be a stream that was wrapped, or still a table.
    fn require_stream(&self, width: usize) -> Result<(), Error> {
        let is_zeros = |cell: &str| cell.starts_with('0') && number_in(cell) == Some(0.0);
        if width == 2 && self.first.text.contains(',') && self.column(1).all(is_zeros) {
            return Err(self.first.fault(
                "could have a decimal comma, or two symbols; write whole numbers, one on each line",
            ));
        }
        let is_long_index = |row: &Vec<&str>| row.len() > 16 && is_index(row.iter().copied());
        if self.rows.iter().any(is_long_index) {
            return Err(self.first.fault(
                "begins rows of which one counts the symbols; keep only the row of the pattern",
            ));
        }

        let length = self.rows[0][0].len();
        let is_group = |cell: &&str| symbols_in(cell).is_some_and(|all| all.len() == length);
        let are_groups = length > 1 && self.rows.iter().all(|row| is_group(&row[0]));
        let is_declared = self.titles.len() == 1 && self.unit.is_some();
        if is_declared || are_groups || width >= WRAPPED_WIDTH {
            return Ok(());
        }
        Err(self.first.fault(&format!(
            "has {width} columns, and which is the pattern is unclear; keep only that one, or head each and that one `symbol` or `bits`. To send them all, row by row, put `symbols` or `bits` alone on the first line"
        )))
    }
}

/// The digits of a file, with what it says that they are.
pub(super) fn read(text: &str) -> Result<(Vec<u8>, Option<Unit>), Error> {
    let numbered = || (1..).zip(lines(text));
    let filled = numbered().map(|(number, line)| Line::new(number, line));
    let mut rows = filled.filter(|line| !line.text.is_empty()).peekable();

    let mut title = None;
    // pandas numbers the columns that have no name, and leaves its index without one.
    let is_title = |line: &Line| line.is_text() || line.sample().starts_with(&["", "0"]);
    while let Some(line) = rows.next_if(is_title) {
        title = Some(line);
    }
    // Only a title above the headings may end in a number, as a damaged first row does.
    let ends_in_number = |line: &Line| line.sample().last().is_some_and(|last| is_number(last));
    if let Some(line) = title.filter(|line| line.is_text() && ends_in_number(line)) {
        return Err(line.fault(NOT_DIGITS));
    }
    let sample: Vec<Line> = rows.by_ref().take(SAMPLE).collect();
    let Some(first) = sample.first().copied() else {
        return Ok((Vec::new(), None));
    };

    // numpy puts the headings in a comment.
    let comment = numbered().take(first.number - 1).last();
    let comment =
        comment.and_then(|(number, line)| Some(Line::new(number, line.strip_prefix('#')?)));
    let names_unit = |line: &Line| Unit::named_in(line.text).is_some();
    let comment = comment.filter(|line| names_unit(line) && first.sample().len() < WRAPPED_WIDTH);
    let comment = comment.filter(|line| line.sample().len() > 1);
    let opening = Opening {
        rows: sample.iter().map(|line| line.sample()).collect(),
        first,
        titles: title.or(comment).map(Line::sample).unwrap_or_default(),
        unit: title.and_then(|line| Unit::named_in(line.text)),
    };
    let (layout, unit) = opening.layout()?;

    // A blank line is free, but this is how a script writes an empty cell in a single column.
    let empty = numbered().find(|(_, line)| line.trim() == "\"\"");
    let mut digits = Digits::default();
    for line in sample.into_iter().chain(rows) {
        if let Some((number, text)) = empty.filter(|(number, _)| *number < line.number) {
            return Err(Line { number, text }.fault("is an empty cell; fill it in, or remove it"));
        }
        if line.text.starts_with(char::is_alphabetic) && line.is_text() {
            return Err(line.fault(NOT_DIGITS));
        }
        match layout {
            Layout::Stream => {
                let mut cells = line.text.split(MARKS);
                cells.try_for_each(|cell| digits.add(cell, line))?;
            }
            Layout::Column { place, width } => {
                let cell = line.cells().nth(place).filter(|cell| !cell.is_empty());
                let cell = cell.filter(|_| line.cells().take(SAMPLE).count() == width);
                let lack = || {
                    line.fault(&format!(
                        "does not have the {width} cells of the other rows; correct or remove it"
                    ))
                };
                digits.add(cell.ok_or_else(lack)?, line)?;
            }
        }
    }
    Ok((digits.finish(), unit))
}

/// The symbols so far, and the same words as whole numbers, which is how a script writes the levels from 10 to 15.
#[derive(Default)]
struct Digits {
    digits: Vec<u8>,
    numbers: Vec<u8>,
    has_other_words: bool,
}

impl Digits {
    fn add(&mut self, cell: &str, line: Line) -> Result<(), Error> {
        for word in cell.split(is_padding).filter(|word| !word.is_empty()) {
            let symbols = symbols_in(word).ok_or_else(|| line.fault(NOT_DIGITS))?;
            match symbols[..] {
                [only] => self.numbers.push(only),
                [1, ones @ ..=5] => self.numbers.push(10 + ones),
                _ => self.has_other_words = true,
            }

            self.digits.extend(symbols);
            if self.digits.len() > MAX_DIGITS {
                let cause = "it is longer than the limit of 2^24 digits";
                return Err(Error::content(cause.into()));
            }
        }
        Ok(())
    }

    fn finish(self) -> Vec<u8> {
        let has_middle_levels = self.numbers.iter().any(|number| (4..10).contains(number));
        if has_middle_levels && !self.has_other_words {
            self.numbers
        } else {
            self.digits
        }
    }
}
