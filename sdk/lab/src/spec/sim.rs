//! A link, with what is to be swept or searched on it.

use std::path::{Path, PathBuf};

use ami_host::{Corner, Fec, Modulation, Part, Phase, Ports};
use serde::{Deserialize, Serialize};

use super::axis::{Axis, Swept, axis, require_few};
use super::keys::{Keyed, Names, Refusal, keyed, many, one, switch};
use super::models::{Kit, Models, kit};
use super::values::{
    Spread, Time, hertz, listed, loss, number, parsed, path, port_order, rate, setting, spread,
    symbols, time, truth, whole, word,
};
use crate::error::{Error, UsageError};
use crate::files;

/// The seconds for which one of many runs may stand still, unless more are allowed.
pub const USUAL_TIMEOUT: u32 = 120;
/// Of the built-in line, in dB.
const USUAL_LOSS: f64 = 12.0;

const CHANNEL: &str = "Channel";
const LINK: &str = "Link";
const LAB: &str = "Lab";
const CONDITIONS: &str = "Conditions";
pub(super) const RESULTS: &str = "Results";

keyed! {
    /// A link to simulate. Its fields are the flags of `cargo ami sim`, and have the same defaults.
    pub struct Sim;
    parts {
        /// Those at its two ends.
        models: Models,
    }
    unkeyed {
        /// Keep the eyes and the waves, as a report needs them, even where no file is named for them.
        in_full: bool,
    }

    /// The symbol rate, as in 28G or 28e9
    rate: Option<f64> = rate, one("BAUD").required_unless(&["sweep"]);
    /// How many symbols to measure, after those that the models ask to ignore [default: 100000, or enough for a cycle of ‹ssc›, Tx_Sj and ‹pattern›, and for 100 codewords]
    symbols: Option<usize> = symbols, one("N");
    /// The resolution of the waveforms
    samples_per_ui: u16 = whole::<u16, 4, 256>, one("N").or(32);
    /// nrz, or pam3 to pam16 [default: what the models declare, or nrz]
    modulation: Option<Modulation> = parsed::<Modulation>, one("KIND");
    /// Set a parameter or a budget, as in rx.ctle.mode=Off, tx.ffe.taps.-1=-0.15 or tx.Tx_Rj=0.01UI; may be repeated
    set: Vec<(String, String)> = setting, many("END.PATH=VALUE");

    /// A Touchstone file, or an impulse response as columns of seconds and V/s; repeat to cascade files in the order of the signal [default: a line with ‹loss›]
    channel: Vec<PathBuf> = path, many("FILE").names(Names::File).under(CHANNEL);
    /// The loss of the built-in line at the Nyquist frequency
    loss: f64 = loss, one("DB").or(USUAL_LOSS).excludes(&["channel"]).under(CHANNEL);
    /// The lane: the Tx's pair and then the Rx's, as in 1,3:2,4; give it once, or once for each ‹channel› [default: detected]
    ports: Vec<Ports> = parsed::<Ports>, many("P,N:P,N").under(CHANNEL);
    /// The through paths of every .s4p: 12-34 if port 1 leads to 2 and 3 to 4, or 13-24. This is the opposite of Tx_Port_Order and Rx_Port_Order, whose "12-34" has ports 1 and 2 as the inputs [default: detected in each file]
    port_order: Option<Ports> = port_order, one("ORDER").under(CHANNEL);
    /// Crosstalk: a file in any format of ‹channel›, `lanes` for the channel's other lanes, or its ports such as 5,7 or 3; may be repeated
    aggressor: Vec<Aggressor> = aggressor, many("FILE").names(Names::FileOrWord).under(CHANNEL);

    /// A redriver's or a retimer's kit or project, between two ‹channel› flags; may be repeated. Its paths begin with repeater.rx and repeater.tx
    repeater: Vec<Repeater> = repeater, many("X.ibs").names(Names::File).under(LINK);
    /// Let the models train over their back channel, and measure after that
    train: bool = truth, switch().under(LINK);
    /// Forward the transmitter's clock to the receiver, through the Rx of this kit or an `ideal` one. Its paths begin with strobe
    strobe: Option<Kit> = kit, one("X.ibs").names(Names::Kit).under(LINK);
    /// How much later than the receiver's decision time the strobe arrives, as in 5ps or -0.1UI
    skew: Option<Time> = time, one("TIME").signed().needs(&["strobe"]).under(LINK);

    /// random, prbs7 to prbs31, prbs13q, prbs31q, clock, or a file of symbols or bits
    pattern: String = word, one("NAME|FILE").or("random").names(Names::FileOrWord).under(LAB);
    /// Precode the symbols by 1/(1+D), and count errors after undoing that
    precode: bool = truth, switch().under(LAB);
    /// Count the codewords that kp4 or kr4 could not correct, and estimate their rate
    fec: Option<Fec> = parsed::<Fec>, one("CODE").under(LAB);
    /// How many codewords take turns
    interleave: u8 = whole::<u8, 1, 64>, one("N").or(1).needs(&["fec"]).under(LAB);
    /// How many PCS lanes share the lane bit by bit: 1, 2 or 4 [default: as Ethernet, 2 at 50 Gb/s, 4 at 100 Gb/s and else 1]
    bit_mux: Option<u8> = whole::<u8, 1, 4>, one("N").needs(&["fec"]).under(LAB);
    /// Spread the transmitter's clock down in a triangle, as in 5000@33k
    ssc: Option<Spread> = spread, one("PPM@HZ").signed().under(LAB);
    /// Find the largest sinusoidal jitter that the receiver survives: at these frequencies, as in 1M,10M, or along a mask with columns of hertz and UI peak to peak
    jtol: Option<Jtol> = jtol, one("F1,F2,...|MASK.csv").names(Names::FileOrWord).excludes(&["sweep"]).under(LAB);
    /// Where to sample without a clock, and in the statistical flow: standard, as IBIS says, or best [default: standard, or best for an ideal receiver]
    phase: Option<Phase> = parsed::<Phase>, one("PHASE").under(LAB);

    /// Leave out analog, jitter or noise; may be repeated
    without: Vec<Part> = listed::<Part>, many("PART").under(CONDITIONS);
    /// typ, slow or fast, for the Corner parameters and the .ibs columns together
    corner: Corner = parsed::<Corner>, one("CORNER").or("typ").under(CONDITIONS);
    /// White noise at the receiver's pad, one-sided, as in 1e-8
    noise_density: f64 = number, one("V2_PER_GHZ").or(0).signed().under(CONDITIONS);
    /// How much faster than ‹rate› the transmitter runs, in parts per million
    ppm: f64 = number, one("N").or(0).signed().under(CONDITIONS);
    /// Picks the data, the jitter and the noise; a seed always gives the same result
    seed: u32 = whole::<u32, 0, { u32::MAX }>, one("N").or(0).under(CONDITIONS);
    /// Run once for each value: NAME=A,B,C or NAME=FROM:STEP:TO, or NAME for all that are declared. NAME is a ‹set› path, channel, loss, rate, corner, seed, ppm, noise-density, skew, tx-model, rx-model, tx-pin or rx-pin; several flags multiply
    sweep: Vec<Axis> = axis, many("NAME=VALUES").under(CONDITIONS);
    /// The metric that picks the best run of ‹sweep›, as in snr_db or statistical.eye_height [default: errors, then eye_height, then snr_db]
    best_by: Option<String> = word, one("METRIC").needs(&["sweep"]).under(CONDITIONS);
    /// How long a run of ‹sweep› or ‹jtol› may stand still before it counts as hung [default: 120]
    timeout: Option<u32> = whole::<u32, 1, { u32::MAX }>, one("SECONDS").needs(&["sweep", "jtol"]).under(CONDITIONS);

    /// The error rate at which the statistical and the extrapolated eye are measured, and that a trial of ‹jtol› must keep within
    error_rate: f64 = number, one("P").or("1e-12").under(RESULTS);
    /// Write a self-contained page with eyes, bathtubs, responses, adaptation and settings
    report: Option<PathBuf> = path, one("FILE.html").names(Names::File).under(RESULTS);
    /// Write a picture of the eye before and after the receiver
    eye: Option<PathBuf> = path, one("FILE.svg").names(Names::File).under(RESULTS);
    /// Write the figures as a table, with a row for each run
    csv: Option<PathBuf> = path, one("FILE").names(Names::File).under(RESULTS);
    /// Write responses, waves, ticks and bathtubs as CSV files into this folder
    save: Option<PathBuf> = path, one("DIR").names(Names::File).under(RESULTS);
    /// How many UI of the waves ‹save› writes
    save_ui: usize = symbols, one("N").or(1024).needs(&["save"]).under(RESULTS);
}

