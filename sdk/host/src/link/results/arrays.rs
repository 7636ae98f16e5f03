//! The long lists of numbers among the results.

use std::fmt;

use ami_sdk::{Pulse, Timing};
use serde::{Deserialize, Serialize};

use crate::signal::spectrum::gain_at;

/// One quantity against another.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Curve {
    /// Rising.
    pub x: Vec<f64>,
    /// One for each of `x`.
    pub y: Vec<f64>,
}

impl Curve {
    /// Pairs of `x` and `y`.
    pub fn points(&self) -> Vec<(f64, f64)> {
        self.x.iter().copied().zip(self.y.iter().copied()).collect()
    }
}

impl FromIterator<(f64, f64)> for Curve {
    fn from_iter<I: IntoIterator<Item = (f64, f64)>>(points: I) -> Self {
        let (x, y) = points.into_iter().unzip();
        Self { x, y }
    }
}

/// A stretch of the waves in volts, from where measuring begins.
#[derive(Clone, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Waves {
    /// The number of the first sample, counted from the start of the run.
    pub first_sample: usize,
    /// After the GetWave of the link's transmitter.
    pub tx_output: Vec<f64>,
    /// At the pad of the link's receiver.
    pub rx_input: Vec<f64>,
    /// After its GetWave.
    pub rx_output: Vec<f64>,
    /// Its clock ticks in that stretch, in seconds.
    pub ticks: Vec<f64>,
}

/// The victim's response at one point of the link.
#[derive(Clone, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Response {
    /// Such as `Channel` or `With Rx`.
    pub name: String,
    /// In volts per second.
    pub impulse: Vec<f64>,
    /// Its sample interval and the symbol time.
    #[serde(with = "timing_as_seconds")]
    pub timing: Timing,
}

/// Stores a `Timing` as its sample interval and its symbol time.
pub(crate) mod timing_as_seconds {
    use ami_sdk::Timing;
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    pub fn serialize<S: Serializer>(timing: &Timing, serializer: S) -> Result<S::Ok, S::Error> {
        [timing.sample_interval(), timing.symbol_time()].serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Timing, D::Error> {
        let [sample_interval, symbol_time] = Deserialize::deserialize(deserializer)?;
        Timing::new(sample_interval, symbol_time).map_err(de::Error::custom)
    }
}

// A failed assertion should not print megabytes.
impl fmt::Debug for Curve {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} points", self.x.len())
    }
}

impl fmt::Debug for Waves {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} samples", self.rx_output.len())
    }
}

impl fmt::Debug for Response {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name)
    }
}

impl Response {
    pub(crate) fn new(name: &str, impulse: &[f64], timing: Timing) -> Self {
        Self {
            name: name.into(),
            impulse: impulse.into(),
            timing,
        }
    }

    /// Its response to one symbol.
    pub fn pulse(&self) -> Pulse {
        Pulse::new(&self.impulse, self.timing)
    }

    /// Decibels against hertz, up to the symbol rate.
    pub fn gains(&self) -> Vec<(f64, f64)> {
        let frequencies = (0..=200).map(|step| f64::from(step) / 200.0 / self.timing.symbol_time());
        let gain =
            |frequency: f64| gain_at(&self.impulse, self.timing.sample_interval(), frequency);
        frequencies
            .map(|frequency| (frequency, 20.0 * gain(frequency).max(1e-5).log10()))
            .collect()
    }
}
