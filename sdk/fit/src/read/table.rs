//! A table that is being read: whether it is against frequency or time, and in which unit.

use ami_data::{Account, Columns, Curve, Heading, Listing, Probe, Quantity, Trace, Traces};

use super::options::{Format, Reading};
use crate::error::Error;

/// As many as a fitted table can have rows.
const MOST_CURVES: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Domain {
    Frequency,
    Time,
}

pub(super) struct Table<'a> {
    pub file: &'a Traces,
    pub reading: &'a Reading,
    pub domain: Domain,
    pub account: Account,
    /// What is assumed.
    pub remarks: Vec<String>,
}

impl<'a> Table<'a> {
    /// Its domain is that of the first trace that is chosen.
    pub(super) fn new(file: &'a Traces, reading: &'a Reading) -> Result<Self, Error> {
        let traces = &file.outline.traces;
        if traces.iter().all(|trace| trace.points < 4) {
            let stray = traces.iter().find_map(|trace| trace.stray_line);
            return Err(stray.map_or(Error::TooFewRows, Error::OutOfOrder));
        }
        if traces.len() > 4 * MOST_CURVES {
            return Err(Error::TooManyCurves(MOST_CURVES));
        }

        let columns = Columns::new(traces.iter().map(Curve::alone), Listing::ByRun);
        let chosen = reading
            .columns
            .first()
            .and_then(|choice| columns.fitting(choice).into_iter().next());
        let (heading, last) = axis_of(
            file,
            &columns[chosen.map_or(0, |legs| legs.positive)],
            reading,
        );
        let is_voltage = heading.is_input() || heading.volts().is_some();

        let domain = match reading.format {
            _ if is_voltage && !heading.is_frequency() && !heading.is_time() => {
                return Err(Error::DcSweep);
            }
            Some(Format::Step) => Domain::Time,
            None if !heading.is_frequency() && (heading.is_time() || last < 1e-3) => Domain::Time,
            _ => Domain::Frequency,
        };
        Ok(Self {
            file,
            reading,
            domain,
            account: Account::default(),
            remarks: Vec::new(),
        })
    }

    /// Without the currents and the like, and without the other analysis of a listing that has two.
    pub(super) fn voltages(&self) -> Result<Vec<&'a Trace>, Error> {
        let is_other = |trace: &Trace| match self.domain {
            Domain::Frequency => trace.axis.heading.is_time(),
            Domain::Time => trace.axis.heading.is_frequency(),
        };
        let mut traces: Vec<&Trace> = self.file.outline.traces.iter().collect();
        if !traces.iter().copied().all(is_other) {
            traces.retain(|trace| !is_other(trace));
        }

        let first = traces[0];
        traces.retain(|trace| trace.heading().foreign_quantity().is_none());
        if let Some(quantity) = first
            .heading()
            .foreign_quantity()
            .filter(|_| traces.is_empty())
        {
            let column = first.column.quoted();
            return Err(Error::NoVoltage { column, quantity });
        }
        Ok(traces)
    }

    /// A trace's points, on a rising axis in seconds or hertz.
    pub(super) fn series(&mut self, trace: &Trace) -> Result<Vec<(f64, f64)>, Error> {
        if let Some(line) = trace.stray_line {
            return Err(Error::OutOfOrder(line));
        }
        let (meaning, scale) = self.unit(trace)?;
        self.account.take(&trace.axis, meaning);

        let points = self.file.points(trace);
        let places = points.x.iter().map(|place| place * scale);
        let mut series: Vec<(f64, f64)> = places.zip(points.y.iter().copied()).collect();
        if trace.falls {
            series.reverse();
        }
        Ok(series)
    }

    /// That of the axis: in words, and as seconds or hertz.
    fn unit(&self, trace: &Trace) -> Result<(String, f64), Error> {
        let (heading, last) = axis_of(self.file, trace, self.reading);
        if let Some(quantity) = heading.foreign_quantity() {
            let column = trace.axis.quoted();
            return Err(Error::ForeignAxis { column, quantity });
        }
        match self.domain {
            Domain::Time => match heading.unit(Quantity::Time) {
                Some((spelling, seconds)) => Ok((format!("time in {spelling}"), seconds)),
                None if last < 1e-3 => Ok(("time in s".into(), 1.0)),
                None => Err(Error::NoTimeUnit(last)),
            },
            Domain::Frequency => match heading.hertz() {
                Some(hertz) => {
                    let unit = heading.unit(Quantity::Frequency);
                    let spelling = unit.map_or("rad/s", |(spelling, _)| spelling);
                    Ok((format!("frequency in {spelling}"), hertz))
                }
                None if ["w", "wout"].contains(&heading.text()) => {
                    Err(Error::MaybeAngular(heading.quoted()))
                }
                None if last >= 1e6 => Ok(("frequency in Hz".into(), 1.0)),
                None => Err(Error::NoAxisUnit(last)),
            },
        }
    }
}

/// The heading of a trace's axis, and its highest place over all runs, since one may stop early.
fn axis_of(file: &Traces, trace: &Trace, reading: &Reading) -> (Heading, f64) {
    let own = &trace.axis.heading;
    let heading = reading
        .unit
        .as_ref()
        .map_or_else(|| own.clone(), Heading::new);

    let traces = file.outline.traces.iter();
    let ends = traces
        .filter(|other| other.axis.heading == *own)
        .map(|other| other.end);
    (heading, ends.fold(file.points(trace).x[0], f64::max))
}