/// A source of crosstalk.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum Aggressor {
    /// Its path to the receiver, in any format of a channel.
    File(PathBuf),
    /// Every other lane of the channel's Touchstone files.
    Lanes,
    /// Two more ports of the channel's file, counted from 1. A single-ended lane has the same port twice.
    Ports([usize; 2]),
}

/// A redriver or a retimer.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Repeater {
    /// Its .ibs file, or its folder.
    pub kit: PathBuf,
    /// How many channels come before it. By default the first repeater follows the first channel, and so on.
    pub after_channels: Option<usize>,
}

/// Where the jitter tolerance is searched.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum Jtol {
    /// In hertz.
    Frequencies(Vec<f64>),
    /// A table of hertz and of the UI peak to peak that the receiver must survive.
    Mask(PathBuf),
}

/// A file of that name comes before a word.
fn aggressor(text: &str) -> Result<Aggressor, Refusal> {
    let pair = text
        .split_once(',')
        .or(Some((text, text)))
        .and_then(|(a, b)| Some([a.parse().ok()?, b.parse().ok()?]));
    Ok(match pair {
        _ if Path::new(text).is_file() => Aggressor::File(text.into()),
        Some(pair) => Aggressor::Ports(pair),
        None if text == "lanes" => Aggressor::Lanes,
        None => Aggressor::File(path(text)?),
    })
}

