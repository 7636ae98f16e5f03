//! What oscilloscopes say above and beside their rows: the start and the step of the axis, and the units.

use ami_format::sheet::{Quantity, Separator, Unit};

use super::dialect::{Dialect, Grid, Opening, Settings};
use crate::cells::cell::Cell;

/// Rigol puts these after the headings, and their values after the units.
pub const GRID_HEADINGS: [&str; 2] = ["Start", "Increment"];

/// In lower case and without blanks, the surest first: a scope's `Start` may be that of its screen.
#[rustfmt::skip]
const STARTS: [&str; 12] = [
    "xorg", "xorigin", "xzero", "xzro", "xstart", "x0", "t0", "tstart", "starttime", "startfrequency", "startfreq", "start",
];
#[rustfmt::skip]
const STEPS: [&str; 15] = [
    "xinc", "xincr", "xincrement", "increment", "tinc", "sampleinterval", "samplinginterval", "sampleperiod",
    "samplingperiod", "timestep", "dt", "deltat", "frequencystep", "stepfrequency", "step",
];
const RATES: [&str; 3] = ["samplerate", "samplingrate", "samplingfrequency"];

pub struct Scope;

impl Dialect for Scope {
    fn describe(&self, block: &Opening, settings: &mut Settings) {
        let axes = [["horizontal", "x"], ["vertical", "y"]];
        settings.grid = grid_in(block.preamble);
        settings.units = axes.map(|words| unit_of(block.lines, words));
        settings.side_notes = side_notes(block.rows).unwrap_or(0);
    }
}

struct Entry {
    key: String,
    value: f64,
    quantity: Option<Quantity>,
}

fn grid_in(preamble: &[String]) -> Option<Grid> {
    let preamble = &preamble[preamble.len().saturating_sub(256)..];
    let beside = preamble.iter().flat_map(|line| entries_beside(line));
    let below = preamble.windows(2).flat_map(entries_below);
    let entries: Vec<Entry> = below.chain(beside).collect();

    let with_key = |key: &&str| entries.iter().find(|entry| entry.key == *key);
    let [start, step, rate] =
        [&STARTS[..], &STEPS, &RATES].map(|keys| keys.iter().find_map(with_key));

    let is_frequency =
        |entry: &Entry| entry.quantity == Some(Quantity::Frequency) || entry.key.contains("freq");
    let frequency = start
        .into_iter()
        .chain(step)
        .any(is_frequency)
        .then_some(Quantity::Frequency);
    let period = rate.map(|rate| 1.0 / rate.value);
    let step = step.map(|step| step.value).or(period);

    Some(Grid {
        start: start.map_or(0.0, |start| start.value),
        step: step.filter(|step| step.is_finite() && *step > 0.0)?,
        quantity: frequency.unwrap_or(Quantity::Time),
    })
}

/// Of `Vertical Units, mV` or `XUnits: ns`, with its spelling. `axes` are the words for that direction.
fn unit_of(lines: &[String], axes: [&str; 2]) -> Option<(String, Unit)> {
    lines.iter().take(256).find_map(|line| {
        let mut cells = line
            .split([',', ';', '\t', '=', ':'])
            .map(|cell| cell.trim_matches([' ', '"']));
        let key = cells.next()?.replace([' ', '_'], "").to_lowercase();
        let axis = key.trim_end_matches('s').strip_suffix("unit")?;

        let spelling = cells
            .find(|cell| !cell.is_empty())
            .filter(|_| axes.contains(&axis))?;
        Some((spelling.into(), Unit::parse(spelling)?))
    })
}

/// Tektronix writes its settings to the left of the first rows, with an empty column between.
fn side_notes(rows: &[Vec<Cell>]) -> Option<usize> {
    let last = rows.last()?;
    let numbers = last
        .iter()
        .rev()
        .take_while(|cell| cell.is_numeric())
        .count();

    let has_notes = rows[0].first() == Some(&Cell::Text);
    let is_apart = rows.iter().any(|row| row.contains(&Cell::Empty));
    (has_notes && is_apart && numbers >= 2).then_some(last.len() - numbers)
}

impl Entry {
    /// The unit may stand in the key, with the value, or in the cell after it.
    fn new(key: &str, value: &str, next: &str) -> Option<Self> {
        let name = key.split(['(', '[']).next()?;
        let unit_of_key = key[name.len()..].trim_matches(['(', ')', '[', ']', ' ']);
        let with_unit = |unit: &str| {
            let text = format!("{value} {unit}").replace("Sa/s", "Hz");
            match Cell::plain(text.replace("S/s", "Hz").trim()) {
                Cell::Number(value, quantity) => Some((value, quantity)),
                _ => None,
            }
        };
        let mut units = [unit_of_key, next]
            .into_iter()
            .filter(|unit| !unit.is_empty());
        let (value, quantity) = units.find_map(with_unit).or(with_unit(""))?;

        let key = name.replace(|c: char| !c.is_alphanumeric(), "");
        (quantity != Some(Quantity::Lost)).then(|| Self {
            key: key.to_lowercase(),
            value,
            quantity,
        })
    }
}

/// Of `XInc, 1e-11`, `tInc = 1e-11` or `Sample rate: 100 GSa/s`.
fn entries_beside(line: &str) -> Vec<Entry> {
    let cells = line.split([',', ';', '\t', '=', ':']);
    let cells = cells.map(|cell| cell.trim_matches([' ', '"']));
    let mut cells: Vec<&str> = cells.filter(|cell| !cell.is_empty()).collect();

    // A decimal comma must not cut the value short.
    let semicolons: Vec<&str> = line.split([';', '\t']).map(str::trim).collect();
    if semicolons.len() > 1 && !semicolons[0].contains([',', '=']) {
        cells = semicolons;
    }
    if cells.len() == 1 {
        cells = cells[0].rsplitn(2, ' ').collect();
        cells.reverse();
    }

    cells.push("");
    let entries = cells.windows(3);
    entries
        .filter_map(|three| Entry::new(three[0], three[1], three[2]))
        .collect()
}

/// Of keys in one line, and their values in the next.
fn entries_below(lines: &[String]) -> Vec<Entry> {
    let mark = [';', '\t']
        .into_iter()
        .find(|mark| lines[0].contains(*mark));
    let separator = Separator::Mark(mark.unwrap_or(','));
    let [keys, values] = [&lines[0], &lines[1]].map(|line| separator.cut(line));

    let pairs = keys.into_iter().zip(values).skip(1);
    pairs
        .filter_map(|(key, value)| Entry::new(key, value, ""))
        .collect()
}
