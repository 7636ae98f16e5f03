//! The network data of a Touchstone file: a frequency and a matrix, over any number of lines.

use crate::error::{ChannelError, Error};
use ami_format::wording::excerpt;

use super::header::{Header, Layout, Line, Notation};
use super::mixed_mode;
use super::references::Commented;
use crate::signal::spectrum::Complex;

/// The numbers in a row of a two-port's noise data.
const NOISE_COLUMNS: usize = 5;

struct Record {
    line: usize,
    frequency: f64,
    matrix: Vec<Complex>,
}

/// Each frequency with its matrix row by row, in rising order.
pub(super) fn read(
    header: &Header,
    data: &[Line],
    commented: &Commented,
    notes: &mut Vec<String>,
) -> Result<Vec<(f64, Vec<Complex>)>, Error> {
    let mut records = in_file_order(header, data)?;
    if let Some(count) = header
        .frequency_count
        .filter(|count| *count != records.len())
    {
        return Err(Error::content(format!(
            "it has {} frequencies, but [Number of Frequencies] is {count}; is it cut short?",
            records.len()
        )));
    }

    to_scattering(&mut records, header)?;
    refer_to_header(&mut records, header, commented, notes)?;

    if let Some([_, late]) = records
        .array_windows()
        .find(|[before, after]| after.frequency <= before.frequency)
    {
        notes.push(format!(
            "the frequency on line {} is not above the one before, as where two sweeps join; they are sorted, and of two that are equal the first is kept",
            late.line
        ));
        records.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
        records.dedup_by(|later, first| later.frequency == first.frequency);
    }

    if records.len() < 2 {
        return Err(Error::content("it needs two or more frequencies".into()));
    }
    Ok(records
        .into_iter()
        .map(|record| (record.frequency, record.matrix))
        .collect())
}

fn to_scattering(records: &mut [Record], header: &Header) -> Result<(), Error> {
    let order = header.mixed_mode_order.as_deref();
    let of_modes = order.and_then(|order| mixed_mode::references(order, &header.references));
    let references = of_modes.as_ref().unwrap_or(&header.references);

    for Record { line, matrix, .. } in records {
        if let Some(immittance) = header.immittance {
            if !header.is_normalised {
                immittance.normalise(matrix, references);
            }
            immittance.to_scattering(matrix);
        }
        if !matrix.iter().all(|entry| entry.norm_sqr() <= 1e6) {
            let cause = "has a gain that no channel has; check the format on the # line";
            return Err(bad_record(*line, cause));
        }
    }
    Ok(())
}

fn refer_to_header(
    records: &mut [Record],
    header: &Header,
    commented: &Commented,
    notes: &mut Vec<String>,
) -> Result<(), Error> {
    let of_solver = &commented.impedances;
    let is_as_header = |impedances: &Vec<Complex>| {
        let mut pairs = impedances.iter().zip(&header.references);
        pairs.all(|(ohms, stated)| (ohms - stated).norm() < 1e-6 * stated)
    };
    if of_solver.iter().all(is_as_header) {
        return Ok(());
    }
    if ![1, records.len()].contains(&of_solver.len()) || header.mixed_mode_order.is_some() {
        return Err(Error::content(format!(
            "its {} `Port Impedance` comments do not give the references of its {} frequencies; export the data renormalised",
            of_solver.len(),
            records.len()
        )));
    }

    for (record, impedances) in records.iter_mut().zip(of_solver.iter().cycle()) {
        commented.refer(&mut record.matrix, impedances, &header.references);
        if !record.matrix.iter().all(|entry| entry.is_finite()) {
            let cause = "cannot be renormalised; export the data renormalised";
            return Err(bad_record(record.line, cause));
        }
    }
    if header.states_references && !commented.is_confirmed {
        notes.push(format!(
            "the `Port Impedance` comments are taken as the references, and the data are renormalised to {} ohms; remove the comments if they already were",
            header.references[0]
        ));
    }
    Ok(())
}

