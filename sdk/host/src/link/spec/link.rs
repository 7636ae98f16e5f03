//! What a link is made of, and the conditions that it is run under.

use std::fmt;

use super::device::Device;
use crate::channel::{Aggressor, Channel};
use crate::kit::{Corner, Settings};
use crate::measure::{Fec, Start};
use crate::signal::{Modulation, Pattern, Stress};

/// A part of the physics that [`Link::without`] leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[non_exhaustive]
pub enum Part {
    /// The buffers and packages. Both ends are then matched, and the swing is 1 V peak to peak.
    Analog,
    /// Every jitter budget, the eye offsets and the decision time.
    Jitter,
    /// Both noise budgets, the sensitivity and the noise density.
    Noise,
}

impl std::str::FromStr for Part {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let all = [Self::Analog, Self::Jitter, Self::Noise];
        all.into_iter()
            .find(|part| part.to_string() == text)
            .ok_or("use analog, jitter or noise")
    }
}

impl fmt::Display for Part {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(["analog", "jitter", "noise"][*self as usize])
    }
}

/// Where symbols are sampled if the receiver returns no clock, and always in the statistical flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[non_exhaustive]
pub enum Phase {
    /// Midway between the median edges, as IBIS 7.0 says in 10.6.2, and so as a customer's simulator does.
    Standard,
    /// Where the eye is tallest, unless the receiver describes its clock.
    Best,
}

impl std::str::FromStr for Phase {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "standard" => Ok(Self::Standard),
            "best" => Ok(Self::Best),
            _ => Err("use standard or best"),
        }
    }
}

/// Spread-spectrum clocking.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ssc {
    pub ppm: f64,
    pub hertz: f64,
}

/// A transmitter, a channel and a receiver. It has the defaults of `cargo ami sim`, and [`Link::run`] simulates it.
#[derive(Clone)]
#[must_use]
pub struct Link {
    pub(crate) symbol_rate: f64,
    pub(crate) tx: Option<Device>,
    pub(crate) rx: Option<Device>,
    pub(crate) repeaters: Vec<Repeater>,
    /// Those after the last repeater.
    pub(crate) channels: Vec<Channel>,
    pub(crate) aggressors: Vec<Aggressor>,
    pub(crate) settings: Settings,
    /// `None` leaves the length to the run.
    pub(crate) symbols: Option<usize>,
    pub(crate) samples_per_ui: usize,
    pub(crate) modulation: Option<Modulation>,
    pub(crate) corner: Corner,
    pub(crate) left_out: Vec<Part>,
    pub(crate) noise_density: f64,
    pub(crate) ppm: f64,
    pub(crate) ssc: Option<Ssc>,
    pub(crate) pattern: Pattern,
    pub(crate) precodes: bool,
    /// With the number of codewords that are interleaved.
    pub(crate) fec: Option<(Fec, usize)>,
    pub(crate) bit_mux: Option<usize>,
    pub(crate) phase: Option<Phase>,
    /// Of one trial of the jitter tolerance, which ends as soon as it has failed.
    pub(crate) stress: Option<Stress>,
    pub(crate) seed: u32,
    pub(crate) error_rate: f64,
    /// The UI of the waves that are kept.
    pub(crate) recorded_ui: usize,
    pub(crate) trains: bool,
    /// The strobe's receiver, which is `None` for an ideal one.
    pub(crate) strobe: Option<Option<Device>>,
    /// In seconds.
    pub(crate) skew: f64,
    /// A block's path, with or without the name of its end.
    pub(crate) probe: Option<String>,
    /// What an earlier run has found, for each hop.
    pub(crate) starts: Vec<Option<Start>>,
}

#[derive(Clone)]
pub(crate) struct Repeater {
    /// Those that lead to it.
    pub channels: Vec<Channel>,
    pub input: Device,
    pub output: Device,
}