fn repeater(text: &str) -> Result<Repeater, Refusal> {
    Ok(Repeater {
        kit: path(text)?,
        after_channels: None,
    })
}

fn jtol(text: &str) -> Result<Jtol, Refusal> {
    let frequencies: Option<Vec<f64>> = text.split(',').map(hertz).collect();
    Ok(frequencies.map_or_else(|| Jtol::Mask(text.into()), Jtol::Frequencies))
}

impl Sim {
    /// The tables that go into the folder `save`.
    pub const SAVED: [&str; 9] = [
        "responses.csv",
        "gains.csv",
        "waves.csv",
        "ticks.csv",
        "bathtub_time.csv",
        "bathtub_voltage.csv",
        "extrapolated_bathtub_time.csv",
        "extrapolated_bathtub_voltage.csv",
        "jtol.csv",
    ];

    /// Ideal ends around the built-in line, at this symbol rate in baud. Its result is kept [in full](Self::in_full).
    pub fn new(rate: f64) -> Self {
        Self {
            rate: Some(rate),
            in_full: true,
            ..Self::default()
        }
    }

    pub(crate) fn wants_pictures(&self) -> bool {
        self.in_full || self.report.is_some() || self.eye.is_some()
    }

    pub(crate) fn wants_waves(&self) -> bool {
        self.in_full || self.save.is_some()
    }

    /// Those that are given, or swept.
    pub(crate) fn channel_files(&self) -> Vec<PathBuf> {
        let axes = self
            .sweep
            .iter()
            .filter(|axis| axis.swept() == Ok(Swept::Channel));
        let swept = axes.flat_map(|axis| &axis.values).map(PathBuf::from);
        self.channel.iter().cloned().chain(swept).collect()
    }

    /// Every file that it reads, but for the kits.
    pub(crate) fn input_files(&self) -> Vec<PathBuf> {
        let mut others = Vec::new();
        for aggressor in &self.aggressor {
            if let Aggressor::File(path) = aggressor {
                others.push(path.clone());
            }
        }
        others.push(PathBuf::from(&self.pattern));
        if let Some(Jtol::Mask(path)) = &self.jtol {
            others.push(path.clone());
        }

        others.retain(|path| path.is_file());
        [self.channel_files(), others].concat()
    }

    pub(crate) fn refuse_to_overwrite(&self) -> Result<(), Error> {
        let named = [
            (&self.report, "html"),
            (&self.eye, "svg"),
            (&self.csv, "csv"),
        ];
        let saved = files::saved_in(&self.save, &Self::SAVED)?;
        files::refuse_to_overwrite(&named, saved, &self.input_files())
    }

    /// Finds the mistakes that need neither a kit nor a file to be seen.
    pub(crate) fn validate_alone(&self) -> Result<(), Error> {
        self.validate()?;

        let mut has_rate = self.rate.is_some();
        for (index, axis) in self.sweep.iter().enumerate() {
            let swept = axis.swept()?;
            has_rate |= swept == Swept::Rate;

            let is_repeated = self.sweep[..index]
                .iter()
                .any(|other| other.name == axis.name);
            let fault = match swept {
                _ if is_repeated => "it is swept twice; list its values in one flag",
                Swept::Loss if !self.channel_files().is_empty() => {
                    "that is the loss of the built-in line; leave out ‹channel›"
                }
                Swept::Channel if self.loss != USUAL_LOSS => {
                    "its files replace the built-in line; leave out ‹loss›"
                }
                Swept::Channel if !self.channel.is_empty() || !self.repeater.is_empty() => {
                    "each of its files is the whole channel; leave out ‹channel› and ‹repeater›"
                }
                _ => continue,
            };
            return Err(axis.fault(fault).into());
        }

        if !has_rate {
            return Err(UsageError::NoRate.into());
        }
        let counts = self.sweep.iter().map(|axis| axis.values.len().max(1));
        Ok(require_few(counts.map(|count| count as f64).product())?)
    }
}
