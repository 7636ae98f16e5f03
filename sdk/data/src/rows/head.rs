//! Reads ahead over text, to where the next block of rows begins.

use std::io::Read;

use ami_format::decode::LOST;
use ami_format::sheet::{Quantity, Separator};

use super::profile::Profile;
use super::shape::Shape;
use super::source::Source;
use super::titles;
use crate::cells::cell::Cell;
use crate::cells::cut::{is_unread_row, is_void};
use crate::cells::titles::{Titles, names_axis};
use crate::dialects::{self, Opening, Settings};
use crate::error::{Error, Fault};

/// The most text before a block's rows.
const MAX_BYTES: usize = 16 << 20;
const MAX_LINES: usize = 100_000;
const MAX_COLUMNS: usize = 4095;

/// So many rows alike are the table, and no part of its preamble.
const SURE_ROWS: usize = 32;
/// A short table, if text follows it.
const FEWEST_ROWS: usize = 4;

/// What follows a stretch of text.
pub enum Sequel {
    /// More rows of the block before.
    SameBlock,
    NewBlock(Box<Shape>),
    End,
}

pub struct Head {
    /// The lines that were passed, without the headings.
    pub text: Vec<String>,
    /// The number of the first of them.
    pub first_line: usize,
    pub sequel: Sequel,
}

/// Lines in a row that look alike.
#[derive(Clone, Default)]
struct Streak {
    lines: Vec<usize>,
    last: Option<Profile>,
}

/// Leaves `source` at the first row.
pub fn read(source: &mut Source<impl Read>, before: Option<&Shape>) -> Result<Head, Error> {
    let first_line = source.number + 1;
    let mut reader = Reader {
        lines: Vec::new(),
        first_line,
        before,
    };

    let (sequel, start) = reader.read(source)?;
    let mut text = reader.lines;
    source.take_back(text.split_off(start));
    Ok(Head {
        text,
        first_line,
        sequel,
    })
}

struct Reader<'a> {
    lines: Vec<String>,
    first_line: usize,
    before: Option<&'a Shape>,
}

