//! What a run of a link gives: plain data, from which all text and pictures are made.

mod arrays;
mod model;
mod pictures;
pub(crate) mod settings;
mod simulation;
mod trial;

pub(crate) use arrays::timing_as_seconds;
pub use arrays::{Curve, Response, Waves};
pub use model::{Flow, ModelResult};
pub use pictures::{Inside, Pictures};
pub use simulation::{
    AtRepeater, Evidence, EyeFigures, SampledAt, Simulation, Statistical, Training,
};
pub(crate) use trial::{Conflict, Remedy, Suspect, Trial, Worse};
