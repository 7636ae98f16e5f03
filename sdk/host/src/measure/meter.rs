//! Measures the eye of a stream of samples against the symbols that were sent, keeping only a short tail of it.

use crate::error::{Error, ModelError};
use fearless_simd::{Level, dispatch};

use super::alignment::{Alignment, CALIBRATION_SYMBOLS, Search};
use super::errors::Counting;
use super::picture::Picture;
use super::sampling::{Sampling, Slicer};
use super::tally::{Eye, Sample, Tally};
use super::ticks::odd_spacing;
use super::window::{MARGIN_UI, MOST_JITTER_UI, TICK_LAG_UI, Window};
use crate::signal::{Budget, Clock, Purpose, Random, Symbols};

#[derive(Clone)]
pub(crate) struct MeterPlan {
    /// The data from its first symbol.
    pub sent: Symbols,
    pub counting: Counting,
    pub samples_per_ui: usize,
    pub clock: Clock,
    /// Whether the link inverts, as far as its impulse response shows.
    pub inverts_by_init: bool,
    /// The position of the first sample that it is given.
    pub start: usize,
    /// The UI to let pass first, from the start of the run.
    pub ignored: usize,
    /// The longest that a symbol can take to arrive, in UI.
    pub max_delay: usize,
    pub wanted: usize,
    pub sampling: Sampling,
    /// The samples by which a supplied clock makes the ticks late for their symbols.
    pub skew: f64,
    pub draws: bool,
    pub seed: u32,
}

pub(crate) struct EyeMeter {
    plan: MeterPlan,
    pub slicer: Slicer,
    window: Window,
    /// The position at which measuring may begin.
    settled: usize,
    late_clock: Option<usize>,
    running: Option<Running>,
    level: Level,
}

struct Running {
    alignment: Alignment,
    jitter: Budget,
    for_instants: Random,
    for_noise: Random,
    tally: Tally,
}

impl EyeMeter {
    pub(crate) fn new(plan: MeterPlan, slicer: Slicer) -> Self {
        let settled = (plan
            .ignored
            .max(plan.start / plan.samples_per_ui + plan.max_delay)
            + 2)
            * plan.samples_per_ui;
        let window = Window {
            start: plan.start,
            ..Window::default()
        };
        Self {
            plan,
            slicer,
            window,
            settled,
            late_clock: None,
            running: None,
            level: Level::new(),
        }
    }

    pub(crate) fn measured(&self) -> usize {
        self.running
            .as_ref()
            .map_or(0, |running| running.tally.eye.symbols)
    }

    pub(crate) fn is_done(&self) -> bool {
        let errors = self
            .running
            .as_ref()
            .map_or(0, |running| running.tally.counter.errors.at_slicer);
        self.measured() == self.plan.wanted || errors > self.plan.counting.most_errors
    }

    /// The position of the first sample that counts.
    pub(crate) fn settled(&self) -> usize {
        self.settled
    }

    /// Takes the next samples, and the receiver's sampling instants as positions. The error is about its clock.
    pub(crate) fn push(&mut self, wave: &[f64], instants: &[f64]) -> Result<(), Error> {
        if self.is_done() {
            return Ok(());
        }
        let ui = self.plan.samples_per_ui;
        self.window.samples.extend_from_slice(wave);
        self.take_instants(instants);

        let calibrated_at = self.settled
            + self.plan.clock.span(
                self.plan.clock.symbol_at(self.settled as f64),
                (CALIBRATION_SYMBOLS + 8) as f64,
            ) as usize;
        if self.running.is_none() && self.window.end() >= calibrated_at {
            self.require_one_tick_a_ui()?;
            self.running = Some(self.start());
        }
        dispatch!(self.level, _ => self.measure());

        let enough = self.plan.wanted.max(CALIBRATION_SYMBOLS) + self.plan.wanted / 25 + 4096;
        if !self.is_done() && self.window.end() > self.settled + enough * ui {
            return Err(ModelError::ClockStopped(self.measured()).into());
        }

        let oldest_needed = match &self.running {
            Some(running) => running
                .next_instant(&self.window, self.plan.clock)
                .map_or(usize::MAX, |next| next as usize),
            None => self.settled,
        };
        let oldest_kept = oldest_needed.min(self.window.end().saturating_sub(TICK_LAG_UI * ui));
        self.window
            .forget_before(oldest_kept.saturating_sub(2 * MARGIN_UI * ui));
        Ok(())
    }

