//! Impulse responses as people keep them: a column of times and a column of values, in CSV or plain text.

use ami_format::wording::excerpt;

use super::{Channel, MAX_ROWS, Source};

/// The scale of a unit that ends in one of `bases`, such as `ns` or `mV`.
fn scale_of(word: &str, bases: &[&str]) -> Option<f64> {
    const PREFIXES: [(&str, f64); 7] =
        [("", 1.0), ("m", 1e-3), ("u", 1e-6), ("\u{b5}", 1e-6), ("n", 1e-9), ("p", 1e-12), ("f", 1e-15)];
    let prefix = bases.iter().find_map(|base| word.strip_suffix(base))?;
    PREFIXES.iter().find(|(known, _)| *known == prefix).map(|(_, scale)| *scale)
}

/// The seconds in a unit of the first column, and the V/s in one of the second, as in `time (ps), h (mV/ns)`.
fn units(heading: &str) -> (f64, f64) {
    let heading = heading.to_lowercase();
    let words = || heading.split(|c: char| !c.is_alphabetic() && c != '/');
    let seconds = |word: &str| scale_of(word, &["seconds", "sec", "s"]);
    let rate = |word: &str| {
        let (volts, time) = word.split_once('/')?;
        Some(if volts.is_empty() { 1.0 } else { scale_of(volts, &["v"])? } / seconds(time)?)
    };
    // What follows the second column's unit is remarks.
    let time = words().take_while(|word| rate(word).is_none()).flat_map(|word| word.split('/')).find_map(seconds);
    (time.unwrap_or(1.0), words().find_map(rate).unwrap_or(1.0))
}

struct Row {
    line: usize,
    time: f64,
    value: f64,
    /// How the time is printed: its significant digits, and the power of ten of the last.
    digits: (i32, i32),
}

pub(super) fn read(name: String, text: &str) -> Result<Channel, String> {
    let (rows, heading) = rows(text)?;
    let ((mut samples, step), (seconds, volts_per_second)) = (evenly_spaced(&rows)?, units(heading));
    let interval = step * seconds;
    samples.iter_mut().for_each(|value| *value *= volts_per_second);
    if !(1e-17..1e-7).contains(&interval) {
        return Err(format!(
            "its times are {interval:.3e} s apart; put seconds in the first column, or head it with its unit, as in `time (ns)`"
        ));
    }
    let mut notes = Vec::new();
    match samples.iter().map(|value| value.abs()).sum::<f64>() {
        0.0 => return Err("all its values are zero".into()),
        area if (1e-6..1e3).contains(&(area * interval)) => {}
        area if area < 10.0 => {
            notes.push(format!("the values of {name} are far too small for V/s, and are taken as volts per sample"));
            samples.iter_mut().for_each(|value| *value /= interval);
        }
        _ => {
            return Err(
                "its values are no impulse response in V/s, whose area is near 1; is it a step or a pulse response?"
                    .into(),
            );
        }
    }
    let gain = samples.iter().sum::<f64>().abs() * interval;
    if gain > 1.5 {
        notes.push(format!(
            "{name} has a gain of {gain:.1} at DC, which no passive channel has; check that it is in V/s"
        ));
    }
    Ok(Channel { notes, ..Channel::new(name, Source::Impulse { samples, interval }) })
}

/// The cells of a line that are not empty. In quotes, or where something else separates them, a comma is a decimal comma.
fn cells(line: &str) -> Vec<String> {
    let unquote = |(index, part): (usize, &str)| if index % 2 == 1 { part.replace(',', ".") } else { part.into() };
    let line: String = line.split('"').enumerate().map(unquote).collect();
    let split = |separators: &[char]| -> Vec<String> {
        let clean = |cell: &str| cell.trim().trim_matches('\'').replace(',', ".").replace('\u{2212}', "-");
        line.split(separators).map(clean).filter(|cell| !cell.is_empty()).collect()
    };
    let mut readings = [&[';', '\t', '|'][..], &[','], &[' ', '\t']].into_iter().map(split);
    let reading = readings.find(|cells| cells.len() > 1 && cells.iter().all(|cell| cell.parse::<f64>().is_ok()));
    reading.unwrap_or_else(|| split(&[',', ';', '\t', ' ']))
}

fn printed_digits(number: &str) -> (i32, i32) {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len()) as i32;
    let significant = mantissa.chars().filter(char::is_ascii_digit).skip_while(|digit| *digit == '0').count() as i32;
    (significant, exponent.parse::<i32>().unwrap_or(0).saturating_sub(decimals))
}

