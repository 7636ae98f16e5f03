//! The responses in a table against time.

use ami_data::{Columns, Curve, Legs, Listing, Probe, Trace};

use super::signals::{self, Signal};
use super::step::Step;
use super::table::Table;
use crate::error::Error;
use crate::response::Response;

/// With the traces that they are made of.
pub(super) fn responses<'a>(
    table: &mut Table<'a>,
) -> Result<(Vec<Response>, Vec<&'a Trace>), Error> {
    let reading = table.reading;
    let curves = table.voltages()?.into_iter().map(Curve::alone);
    let columns = Columns::new(curves, Listing::ByRun);
    let signals = signals::select(table, &columns)?;

    let traces = signals::traces(&columns, &signals);
    let used = || traces.iter().copied();
    let is_other = |trace: &&Trace| {
        trace.heading().has_any(&["impulse", "pulse"]) && !trace.heading().is_input()
    };
    if let Some(other) = used().find(is_other).filter(|_| reading.format.is_none()) {
        return Err(Error::HeadedAsNoStep(other.column.quoted()));
    }
    if signals.iter().any(|signal| signal.input.is_none()) && reading.step_volts.is_none() {
        let remark = "the step is taken to be ideal and of 1 V; ‹step_volts› gives another size";
        table.remarks.push(remark.into());
    }
    table.remarks.extend(used().filter_map(Trace::gap_note));
    table.remarks.extend(used().filter_map(Trace::hole_note));

    let mut responses = Vec::new();
    for signal in &signals {
        responses.push(response(table, &columns, signal)?);
    }
    if reading.columns.is_empty() {
        require_no_legs(&columns, &signals, &responses)?;
    }
    Ok((responses, traces))
}

fn response(table: &mut Table, columns: &Columns, signal: &Signal) -> Result<Response, Error> {
    let output = step(table, columns, signal.output, "step response")?;
    let input = signal.input.map(|legs| step(table, columns, legs, "input"));
    let input = input.transpose()?;

    let volts = table.reading.step_volts.unwrap_or(1.0);
    let mut response = match output.response(input.as_ref(), volts, table.reading.max_frequency) {
        Err(cause) if columns.curves.len() > 1 => Err(Error::OfColumn {
            column: columns[signal.output.positive].column.quoted(),
            cause: Box::new(cause),
        }),
        alone => alone,
    }?;
    response.name = signal.name.clone();

    table.remarks.extend(output.drift().map(|share| {
        let curve = if signal.name.is_empty() { "the output" } else { &signal.name };
        let percent = 100.0 * share;
        format!("{curve} still moves by {percent:.1}% near its end, which skews the DC gain; simulate for longer")
    }));
    Ok(response)
}

fn step(table: &mut Table, columns: &Columns, legs: Legs, role: &str) -> Result<Step, Error> {
    let mut wave = |place: usize, role: &str| -> Result<(Vec<f64>, Vec<f64>), Error> {
        let series = table.series(&columns[place])?.into_iter();
        let (unit, scale) = columns.heading(place).voltage_unit();
        let meaning = format!("{role} in {unit}");
        table.account.take(&columns[place].column, meaning);
        Ok(series.map(|(time, value)| (time, scale * value)).unzip())
    };
    let (times, mut volts) = wave(legs.positive, role)?;

    if let Some(negative) = legs.negative {
        let (own_times, negative) = wave(negative, &format!("the {role}'s negative leg"))?;
        if own_times != times {
            return Err(Error::DifferentTimes);
        }
        volts = volts.iter().zip(negative).map(|(a, b)| a - b).collect();
    }

    let duration = times[times.len() - 1] - times[0];
    if times.len() < 4 || !(1e-13..1.0).contains(&duration) {
        return Err(Error::ImplausibleDuration(duration));
    }
    Ok(Step::new(&times, volts))
}

/// Settings of one circuit do not step in opposite directions.
fn require_no_legs(
    columns: &Columns,
    signals: &[Signal],
    responses: &[Response],
) -> Result<(), Error> {
    let place = |index: usize| signals[index].output.positive;
    let dc_gain = |index: usize| responses[index].points.first().map_or(0.0, |dc| dc.1.re);
    let is_mirrored = |other: &usize| {
        columns[place(*other)].run == columns[place(0)].run && dc_gain(*other) * dc_gain(0) < 0.0
    };
    match (1..signals.len()).find(is_mirrored) {
        Some(other) => Err(signals::two_legs(columns, place(0), place(other))),
        None => Ok(()),
    }
}
