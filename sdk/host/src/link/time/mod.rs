//! The time-domain flow: symbols through each model's GetWave and each channel, to the meters.

mod block;
mod circuit;
mod flow;
mod instruments;
pub(crate) mod length;
mod pipeline;
mod source;
mod stages;

pub(crate) use block::{Block, Stage, UI_PER_CALL};
pub(crate) use circuit::{Circuit, stimulus};
pub(crate) use flow::WaveFlow;
pub(crate) use instruments::Measured;
pub(crate) use source::{Source, SymbolSource};