/// The rows of data, and the last line of text before them.
fn rows(text: &str) -> Result<(Vec<Row>, &str), String> {
    let (mut rows, mut heading) = (Vec::new(), "");
    for (line, content) in (1..).zip(text.lines()) {
        let cells = cells(content.split(['#', '!']).next().unwrap_or_default());
        let numbers: Option<Vec<f64>> =
            cells.iter().map(|cell| cell.parse().ok().filter(|number: &f64| number.is_finite())).collect();
        let fault = |fault: &str| Err(format!("line {line}, `{}`, {fault}", excerpt(content)));
        match numbers.as_deref() {
            Some([]) if rows.is_empty() && content.contains(char::is_alphabetic) => heading = content,
            Some([]) => {}
            Some(&[time, value]) => rows.push(Row { line, time, value, digits: printed_digits(&cells[0]) }),
            Some([_]) if rows.is_empty() && line < 10 => {}
            Some(numbers) => {
                return fault(&format!("has {} numbers; each row needs two, the time and the response", numbers.len()));
            }
            None if rows.is_empty() && (cells.len() != 2 || cells[0].parse::<f64>().is_err()) => heading = content,
            None => return fault("is not two numbers; correct or remove it"),
        }
    }
    if rows.len() < 2 {
        return Err(
            "it has fewer than two rows of just a time and a response; remove other columns. A Touchstone file must be named .s2p or .s4p".into(),
        );
    }
    Ok((rows, heading))
}

/// The values on an even grid, and its step.
fn evenly_spaced(rows: &[Row]) -> Result<(Vec<f64>, f64), String> {
    // A fitted line recovers the step from times that were printed with too few digits to tell neighbours apart.
    let (count, middle) = (rows.len() as f64, (rows.len() - 1) as f64 / 2.0);
    let mean = rows.iter().map(|row| row.time).sum::<f64>() / count;
    let offsets = || rows.iter().enumerate().map(|(index, row)| (index as f64 - middle, row));
    let step =
        offsets().map(|(offset, row)| offset * (row.time - mean)).sum::<f64>() / (count * (count * count - 1.0) / 12.0);
    let significant = rows.iter().map(|row| row.digits.0).max().unwrap_or(0);
    let finest = rows.iter().filter(|row| row.time != 0.0).map(|row| row.digits.1).min().unwrap_or(0);
    let rounding =
        |time: f64| 10f64.powf((time.abs().log10().floor() + 1.0 - f64::from(significant)).max(f64::from(finest)));
    let first_repeat = rows.windows(2).find(|pair| pair[1].time <= pair[0].time);
    // Times that all differ need little allowance, and a large one would hide a missing row.
    let allowance = |time: f64| {
        if first_repeat.is_some() {
            rounding(time) + 0.25 * step
        } else {
            (rounding(time) + 0.01 * step).min(0.49 * step)
        }
    };
    let is_even = offsets().all(|(offset, row)| (row.time - mean - offset * step).abs() <= allowance(row.time));
    if is_even && step > 0.0 && rows.is_sorted_by(|a, b| a.time <= b.time) {
        return Ok((rows.iter().map(|row| row.value).collect(), step));
    }
    if let Some(pair) = rows.windows(2).find(|pair| pair[1].time < pair[0].time).or(first_repeat) {
        return Err(format!(
            "the time on line {} is not after the one before; sort the rows by time, in the first column",
            pair[1].line
        ));
    }
    // Uneven steps, as a circuit simulator writes them.
    let (start, span) = (rows[0].time, rows[rows.len() - 1].time - rows[0].time);
    let step = rows.windows(2).map(|pair| pair[1].time - pair[0].time).fold(span, f64::min).max(span / MAX_ROWS as f64);
    let value_at = |time: f64| {
        let upper = rows.partition_point(|row| row.time < time).clamp(1, rows.len() - 1);
        let (before, after) = (&rows[upper - 1], &rows[upper]);
        before.value + (after.value - before.value) * (time - before.time) / (after.time - before.time)
    };
    Ok(((0..=(span / step).round() as usize).map(|index| value_at(start + index as f64 * step)).collect(), step))
}

/// Each new sample takes the area that the old ones have within its interval, so the gain at DC is kept exactly.
pub(super) fn resample(samples: &[f64], from: f64, to: f64) -> Result<Vec<f64>, String> {
    let ratio = if (to / from - 1.0).abs() < 1e-4 { 1.0 } else { to / from };
    let rows = (samples.len() as f64 / ratio).ceil();
    if rows > MAX_ROWS as f64 {
        return Err(format!(
            "at this rate it takes more than {MAX_ROWS} samples; cut off its tail, or check its time unit"
        ));
    }
    let area = |row: usize| {
        let (start, end) = (row as f64 * ratio, (row + 1) as f64 * ratio);
        let overlapping = samples.iter().enumerate().take(end.ceil() as usize).skip(start as usize);
        overlapping.map(|(index, value)| value * (end.min((index + 1) as f64) - start.max(index as f64))).sum::<f64>()
    };
    Ok((0..rows as usize).map(|row| area(row) * from / to).collect())
}
