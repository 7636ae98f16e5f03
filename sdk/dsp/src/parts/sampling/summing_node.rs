//! The clock and the summing node of an analog receiver.

use std::collections::VecDeque;

use super::history::WaveHistory;
use super::instants::{Instants, TimeScale};
use super::sample_loop::{NextUi, SampleLoop, Timebase};
use super::sampler::Sampler;
use crate::context::{Result, Stream, Symbol, Timing};
use crate::kernel::{ONE_SAMPLE, Staircase, nearest_integer};

/// Samples the edge and the data of each UI, subtracts a DFE's feedback from the wave, and reports the ticks.
///
/// It is the sample loop of [`Cdr`](crate::blocks::Cdr) and [`Dfe`](crate::blocks::Dfe).
///
/// ```standalone_crate
/// use ami_sdk::{parts::*, prelude::*};
///
/// /// One fixed tap, and a first-order bang-bang clock.
/// #[derive(Params)]
/// struct OneTap {
///     slicer: Nrz,
///     #[ami(skip)]
///     node: SummingNode,
/// }
///
/// impl Block for OneTap {
///     fn init(&mut self, init: &mut Init) -> Result<()> {
///         let main = init.impulse.pulse().peak();
///         init.impulse.cancel_postcursor(main, 1, 0.2);
///         self.node = SummingNode::new(main, init.timing, &IdealSampler)?;
///         Ok(())
///     }
///
///     fn process(&mut self, wave: &mut [f64], stream: &mut Stream) -> Result<()> {
///         self.node.run(&mut IdealSampler, wave, stream, |previous, symbol| {
///             symbol.decide(self.slicer.slice(symbol.sample));
///             NextUi { move_ui: Alexander.vote(previous, symbol) / 256.0, feedback: 0.2 * symbol.decision }
///         });
///         Ok(())
///     }
///
///     fn reports_ticks(&self) -> bool {
///         true
///     }
/// }
///
/// export_model!(Rx<OneTap>);
///
/// # fn main() -> Result<()> {
/// let mut wave = [0.5; 128];
/// ami_sdk::testing::Harness::new(AMI_MODEL).init()?.get_wave(&mut wave)?;
/// assert_eq!(wave[127], 0.4);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct SummingNode {
    state: State,
    history: WaveHistory,
    /// Room for the work of one piece, so that its loop calls nothing.
    ticks: Vec<f64>,
    symbols: Vec<Symbol>,
    is_silent: bool,
    only_watches: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct State {
    instants: Instants,
    previous: Symbol,
    /// The volts that are taken off before the next edge.
    earlier_feedback: f64,
    /// Those that are taken off after it.
    feedback: f64,
}

impl SampleLoop for SummingNode {
    fn start(timebase: Timebase, timing: Timing) -> Result<Self> {
        let mut instants = Instants::new(timing, timebase.reach_ui, 0.25)?;
        if !timebase.is_forwarded {
            let ui = timing.samples_per_ui();
            let first_edge = (timebase.position - ui / 2.0).rem_euclid(ui);
            instants.next = (first_edge * ONE_SAMPLE).round() as i64 + instants.period / 2;
        }

        Ok(Self {
            state: State {
                instants,
                ..State::default()
            },
            history: instants.history(0.5 + timebase.lateness_ui()),
            ticks: vec![0.0; instants.most_symbols()],
            symbols: vec![Symbol::default(); instants.most_symbols()],
            is_silent: timebase.is_silent,
            only_watches: false,
        })
    }

    fn next_ui(&self) -> f64 {
        self.state.instants.next_ui()
    }

    fn skip(&mut self, ui: f64) {
        self.state.instants.skip(ui);
    }

    /// Does the work of each UI on the untouched input, and corrects the samples behind it.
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
            "the SummingNode was not started; make it with `new` in `init`"
        );
        let scale = TimeScale::new(position, stream.timing());
        let records = stream.records_symbols();
        let mut state = self.state;
        let mut correction = Staircase::new(state.earlier_feedback);
        let horizon = state.instants.horizon(piece);
        let half_period = state.instants.period / 2;
        let mut count = 0;

        for (tick, record) in self.ticks.iter_mut().zip(&mut self.symbols) {
            // On a strobe the feedback so changes half a UI after the last latch, whenever the next one comes.
            let edge = state.instants.next - half_period;
            if !state
                .instants
                .is_due(horizon, latches.as_deref_mut(), scale)
            {
                break;
            }
            let instant = state.instants.next;

            // The edge is sampled halfway through the change of the feedback.
            let at_edge = state.instants.window(&self.history, piece, edge);
            let at_data = state.instants.window(&self.history, piece, instant);
            let mut symbol = Symbol {
                time: scale.seconds(instant),
                edge: sampler.edge(&at_edge) - (state.earlier_feedback + state.feedback) / 2.0,
                sample: sampler.data(&at_data) - state.feedback,
                feedback: state.feedback,
                ..Symbol::default()
            };
            *tick = symbol.time;

            let next = each_symbol(&state.previous, &mut symbol);
            state
                .instants
                .advance(nearest_integer(state.instants.length_of(next.move_ui)));
            if records {
                *record = symbol;
            }
            if !self.only_watches {
                correction.step(piece, edge, state.feedback);
            }

            state.earlier_feedback = std::mem::replace(&mut state.feedback, next.feedback);
            state.previous = symbol;
            count += 1;
        }

        // No later sample is read from before the last edge, so it does no harm that those are corrected.
        self.history.remember(piece);
        if !self.only_watches {
            correction.step(piece, state.instants.next - half_period, state.feedback);
            correction.finish(piece);
        }

        state.instants.leave(piece);
        self.state = state;
        if !self.is_silent {
            stream.tick_all(&self.ticks[..count]);
        }
        stream.record_all(&self.symbols[..count]);
    }
}

impl SummingNode {
    /// Leaves the wave as it is, which is faster for a clock that has no feedback.
    pub fn only_watch(&mut self) {
        self.only_watches = true;
    }
}
