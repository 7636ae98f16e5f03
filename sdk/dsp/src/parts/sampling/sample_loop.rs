//! What the sample loops of an analog receiver and of an ADC have in common.

use std::collections::VecDeque;

use super::aperture::Aperture;
use super::sampler::Sampler;
use crate::context::{Result, Stream, Symbol, Timing};
use crate::kernel::PIECE;

/// What a receiver does after one symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NextUi {
    /// How much later the clock is to sample the next symbol, in UI, up to ±0.1.
    pub move_ui: f64,
    /// The volts that a summing node is to take off the wave during the next UI.
    pub feedback: f64,
}

/// Where and how a [`SampleLoop`] samples.
#[derive(Clone, Debug, Default)]
pub struct Timebase {
    /// The data are sampled here, in samples, and whole UI from here.
    pub position: f64,
    /// That of its [sampler](Sampler::reach_ui).
    pub reach_ui: f64,
    /// Those of a converter's lanes, which take turns.
    pub apertures: Vec<Aperture>,
    /// Whether a strobe gives the instants.
    pub is_forwarded: bool,
    /// True reports no ticks, for a receiver in which another block does.
    pub is_silent: bool,
}

impl Timebase {
    /// The UI of the wave that are kept for a strobe's receiver, which may report an edge after it.
    pub(super) fn lateness_ui(&self) -> f64 {
        4.0 * f64::from(self.is_forwarded)
    }
}

/// Runs the work of one symbol over the wave, and reports the ticks. The results are the same however the wave is cut.
pub trait SampleLoop: Default {
    /// It needs 4 samples per UI.
    fn start(timebase: Timebase, timing: Timing) -> Result<Self>;

    /// A loop on a recovered clock, whose data samples fall on `position`, in samples, and whole UI from it.
    fn new(position: f64, timing: Timing, sampler: &impl Sampler) -> Result<Self> {
        let timebase = Timebase {
            position,
            reach_ui: sampler.reach_ui(),
            ..Timebase::default()
        };
        Self::start(timebase, timing)
    }

    /// How long after the start of the current samples it next samples the data, in UI.
    fn next_ui(&self) -> f64;

    /// Moves that by up to one UI: later at once, or earlier over the next few UI.
    fn skip(&mut self, ui: f64);

    /// Calls `each_symbol` for every UI of the wave, with the symbol before and the new one.
    ///
    /// The new symbol has what the sampler read, and the function fills in the rest. For the best speed, call this
    /// within [`vectorised`](crate::parts::vectorised), and put `#[inline(always)]` before the closure.
    #[inline(always)]
    fn run(
        &mut self,
        sampler: &mut impl Sampler,
        wave: &mut [f64],
        stream: &mut Stream,
        each_symbol: impl FnMut(&Symbol, &mut Symbol) -> NextUi,
    ) {
        self.run_on(None, sampler, wave, stream, each_symbol);
    }

    /// As [`run`](Self::run), at the [`latches`](super::ForwardedClock::latches) of a strobe if there are any.
    #[inline(always)]
    fn run_on(
        &mut self,
        mut latches: Option<&mut VecDeque<f64>>,
        sampler: &mut impl Sampler,
        wave: &mut [f64],
        stream: &mut Stream,
        mut each_symbol: impl FnMut(&Symbol, &mut Symbol) -> NextUi,
    ) {
        let positions = (stream.position()..).step_by(PIECE);
        for (piece, position) in wave.chunks_mut(PIECE).zip(positions) {
            let latches = latches.as_deref_mut();
            self.run_piece(latches, sampler, piece, position, stream, &mut each_symbol);
        }
    }

    /// The same for as many samples as it has room for, from `position`.
    #[doc(hidden)]
    fn run_piece(
        &mut self,
        latches: Option<&mut VecDeque<f64>>,
        sampler: &mut impl Sampler,
        piece: &mut [f64],
        position: u64,
        stream: &mut Stream,
        each_symbol: &mut impl FnMut(&Symbol, &mut Symbol) -> NextUi,
    );
}
