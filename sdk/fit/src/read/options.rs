//! What a user says of files that do not say it themselves.

use std::fmt;
use std::str::FromStr;

use ami_host::Ports;

use crate::error::Error;

/// What a table's columns hold, after the first.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
pub enum Format {
    /// Real and imaginary parts.
    RealImaginary,
    /// Decibels and degrees.
    DbDegrees,
    /// Decibels and radians.
    DbRadians,
    /// Magnitudes and degrees.
    MagnitudeDegrees,
    /// Magnitudes and radians.
    MagnitudeRadians,
    /// Decibels alone.
    Db,
    /// Magnitudes alone.
    Magnitude,
    /// A step response against time.
    Step,
    /// A gain, poles and zeros in each row.
    Gpz,
}

/// Each with its name, and its description.
#[rustfmt::skip]
const FORMATS: [(Format, &str, &str); 9] = [
    (Format::RealImaginary, "ri", "real and imaginary parts"),
    (Format::DbDegrees, "db-deg", "decibels and degrees"),
    (Format::DbRadians, "db-rad", "decibels and radians"),
    (Format::MagnitudeDegrees, "mag-deg", "magnitudes and degrees"),
    (Format::MagnitudeRadians, "mag-rad", "magnitudes and radians"),
    (Format::Db, "db", "decibels"),
    (Format::Magnitude, "mag", "magnitudes"),
    (Format::Step, "step", "step responses"),
    (Format::Gpz, "gpz", "gains, poles and zeros"),
];

impl Format {
    pub(super) fn has_phase(self) -> bool {
        !matches!(self, Self::Db | Self::Magnitude)
    }

    pub(super) fn is_in_decibels(self) -> bool {
        matches!(self, Self::Db | Self::DbDegrees | Self::DbRadians)
    }

    pub(super) fn is_in_radians(self) -> bool {
        matches!(self, Self::DbRadians | Self::MagnitudeRadians)
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut formats = FORMATS.into_iter();
        let found = formats.find(|(_, name, _)| name.eq_ignore_ascii_case(text));
        found.map(|(format, ..)| format).ok_or(Error::UnknownFormat)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(FORMATS[*self as usize].2)
    }
}

/// What a user says of a file. What is absent is detected.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// What its columns hold.
    pub format: Option<Format>,
    /// Of the frequency or the time, as in `GHz` or `ps`.
    pub unit: Option<String>,
    /// The outputs, in the order of their settings. Without any, every curve is one.
    pub columns: Vec<String>,
    /// What the outputs are divided by.
    pub input_column: Option<String>,
    /// The lane of a Touchstone file.
    pub ports: Option<Ports>,
    /// The size of the step that caused a step response.
    pub step_volts: Option<f64>,
    /// Up to which a step response is transformed.
    pub max_frequency: Option<f64>,
    /// Whether only the magnitudes are to be fitted.
    pub drops_phase: bool,
}
