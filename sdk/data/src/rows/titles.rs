//! Finds the headings among the lines of text above the rows.

use ami_format::sheet::{Separator, add_units, are_units, cut_title, readings};

use crate::cells::cell::Cell;
use crate::cells::titles::{Titles, are_headings, names_axis};
use crate::dialects::{self, GRID_HEADINGS};

/// How far above the rows their headings may stand.
const REACH: usize = 64;

/// `lines` stand above rows of `width` cells.
pub fn find(lines: &[String], separator: Separator, width: usize) -> Option<Titles> {
    let mut dialects = dialects::ALL.iter();
    let own = dialects.find_map(|dialect| dialect.titles(lines, separator, width));
    own.or_else(|| of_plain_lines(lines, separator, width))
}

fn of_plain_lines(lines: &[String], separator: Separator, width: usize) -> Option<Titles> {
    let nearest = (0..lines.len()).rev().take(REACH);
    let cut = |line: usize| Some((line, cells_of(&lines[line], separator, width)?));
    let candidates: Vec<(usize, Vec<String>)> = nearest.filter_map(cut).collect();

    // Rows of numbers may have been passed on the way up, so a heading that is only likely must stand near.
    let is_near = |(line, _): &&(usize, Vec<String>)| {
        let has_letters = |line: &&String| line.contains(char::is_alphabetic);
        lines[line + 1..].iter().filter(has_letters).count() <= 2
    };
    let mut names = candidates
        .iter()
        .filter(|(_, texts)| !are_units(texts, width));
    let (first, mut texts) = (names.clone().find(|(_, texts)| names_axis(texts)))
        .or(names.next().filter(is_near))
        .or(candidates.first().filter(is_near))?
        .clone();

    if let Some(above) = lines[..first].last() {
        add_groups(&mut texts, &separator.cut(above));
    }
    let mut end = first + 1;
    for (below, line) in lines.iter().enumerate().skip(end) {
        if line.trim().is_empty() {
            continue;
        }
        if line.contains('=') || !add_line_below(&mut texts, &cut_title(line, separator), width) {
            break;
        }
        end = below + 1;
    }
    Some(Titles { texts, end })
}

fn repeat_themselves(texts: &[String]) -> bool {
    let values = texts.get(1..).unwrap_or_default();
    (1..values.len()).any(|later| values[..later].contains(&values[later]))
}

/// People name each group of columns once, above headings such as `mag, phase, mag, phase`.
fn add_groups(texts: &mut [String], groups: &[&str]) {
    if !repeat_themselves(texts) || !(2..=texts.len()).contains(&groups.len()) {
        return;
    }
    let mut group = "";
    for (column, text) in texts.iter_mut().enumerate() {
        let named = groups.get(column).filter(|name| !name.is_empty());
        group = named.unwrap_or(&group);

        if !names_axis(std::slice::from_ref(text)) {
            *text = format!("{group} {text}").trim().into();
        }
    }
}

/// Takes units, names, or the values of a swept variable. Says whether the line was one of those.
fn add_line_below(texts: &mut Vec<String>, cells: &[String], width: usize) -> bool {
    let is_text = |cell: &String| dialects::cell(cell) == Cell::Text;
    let is_rule = |cell: &String| cell.len() > 2 && cell.chars().all(|c| c == '-');
    let tells_apart = cells.len() == width && repeat_themselves(texts);
    let mut dialects = dialects::ALL.iter();

    if cells.iter().any(is_rule) {
        return false;
    } else if are_units(cells, width) {
        add_units(texts, &cells[..width]);
    } else if let Some(whole) = dialects.find_map(|dialect| dialect.continued(texts, cells)) {
        *texts = whole;
    } else if tells_apart && cells[1..].iter().all(is_text) && !cells[0].ends_with(':') {
        for (text, name) in texts.iter_mut().zip(cells) {
            *text = format!("{text} {name}").trim().into();
        }
    } else if tells_apart && is_text(&cells[0]) {
        for (text, value) in texts.iter_mut().zip(cells).skip(1) {
            *text = format!("{text} {}={value}", cells[0]);
        }
    } else {
        return false;
    }
    true
}

/// One heading for each of `width` cells, if the line has them.
fn cells_of(line: &str, separator: Separator, width: usize) -> Option<Vec<String>> {
    let mut readings = readings(line, separator);
    for cells in &mut readings {
        for dialect in dialects::ALL {
            dialect.recut(cells);
        }
    }

    // Remarks, or columns without numbers, may follow the last heading.
    let has_more = |cells: &&Vec<String>| {
        let is_surplus = |surplus: &String| {
            surplus.contains('=') || surplus == GRID_HEADINGS[0] || names_axis(cells) && width > 1
        };
        separator.keeps_empty_cells()
            && cells.get(width).is_some_and(is_surplus)
            && are_headings(cells)
    };
    let exact = readings
        .iter()
        .find(|cells| cells.len() == width && are_headings(cells));
    let mut cells = exact.or(readings.first().filter(has_more))?.clone();

    let remarks = cells[width..].iter().position(|cell| cell.contains('='));
    cells.truncate(remarks.map_or(cells.len(), |first| width + first));
    Some(cells)
}