fn in_file_order(header: &Header, data: &[Line]) -> Result<Vec<Record>, Error> {
    let places = places(header);
    let wanted = 1 + 2 * places.len();
    // A spreadsheet may have turned every point into a comma.
    let has_decimal_commas = data.iter().all(|(_, content)| !content.contains('.'));

    let mut records: Vec<Record> = Vec::new();
    let (mut numbers, mut first_line) = (Vec::new(), 0);
    for (index, &(line, content)) in data.iter().enumerate() {
        let starts_record = numbers.is_empty();
        if starts_record {
            first_line = line;
        }
        for word in words(content, has_decimal_commas) {
            let fault = || Error::at_line(line, format!("`{}` is no number", excerpt(word)));
            numbers.push(number(word).ok_or_else(fault)?);
        }

        let goes_back = || {
            records
                .last()
                .zip(numbers.first())
                .is_some_and(|(last, next)| next * header.hertz_per_unit <= last.frequency)
        };
        let is_noise =
            |(_, content): &Line| words(content, has_decimal_commas).count() == NOISE_COLUMNS;
        if header.ports == 2 && starts_record && goes_back() && data[index..].iter().all(is_noise) {
            return Ok(records);
        }

        if numbers.len() > wanted {
            break;
        }
        if numbers.len() == wanted {
            records.push(record(header, &places, &numbers, first_line)?);
            numbers.clear();
        }
    }

    if numbers.is_empty() {
        return Ok(records);
    }
    let cause = format!(
        "does not have the {wanted} numbers of {} ports; look for a missing number, or a wrong extension",
        header.ports
    );
    Err(bad_record(first_line, &cause))
}

fn bad_record(line: usize, cause: &str) -> Error {
    let cause = cause.into();
    ChannelError::Record { line, cause }.into()
}

fn words(content: &str, has_decimal_commas: bool) -> impl Iterator<Item = &str> {
    let is_separator = move |c: char| {
        c.is_whitespace() || matches!(c, ';' | '"') || (c == ',' && !has_decimal_commas)
    };
    content.split(is_separator).filter(|word| !word.is_empty())
}

/// Some tools write no signal as `-inf` decibels.
fn number(word: &str) -> Option<f64> {
    let respelt = || word.replace(',', ".").replace('\u{2212}', "-").parse().ok();
    word.parse()
        .ok()
        .or_else(respelt)
        .filter(|number: &f64| *number < f64::INFINITY)
}

/// The row and the column of each entry, in the order they are written.
fn places(header: &Header) -> Vec<(usize, usize)> {
    let all = (0..header.ports).flat_map(|row| (0..header.ports).map(move |column| (row, column)));
    match header.layout {
        Layout::ByRows => all.collect(),
        Layout::ByColumns => all.map(|(row, column)| (column, row)).collect(),
        Layout::Lower => all.filter(|(row, column)| column <= row).collect(),
        Layout::Upper => all.filter(|(row, column)| column >= row).collect(),
    }
}

fn record(
    header: &Header,
    places: &[(usize, usize)],
    numbers: &[f64],
    line: usize,
) -> Result<Record, Error> {
    let mut matrix = vec![Complex::ZERO; header.ports * header.ports];
    for (&(row, column), &[first, second]) in places.iter().zip(numbers[1..].as_chunks().0) {
        let entry = match header.notation {
            Notation::RealImaginary => Complex::new(first, second),
            Notation::MagnitudeAngle => Complex::from_polar(first, second.to_radians()),
            Notation::DecibelAngle => {
                Complex::from_polar(10f64.powf(first / 20.0), second.to_radians())
            }
        };
        matrix[row * header.ports + column] = entry;
        if matches!(header.layout, Layout::Lower | Layout::Upper) {
            matrix[column * header.ports + row] = entry;
        }
    }

    let frequency = numbers[0] * header.hertz_per_unit;
    if !(0.0..1e15).contains(&frequency) {
        let cause =
            format!("{frequency:e} Hz is no frequency of a channel; check the unit on the # line");
        return Err(Error::at_line(line, cause));
    }
    Ok(Record {
        line,
        frequency,
        matrix,
    })
}
