//! The responses in a table against frequency.

use std::collections::BTreeSet;

use ami_data::{Columns, Curve, Legs, Listing, Probe, Quantity, Trace};

use super::curves::curves;
use super::formats::Conversion;
use super::signals::{self, Signal};
use super::table::Table;
use crate::error::Error;
use crate::response::{Complex, Response};

/// With the traces that they are made of.
pub(super) fn responses<'a>(
    table: &mut Table<'a>,
) -> Result<(Vec<Response>, Vec<&'a Trace>), Error> {
    let columns = Columns::new(curves(&table.voltages()?, table.reading)?, Listing::ByRun);
    let signals = signals::select(table, &columns)?;
    let places: BTreeSet<usize> = signals::places(&signals).collect();
    let used: Vec<Curve> = places.iter().map(|place| columns.curves[*place]).collect();

    let mut responses = Vec::new();
    for signal in &signals {
        responses.push(response(table, &columns, &used, signal)?);
    }
    if table.reading.columns.is_empty() {
        require_settings(&columns, &signals, &responses)?;
    }

    let traces = signals::traces(&columns, &signals);
    let gaps = traces.iter().filter_map(|trace| trace.gap_note());
    table.remarks.extend(gaps);
    Ok((responses, traces))
}

fn response(
    table: &mut Table,
    columns: &Columns,
    used: &[Curve],
    signal: &Signal,
) -> Result<Response, Error> {
    let has_format = table.reading.format.is_some();
    let mut between = |legs: Legs, role: &str| {
        let mut response = of_curve(table, columns.curves[legs.positive], used, role)?;
        if let Some(negative) = legs.negative {
            let role = format!("{role}negative leg's ");
            let negative = of_curve(table, columns.curves[negative], used, &role)?;
            if !response.has_phase || !negative.has_phase {
                return Err(Error::LegsWithoutPhase);
            }
            response.points = shared(&response.points, &negative.points, |a, b| a - b)?;
        }
        Ok(response)
    };
    let mut response = between(signal.output, "")?;
    response.name = signal.name.clone();

    let heading = columns.heading(signal.output.positive);
    let power = heading.unit(Quantity::PowerLevel);
    if let Some(input) = signal.input {
        let of_input = columns.heading(input.positive);
        if power.is_some() != of_input.unit(Quantity::PowerLevel).is_some() {
            return Err(Error::PowerAndVoltage(heading.quoted(), of_input.quoted()));
        }
        let input = between(input, "the input's ")?;
        response.has_phase &= input.has_phase;
        response.points = shared(&response.points, &input.points, |a, b| a / b)?;
    } else if let Some((unit, _)) = power.filter(|_| !has_format) {
        return Err(Error::PowerLevel {
            column: heading.quoted(),
            unit: unit.into(),
        });
    }
    Ok(response)
}

fn of_curve(
    table: &mut Table,
    curve: Curve,
    used: &[Curve],
    role: &str,
) -> Result<Response, Error> {
    let firsts = table.series(curve.first)?;
    let seconds = curve.second.map(|trace| table.series(trace)).transpose()?;
    let conversion = Conversion::of(table, curve, used)?;
    conversion.enter(curve, role, &mut table.account);

    let alone = |&(hertz, gain): &(f64, f64)| (hertz, conversion.gain(gain, 0.0));
    let points = match seconds {
        Some(seconds) => shared(&firsts, &seconds, |a, b| conversion.gain(a, b))?,
        None => firsts.iter().map(alone).collect(),
    };
    Ok(Response {
        points,
        has_phase: curve.second.is_some(),
        ..Response::default()
    })
}

/// The numbers may show legs or a source where the headings do not.
fn require_settings(
    columns: &Columns,
    signals: &[Signal],
    responses: &[Response],
) -> Result<(), Error> {
    let places = signals.iter().map(|signal| signal.output.positive);
    let all = places.zip(responses);
    let is_no_letter = |c: char| !c.is_alphabetic();
    let letters = |place: usize| columns.heading(place).stem().replace(is_no_letter, "");

    for (first, response) in all.clone() {
        let is_beside = |other: usize| other != first && columns[other].run == columns[first].run;
        for (other, of_other) in all.clone().filter(|(other, _)| is_beside(*other)).take(8) {
            if first < other && are_mirrored(response, of_other) {
                return Err(signals::two_legs(columns, first, other));
            }
            if letters(first) != letters(other) && is_flat(response) {
                let sign = "is the same at every frequency";
                return Err(signals::input_beside_output(columns, first, sign));
            }
        }
    }
    Ok(())
}

fn are_mirrored(first: &Response, second: &Response) -> bool {
    let both = first.points.iter().zip(&second.points);
    let mirrored = both.filter(|((_, a), (_, b))| (a + b).norm() < 0.2 * a.norm());
    2 * mirrored.count() > first.points.len()
}

fn is_flat(response: &Response) -> bool {
    response.points.windows(2).all(|two| two[0].1 == two[1].1)
}

/// At the frequencies that both have. Gaps may take a few of either.
fn shared<T: Copy>(
    first: &[(f64, T)],
    second: &[(f64, T)],
    operation: impl Fn(T, T) -> Complex,
) -> Result<Vec<(f64, Complex)>, Error> {
    let mut others = second.iter().peekable();
    let mut points = Vec::new();

    for (hertz, value) in first {
        let slack = 1e-6 * hertz.abs();
        while others.next_if(|(at, _)| *at < hertz - slack).is_some() {}

        if let Some((_, other)) = others.next_if(|(other, _)| *other <= hertz + slack) {
            points.push((*hertz, operation(*value, *other)));
        }
    }

    if 10 * points.len() < 8 * first.len().max(second.len()) {
        return Err(Error::DifferentFrequencies);
    }
    Ok(points)
}
