//! Lines up what a system makes of a recorded input with the recorded output, sample by sample.
//!
//! A position counts samples from the input's first time. A first pass over a stretch finds the delay.

use std::ops::Range;

use ami_sdk::Timing;

use super::resampler::{Grid, Resampler};
use super::spikes::Spikes;
use super::waveform::Waveform;
use crate::error::{ChannelError, Error, SettingError};
use crate::measure::{Lag, find_lag};

const UI_PER_CALL: usize = 1024;
/// The stretch of the reference on which the delay is found, and what is added to each side of the model's output.
const ALIGNED_UI: usize = 2048;
const REACH_UI: usize = 512;
/// For which a first input is held, so that the system starts as a circuit does from its operating point.
const SETTLING_UI: usize = 2048;

/// What the input is run through.
pub trait System {
    /// Back to before the first sample.
    fn restart(&mut self) -> Result<(), Error>;
    fn process(&mut self, wave: &mut [f64]) -> Result<(), Error>;

    /// The UI of its delay that are not to count.
    fn added_delay_ui(&self) -> usize {
        0
    }
}

/// Samples of both waves at the same times.
pub struct Stretch<'a> {
    /// Of the first, on the reference's scale.
    pub time: f64,
    pub model: &'a [f64],
    pub reference: &'a [f64],
    /// Where `model` lies in the system's last call.
    pub within_call: Range<usize>,
}

pub struct Pairs<'a> {
    input: &'a Waveform,
    reference: &'a Waveform,
    timing: Timing,
    /// Those that are compared.
    positions: Range<usize>,
    settling_ui: usize,
    /// By which the reference is later, in seconds.
    pub delay: f64,
    pub notes: Vec<String>,
}

