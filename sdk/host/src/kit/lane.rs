//! One instance of a model, called with a watch on the memory around its buffers.

use ami_format::ami::reserved::Name;
use std::f64::consts::PI;
use std::ops::Range;

use ami_format::tree::Tree;
use ami_sdk::__private::{EntryPoints, Handle, Reply, cause_in};
use ami_sdk::Timing;

use super::probes::Probes;
use crate::error::{Error, ModelError, Trespass};

/// Samples of canary on each side of a buffer.
const MARGIN: usize = 512;
/// A NaN that no arithmetic produces, so that reading it shows as well as overwriting it.
const CANARY: u64 = 0x7ff8_dead_beef_cafe;

fn is_canary(sample: &f64) -> bool {
    sample.to_bits() == CANARY
}

struct Guarded {
    buffer: Vec<f64>,
    inside: Range<usize>,
}

impl Guarded {
    fn around(samples: &[f64], margin: usize) -> Self {
        let canaries = vec![f64::from_bits(CANARY); margin];
        Self {
            buffer: [&canaries, samples, &canaries].concat(),
            inside: margin..margin + samples.len(),
        }
    }

    /// `before` or `past`, if a canary on that side has been overwritten.
    fn trespass(&self, before: Trespass, past: Trespass) -> Option<Trespass> {
        let is_hit = |margin: &[f64]| !margin.iter().all(is_canary);
        let before = is_hit(&self.buffer[..self.inside.start]).then_some(before);
        before.or(is_hit(&self.buffer[self.inside.end..]).then_some(past))
    }
}

/// What Rx_Use_Clock_Input has the simulator put into `clock_times`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ClockInput {
    None,
    Times,
    Wave,
}

impl ClockInput {
    pub(crate) fn named(value: &str) -> Self {
        match value {
            "Times" => Self::Times,
            "Wave" => Self::Wave,
            _ => Self::None,
        }
    }

    pub(crate) fn asked_for_in(input: &str) -> Self {
        const NAME: &str = Name::Rx_Use_Clock_Input.text();
        // Most models take no clock, and their strings need not be parsed.
        let tree = input
            .contains(NAME)
            .then(|| Tree::parse(input).ok())
            .flatten();
        let value = tree
            .as_ref()
            .and_then(|tree| tree.child(NAME)?.atoms().next());
        value.map_or(Self::None, |value| Self::named(&value.text))
    }
}

/// One instance, whether or not its Init succeeded. Dropping it calls Close.
#[derive(Debug)]
pub struct Lane {
    handle: Handle,
    timing: Timing,
    pub init: Reply,
    /// The impulse responses after Init; as they were, if the model does not return them.
    pub columns: Vec<Vec<f64>>,
    /// The writes seen so far to memory that is not the model's.
    pub trespasses: Vec<Trespass>,
    /// The matrix after each block, if its caller listened.
    pub(crate) probes: Probes,
    pub(crate) clock_input: ClockInput,
    clock_times: Vec<f64>,
    /// The slots that the last call may have changed.
    clock_used: usize,
    /// The UI at which an ideal strobe has its first edge, from 0.5 to 1.5.
    pub strobe_phase: f64,
    /// The samples so far.
    position: usize,
}

/// What one GetWave gave back.
#[derive(Debug)]
pub struct Call {
    pub reply: Reply,
    pub ticks: Vec<f64>,
    /// Whether -1 follows the ticks.
    pub is_terminated: bool,
    /// The wave after each block, if its caller listened.
    pub(crate) probes: Probes,
}

impl Lane {
    pub(super) fn start(
        entry_points: &EntryPoints,
        columns: &[Vec<f64>],
        returns_impulse: bool,
        timing: Timing,
        input: &str,
    ) -> Self {
        let rows = columns[0].len();
        let mut matrix = Guarded::around(&columns.concat(), rows.max(MARGIN));
        let padded_input = [input.as_bytes(), &[0; MARGIN]].concat();
        let mut sent = padded_input.clone();
        let (handle, reply) = entry_points.init(
            &mut matrix.buffer,
            matrix.inside.clone(),
            columns.len(),
            timing,
            &mut sent,
        );

        let in_matrix = matrix.trespass(Trespass::BeforeMatrix, Trespass::PastMatrix);
        let mut trespasses = Vec::from_iter(in_matrix);
        if sent != padded_input {
            trespasses.push(Trespass::InputString);
        }

        let returned = || {
            matrix.buffer[matrix.inside.clone()]
                .chunks(rows.max(1))
                .map(<[f64]>::to_vec)
                .collect()
        };
        Self {
            handle,
            timing,
            init: reply,
            columns: if returns_impulse {
                returned()
            } else {
                columns.to_vec()
            },
            trespasses,
            probes: Probes::default(),
            clock_input: ClockInput::asked_for_in(input),
            clock_times: Vec::new(),
            clock_used: 0,
            strobe_phase: 0.5,
            position: 0,
        }
    }

