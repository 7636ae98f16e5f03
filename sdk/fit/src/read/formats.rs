//! What a curve's numbers are: decibels or ratios, degrees or radians, and in which unit.

use std::f64::consts::TAU;

use ami_data::{Account, Curve, Heading, Part, Quantity, Trace, Traces};

use super::options::Format;
use super::table::Table;
use crate::error::Error;
use crate::response::Complex;

/// How the numbers of one curve become gains.
pub(super) struct Conversion {
    format: Format,
    /// Of the first column and of the second, to volts or V/V.
    scales: [f64; 2],
    /// The decibels are a loss.
    is_negated: bool,
}

/// The unit of a gain, with its scale.
fn unit_of(heading: &Heading, format: Format) -> Option<(&str, f64)> {
    if format.is_in_decibels() {
        return heading.unit(Quantity::Decibels);
    }
    let linear = [Quantity::Ratio, Quantity::Amplitude, Quantity::Voltage];
    linear.iter().find_map(|quantity| heading.unit(*quantity))
}

impl Conversion {
    /// `all` are the curves that are used, of which any may show what their numbers are.
    pub(super) fn of(table: &mut Table, curve: Curve, all: &[Curve]) -> Result<Self, Error> {
        let given = table.reading.format;
        let format = given.map_or_else(|| detect(table.file, curve, all), Ok)?;
        let scale =
            |trace: &Trace| unit_of(trace.heading(), format).map_or(1.0, |(_, scale)| scale);

        let heading = curve.first.heading();
        let is_loss = format.is_in_decibels()
            && heading.has_any(&["loss", "lossdb", "il", "attenuation"])
            && !heading.has_any(&["gain", "gaindb"]);
        let mean: f64 = table.file.points(curve.first).y.iter().sum();
        if is_loss {
            let reading = if mean > 0.0 {
                "so its sign is turned"
            } else {
                "but is mostly negative, so it is taken as a gain"
            };
            let remark = format!("{} is headed as a loss, {reading}", heading.quoted());
            table.remarks.push(remark);
        }

        Ok(Self {
            format,
            scales: [curve.first, curve.second.unwrap_or(curve.first)].map(scale),
            is_negated: is_loss && mean > 0.0,
        })
    }

    pub(super) fn gain(&self, first: f64, second: f64) -> Complex {
        let [scale, imaginary_scale] = self.scales;
        if self.format == Format::RealImaginary {
            return Complex::new(scale * first, imaginary_scale * second);
        }

        let first = if self.is_negated { -first } else { first };
        let magnitude = if self.format.is_in_decibels() {
            10f64.powf(first / 20.0)
        } else {
            first
        };
        let radians = if self.format.is_in_radians() {
            second
        } else {
            second.to_radians()
        };
        Complex::from_polar(scale * magnitude, radians)
    }

    /// `role` is such as `the input's `.
    pub(super) fn enter(&self, curve: Curve, role: &str, account: &mut Account) {
        let in_unit = |name: &str, trace: &Trace| match unit_of(trace.heading(), self.format) {
            Some((spelling, scale)) if scale != 1.0 => format!("{name} in {spelling}"),
            _ if self.format.is_in_decibels() => format!("{name} in dB"),
            _ => name.into(),
        };

        let name = match self.format {
            Format::RealImaginary => "real part",
            _ if self.is_negated => "loss",
            format if format.is_in_decibels() => "gain",
            _ => "magnitude",
        };
        let meaning = in_unit(name, curve.first);
        account.take(&curve.first.column, format!("{role}{meaning}"));

        if let Some(second) = curve.second {
            let meaning = match self.format {
                Format::RealImaginary => in_unit("imaginary part", second),
                format if format.is_in_radians() => "phase in radians".into(),
                _ => "phase in degrees".into(),
            };
            account.take(&second.column, format!("{role}{meaning}"));
        }
    }
}

fn detect(table: &Traces, curve: Curve, all: &[Curve]) -> Result<Format, Error> {
    if curve.first.heading().part() == Some(Part::Real) {
        return Ok(Format::RealImaginary);
    }
    let is_db = is_in_decibels(table, curve, all)?;
    let Some(phase) = curve.second else {
        return Ok(if is_db { Format::Db } else { Format::Magnitude });
    };

    let unnamed = all.iter().filter_map(|curve| curve.second);
    let mut unnamed = unnamed.filter(|phase| phase.heading().part() == Some(Part::Phase));
    let is_large = |phase: &Trace| table.points(phase).y.iter().any(|y| y.abs() > 2.0 * TAU);

    let in_degrees = match phase.heading().part() {
        Some(Part::Radians) => false,
        Some(Part::Degrees) => true,
        _ if unnamed.any(is_large) => true,
        _ => return Err(Error::DegreesOrRadians(if is_db { "db" } else { "mag" })),
    };
    Ok(match (is_db, in_degrees) {
        (true, true) => Format::DbDegrees,
        (true, false) => Format::DbRadians,
        (false, true) => Format::MagnitudeDegrees,
        (false, false) => Format::MagnitudeRadians,
    })
}

fn is_in_decibels(table: &Traces, curve: Curve, all: &[Curve]) -> Result<bool, Error> {
    let heading = curve.first.heading();
    if heading.part() == Some(Part::Decibels) {
        return Ok(true);
    }

    let is_alike = |other: &&Curve| other.first.heading().part() == heading.part();
    let is_negative = |curve: &Curve| table.points(curve.first).y.iter().any(|gain| *gain < 0.0);
    let has_negative = all.iter().filter(is_alike).any(is_negative);

    let is_linear = unit_of(heading, Format::Magnitude).is_some();
    if heading.part().is_none() && !is_linear {
        require_gains_alone(curve, all)?;
    }

    if is_linear && is_negative(&curve) {
        Err(Error::NegativeMagnitude(heading.quoted()))
    } else if is_linear || has_negative || heading.part() == Some(Part::Magnitude) {
        Ok(has_negative && !is_linear)
    } else if curve.second.is_some() {
        Err(Error::DecibelsOrRatios(
            "db-deg, db-rad, mag-deg or mag-rad",
        ))
    } else {
        Err(Error::DecibelsOrRatios("db or mag"))
    }
}

/// Columns that say nothing of themselves could be gains and phases in turn.
fn require_gains_alone(curve: Curve, all: &[Curve]) -> Result<(), Error> {
    let firsts = || all.iter().map(|other| other.first);
    if firsts().any(|other| other.heading().part() == Some(Part::Decibels)) {
        return Err(Error::PartlyDecibels);
    }

    let is_no_digit = |c: char| !c.is_ascii_digit();
    let digits = |trace: &Trace| trace.heading().text().replace(is_no_digit, "");
    let in_run = firsts().filter(|other| other.run == curve.first.run);
    let digits: Vec<String> = in_run.map(digits).collect();
    if curve.second.is_none() && digits.windows(2).any(|two| two[0] == two[1]) {
        return Err(Error::NoFormat);
    }
    Ok(())
}