impl Link {
    /// Ideal ends around a line with 12 dB of loss, at `symbol_rate` in baud.
    pub fn new(symbol_rate: f64) -> Self {
        Self {
            symbol_rate,
            tx: None,
            rx: None,
            repeaters: Vec::new(),
            channels: Vec::new(),
            aggressors: Vec::new(),
            settings: Settings::new(),
            symbols: None,
            samples_per_ui: 32,
            modulation: None,
            corner: Corner::Typical,
            left_out: Vec::new(),
            noise_density: 0.0,
            ppm: 0.0,
            ssc: None,
            pattern: Pattern::default(),
            precodes: false,
            fec: None,
            bit_mux: None,
            phase: None,
            stress: None,
            seed: 0,
            error_rate: 1e-12,
            recorded_ui: 0,
            trains: false,
            strobe: None,
            skew: 0.0,
            probe: None,
            starts: Vec::new(),
        }
    }

    /// The transmitter.
    pub fn tx(mut self, device: impl Into<Device>) -> Self {
        self.tx = Some(device.into());
        self
    }

    /// The receiver.
    pub fn rx(mut self, device: impl Into<Device>) -> Self {
        self.rx = Some(device.into());
        self
    }

    /// The channel or, when called again, its next piece in the order of the signal.
    pub fn channel(mut self, channel: Channel) -> Self {
        self.channels.push(channel);
        self
    }

    /// A redriver or a retimer after the channels so far, by its receiving and its transmitting half.
    pub fn repeater(mut self, input: impl Into<Device>, output: impl Into<Device>) -> Self {
        let channels = std::mem::take(&mut self.channels);
        self.repeaters.push(Repeater {
            channels,
            input: input.into(),
            output: output.into(),
        });
        self
    }

    /// Lets the models train over their back channel, and measures after that.
    pub fn train(mut self) -> Self {
        self.trains = true;
        self
    }

    /// Forwards the transmitter's clock over a copy of the channel to this receiver, which clocks the link's own.
    pub fn strobe(mut self, receiver: impl Into<Device>) -> Self {
        self.strobe = Some(Some(receiver.into()));
        self
    }

    /// As [`strobe`](Self::strobe), with a receiver that passes the wave on as it is.
    pub fn ideal_strobe(mut self) -> Self {
        self.strobe = Some(None);
        self
    }

    /// How many seconds after the receiver's decision time the strobe's edges arrive.
    pub fn skew(self, skew: f64) -> Self {
        Self { skew, ..self }
    }

    /// A crosstalk path to the last receiver, driven by a copy of the transmitter before that, with data of its own.
    pub fn aggressor(mut self, path: Channel) -> Self {
        self.aggressors.push(Aggressor::Path(path));
        self
    }

    /// Makes an aggressor of every other lane in the channel's Touchstone files.
    pub fn other_lanes_as_aggressors(mut self) -> Self {
        self.aggressors.push(Aggressor::OtherLanes);
        self
    }

    /// Drives two more ports of the channel's Touchstone file, counted from 1, as an aggressor.
    pub fn aggressor_at_ports(mut self, pair: [usize; 2]) -> Self {
        self.aggressors
            .push(Aggressor::Pair(pair.map(|port| port.wrapping_sub(1))));
        self
    }

    /// Sets a parameter or a budget, as in `set("rx.ctle.mode", "Off")` or `set("tx.Tx_Rj", "0.01UI")`.
    pub fn set(mut self, path: &str, value: impl fmt::Display) -> Self {
        self.settings.push((path.into(), value.to_string()));
        self
    }

    /// How many symbols to measure, after those that the models ask to have ignored.
    ///
    /// The default is 100,000, or enough for a whole cycle of SSC, of Tx_Sj and of the pattern, and for 100 codewords.
    pub fn symbols(mut self, symbols: usize) -> Self {
        self.symbols = Some(symbols);
        self
    }

