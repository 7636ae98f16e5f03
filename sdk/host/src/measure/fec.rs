//! What a Reed-Solomon decoder would make of the bit errors.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, SettingError};

const BITS_PER_SYMBOL: u64 = 10;
/// With so many failed codewords, their count is surer than any estimate.
const ENOUGH_FAILURES: usize = 30;
/// Beyond so many wrong symbols in a codeword, nothing is left to sum.
const MOST_SUMMED: usize = 200;

/// A Reed-Solomon code of IEEE 802.3, with symbols of 10 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fec {
    /// RS(544, 514), which corrects 15 symbols.
    Kp4,
    /// RS(528, 514), which corrects 7.
    Kr4,
}

impl Fec {
    fn length(self) -> usize {
        match self {
            Self::Kp4 => 544,
            Self::Kr4 => 528,
        }
    }

    /// The most wrong symbols that it corrects in a codeword.
    pub fn corrects(self) -> usize {
        (self.length() - 514) / 2
    }
}

impl FromStr for Fec {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let mut all = [Self::Kp4, Self::Kr4].into_iter();
        all.find(|fec| fec.to_string().eq_ignore_ascii_case(name))
            .ok_or(SettingError::UnknownFec.into())
    }
}

impl fmt::Display for Fec {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&format!("{self:?}").to_uppercase())
    }
}

/// The measured bits, cut into codewords.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Codewords {
    /// Which code.
    pub code: Fec,
    /// How many codewords take turns, symbol by symbol.
    pub interleave: usize,
    /// The whole ones.
    pub codewords: usize,
    /// Those with more wrong symbols than the code corrects.
    pub failed: usize,
    /// Counted if 30 or more failed, and else estimated from the error events. `None` where there were none.
    pub codeword_error_rate: Option<f64>,
    /// Whether that rate is an estimate.
    pub is_estimated: bool,
    /// The groups of errors that lie at most 2 UI apart. An estimate from fewer than about 100 is rough.
    pub error_events: usize,
    /// How many codewords had no wrong symbol, one, two and so on.
    pub histogram: Vec<usize>,
}

/// Takes the wrong bits in their order.
#[derive(Clone, Debug)]
pub(super) struct CodewordCounter {
    code: Fec,
    interleave: usize,
    /// The last wrong symbol, which counts once however many of its bits are wrong.
    last_symbol: Option<u64>,
    /// The number of the interleaved codewords that are being filled, and the wrong symbols in each.
    frame: u64,
    in_frame: Vec<usize>,
    /// The same for the event that is going on.
    in_event: Vec<usize>,
    histogram: Vec<usize>,
    /// How often one event has made one symbol of a codeword wrong, two, and so on. The first is unused.
    hits: Vec<usize>,
    events: usize,
}

pub(super) fn tally(histogram: &mut Vec<usize>, index: usize) {
    histogram.resize(histogram.len().max(index + 1), 0);
    histogram[index] += 1;
}

impl CodewordCounter {
    pub(super) fn new(code: Fec, interleave: usize) -> Self {
        Self {
            code,
            interleave,
            last_symbol: None,
            frame: 0,
            in_frame: vec![0; interleave],
            in_event: vec![0; interleave],
            histogram: vec![0],
            hits: vec![0],
            events: 0,
        }
    }

    fn symbols_per_frame(&self) -> u64 {
        (self.code.length() * self.interleave) as u64
    }

    pub(super) fn begin_event(&mut self) {
        self.close_hits();
        self.events += 1;
    }

    pub(super) fn wrong_bit(&mut self, bit: u64) {
        let symbol = bit / BITS_PER_SYMBOL;
        if self.last_symbol.replace(symbol) == Some(symbol) {
            return;
        }

        let frame = symbol / self.symbols_per_frame();
        if frame != self.frame {
            self.close_frame();
            self.frame = frame;
        }
        let codeword = (symbol % self.interleave as u64) as usize;
        self.in_frame[codeword] += 1;
        self.in_event[codeword] += 1;
    }

    fn close_hits(&mut self) {
        for wrong in self.in_event.iter_mut().filter(|wrong| **wrong > 0) {
            tally(&mut self.hits, std::mem::take(wrong));
        }
    }

    fn close_frame(&mut self) {
        self.close_hits();
        for wrong in self.in_frame.iter_mut().filter(|wrong| **wrong > 0) {
            tally(&mut self.histogram, std::mem::take(wrong));
        }
    }

    pub(super) fn finish(mut self, bits: u64) -> Codewords {
        let frames = bits / BITS_PER_SYMBOL / self.symbols_per_frame();
        match self.frame < frames {
            true => self.close_frame(),
            false => self.close_hits(),
        }

        let codewords = frames as usize * self.interleave;
        self.histogram[0] = codewords - self.histogram.iter().sum::<usize>();
        let failed = self.histogram.iter().skip(self.code.corrects() + 1).sum();

        // The events in a last, partial codeword count too.
        let exposure = bits as f64 / (BITS_PER_SYMBOL as f64 * self.code.length() as f64);
        let rates: Vec<f64> = self
            .hits
            .iter()
            .map(|count| *count as f64 / exposure)
            .collect();
        let estimate = |rates: &[f64]| failure_rate(rates, self.code.corrects());
        let estimate = estimate(&rates).max(estimate(&with_geometric_tail(&rates, exposure)));

        let is_estimated = failed < ENOUGH_FAILURES;
        Codewords {
            code: self.code,
            interleave: self.interleave,
            codewords,
            failed,
            codeword_error_rate: if is_estimated {
                (self.events > 0).then_some(estimate.abs())
            } else {
                Some(failed as f64 / codewords as f64)
            },
            is_estimated,
            error_events: self.events,
            histogram: self.histogram,
        }
    }
}

/// At low rates, bursts longer than any that was seen fail the most codewords.
fn with_geometric_tail(rates: &[f64], exposure: f64) -> Vec<f64> {
    let (single, several) = (
        rates.get(1).copied().unwrap_or(0.0),
        rates.iter().skip(2).sum::<f64>(),
    );
    if several == 0.0 {
        return rates.into();
    }

    // How often a hit of two or more symbols went on to one more, of the times that it could.
    let went_on: f64 = rates
        .iter()
        .enumerate()
        .skip(2)
        .map(|(size, rate)| (size - 2) as f64 * rate * exposure)
        .sum();
    let chances = went_on + several * exposure;
    // One more chance, at the odds of going from one symbol to two, steadies a short run.
    let ratio = (went_on + several / (single + several)) / (chances + 1.0);

    let tail = (0..MOST_SUMMED as i32).map(|more| several * (1.0 - ratio) * ratio.powi(more));
    [0.0, single].into_iter().chain(tail).collect()
}

/// The chance that hits of each size, arriving independently at these rates, add up to more than `corrects`.
fn failure_rate(rates: &[f64], corrects: usize) -> f64 {
    let mut chances = vec![(-rates.iter().sum::<f64>()).exp()];
    for total in 1..=MOST_SUMMED {
        let sizes = rates.iter().enumerate().take(total + 1).skip(1);
        let sum: f64 = sizes
            .map(|(size, rate)| size as f64 * rate * chances[total - size])
            .sum();
        chances.push(sum / total as f64);
    }

    // The tail keeps the digits of a small rate, and the rest has all of a large one.
    let (corrected, failed) = chances.split_at(corrects + 1);
    let rest = 1.0 - corrected.iter().sum::<f64>();
    if rest > 1e-9 {
        rest
    } else {
        failed.iter().sum()
    }
}
