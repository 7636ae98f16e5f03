//! A link as a list of hops, whose stages run through the standard's statistical and time-domain flows.
//!
//! `run` takes a `spec` through the flows, `statistical` and `time`, and calls the `features` at named points.

mod agreement;
mod attempts;
mod caveats;
mod diagnosis;
mod end;
mod features;
mod outcome;
mod results;
mod run;
mod solo;
mod spec;
mod statistical;
mod time;
mod tolerance;
mod warning;

pub(crate) use results::timing_as_seconds;
pub use results::{
    AtRepeater, Curve, Evidence, EyeFigures, Flow, Inside, ModelResult, Pictures, Response,
    SampledAt, Simulation, Statistical, Training, Waves,
};
pub(crate) use solo::Solo;
pub use spec::{BadPath, Device, End, Ends, Link, Part, Phase, SettingPath, Watch};
pub use tolerance::MaskTrial;
pub use warning::{Warning, WarningCode};