    /// `self`, or the model's reason for refusing to start.
    pub fn started(self) -> Result<Self, Error> {
        if self.init.status != 0 {
            return Ok(self);
        }
        let message = self.init.message.clone();
        Err(ModelError::InitFailed(message.filter(|text| !text.trim().is_empty())).into())
    }

    /// Calls GetWave on the caller's own buffer.
    pub fn get_wave(&mut self, wave: &mut [f64]) -> Result<Call, Error> {
        let strobe = self.ideal_strobe(wave.len());
        self.call(wave, 0..wave.len(), &strobe)
    }

    /// As `get_wave`, with what a strobe gave in place of an ideal one: its wave, or its ticks and -1.
    pub(crate) fn get_wave_clocked(
        &mut self,
        wave: &mut [f64],
        strobe: &[f64],
    ) -> Result<Call, Error> {
        self.call(wave, 0..wave.len(), strobe)
    }

    /// As `get_wave`, but also records writes outside the wave and the slots that simulators allot for ticks.
    pub fn get_wave_guarded(&mut self, wave: &mut [f64]) -> Result<Call, Error> {
        let mut guarded = Guarded::around(wave, MARGIN);
        let strobe = self.ideal_strobe(wave.len());
        let call = self.call(&mut guarded.buffer, guarded.inside.clone(), &strobe);
        wave.copy_from_slice(&guarded.buffer[guarded.inside.clone()]);

        let samples = wave.len();
        let in_wave = guarded.trespass(Trespass::BeforeWave(samples), Trespass::PastWave(samples));
        self.trespasses.extend(in_wave);
        let allotted = strobe
            .len()
            .max((wave.len() as f64 / self.timing.samples_per_ui()).ceil() as usize + 8);
        let last_written = self.clock_times.iter().rposition(|slot| !is_canary(slot));
        if let Some(slot) = last_written.filter(|slot| *slot >= allotted) {
            self.trespasses
                .push(Trespass::ClockTimes { slot, allotted });
        }

        self.clock_used = self.clock_times.len();
        call
    }

    /// The clock input for the next samples, from an ideal strobe.
    fn ideal_strobe(&self, samples: usize) -> Vec<f64> {
        let in_ui = |position: usize| position as f64 / self.timing.samples_per_ui();
        let span = self.position..self.position + samples;
        match self.clock_input {
            ClockInput::None => Vec::new(),
            ClockInput::Wave => span
                .map(|position| 0.5 * (PI * ((in_ui(position) - self.strobe_phase) % 2.0)).sin())
                .collect(),
            ClockInput::Times => {
                let [first, end] = [span.start, span.end]
                    .map(|position| (in_ui(position) - self.strobe_phase).ceil() as usize);
                (first..end)
                    .map(|edge| (edge as f64 + self.strobe_phase) * self.timing.symbol_time())
                    .chain([-1.0])
                    .collect()
            }
        }
    }

    fn call(
        &mut self,
        buffer: &mut [f64],
        wave: Range<usize>,
        clock_input: &[f64],
    ) -> Result<Call, Error> {
        self.clock_times[..self.clock_used].fill(f64::from_bits(CANARY));
        let slots = wave.len().max(clock_input.len()) + MARGIN;
        self.clock_times
            .resize(self.clock_times.len().max(slots), f64::from_bits(CANARY));
        self.clock_times[..clock_input.len()].copy_from_slice(clock_input);
        self.position += wave.len();

        let reply = self.handle.get_wave(buffer, wave, &mut self.clock_times);
        let count = self
            .clock_times
            .iter()
            .take_while(|slot| **slot != -1.0 && !is_canary(slot))
            .count();
        self.clock_used = (count + 1)
            .max(clock_input.len())
            .min(self.clock_times.len());
        if reply.status == 0 {
            let cause = reply.output.as_deref().map(cause_in);
            let cause = cause.filter(|text| !text.trim().is_empty());
            return Err(ModelError::GetWaveFailed(cause).into());
        }

        let is_terminated = self.clock_times.get(count) == Some(&-1.0);
        Ok(Call {
            reply,
            ticks: self.clock_times[..count].to_vec(),
            is_terminated,
            probes: Probes::default(),
        })
    }

    pub fn close(mut self) -> bool {
        self.handle.close()
    }
}
