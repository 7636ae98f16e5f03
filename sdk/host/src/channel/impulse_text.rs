//! Impulse responses as people keep them: a column of times and a column of values, in CSV or plain text.

use ami_data::{Account, Heading, Outline, Precision, Probe, Quantity, Trace, Traces};
use ami_format::wording::one_of;

use crate::error::Error;

/// The most samples in an impulse response.
pub(super) const MAX_ROWS: usize = 1 << 21;

/// An impulse response in volts per second, on an even grid.
#[derive(Clone, Debug)]
pub(super) struct Sampled {
    pub samples: Vec<f64>,
    pub interval: f64,
    /// How its file was understood.
    pub account: Account,
}

/// `notes` takes what is assumed.
pub(super) fn read(name: &str, text: &str, notes: &mut Vec<String>) -> Result<Sampled, Error> {
    let table = Traces::parse(text).map_err(Error::of_table)?;
    let outline = &table.outline;
    if outline.traces.iter().all(|trace| trace.points < 2) {
        return Err(Error::content("it has fewer than two rows of a time and a response. A Touchstone file must be named .s2p, .s4p and so on, or .ts".into()));
    }

    let trace = choose(outline)?;
    if let Some(gaps) = trace.gaps {
        // Its neighbours cannot stand in for the peak of an impulse.
        return Err(Error::content(format!(
            "line {}: a number is missing; fill it in",
            gaps.first_line
        )));
    }
    notes.extend(trace.hole_note().map(|note| format!("in {name}, {note}")));
    let points = table.points(trace);
    let (samples, step) = evenly_spaced(&points.x, &points.y, &points.lines, trace.axis_precision)?;

    let [time_heading, heading] = headings_of(trace, &outline.title);
    let (time_unit, seconds) = time_heading.unit(Quantity::Time).unwrap_or(("s", 1.0));
    let interval = step * seconds;
    if !(1e-17..1e-7).contains(&interval) || time_heading.foreign_quantity().is_some() {
        return Err(Error::content(format!(
            "its times are {interval:.3e} s apart; put seconds in the first column, or head it with its unit, as in `time (ns)`"
        )));
    }

    let is_named = |word: &str| trace.heading().has_any(&[word]) && !heading.has_any(&["impulse"]);
    if is_named("pulse") {
        return Err(Error::content(
            "its heading calls it a pulse response; export the impulse or the step response".into(),
        ));
    }

    let sampled = |samples: Vec<f64>, meaning: String| {
        let mut account = Account::default();
        account.take(&trace.axis, format!("time in {time_unit}"));
        account.take(&trace.column, meaning);
        let account = account.close(outline, &[trace]);
        Sampled {
            samples,
            interval,
            account,
        }
    };
    if is_named("step") {
        notes.push(format!(
            "{name} is headed as a step response, so its slope is taken, for a step of 1 V"
        ));
        let (unit, volts) = heading.unit(Quantity::Voltage).unwrap_or(("V", 1.0));
        let slopes = samples
            .windows(2)
            .map(|pair| (pair[1] - pair[0]) * (volts / interval));
        return Ok(sampled(
            slopes.collect(),
            format!("step response in {unit}"),
        ));
    }

    let per_sample = heading
        .unit(Quantity::Voltage)
        .filter(|(_, volts)| *volts != 1.0);
    let unit = heading.unit(Quantity::Slope).or(per_sample);
    let scale = unit.map_or(1.0, |(_, scale)| scale);
    let meaning = unit.map_or("impulse response".into(), |(unit, _)| {
        format!("impulse response in {unit}")
    });

    let samples = samples.iter().map(|value| value * scale).collect();
    in_volts_per_second(name, sampled(samples, meaning), notes)
}

/// Of the time and of the response. A title that is no row of headings may still name both units, as in
/// `time in ps against h in V/ns`.
fn headings_of(trace: &Trace, title: &str) -> [Heading; 2] {
    if !trace.heading().is_blank() {
        return [trace.axis.heading.clone(), trace.heading().clone()];
    }
    let words: Vec<&str> = title.split_whitespace().collect();
    let is_rate = |word: &&str| Heading::new(*word).unit(Quantity::Slope).is_some();
    let (of_time, of_value) = words.split_at(words.iter().position(is_rate).unwrap_or(words.len()));

    let time = match trace.axis.number {
        Some(_) => Heading::new(of_time.join(" ")),
        None => trace.axis.heading.clone(),
    };
    [time, Heading::new(of_value.join(" "))]
}

