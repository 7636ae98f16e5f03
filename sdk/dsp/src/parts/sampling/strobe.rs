//! Turns a forwarded clock into the instants to latch at.

use std::collections::VecDeque;

use super::instants::CLOSEST_UI;
use crate::context::{ClockInput, Field, Init, Params, Sampling, Stream};

/// Where a clocked block has its instants from: a [`Strobe`], or `()` for its own recovered clock.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a forwarded clock", note = "use Strobe")]
pub trait ForwardedClock: Field {
    /// False for a recovered clock.
    const IS_FORWARDED: bool = true;

    /// Takes the position in Init's pulse response, in samples, at which the data are latched.
    fn start(&mut self, position: f64, init: &Init);

    /// The instants that are known with the current samples and not yet taken, in seconds. Call it once for each piece.
    fn latches(&mut self, wave: &[f64], stream: &Stream) -> Option<&mut VecDeque<f64>>;
}

impl ForwardedClock for () {
    const IS_FORWARDED: bool = false;

    fn start(&mut self, _: f64, _: &Init) {}

    #[inline(always)]
    fn latches(&mut self, _: &[f64], _: &Stream) -> Option<&mut VecDeque<f64>> {
        None
    }
}

/// A forwarded clock, on both of whose edges the data are latched.
///
/// Where the simulator sends "None", it runs at the phase that Init found. Using it makes a model's AMI version at least 7.1.
#[derive(Clone, Debug, Params)]
pub struct Strobe {
    /// What the simulator puts into clock_times: nothing, the strobe's ticks, or its wave.
    #[ami(constant, reserved = Rx_Use_Clock_Input, default = "None", list = ["None", "Times", "Wave"])]
    pub input: String,
    /// Where the pulse response is latched, in seconds.
    #[ami(reserved = Rx_Decision_Time)]
    pub decision_time: f64,
    /// The volts that a strobe's wave must pass before its next crossing of 0 V counts.
    #[ami(default = 0.002, range = 0.0..=0.2)]
    pub sensitivity: f64,
    #[ami(skip)]
    edges: Edges,
    #[ami(skip)]
    latches: VecDeque<f64>,
}

#[derive(Clone, Debug, Default)]
struct Edges {
    /// The new ones, in seconds.
    found: Vec<f64>,
    last: Option<f64>,
    /// For a clock of its own: the first edge, and how many have passed.
    phase: f64,
    count: u64,
    previous_volts: f64,
    /// The sign of the wave's last full swing, until it crosses.
    side: f64,
}

impl ForwardedClock for Strobe {
    fn start(&mut self, position: f64, init: &Init) {
        self.decision_time = position * init.timing.sample_interval();
        self.latches.clear();
        self.edges = Edges {
            phase: self.decision_time.rem_euclid(init.timing.symbol_time()),
            ..Edges::default()
        };
    }

    #[inline(always)]
    fn latches(&mut self, wave: &[f64], stream: &Stream) -> Option<&mut VecDeque<f64>> {
        self.edges(wave, stream);
        // Room for as many again, which may still be waiting.
        let room = 2 * self.edges.found.capacity();
        self.latches
            .reserve(room.saturating_sub(self.latches.len()));
        self.latches.extend(&self.edges.found);
        Some(&mut self.latches)
    }
}

impl Strobe {
    /// For a block of your own: says where in the pulse response, in samples, its NRZ data are latched.
    pub fn start_at(&mut self, position: f64, init: &mut Init) {
        self.start(position, init);
        init.set_sampling(Sampling::new(position, 0.25));
    }

    /// The instants that become known with the current samples, in seconds. Call it once for each `process`.
    pub fn edges(&mut self, wave: &[f64], stream: &Stream) -> &[f64] {
        let (timing, edges) = (stream.timing(), &mut self.edges);
        edges.found.clear();
        edges
            .found
            .reserve((2.0 * wave.len() as f64 / timing.samples_per_ui()) as usize + 8);

        match stream.clock_input() {
            ClockInput::Times(times) => times.iter().for_each(|time| edges.add(*time, stream)),
            ClockInput::Wave(volts) => edges.add_crossings(volts, self.sensitivity, stream),
            _ => edges.run_freely(wave.len(), stream),
        }
        &edges.found
    }
}

impl Edges {
    fn add(&mut self, time: f64, stream: &Stream) {
        if self
            .last
            .is_none_or(|last| time - last > CLOSEST_UI * stream.timing().symbol_time())
        {
            self.found.push(time);
            self.last = Some(time);
        }
    }

    fn add_crossings(&mut self, wave: &[f64], sensitivity: f64, stream: &Stream) {
        for (position, &volts) in (stream.position()..).zip(wave) {
            if self.side * volts < 0.0 {
                let samples = position as f64 - volts / (volts - self.previous_volts);
                self.add(samples * stream.timing().sample_interval(), stream);
                self.side = 0.0;
            }
            if volts.abs() > sensitivity {
                self.side = volts.signum();
            }
            self.previous_volts = volts;
        }
    }

    fn run_freely(&mut self, samples: usize, stream: &Stream) {
        let timing = stream.timing();
        let end = (stream.position() + samples as u64) as f64 * timing.sample_interval();
        while let Some(time) =
            Some(self.phase + self.count as f64 * timing.symbol_time()).filter(|time| *time < end)
        {
            self.found.push(time);
            self.count += 1;
        }
    }
}
