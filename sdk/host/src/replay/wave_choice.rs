//! Which of a file's traces is the wave that is meant.

use std::io::Read;

use ami_data::{
    Account, Columns, Curve, Legs, Listing, Outline, Probe, Quantity, Reader, Request, Trace,
};
use ami_format::wording::excerpt;

use crate::error::Error;

/// Which of a file's waves is meant: the input or the output, with its user's choice if there is one.
#[derive(Clone, Copy, Debug)]
pub enum Column<'a> {
    Input(Option<&'a str>),
    Reference(Option<&'a str>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Leg {
    trace: usize,
    /// The factors that make seconds and volts of its numbers.
    seconds: f64,
    volts: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Wave {
    /// One, or the two of a differential signal.
    pub legs: Vec<Leg>,
    pub account: Account,
    pub remarks: Vec<String>,
}

impl Wave {
    pub(super) fn choose(outline: &Outline, column: Column) -> Result<Self, Error> {
        let first = outline
            .traces
            .first()
            .ok_or_else(|| Error::content("it has no rows of a time and a voltage".into()))?;
        let is_timed = |trace: &&Trace| !trace.axis.heading.is_frequency();
        let mut waves: Vec<&Trace> = outline.traces.iter().filter(is_timed).collect();
        if waves.is_empty() {
            return Err(Error::content(
                "it holds a frequency response, and a waveform is needed".into(),
            ));
        }

        waves.retain(|trace| trace.heading().foreign_quantity().is_none());
        let foreign = [&first.axis, &first.column].into_iter().find_map(|column| {
            Some(format!(
                "{} is {}",
                column.quoted(),
                column.heading.foreign_quantity()?
            ))
        });
        if let Some(foreign) =
            foreign.filter(|_| waves.is_empty() || first.axis.heading.foreign_quantity().is_some())
        {
            return Err(Error::content(format!(
                "{foreign}; export volts against seconds"
            )));
        }

        refuse_empty_output(outline, column)?;
        let listing = Listing::First(waves.len());
        let waves = Columns::new(waves.into_iter().map(Curve::alone), listing);
        let legs = legs_of(&waves, column).map_err(Error::of_table)?;
        let used: Vec<&Trace> = legs.places().map(|place| &waves[place]).collect();
        let mut wave = Self::default();
        for (trace, sign) in used.iter().zip([1.0, -1.0]) {
            wave.add(trace, sign)?;
        }

        let (Column::Input(choice) | Column::Reference(choice)) = column;
        wave.remarks
            .extend(choice.and_then(|choice| waves.clash(choice)));
        wave.account = wave.account.close(outline, &used);
        Ok(wave)
    }

    fn add(&mut self, trace: &Trace, sign: f64) -> Result<(), Error> {
        if let Some(line) = trace.stray_line {
            return Err(Error::content(format!(
                "line {line} goes back in time; put the rows of each run in order"
            )));
        }

        if let Some(quantity) = trace.heading().other_than_volts() {
            return Err(Error::content(format!(
                "{} is {quantity}; export volts against seconds",
                trace.column.quoted()
            )));
        }

        let time = trace
            .axis
            .heading
            .unit(Quantity::Time)
            .filter(|_| trace.axis.heading.is_time());
        let (time_unit, seconds) = time.unwrap_or(("s", 1.0));
        let (unit, volts) = trace.heading().voltage_unit();

        let role = if sign < 0.0 {
            "negative leg"
        } else {
            "voltage"
        };
        let run = if trace.run.is_empty() {
            String::new()
        } else {
            format!(", of {}", trace.run)
        };
        self.account
            .take(&trace.axis, format!("time in {time_unit}"));
        self.account
            .take(&trace.column, format!("{role} in {unit}{run}"));
        self.remarks.extend(trace.gap_note());
        self.remarks.extend(trace.hole_note());

        self.legs.push(Leg {
            trace: trace.id,
            seconds,
            volts: sign * volts,
        });
        Ok(())
    }

    /// The next time and voltage.
    pub(super) fn next_point(
        &self,
        reader: &mut Reader<impl Read>,
    ) -> Result<Option<(f64, f64)>, Error> {
        while let Some(points) = reader.next_row().map_err(Error::of_table)? {
            let of_leg = |leg: &Leg| {
                let point = points.iter().find(|point| point.trace == leg.trace)?;
                Some((point.x * leg.seconds, point.y * leg.volts))
            };

            match (of_leg(&self.legs[0]), self.legs.get(1).map(of_leg)) {
                (Some(point), None) => return Ok(Some(point)),
                (Some((time, volts)), Some(Some((same, negative)))) if same == time => {
                    return Ok(Some((time, volts + negative)));
                }
                (Some(_), Some(Some(_))) => {
                    let line = reader.line();
                    return Err(Error::content(format!(
                        "its two legs have different times on line {line}; export their difference"
                    )));
                }
                _ => {}
            }
        }
        Ok(None)
    }
}

/// The input would be taken for it, and a model compared with its own input.
fn refuse_empty_output(outline: &Outline, column: Column) -> Result<(), Error> {
    let has_output = outline
        .traces
        .iter()
        .any(|trace| trace.heading().is_output());
    match outline.empty.iter().find(|heading| heading.is_output()) {
        Some(heading) if matches!(column, Column::Reference(None)) && !has_output => {
            Err(Error::content(format!(
                "{} has no numbers; export the output again, or name another column with ‹reference_column›",
                heading.quoted()
            )))
        }
        _ => Ok(()),
    }
}

fn legs_of(waves: &Columns, column: Column) -> Result<Legs, ami_data::Error> {
    let request = match column {
        Column::Input(choice) => Request::input(choice),
        Column::Reference(choice) => Request {
            key: "reference_column",
            choice,
        },
    };
    // A column without a heading beside headed ones numbers the rows.
    let is_named = |place| {
        !waves.heading(place).is_blank()
            || waves[place].axis.heading.is_blank()
            || waves.curves.len() == 1
    };
    let mut found = waves.choose(request, &[&is_named])?;
    Columns::prefer(&mut found, |place| match column {
        Column::Input(_) => waves.heading(place).is_input(),
        Column::Reference(_) => waves.heading(place).is_output(),
    });

    match (&found[..], request.choice) {
        ([only], _) => Ok(*only),
        (_, Some(choice)) => Err(ami_data::Error::SeveralColumns(
            excerpt(choice),
            waves.offer(request),
        )),
        (_, None) => Err(waves.unclear("its wave", request)),
    }
}
