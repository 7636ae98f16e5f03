//! Measures the eye of a stream of samples against the symbols that were sent, keeping only a short tail of it.

use fearless_simd::{Level, Simd, dispatch};

use super::alignment::{Alignment, CALIBRATION_SYMBOLS, Start};
use super::eye::Eye;
use super::picture::Picture;
use super::plan::MeterPlan;
use super::sampling::Slicer;
use super::scout::Scout;
use super::tally::{Sample, Tally, Target};
use super::ticks::odd_spacing;
use super::window::{MARGIN_UI, MOST_JITTER_UI, TICK_LAG_UI, Window};
use crate::error::{Error, ModelError};
use crate::signal::{Budget, Clock, Purpose, Random, Symbols};

pub(crate) struct EyeMeter {
    plan: MeterPlan,
    pub slicer: Slicer,
    window: Window,
    /// The position at which measuring may begin, and the instants after that which pass before it does.
    settled: usize,
    lead_in: usize,
    skipped_data: bool,
    has_ticks: bool,
    late_clock: Option<usize>,
    state: State,
    level: Level,
}

enum State {
    Scouting(Box<Scout>),
    /// For enough of the wave to scale the picture.
    Waiting(Alignment),
    Running(Box<Running>),
}

struct Running {
    alignment: Alignment,
    sent: Symbols,
    /// The ticks that are still to pass.
    lead_in: usize,
    jitter: Budget,
    for_instants: Random,
    for_noise: Random,
    tally: Tally,
}

impl EyeMeter {
    pub(crate) fn new(mut plan: MeterPlan, slicer: Slicer) -> Self {
        let ui = plan.samples_per_ui;
        let settled = (plan.ignored.max(plan.start / ui + plan.max_delay) + 2) * ui;
        let known = plan.known.take();
        let mut meter = Self {
            window: Window {
                start: plan.start,
                ..Window::default()
            },
            state: State::Scouting(Scout::new(&plan, settled).into()),
            plan,
            slicer,
            settled,
            lead_in: 0,
            skipped_data: false,
            has_ticks: false,
            late_clock: None,
            level: Level::new(),
        };
        if let Some(start) = known {
            meter.has_ticks = start.alignment.first_instant.is_none();
            meter.settled = start.settled;
            meter.lead_in = start.lead_in;
            meter.late_clock = start.late_clock;
            meter.state = State::Waiting(start.alignment);
        }
        meter
    }

    pub(crate) fn measured(&self) -> usize {
        match &self.state {
            State::Running(running) => running.tally.eye.symbols,
            _ => 0,
        }
    }

    pub(crate) fn is_done(&self) -> bool {
        match &self.state {
            State::Scouting(scout) => scout.has_ended,
            State::Waiting(_) => false,
            State::Running(running) => {
                let errors = running.tally.counter.errors.at_slicer;
                self.measured() == self.plan.wanted || errors > self.plan.counting.most_errors
            }
        }
    }

    /// The position of the first sample that counts.
    pub(crate) fn settled(&self) -> usize {
        self.position_after(0)
    }

    /// Where so many symbols have been measured.
    fn position_after(&self, symbols: usize) -> usize {
        let clock = self.plan.clock;
        let first = clock.symbol_at(self.settled as f64);
        self.settled + clock.span(first, (self.lead_in + symbols) as f64) as usize
    }

