//! What a meter is told of the wave that it is to measure.

use super::alignment::Start;
use super::errors::Counting;
use super::sampling::Sampling;
use crate::signal::{Clock, Symbols};

#[derive(Clone)]
pub(crate) struct MeterPlan {
    /// The data from its first symbol.
    pub sent: Symbols,
    /// Whether those have every sequence that random data have.
    pub is_random: bool,
    pub counting: Counting,
    pub samples_per_ui: usize,
    pub clock: Clock,
    /// Whether the link inverts, as far as its impulse response shows.
    pub inverts_by_init: bool,
    /// The volts from the lowest level to the highest, as far as that shows.
    pub swing: f64,
    /// The position of the first sample that it is given.
    pub start: usize,
    /// The UI to let pass first, from the start of the run.
    pub ignored: usize,
    /// The UI that a symbol takes to arrive as far as Init shows, and the most that is usual.
    pub delay: usize,
    pub max_delay: usize,
    /// What an earlier run of the same link has found.
    pub known: Option<Start>,
    pub wanted: usize,
    pub sampling: Sampling,
    /// The samples by which a supplied clock makes the ticks late for their symbols.
    pub skew: f64,
    /// That to which the tails are followed, if they are.
    pub error_rate: Option<f64>,
    /// There will be no second run, so it begins wherever it first sees the data.
    pub may_skip: bool,
    pub draws: bool,
    pub seed: u32,
}