    /// A clock may be silent until it locks. Its first tick then begins the measurement anew.
    fn take_instants(&mut self, instants: &[f64]) {
        let ui = self.plan.samples_per_ui;
        let earliest = self.settled.max(self.window.start + MARGIN_UI * ui) as f64;
        let had_ticks = !self.window.instants.is_empty()
            || self
                .running
                .as_ref()
                .is_some_and(|running| running.tally.eye.used_ticks);
        self.window
            .instants
            .extend(instants.iter().filter(|instant| **instant >= earliest));

        if let Some(&first) = self
            .window
            .instants
            .front()
            .filter(|first| !had_ticks && **first > (self.settled + 16 * ui) as f64)
        {
            self.settled = first as usize;
            self.late_clock = Some(self.settled / ui);
            self.running = None;
        }
    }

    fn require_one_tick_a_ui(&self) -> Result<(), Error> {
        let ticks: Vec<f64> = self.window.instants.iter().copied().collect();
        let Some(spacing) = odd_spacing(&ticks, self.plan.samples_per_ui as f64) else {
            return Ok(());
        };
        Err(ModelError::TickSpacing(format!("{spacing:.2}")).into())
    }

    fn start(&self) -> Running {
        let MeterPlan {
            counting,
            samples_per_ui,
            ref sampling,
            seed,
            ..
        } = self.plan;
        let search = Search {
            window: &self.window,
            modulation: counting.coding.modulation,
            samples_per_ui,
            clock: self.plan.clock,
            max_delay: self.plan.max_delay,
            skew: self.plan.skew,
            inverts_by_init: self.plan.inverts_by_init,
            edge_jitter: &sampling.edge_jitter,
        };
        let alignment = search.align(self.plan.sent.clone(), self.settled, sampling.aim);
        let used_ticks = alignment.first_instant.is_none();

        let recent = self
            .window
            .samples
            .iter()
            .rev()
            .take(CALIBRATION_SYMBOLS * samples_per_ui);
        let noise: f64 = self
            .slicer
            .noise
            .terms()
            .iter()
            .map(|term| 3.0 * term.size())
            .sum();
        let picture = self.plan.draws.then(|| {
            Picture::new(1.1 * recent.fold(1e-9, |peak, sample| sample.abs().max(peak)) + noise)
        });
        let eye = Eye {
            picture,
            used_ticks,
            is_inverted: alignment.is_inverted,
            is_held: alignment.is_held,
            late_clock: self.late_clock,
            ..Eye::default()
        };

        Running {
            alignment,
            jitter: if used_ticks {
                sampling.jitter.clone()
            } else {
                sampling.jitter.plus(&sampling.clock_jitter)
            },
            for_instants: Random::new(seed, Purpose::Instants),
            for_noise: Random::new(seed, Purpose::LatchNoise),
            tally: Tally::new(counting, samples_per_ui, eye),
        }
    }

    #[inline(always)]
    fn measure(&mut self) {
        let Some(running) = &mut self.running else {
            return;
        };
        let ui = self.plan.samples_per_ui;
        let top = self.plan.counting.coding.modulation.levels() - 1;
        let white_noise = self.plan.sampling.white_noise;
        let horizon = self.window.end().saturating_sub(MARGIN_UI * ui) as f64;

        while running.tally.eye.symbols < self.plan.wanted {
            let Some(instant) = running
                .next_instant(&self.window, self.plan.clock)
                .filter(|next| *next < horizon)
            else {
                break;
            };
            self.window.instants.pop_front();

            let index = running.tally.eye.symbols as u64;
            let jitter = running
                .jitter
                .draw(index, &mut running.for_instants)
                .clamp(-MOST_JITTER_UI, MOST_JITTER_UI);
            let symbol = usize::from(running.alignment.sent.next_symbol());
            let mut sample = Sample {
                instant: instant + jitter * ui as f64,
                level: if running.alignment.is_inverted {
                    top - symbol
                } else {
                    symbol
                },
                noise: self.slicer.noise.draw(index, &mut running.for_noise),
            };
            if white_noise > 0.0 {
                // Interpolation between two samples averages this much of it away.
                let share = sample.instant.fract();
                let lost = white_noise * (2.0 * share * (1.0 - share)).sqrt();
                sample.noise += lost * running.for_noise.normal();
            }

            let thresholds = self
                .slicer
                .thresholds
                .as_ref()
                .unwrap_or(&running.alignment.thresholds);
            running
                .tally
                .count(&self.window, sample, &self.slicer, thresholds);
        }
    }

    pub(crate) fn finish(self) -> Eye {
        self.running
            .map(|running| running.tally.finish())
            .unwrap_or_default()
    }
}

impl Running {
    #[inline(always)]
    fn next_instant(&self, window: &Window, clock: Clock) -> Option<f64> {
        match self.alignment.first_instant {
            Some(first) => Some(
                first
                    + clock.span(
                        self.alignment.first_symbol as f64,
                        self.tally.eye.symbols as f64,
                    ),
            ),
            None => window.instants.front().copied(),
        }
    }
}