    /// Takes the next samples, and the receiver's sampling instants as positions. The error is about its clock.
    pub(crate) fn push(&mut self, wave: &[f64], instants: &[f64]) -> Result<(), Error> {
        if self.is_done() {
            return Ok(());
        }
        let ui = self.plan.samples_per_ui;
        self.window.samples.extend_from_slice(wave);
        self.take_instants(instants);

        self.scout()?;
        if let State::Waiting(alignment) = &self.state
            && self.window.end() >= self.position_after(CALIBRATION_SYMBOLS)
        {
            self.state = self.running(alignment.clone(), self.lead_in);
        }
        dispatch!(self.level, simd => self.measure(simd));

        let oldest_needed = match &self.state {
            State::Scouting(scout) => scout.stretch(&self.plan).start,
            State::Waiting(alignment) => {
                let first_tick = self.window.instants.get(self.lead_in).copied();
                alignment
                    .first_instant
                    .or(first_tick)
                    .map_or(usize::MAX, |first| first as usize)
            }
            State::Running(running) => {
                let enough =
                    self.plan.wanted.max(CALIBRATION_SYMBOLS) + self.plan.wanted / 25 + 4096;
                if !self.is_done() && self.window.end() > self.settled() + enough * ui {
                    return Err(ModelError::ClockStopped(self.measured()).into());
                }
                let next = running.next_instant(&self.window, self.plan.clock);
                next.map_or(usize::MAX, |next| next as usize)
            }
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
        self.window
            .instants
            .extend(instants.iter().filter(|instant| **instant >= earliest));

        let Some(&first) = self.window.instants.front().filter(|_| !self.has_ticks) else {
            return;
        };
        self.has_ticks = true;
        if first > (self.settled + 16 * ui) as f64 {
            self.settled = first as usize;
            self.lead_in = 0;
            self.late_clock = Some(self.settled / ui);
            self.state = State::Scouting(Scout::new(&self.plan, self.settled).into());
        }
    }

    /// Has the scout look at each stretch that has arrived.
    fn scout(&mut self) -> Result<(), Error> {
        let State::Scouting(scout) = &mut self.state else {
            return Ok(());
        };
        while !scout.has_ended && self.window.end() >= scout.stretch(&self.plan).end {
            if self.has_ticks {
                require_one_tick_a_ui(&self.window, self.plan.samples_per_ui)?;
            }
            scout.look(&mut self.window, &self.plan);
        }

        if scout.has_ended
            && scout.can_go_on(&self.plan)
            && let Some(start) = scout.start(&self.plan, self.late_clock)
        {
            self.lead_in = start.lead_in;
            self.skipped_data = start.skips_data;
            self.state = self.running(start.alignment, start.lead_in - start.passed);
        }
        Ok(())
    }

    /// `lead_in` is the number of the window's ticks that are not measured.
    fn running(&self, alignment: Alignment, lead_in: usize) -> State {
        let MeterPlan {
            counting,
            samples_per_ui,
            ref sampling,
            is_random,
            seed,
            ..
        } = self.plan;
        let used_ticks = alignment.first_instant.is_none();
        let mut sent = self.plan.sent.clone();
        sent.by_ref()
            .take(alignment.first_symbol as usize)
            .for_each(drop);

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
            sensitivity: self.slicer.sensitivity,
            is_inverted: alignment.is_inverted,
            is_held: alignment.is_held,
            late_clock: self.late_clock,
            skipped_data: self.skipped_data,
            ..Eye::default()
        };
        let target = self.plan.error_rate.map(|error_rate| Target {
            error_rate,
            is_random,
        });

        State::Running(Box::new(Running {
            alignment,
            sent,
            lead_in,
            jitter: if used_ticks {
                sampling.jitter.clone()
            } else {
                sampling.jitter.plus(&sampling.clock_jitter)
            },
            for_instants: Random::new(seed, Purpose::Instants),
            for_noise: Random::new(seed, Purpose::LatchNoise),
            tally: Tally::new(counting, samples_per_ui, target, eye),
        }))
    }

    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S) {
        let State::Running(running) = &mut self.state else {
            return;
        };
        let ui = self.plan.samples_per_ui;
        let top = self.plan.counting.coding.modulation.levels() - 1;
        let white_noise = self.plan.sampling.white_noise;
        let horizon = self.window.end().saturating_sub(MARGIN_UI * ui) as f64;

        while running.lead_in > 0 && self.window.instants.pop_front().is_some() {
            running.lead_in -= 1;
        }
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
            let symbol = usize::from(running.sent.next_symbol());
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
                .count(simd, &self.window, sample, &self.slicer, thresholds);
        }
    }

    /// How another run of the link can measure from its start, if this one saw the data too late for that.
    pub(crate) fn start_for_next_run(&self) -> Option<Start> {
        match &self.state {
            State::Scouting(scout) => scout.start(&self.plan, self.late_clock),
            _ => None,
        }
    }

    pub(crate) fn finish(self) -> Eye {
        let running = match self.state {
            State::Running(running) if running.tally.eye.symbols > 0 => running,
            _ => return Eye::default(),
        };
        let Running {
            alignment, tally, ..
        } = *running;
        let thresholds = self.slicer.thresholds.unwrap_or(alignment.thresholds);
        tally.finish(&thresholds)
    }
}

fn require_one_tick_a_ui(window: &Window, samples_per_ui: usize) -> Result<(), ModelError> {
    let ticks: Vec<f64> = window.instants.iter().copied().collect();
    if ticks.is_empty() {
        return Err(ModelError::ClockStopped(0));
    }
    match odd_spacing(&ticks, samples_per_ui as f64) {
        Some(spacing) => Err(ModelError::TickSpacing(format!("{spacing:.2}"))),
        None => Ok(()),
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