    /// The resolution of the waves, from 4 to 256. The default is 32.
    pub fn samples_per_ui(mut self, samples_per_ui: usize) -> Self {
        self.samples_per_ui = samples_per_ui;
        self
    }

    /// The default is what the models declare, or else NRZ.
    pub fn modulation(mut self, modulation: Modulation) -> Self {
        self.modulation = Some(modulation);
        self
    }

    /// Picks the Corner parameters and the columns of the .ibs files.
    pub fn corner(self, corner: Corner) -> Self {
        Self { corner, ..self }
    }

    /// Leaves out a part of what the kits declare.
    pub fn without(mut self, part: Part) -> Self {
        self.left_out.push(part);
        self
    }

    /// White noise at the receiver's pad, one-sided, in V²/GHz.
    pub fn noise_density(mut self, noise_density: f64) -> Self {
        self.noise_density = noise_density;
        self
    }

    /// How much faster than the symbol rate the transmitter runs, in parts per million.
    pub fn ppm(self, ppm: f64) -> Self {
        Self { ppm, ..self }
    }

    /// Spreads the transmitter's clock down by so many ppm, in a triangle that repeats at `hertz`.
    pub fn ssc(mut self, ppm: f64, hertz: f64) -> Self {
        self.ssc = Some(Ssc { ppm, hertz });
        self
    }

    /// What the transmitter sends. Aggressors always send random data.
    pub fn pattern(self, pattern: Pattern) -> Self {
        Self { pattern, ..self }
    }

    /// Precodes the symbols by 1/(1 + D), and counts errors after undoing that.
    pub fn precode(mut self) -> Self {
        self.precodes = true;
        self
    }

    /// Cuts the bits into codewords, of which `interleave` take turns, and fills [`Simulation::fec`](crate::Simulation::fec).
    pub fn fec(mut self, code: Fec, interleave: usize) -> Self {
        self.fec = Some((code, interleave));
        self
    }

    /// How many PCS lanes share the lane bit by bit: 1, 2 or 4. The default is what Ethernet has at its bit rate.
    pub fn bit_mux(mut self, lanes: usize) -> Self {
        self.bit_mux = Some(lanes);
        self
    }

    /// The default is [`Phase::Standard`], or [`Phase::Best`] for an ideal receiver.
    pub fn phase(mut self, phase: Phase) -> Self {
        self.phase = Some(phase);
        self
    }

    /// Picks the data, the jitter and the noise. A seed always gives the same result. The default is 0.
    pub fn seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }

    /// The error rate at which the statistical and the extrapolated eye are measured. The default is 1e-12.
    pub fn error_rate(self, error_rate: f64) -> Self {
        Self { error_rate, ..self }
    }

    /// Keeps so many UI of the waves in [`Simulation::waves`](crate::Simulation::waves), from where measuring begins.
    pub fn record(mut self, recorded_ui: usize) -> Self {
        self.recorded_ui = recorded_ui;
        self
    }

    /// Ends the link after a block of a trial library.
    #[doc(hidden)]
    pub fn probe(mut self, block: &str) -> Self {
        self.probe = Some(block.into());
        self
    }

    pub(crate) fn has(&self, part: Part) -> bool {
        !self.left_out.contains(&part)
    }

    /// The sigma of one sample of noise at the pad, which is white up to half the sample rate.
    pub(crate) fn pad_noise(&self) -> f64 {
        let band_ghz = self.symbol_rate * self.samples_per_ui as f64 / 2e9;
        if self.has(Part::Noise) {
            (self.noise_density * band_ghz).sqrt()
        } else {
            0.0
        }
    }
}

/// What the command wants besides the figures.
#[doc(hidden)]
pub struct Watch<'a> {
    /// Hears how many symbols have been measured, and how many will be.
    pub progress: &'a dyn Fn([usize; 2]),
    pub pictures: bool,
    /// Whether more runs may be spent on why the flows disagree.
    pub diagnoses: bool,
}
