//! A table of output against input, in volts.

use super::frame::{self, CURVE, Line, short};
use crate::error::ReadError;
use crate::sheet::{self, Heading, LOST_UNIT, Quantity, SEPARATORS, Separator};
use crate::wording::excerpt;

const MAX_ROWS: usize = 4096;
const DATA: &str =
    "these are data, and no curve; fit a saturation curve to them with `cargo ami fit`";

/// A line with numbers. Its other cells are labels or notes.
struct Row {
    separator: Separator,
    width: usize,
    /// The cells that are numbers.
    places: Vec<usize>,
    /// Each with what it measures, if its cell has a unit.
    numbers: Vec<(f64, Option<Quantity>)>,
    has_text: bool,
}

impl Row {
    fn under(separator: Separator, line: &str) -> Self {
        let mut cells = sheet::cut_title(line.split('!').next().unwrap_or(line), separator);
        cells.dedup_by(|next, last| {
            let is_its_unit = sheet::is_unit(next) && sheet::number(last).is_some();
            if is_its_unit {
                last.push_str(next);
            }
            is_its_unit
        });
        let number = |place: usize| {
            let bare = sheet::number(&cells[place]).map(|value| (value, None));
            let measure = sheet::measure(&cells[place]).map(|(value, unit)| (value, Some(unit)));
            Some((place, bare.or(measure)?))
        };
        let (places, numbers): (Vec<_>, _) = (0..cells.len()).filter_map(number).unzip();
        Self {
            separator,
            width: cells.len(),
            has_text: cells.iter().filter(|cell| !cell.is_empty()).count() > places.len(),
            places,
            numbers,
        }
    }

    /// The first reading that gives two numbers or more, if possible without text.
    fn of(line: &Line) -> Option<Self> {
        let rows = SEPARATORS.map(|separator| Self::under(separator, line.text));
        let rows = rows.into_iter().filter(|row| row.places.len() >= 2);
        rows.min_by_key(|row| row.has_text)
    }
}

/// The rows, with rising inputs. The error names the line at fault.
pub fn read_curve(text: &str) -> Result<Vec<[f64; 2]>, ReadError> {
    let lines = frame::lines(text, CURVE)?;
    let size = format!("a curve has 2 to {MAX_ROWS} rows of an input and an output, in volts");
    let Some(last) = lines.iter().rev().find_map(Row::of) else {
        return Err(ReadError::at_line(1, size));
    };
    let row_in = |line: &Line| {
        let is_bare = |row: &Row| !row.has_text && row.places.len() == last.places.len();
        let alike =
            Some(Row::under(last.separator, line.text)).filter(|row| row.places == last.places);
        alike.or_else(|| Row::of(line).filter(is_bare))
    };
    let is_row = |line: &Line| !line.text.starts_with('*') && row_in(line).is_some();
    let (above, below) = lines.split_at(lines.iter().position(is_row).unwrap_or(0));
    let headings = headings_in(above, &last)?;

    if last.places.len() > 2 {
        return Err(below[0].fault(size));
    }
    if headings
        .iter()
        .any(|heading| heading.is_time() || heading.hertz().is_some())
    {
        return Err(below[0].fault(DATA));
    }
    let is_turned = headings[0].is_output() && headings[1].is_input();

    let mut rows: Vec<[f64; 2]> = Vec::new();
    for line in below {
        // Each page of a listing is ruled off, and repeats the headings.
        let bare = line.text.trim_matches(['-', '=', ' ']);
        if bare.is_empty()
            || bare.starts_with('!')
            || above.iter().any(|title| title.text == line.text)
        {
            continue;
        }
        let row = row_in(line).ok_or_else(|| no_row(line))?;
        let volts = |side: usize| match row.numbers[side] {
            (_, Some(Quantity::Time | Quantity::Frequency)) => Err(line.fault(DATA)),
            (_, Some(Quantity::Lost)) => Err(line.fault(format!("it {LOST_UNIT}"))),
            (value, Some(Quantity::Voltage)) => Ok(value),
            (value, _) => Ok(value * headings[side].volts().unwrap_or(1.0)),
        };
        let input = volts(usize::from(is_turned))?;
        let output = volts(usize::from(!is_turned))?;

        if input.abs().max(output.abs()) > 1e3 {
            return Err(line.fault("this is over 1000 V; give the curve in volts"));
        }
        if rows
            .last()
            .is_some_and(|[before, _]| input - before < 1e-12)
        {
            return Err(line.fault("the input is not above the one before; sort the rows"));
        }
        rows.push([input, output]);
    }
    if !(2..=MAX_ROWS).contains(&rows.len()) {
        return Err(below[0].fault(size));
    }
    Ok(rows)
}

/// Those of the columns of numbers, with their units. They are blank if the table has none.
fn headings_in(above: &[Line], row: &Row) -> Result<Vec<Heading>, ReadError> {
    let has_input = |cells: &[String]| cells.iter().any(|cell| Heading::new(cell).is_input());
    let mut names = vec![String::new(); row.width];
    let mut units = Vec::new();
    let mut follows_names = true;

    for (index, line) in above.iter().enumerate() {
        // A damaged first row must not pass as a title, nor a unit that no heading takes.
        let as_row = Row::under(row.separator, line.text);
        let is_like_row = as_row.places.first() == row.places.first() && as_row.width == row.width;
        if index + 1 == above.len()
            && (is_like_row || has_input(&names) && !as_row.places.is_empty())
        {
            return Err(no_row(line));
        }
        let whole = Heading::new(line.text);
        let is_of_axis = whole.has_any(&["horizontal", "vertical", "x", "y"])
            && whole.has_any(&["unit", "units"])
            || whole.has_any(&["xunit", "xunits", "yunit", "yunits"]);
        if is_of_axis && whole.volts().is_some_and(|volts| volts != 1.0) {
            return Err(line.fault("put the unit in the headings, as in `vout (mV)`"));
        }

        let readings = sheet::readings(line.text, row.separator).into_iter();
        let fitting = readings.filter(|cells| cells.len() >= row.width);
        let mut cells = fitting.min_by_key(Vec::len).unwrap_or_default();
        cells.iter_mut().for_each(|cell| cell.retain(|c| c != ';'));
        if sheet::are_units(&cells, row.width) {
            units = if follows_names { cells } else { units };
        } else if !cells.is_empty() && (has_input(&cells) || !has_input(&names)) {
            names = cells;
            units.clear();
            follows_names = true;
        } else {
            follows_names = names.iter().all(String::is_empty);
        }
    }

    sheet::add_units(&mut names, &units);
    let headings: Vec<Heading> = row
        .places
        .iter()
        .map(|place| Heading::new(&names[*place]))
        .collect();
    match headings
        .iter()
        .find(|heading| heading.unit(Quantity::Lost).is_some())
        .zip(above.last())
    {
        Some((heading, line)) => Err(line.fault(format!("{} {LOST_UNIT}", heading.quoted()))),
        None => Ok(headings),
    }
}

fn no_row(line: &Line) -> ReadError {
    let text = excerpt(line.text);
    line.fault(format!(
        "`{text}` is not only numbers; correct or remove it"
    ))
}

/// The table that models take.
pub fn write_curve(rows: &[[f64; 2]], remarks: &[String]) -> String {
    let rows: String = rows
        .iter()
        .map(|[input, output]| format!("{},{}\n", short(*input), short(*output)))
        .collect();
    format!("{}vin,vout\n{rows}", frame::head(CURVE, remarks))
}