fn choose(outline: &Outline) -> Result<&Trace, Error> {
    let traces = &outline.traces;
    if traces
        .iter()
        .all(|trace| trace.axis.heading.names_frequency())
    {
        return Err(Error::content("it holds a frequency response; give a Touchstone file, or an impulse response against time".into()));
    }
    if let Some(later) = traces.iter().find(|trace| trace.run != traces[0].run) {
        return Err(Error::content(format!(
            "it holds several runs, such as {} and {}; keep one in the file",
            traces[0].run, later.run
        )));
    }

    let tests: [&dyn Fn(&Heading) -> bool; 4] = [
        &|_| true,
        &|heading| {
            heading.has_any(&["impulse", "h", "ir"]) || heading.unit(Quantity::Slope).is_some()
        },
        &|heading| heading.has_any(&["step"]),
        &|heading| !heading.is_blank(),
    ];
    let is_timed = |trace: &&Trace| traces.len() == 1 || trace.axis.heading.is_time();
    let passing = |test: &dyn Fn(&Heading) -> bool| -> Vec<&Trace> {
        traces
            .iter()
            .filter(is_timed)
            .filter(|trace| test(trace.heading()))
            .collect()
    };
    if let Some(found) = tests
        .into_iter()
        .map(passing)
        .find(|found| found.len() == 1)
    {
        return Ok(found[0]);
    }

    let values = traces.iter().map(|trace| trace.heading());
    let headings: Vec<&Heading> = [&traces[0].axis.heading]
        .into_iter()
        .chain(values)
        .collect();
    let found = match headings.iter().all(|heading| heading.is_blank()) {
        true => "and no headings".into(),
        false => format!(
            "headed {}",
            one_of(headings.iter().map(|heading| heading.quoted())).replace(" or ", " and ")
        ),
    };
    Err(Error::content(format!(
        "it has {} columns {found}; head one `time` and one `impulse`, or remove the others",
        headings.len()
    )))
}

fn in_volts_per_second(
    name: &str,
    mut response: Sampled,
    notes: &mut Vec<String>,
) -> Result<Sampled, Error> {
    let interval = response.interval;
    match response
        .samples
        .iter()
        .map(|value| value.abs())
        .sum::<f64>()
    {
        0.0 => return Err(Error::content("all its values are zero".into())),
        area if (1e-6..1e3).contains(&(area * interval)) => {}
        area if area < 10.0 => {
            notes.push(format!(
                "the values of {name} are far too small for V/s, and are taken as volts per sample"
            ));
            response
                .samples
                .iter_mut()
                .for_each(|value| *value /= interval);
        }
        _ => {
            return Err(Error::content("its values are no impulse response in V/s, whose area is near 1; head its column with its unit, as in `h (V/ns)`, or with `step` if it is a step response".into()));
        }
    }

    let gain = response.samples.iter().sum::<f64>().abs() * interval;
    if gain > 1.5 {
        notes.push(format!(
            "{name} has a gain of {gain:.1} at DC, which no passive channel has; check that it is in V/s"
        ));
    }
    Ok(response)
}

/// The values on an even grid, and its step.
fn evenly_spaced(
    times: &[f64],
    values: &[f64],
    lines: &[usize],
    precision: Precision,
) -> Result<(Vec<f64>, f64), Error> {
    // A fitted line recovers the step from times that were printed with too few digits to tell neighbours apart.
    let count = times.len() as f64;
    let mean = times.iter().sum::<f64>() / count;
    let offsets = || {
        times
            .iter()
            .enumerate()
            .map(|(index, time)| (index as f64 - (count - 1.0) / 2.0, *time))
    };
    let step = offsets()
        .map(|(offset, time)| offset * (time - mean))
        .sum::<f64>()
        / (count * (count * count - 1.0) / 12.0);

    // Times that all differ need little allowance, and a large one would hide a missing row.
    let first_repeat = times.windows(2).position(|pair| pair[1] <= pair[0]);
    let allowance = |time: f64| match first_repeat {
        Some(_) => precision.rounding(time) + 0.25 * step,
        None => (precision.rounding(time) + 0.01 * step).min(0.49 * step),
    };
    let is_even =
        offsets().all(|(offset, time)| (time - mean - offset * step).abs() <= allowance(time));
    if is_even && step > 0.0 && times.is_sorted() {
        return Ok((values.to_vec(), step));
    }
    if let Some(row) = times
        .windows(2)
        .position(|pair| pair[1] < pair[0])
        .or(first_repeat)
    {
        return Err(Error::content(format!(
            "the time on line {} is not after the one before; sort the rows by time, and put it first or head it `time`",
            lines[row + 1]
        )));
    }

    // Uneven steps, as a circuit simulator writes them.
    let span = times[times.len() - 1] - times[0];
    let step = times
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .fold(span, f64::min)
        .max(span / MAX_ROWS as f64);
    let value_at = |time: f64| {
        let after = times
            .partition_point(|known| *known < time)
            .clamp(1, times.len() - 1);
        let share = (time - times[after - 1]) / (times[after] - times[after - 1]);
        values[after - 1] + (values[after] - values[after - 1]) * share
    };
    Ok((
        (0..=(span / step).round() as usize)
            .map(|index| value_at(times[0] + index as f64 * step))
            .collect(),
        step,
    ))
}

/// Each new sample takes the area that the old ones have within its interval, so the gain at DC is kept exactly.
pub(super) fn resample(samples: &[f64], from: f64, to: f64) -> Result<Vec<f64>, Error> {
    let ratio = if (to / from - 1.0).abs() < 1e-4 {
        1.0
    } else {
        to / from
    };
    let rows = (samples.len() as f64 / ratio).ceil();
    if rows > MAX_ROWS as f64 {
        return Err(Error::content(format!(
            "at this rate it takes more than {MAX_ROWS} samples; cut off its tail, or check its time unit"
        )));
    }
    let area = |row: usize| {
        let (start, end) = (row as f64 * ratio, (row + 1) as f64 * ratio);
        let overlapping = samples
            .iter()
            .enumerate()
            .take(end.ceil() as usize)
            .skip(start as usize);
        overlapping
            .map(|(index, value)| value * (end.min((index + 1) as f64) - start.max(index as f64)))
            .sum::<f64>()
    };
    Ok((0..rows as usize)
        .map(|row| area(row) * from / to)
        .collect())
}