impl Reader<'_> {
    /// With the index of the first line that is a row.
    fn read(&mut self, source: &mut Source<impl Read>) -> Result<(Sequel, usize), Error> {
        let mut streak = Streak::default();
        let mut longest = Streak::default();
        let mut line = String::new();
        let mut bytes = 0;

        while streak.lines.len() < SURE_ROWS || !self.is_table(&streak) {
            let is_full = bytes > MAX_BYTES || self.lines.len() > MAX_LINES;
            if is_full && streak.lines.len() < FEWEST_ROWS {
                return Err(self.fault(0, Fault::LongPreamble));
            }
            if is_full || !source.next_into(&mut line)? {
                let is_best = streak.lines.len() >= longest.lines.len() || self.has_axis(&streak);
                return self.at_end(if is_best { streak } else { longest });
            }

            let index = self.lines.len();
            bytes += line.len();
            self.lines.push(line.clone());
            if self.before.is_none() {
                refuse_other_formats(&line)?;
            }
            if is_void(&line) {
                continue;
            }

            let profile = Profile::of(&line);
            let goes_on = profile.iter().zip(&streak.last).any(|(a, b)| a.is_like(b));
            if !goes_on {
                if streak.lines.len() >= FEWEST_ROWS && self.is_short_table(&streak) {
                    break;
                }
                if streak.lines.len() >= longest.lines.len() {
                    longest = streak;
                }
                streak = Streak::default();
            }
            if let Some(profile) = profile {
                if self.resumes(&profile, &streak, index) {
                    return Ok((Sequel::SameBlock, index));
                }
                streak.lines.push(index);
                streak.last = Some(profile);
            }
        }
        self.block(&streak)
    }

    fn at_end(&self, streak: Streak) -> Result<(Sequel, usize), Error> {
        // Closing lines have numbers too.
        let is_block = match self.before {
            None => !streak.lines.is_empty(),
            Some(_) => streak.lines.len() >= FEWEST_ROWS && self.is_short_table(&streak),
        };
        self.block(&if is_block { streak } else { Streak::default() })
    }

    /// Whether this line goes on with the block before, under no other headings.
    fn resumes(&self, profile: &Profile, streak: &Streak, index: usize) -> bool {
        let Some(before) = self.before else {
            return false;
        };
        let row = Profile::under(before.separator, &self.lines[index]);
        let starts_alike =
            before.columns.first().is_some_and(|first| first.is_text) || row.starts_with_number();
        let is_as_wide = (before.width()..=before.kinds.len()).contains(&row.cells.len());
        let follows_no_text = || self.lines[..index].iter().all(|line| is_void(line));

        let is_first = !streak.last.iter().any(Profile::starts_with_number);
        if !is_first
            || !starts_alike
            || !(is_as_wide || follows_no_text())
            || profile.numbers() == 0
            || self.settings(index, &[]).part.is_some()
        {
            return false;
        }
        let titles = titles::find(&self.lines[..index], before.separator, row.cells.len());
        titles.is_none_or(|titles| !names_axis(&titles.texts) || titles.texts == before.titles)
    }

    fn is_table(&self, streak: &Streak) -> bool {
        let starts_with_number = streak.last.iter().any(Profile::starts_with_number);
        // Headings are looked for once.
        starts_with_number || streak.lines.len() == SURE_ROWS && self.has_axis(streak)
    }

    fn is_short_table(&self, streak: &Streak) -> bool {
        let is_wide = |last: &Profile| last.is_all_numbers() && last.numbers() > 1;
        streak.last.iter().any(is_wide) || self.has_axis(streak)
    }

    fn has_axis(&self, streak: &Streak) -> bool {
        let titles = streak.last.as_ref().and_then(|last| {
            let above = &self.lines[..streak.lines[0]];
            titles::find(above, last.separator, last.cells.len())
        });
        titles.is_some_and(|titles| names_axis(&titles.texts) && titles.end + 2 >= streak.lines[0])
    }

    fn block(&self, streak: &Streak) -> Result<(Sequel, usize), Error> {
        let Some(last) = &streak.last else {
            return Ok((Sequel::End, self.lines.len()));
        };
        let lines = self.without_titles(streak, last);
        let separator = self.separator_of(lines, last);

        let under = |line: &usize| Profile::under(separator, &self.lines[*line]).cells;
        let mut rows: Vec<Vec<Cell>> = lines.iter().take(SURE_ROWS).map(under).collect();
        let titles_for = |width: usize| titles::find(&self.lines[..lines[0]], separator, width);

        // A cell that one row alone has is a fault, unless it has a heading.
        let mut widths: Vec<usize> = rows.iter().map(Vec::len).collect();
        widths.sort_unstable_by(|a, b| b.cmp(a));
        let width = match widths[..] {
            [widest, next, _, ..] if next < widest && titles_for(widest).is_none() => next,
            _ => widths[0],
        };
        if width > MAX_COLUMNS {
            return Err(self.fault(lines[0], Fault::TooManyColumns(MAX_COLUMNS)));
        }

        let titles = titles_for(width);
        let is_cut = |line: &&usize| is_cut_at_thousands(separator, &self.lines[**line]);
        if let Some(line) = lines.iter().find(is_cut).filter(|_| titles.is_none()) {
            return Err(self.fault(*line, Fault::ThousandsMarks));
        }
        let start = self.first_row(titles.as_ref(), lines[0], separator, width)?;
        rows.iter_mut().for_each(|row| row.truncate(width));

        let texts = titles.map(|titles| titles.texts).unwrap_or_default();
        let shape = Shape::new(separator, &rows, texts, self.settings(start, &rows));
        if shape.columns.len() < 2 {
            return Err(self.fault(start, Fault::OneNumber));
        }
        let mut headings = shape.columns.iter().map(|column| &column.heading);
        if headings.any(|heading| heading.unit(Quantity::Lost).is_some()) {
            let line = self.lines.iter().position(|line| line.contains(LOST));
            return Err(self.fault(line.unwrap_or(start), Fault::LostUnit));
        }
        Ok((Sequel::NewBlock(Box::new(shape)), start))
    }

    /// For rows that begin at the line `start`.
    fn settings(&self, start: usize, rows: &[Vec<Cell>]) -> Settings {
        dialects::settings(&Opening {
            preamble: &self.lines[..start],
            lines: &self.lines,
            rows,
        })
    }

    /// A line such as `freq,0,1,2` looks like the rows below it.
    fn without_titles<'a>(&self, streak: &'a Streak, last: &Profile) -> &'a [usize] {
        let is_title = |line: &&usize| {
            let row = Profile::under(last.separator, &self.lines[**line]);
            row.cells.first() == Some(&Cell::Text)
        };
        let titles = match last.cells.first() {
            Some(first) if first.is_numeric() => streak.lines.iter().take_while(is_title).count(),
            _ => 0,
        };
        &streak.lines[titles..]
    }

    /// Tabs may line the columns up, or mark the cells that are empty.
    fn separator_of(&self, lines: &[usize], last: &Profile) -> Separator {
        if last.separator != Separator::Mark('\t') {
            return last.separator;
        }
        let width = |separator: Separator, line: &usize| {
            Profile::under(separator, &self.lines[*line]).cells.len()
        };
        let filled = width(Separator::Tabs, &lines[0]);

        let is_even = lines
            .iter()
            .all(|line| width(Separator::Tabs, line) == filled);
        let has_empty = lines
            .iter()
            .any(|line| width(last.separator, line) > filled);
        let titles = titles::find(&self.lines[..lines[0]], last.separator, last.cells.len());
        let has_heading_each = titles.is_some_and(|titles| !titles.texts.contains(&String::new()));

        if is_even && has_empty && !has_heading_each {
            return Separator::Tabs;
        }
        last.separator
    }

    /// The streak may begin after a damaged row, which must not pass as preamble.
    fn first_row(
        &self,
        titles: Option<&Titles>,
        streak_start: usize,
        separator: Separator,
        width: usize,
    ) -> Result<usize, Error> {
        let below_titles = titles.map_or(0, |titles| titles.end);
        let profile = |line: usize| Profile::under(separator, &self.lines[line]);

        let is_row = |line: &usize| {
            let row = profile(*line);
            let texts = row.cells.iter().filter(|cell| **cell == Cell::Text).count();
            let is_sentence = texts > 1 && row.numbers() == 1;
            let is_count = matches!(row.cells[..], [Cell::Number(count, _)] if count.fract() == 0.0 && (2.0..1e6).contains(&count));
            let is_as_wide = row.cells.len() == width || titles.is_some() && !is_count;
            row.starts_with_number() && is_as_wide && !is_sentence && width > 1
        };
        let start = (below_titles..streak_start)
            .find(is_row)
            .unwrap_or(streak_start);

        let is_damaged = |line: &usize| {
            let row = profile(*line);
            let has_values = row.cells.len() == width && row.numbers() + 1 == width;
            let first = separator.cut(&self.lines[*line])[0];
            let is_named = titles.is_some_and(|titles| names_axis(&titles.texts));
            let has_digits = first.starts_with(|c: char| c.is_ascii_digit());
            let is_unread = is_unread_row(separator, &self.lines[*line], width);
            has_values && (is_named || has_digits) && !first.contains(['=', ':']) || is_unread
        };
        let above = (below_titles..start)
            .rev()
            .find(|line| !is_void(&self.lines[*line]));
        match above.filter(|_| width > 1).filter(is_damaged) {
            Some(line) => Err(self.fault(line, Fault::NotNumbers)),
            None => Ok(start),
        }
    }

    fn fault(&self, index: usize, fault: Fault) -> Error {
        Error::at_line(self.first_line + index, &self.lines[index], fault)
    }
}

/// Whether the separator has cut a number such as `4,000` in two, as the zero before the second half shows.
fn is_cut_at_thousands(separator: Separator, line: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let are_halves = |two: &[&str]| {
        let group = two[1].split('.').next().unwrap_or_default();
        let is_padded = group.len() == 3 && group.starts_with('0') && is_digits(group);
        is_padded && (1..=3).contains(&two[0].len()) && is_digits(two[0])
    };
    let could_group = [Separator::Mark(','), Separator::Blanks].contains(&separator);
    could_group && separator.cut(line).windows(2).any(are_halves)
}

fn refuse_other_formats(line: &str) -> Result<(), Error> {
    let line = line.to_uppercase();
    let words: Vec<&str> = line.split_whitespace().take(7).collect();
    let format = dialects::ALL
        .iter()
        .find_map(|dialect| dialect.refusal(&words));
    format.map_or(Ok(()), |format| Err(Error::OtherFormat(format)))
}
