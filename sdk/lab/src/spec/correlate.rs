//! A model to hold against a circuit's waveforms.

use std::path::PathBuf;

use ami_host::{Corner, Modulation};

use super::keys::{Names, keyed, many, one};
use super::models::Models;
use super::sim::RESULTS;
use super::values::{parsed, path, percent, rate, setting, whole, word};

const COLUMNS: &str = "Columns";

keyed! {
    /// Which columns of a table hold a circuit's input and its output.
    pub struct Columns;
    parts {}
    unkeyed {}

    /// The input's column: its heading or number, A-B for two legs, and @RUN for one run [default: the only one, or the one headed in]
    input_column: Option<String> = word, one("COLUMN").under(COLUMNS);
    /// The output's column, likewise [default: the only one, or the one headed out]
    reference_column: Option<String> = word, one("COLUMN").under(COLUMNS);
}

keyed! {
    /// A correlation. Its fields are the flags of `cargo ami correlate`.
    pub struct Correlate;
    parts {
        /// The one model that is run.
        models: Models,
        /// Of its two files.
        columns: Columns,
    }
    unkeyed {
        /// Keep the eyes, as a report needs them, even where no file is named for one.
        in_full: bool,
    }

    /// The waveform that went into the circuit, as columns of time and volts
    input: PathBuf = path, one("FILE").required_unless(&[]).names(Names::File);
    /// The waveform that came out; it may be in the same file
    reference: PathBuf = path, one("FILE").required_unless(&[]).names(Names::File);
    /// The symbol rate, as in 28G or 28e9
    rate: f64 = rate, one("BAUD").required_unless(&[]);
    /// Leave this many UI at the start out of the comparison [default: the model's Ignore_Bits]
    ignore: Option<usize> = whole::<usize, 0, { u32::MAX }>, one("UI");
    /// Set a parameter, as in rx.ctle.setting=5; may be repeated
    set: Vec<(String, String)> = setting, many("END.PATH=VALUE");
    /// typ, slow or fast, for the Corner parameters
    corner: Corner = parsed::<Corner>, one("CORNER").or("typ");
    /// nrz, or pam3 to pam16 [default: what the model declares]
    modulation: Option<Modulation> = parsed::<Modulation>, one("KIND");
    /// The resolution that the model runs at
    samples_per_ui: u16 = whole::<u16, 4, 256>, one("N").or(32);
    /// The channel for Init to adapt to; the input does not pass it [default: an ideal one]
    channel: Vec<PathBuf> = path, many("FILE").names(Names::File);

    /// Exit with 1 if the rms error is over this percentage of the reference's peak to peak
    max_error: Option<f64> = percent, one("PERCENT").under(RESULTS);
    /// Write a self-contained page with both waves, their difference, both eyes and the settings
    report: Option<PathBuf> = path, one("FILE.html").names(Names::File).under(RESULTS);
    /// Write both waves, aligned, as correlation.csv into this folder
    save: Option<PathBuf> = path, one("DIR").names(Names::File).under(RESULTS);
}

impl Correlate {
    /// The table that goes into the folder `save`. The study writes it itself, as the waves pass.
    pub const SAVED: &str = "correlation.csv";

    /// A circuit's two waveforms, at this symbol rate in baud. Its result is kept [in full](Self::in_full).
    pub fn new(input: impl Into<PathBuf>, reference: impl Into<PathBuf>, rate: f64) -> Self {
        Self {
            input: input.into(),
            reference: reference.into(),
            rate,
            in_full: true,
            ..Self::default()
        }
    }

    /// Every file that it reads, but for the kit.
    pub(crate) fn input_files(&self) -> Vec<PathBuf> {
        let waves = [&self.input, &self.reference].into_iter();
        waves.chain(&self.channel).cloned().collect()
    }
}
