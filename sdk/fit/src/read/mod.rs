//! Reads responses as circuit simulators and spreadsheets export them.

mod curves;
mod formats;
mod gains;
mod gpz;
mod nodes;
mod options;
mod signals;
mod step;
mod steps;
mod table;

use ami_data::{Account, Traces};
use ami_format::fitted::Filter;
use ami_host::Channel;

pub use options::{Format, Reading};
use table::{Domain, Table};

use crate::error::Error;
use crate::response::{Complex, Response};

/// What a file holds, with how it was understood.
#[derive(Debug)]
pub enum Contents {
    /// Curves, which are still to be fitted.
    Responses(Vec<Response>, Account),
    /// Poles and zeros, as they are given.
    Filters(Vec<Filter>, Account),
}

/// `name` is the file's, whose extension marks Touchstone. `notes` takes what is assumed.
pub fn read(
    name: &str,
    text: &str,
    reading: &Reading,
    notes: &mut Vec<String>,
) -> Result<Contents, Error> {
    let extension = name.rsplit('.').next().unwrap_or_default().to_lowercase();
    let ports = extension.trim_start_matches('s').strip_suffix('p');
    let is_touchstone =
        extension == "ts" || ports.is_some_and(|ports| ports.parse::<u16>().is_ok());
    let is_gpz = match reading.format {
        Some(format) => format == Format::Gpz && !is_touchstone,
        None => !is_touchstone && gpz::is_in(text),
    };

    let has_choice = !reading.columns.is_empty() || reading.input_column.is_some();
    let (mut responses, account) = if is_gpz && has_choice {
        return Err(Error::ColumnsOfGpz);
    } else if is_gpz {
        let (filters, account) = gpz::read(text, notes)?;
        return Ok(Contents::Filters(filters, account));
    } else if is_touchstone && has_choice {
        return Err(Error::ColumnsOfTouchstone);
    } else if is_touchstone {
        of_touchstone(name, text, reading, notes)?
    } else {
        of_table(name, &Traces::parse(text)?, reading, notes)?
    };

    for response in &mut responses {
        tidy(&mut response.points)?;
        response.has_phase &= !reading.drops_phase && !has_filler_for_phase(response);
    }
    if responses.iter().any(|response| !response.has_phase) && !reading.drops_phase {
        notes.push(format!(
            "{name} has no phase, or only a constant one, so the circuit is taken to be of minimum phase"
        ));
    }
    Ok(Contents::Responses(responses, account))
}

fn of_touchstone(
    name: &str,
    text: &str,
    reading: &Reading,
    notes: &mut Vec<String>,
) -> Result<(Vec<Response>, Account), Error> {
    let mut file = Channel::parse(name, text)?;
    if let Some(ports) = reading.ports {
        file = file.ports(ports);
    }
    let (ports, points) = file.as_amplifier(notes)?;

    let mut account = Account::default();
    let parameter = format!("the S-parameter of ports {ports}");
    account.take_named(parameter, "the gain".into());
    let response = Response {
        points,
        has_phase: true,
        ..Response::default()
    };
    Ok((vec![response], account))
}

fn of_table(
    name: &str,
    file: &Traces,
    reading: &Reading,
    notes: &mut Vec<String>,
) -> Result<(Vec<Response>, Account), Error> {
    let mut table = Table::new(file, reading)?;
    let (responses, used) = match table.domain {
        Domain::Frequency => gains::responses(&mut table)?,
        Domain::Time => steps::responses(&mut table)?,
    };

    table.remarks.dedup();
    notes.extend(
        table
            .remarks
            .iter()
            .map(|remark| format!("in {name}, {remark}")),
    );
    Ok((responses, table.account.close(&file.outline, &used)))
}

/// LTspice, for one, exports a magnitude with a phase of 0. No filter keeps one phase while its gain changes.
fn has_filler_for_phase(response: &Response) -> bool {
    let Some((_, first)) = response.points.first() else {
        return false;
    };

    let ratios = || response.points.iter().map(|(_, gain)| gain / first);
    let keeps_phase = ratios().all(|ratio| ratio.arg().abs() < 1e-9);
    keeps_phase && ratios().any(|ratio| (ratio.norm() - 1.0).abs() > 0.01)
}

/// Drops a repeated frequency, and a zero gain at DC.
fn tidy(points: &mut Vec<(f64, Complex)>) -> Result<(), Error> {
    // The segments of a sweep may share a point. Many different gains at one frequency are something else.
    let differ = |two: &&[(f64, Complex)]| {
        two[0].0 == two[1].0 && (two[0].1 - two[1].1).norm() > 0.01 * two[0].1.norm()
    };
    let mut repeats = points.windows(2).filter(differ);
    if let Some(two) = repeats.nth(points.len() / 10) {
        return Err(Error::RepeatedFrequencies(two[0].0));
    }

    points.dedup_by_key(|(hertz, _)| *hertz);
    points.retain(|(hertz, gain)| *hertz != 0.0 || *gain != Complex::ZERO);

    let is_real = |(hertz, _): &(f64, Complex)| *hertz == 0.0 || (1e-3..=1e15).contains(hertz);
    if !points.iter().all(is_real) || !points.is_sorted_by(|a, b| a.0 < b.0) {
        return Err(Error::ImplausibleFrequencies);
    }
    let mut gains = points.iter().map(|(hertz, gain)| (*hertz, gain.norm()));
    match gains.find(|(_, gain)| !(1e-15..1e10).contains(gain)) {
        Some((hertz, gain)) => Err(Error::ImplausibleGain { hertz, gain }),
        None => Ok(()),
    }
}
