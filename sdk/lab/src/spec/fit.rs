//! A circuit's data to fit.

use std::path::PathBuf;

use ami_fit::Format;
use ami_host::Ports;

use super::correlate::Columns;
use super::keys::{Key, keyed, many, one, switch};
use super::values::{frequency, parsed, path, positive, truth, unit, whole, word};

const SATURATION: &str = "Saturation";

fn of_filters(key: Key) -> Key {
    key.excludes(&["saturation"]).under("Poles and zeros")
}

keyed! {
    /// A fit of poles and zeros, or of a saturation curve. Its fields are the flags of `cargo ami fit`.
    pub struct Fit;
    parts {
        /// Of its files.
        columns: Columns,
    }
    unkeyed {
        /// Frequency or step responses, Touchstone files or GPZ tables. Each curve is a setting, in this order.
        files: Vec<PathBuf>,
    }

    /// Write the table that a model takes
    out: Option<PathBuf> = path, one("TABLE.csv");
    /// Write a self-contained page with the data, the fit and the error
    report: Option<PathBuf> = path, one("FILE.html");
    /// The column to fit: its heading or number, A-B for two legs, and @RUN for one run. Repeat it for each setting [default: all]
    column: Vec<String> = word, many("COLUMN").under("Columns");

    /// Fit from here, as in 100M, to leave out the corner of a coupling capacitor [default: all that the data show]
    min_frequency: Option<f64> = frequency, of_filters(one("HZ"));
    /// Fit up to here, as in 20G [default: all that the data show]
    max_frequency: Option<f64> = frequency, of_filters(one("HZ"));
    /// The largest error of the gain. The phase is held to ten times this, in degrees
    tolerance_db: f64 = positive, of_filters(one("DB").or(0.05));
    /// The most poles for one curve
    max_poles: u8 = whole::<u8, 1, 24>, of_filters(one("N").or(12));
    /// What the columns hold: ri, db-deg, db-rad, mag-deg, mag-rad, db, mag, step or gpz [default: what the headings say]
    format: Option<Format> = parsed::<Format>, of_filters(one("FORMAT"));
    /// The unit of the frequencies or times, as in GHz or ps [default: what the heading says, or else Hz or s]
    unit: Option<String> = unit, of_filters(one("UNIT"));
    /// The input's pair and then the output's in a Touchstone file, as in 1,3:2,4 [default: detected]
    ports: Option<Ports> = parsed::<Ports>, of_filters(one("P,N:P,N"));
    /// The size of the step, where the file has no column of the input [default: 1]
    step_volts: Option<f64> = positive, of_filters(one("VOLTS"));
    /// Fit the gain alone, whatever phase the data have
    minimum_phase: bool = truth, of_filters(switch());
    /// Write the bare GPZ matrix, for MathWorks SerDes Toolbox
    gpz: Option<PathBuf> = path, of_filters(one("FILE.csv"));

    /// Fit a saturation curve instead: to a DC sweep, or to the waveforms of an input and an output in one file or two
    saturation: bool = truth, switch().under(SATURATION);
    /// The largest error of the curve, in percent of the output's peak to peak
    tolerance_percent: f64 = positive, one("PERCENT").or(1).needs(&["saturation"]).under(SATURATION);
    /// The curve follows a filter of this table, which the input passes first
    after: Option<PathBuf> = path, one("TABLE.csv").needs(&["saturation"]).under(SATURATION);
    /// The row of that table, from 0
    setting: Option<usize> = whole::<usize, 0, { u32::MAX }>, one("N").needs(&["after"]).under(SATURATION);
}

impl Fit {
    /// Both `column` and `reference_column` name an output.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = &String> {
        self.column.iter().chain(&self.columns.reference_column)
    }

    pub(crate) fn input_files(&self) -> Vec<PathBuf> {
        self.files.iter().chain(&self.after).cloned().collect()
    }
}