impl<'a> Pairs<'a> {
    /// Finds the delay. The first `ignored_ui` are not compared.
    pub fn align(
        system: &mut impl System,
        [input, reference]: [&'a Waveform; 2],
        timing: Timing,
        ignored_ui: usize,
    ) -> Result<Self, Error> {
        [input, reference]
            .into_iter()
            .try_for_each(|waveform| require_fitting_times(waveform, timing))?;
        let all = ((input.end - input.start) / timing.sample_interval() + 1e-3) as usize + 1;
        let positions = ignored_ui.saturating_mul(timing.samples_per_ui() as usize)..all;

        // Files whose times hardly overlap count from different origins.
        let overlap = input.end.min(reference.end) - input.start.max(reference.start);
        let shorter = (input.end - input.start).min(reference.end - reference.start);
        let delay = if overlap > shorter / 2.0 {
            0.0
        } else {
            reference.start - input.start
        };
        let mut pairs = Self {
            input,
            reference,
            timing,
            positions,
            settling_ui: 0,
            delay,
            notes: Vec::new(),
        };

        let Lag {
            samples,
            correlation,
        } = pairs.lag_from_best_start(system)?;
        pairs.delay += samples * timing.sample_interval();
        pairs.positions = pairs.within_reference()?;
        pairs.note_doubts(correlation, ignored_ui);
        Ok(pairs)
    }

    fn ui(&self) -> usize {
        self.timing.samples_per_ui() as usize
    }

    /// On the reference's scale.
    fn time_of(&self, position: usize) -> f64 {
        self.input.start + self.delay + position as f64 * self.timing.sample_interval()
    }

    fn position_of(&self, time: f64) -> f64 {
        (time - self.input.start - self.delay) / self.timing.sample_interval()
    }

    fn within_reference(&self) -> Result<Range<usize>, Error> {
        let first = (self.position_of(self.reference.start) - 1e-3).ceil() as usize;
        let end = (self.position_of(self.reference.end) + 1e-3 + 1.0) as usize;

        let positions = self.positions.start.max(first)..self.positions.end.min(end);
        if positions.len() < self.ui() {
            return Err(SettingError::NoOverlap.into());
        }
        Ok(positions)
    }

    /// Samples that the recording has already are left as they are.
    fn grid(&self, start: f64) -> Grid {
        let interval = self.timing.sample_interval();
        let drift = (self.input.mean_step() - interval).abs() * self.input.rows as f64;
        Grid {
            start,
            interval,
            averages: !(self.input.is_even && drift < 0.1 * interval),
        }
    }

    /// A circuit simulation starts settled at its first input, and a filter in a script starts at rest.
    fn lag_from_best_start(&mut self, system: &mut impl System) -> Result<Lag, Error> {
        let from_rest = self.lag(system)?;
        if self.input.first_volts.abs() <= 1e-4 * self.input.peak_to_peak {
            return Ok(from_rest);
        }

        self.settling_ui = SETTLING_UI;
        let settled = self.lag(system)?;
        if settled.correlation.abs() > from_rest.correlation.abs() {
            return Ok(settled);
        }
        self.settling_ui = 0;
        Ok(from_rest)
    }

    fn lag(&self, system: &mut impl System) -> Result<Lag, Error> {
        let (ui, common) = (self.ui(), self.within_reference()?);
        let onset = (self.position_of(self.reference.onset) as usize).saturating_sub(16 * ui);
        let first = onset
            .min(common.end.saturating_sub(ALIGNED_UI * ui))
            .max(common.start);
        let stretch = first..common.end.min(first + ALIGNED_UI * ui);

        let mut reference = vec![0.0; stretch.len()];
        Resampler::new(self.reference.points()?, self.grid(self.time_of(first)))?
            .fill(&mut reference)?;

        let reach = first.saturating_sub(REACH_UI * ui)
            ..self.positions.end.min(stretch.end + REACH_UI * ui);
        let mut model = Vec::new();
        self.play(system, reach.clone(), |_, _, wave, part| {
            model.extend_from_slice(&wave[part]);
            Ok(())
        })?;

        let mut spikes = Spikes::new(reference.len(), self.reference, self.timing);
        spikes.push(&model[first - reach.start..], &reference);
        spikes.clip(&mut reference);

        let head_start = (first - reach.start) as f64;
        let lag = find_lag(&model, &reference, -head_start);
        Ok(Lag {
            samples: lag.samples + head_start,
            ..lag
        })
    }

    fn note_doubts(&mut self, correlation: f64, ignored_ui: usize) {
        match correlation {
            ..-0.5 => self.notes.push(
                "the reference is the inverse of the model's output; are its legs swapped?".into(),
            ),
            ..0.5 => self
                .notes
                .push("the waves are not alike at any delay; are the files of one run?".into()),
            _ => {}
        }

        for note in self.input.notes().chain(self.reference.notes()) {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
        if self.input.is(self.reference) {
            self.notes
                .push("the input and the reference are the same wave".into());
        }

        let recorded = (self.reference.end - self.reference.start) / self.timing.symbol_time();
        let compared = self.positions.len() / self.ui();
        if ((compared + ignored_ui) as f64) < 0.9 * recorded - 2.0 {
            self.notes.push(format!(
                "the input covers only {compared} of the reference's {recorded:.0} UI"
            ));
        }
    }

    /// How many samples `compare` gives.
    pub fn samples(&self) -> usize {
        self.positions.len()
    }

    /// Runs the system from the start, and shows `visit` all that is compared.
    pub fn compare<S: System>(
        &self,
        system: &mut S,
        mut visit: impl FnMut(&S, Stretch) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut resampler = Resampler::new(
            self.reference.points()?,
            self.grid(self.time_of(self.positions.start)),
        )?;
        let mut reference = Vec::new();

        self.play(
            system,
            self.positions.clone(),
            |system, position, wave, part| {
                reference.resize(part.len(), 0.0);
                resampler.fill(&mut reference)?;
                let (time, model) = (self.time_of(position), &wave[part.clone()]);
                visit(
                    system,
                    Stretch {
                        time,
                        model,
                        reference: &reference,
                        within_call: part,
                    },
                )
            },
        )
    }

    /// `take` is given each call's output, the part of it that is `wanted`, and before those the position of that part.
    fn play<S: System>(
        &self,
        system: &mut S,
        wanted: Range<usize>,
        mut take: impl FnMut(&S, usize, &[f64], Range<usize>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let held = self.settling_ui * self.ui();

        let grid = self.grid(self.input.start - held as f64 * self.timing.sample_interval());
        let mut input = Resampler::new(self.input.points()?, grid)?;
        let lead = held + system.added_delay_ui() * self.ui();
        system.restart()?;

        let mut wave = vec![0.0; UI_PER_CALL * self.ui()];
        for start in (0..lead + wanted.end).step_by(wave.len()) {
            wave.truncate((lead + wanted.end - start).next_multiple_of(self.ui()));
            input.fill(&mut wave)?;
            system.process(&mut wave)?;

            let [from, to] = [wanted.start, wanted.end]
                .map(|position| (lead + position).saturating_sub(start).min(wave.len()));
            if from < to {
                take(system, start + from - lead, &wave, from..to)?;
            }
        }
        Ok(())
    }
}

/// A wrong unit of time would make a run that is empty, or endless.
fn require_fitting_times(waveform: &Waveform, timing: Timing) -> Result<(), Error> {
    let span = (waveform.end - waveform.start) / timing.symbol_time();
    let step = waveform.mean_step() / timing.symbol_time();

    let cause = match (span, step) {
        (..2.0, _) => format!("it spans only {span:.2e} UI"),
        (_, ..1000.0) => return Ok(()),
        _ => format!("its rows are {step:.2e} UI apart"),
    };
    Err(waveform.fault(ChannelError::TimeScale(cause).into()))
}
