//! The clock and the output of a receiver that samples once a UI.

use std::collections::VecDeque;

use super::aperture::Aperture;
use super::history::WaveHistory;
use super::instants::{Instants, TimeScale};
use super::sample_loop::{NextUi, SampleLoop, Timebase};
use super::sampler::{Sampler, Window};
use crate::context::{Result, Stream, Symbol, Timing};
use crate::kernel::{FRACTION_BITS, ONE_SAMPLE, Step, first_non_finite, hold_steps, level};

/// Takes one sample a UI, replaces the wave by a value that is held for that UI, and reports the ticks.
///
/// It is the sample loop of [`AdcEqualiser`](crate::blocks::AdcEqualiser). Each tick lies in the middle of its held value.
/// That value is the `sample` that the work of the symbol leaves. Use it as a [`SummingNode`](super::SummingNode).
#[derive(Clone, Debug, Default)]
pub struct SampleAndHold {
    instants: Instants,
    previous: Symbol,
    history: WaveHistory,
    lanes: Lanes,
    is_silent: bool,
    /// Room for the work of one piece, so that its loop calls nothing.
    steps: Vec<Step>,
    symbols: Vec<Symbol>,
}

/// The apertures that take turns. With none, the wave is read as it is.
#[derive(Clone, Debug, Default)]
struct Lanes {
    apertures: Vec<Aperture>,
    next: usize,
    /// The share of the reach that is the sampler's own.
    sampler_reach_ui: f64,
}

impl Lanes {
    #[inline(always)]
    fn next_reading<'a>(&'a mut self, window: Window<'a>) -> Window<'a> {
        let Some(aperture) = self.apertures.get(self.next) else {
            return window;
        };
        let is_last = self.next + 1 == self.apertures.len();
        self.next = if is_last { 0 } else { self.next + 1 };

        Window {
            aperture: Some(aperture),
            reach_ui: self.sampler_reach_ui,
            ..window
        }
    }
}

impl SampleLoop for SampleAndHold {
    fn start(timebase: Timebase, timing: Timing) -> Result<Self> {
        let reaches = timebase.apertures.iter().map(Aperture::reach_ui);
        let reach_ui = timebase.reach_ui + reaches.fold(0.0, f64::max);
        let mut instants = Instants::new(timing, reach_ui, 4.0)?;
        instants.next = (timebase.position.rem_euclid(timing.samples_per_ui()) * ONE_SAMPLE) as i64;

        Ok(Self {
            instants,
            previous: Symbol::default(),
            history: instants.history(timebase.lateness_ui()),
            is_silent: timebase.is_silent,
            lanes: Lanes {
                apertures: timebase.apertures,
                next: 0,
                sampler_reach_ui: timebase.reach_ui,
            },
            steps: vec![Step::default(); instants.most_symbols()],
            symbols: vec![Symbol::default(); instants.most_symbols()],
        })
    }

    fn next_ui(&self) -> f64 {
        self.instants.next_ui()
    }

    fn skip(&mut self, ui: f64) {
        self.instants.skip(ui);
    }

    /// Does the work of each UI on the untouched input, and then replaces that.
    #[inline(always)]
    fn run_piece(
        &mut self,
        mut latches: Option<&mut VecDeque<f64>>,
        sampler: &mut impl Sampler,
        piece: &mut [f64],
        position: u64,
        stream: &mut Stream,
        each_symbol: &mut impl FnMut(&Symbol, &mut Symbol) -> NextUi,
    ) {
        assert!(
            !self.symbols.is_empty(),
            "the SampleAndHold was not started; make it with `new` in `init`"
        );
        let scale = TimeScale::new(position, stream.timing());
        let records = stream.records_symbols();
        let mut instants = self.instants;
        let mut previous = self.previous;
        let horizon = instants.horizon(piece);
        // From a change of the output to its tick.
        let half_hold = instants.period / 2 + (1 << (FRACTION_BITS - 1));
        let mut count = 0;

        for (step, record) in self.steps.iter_mut().zip(&mut self.symbols) {
            if !instants.is_due(horizon, latches.as_deref_mut(), scale) {
                break;
            }

            // The output changes on the first sample after all that the sampler reads.
            let change = instants.next + instants.reach;
            let window = instants.window(&self.history, piece, instants.next);
            let sample = sampler.data(&self.lanes.next_reading(window));
            let mut symbol = Symbol::sampled(scale.seconds(change + half_hold), sample);

            let move_ui = each_symbol(&previous, &mut symbol).move_ui;
            if records {
                *record = symbol;
            }

            *step = Step {
                instant: change,
                level: symbol.sample,
            };
            instants.advance(instants.length_of(move_ui) as i64);
            previous = symbol;
            count += 1;
        }

        self.instants = instants;
        let first_output = std::mem::replace(&mut self.previous, previous).sample;
        for step in self.steps[..count].iter().filter(|_| !self.is_silent) {
            stream.tick(scale.seconds(step.instant + half_hold));
        }
        stream.record_all(&self.symbols[..count]);

        self.history.remember(piece);
        self.instants.leave(piece);
        // Most samples are dropped, so one that is not finite must be left for the caller to find.
        if first_non_finite(piece).is_none() {
            hold_steps(level(), piece, first_output, &self.steps[..count]);
        }
    }
}
