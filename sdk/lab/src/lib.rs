//! The studies behind `cargo ami`: a link, a sweep, jitter tolerance, a check, a correlation, a fit, a plan and a
//! comparison.
//!
//! A [`Lab`] takes a spec and gives a result. Both are plain data, and `ami-report` turns a result into text or a page.
//!
//! ```
//! use ami_lab::{Axis, Lab, Sim};
//!
//! let mut sim = Sim::new(10e9);
//! sim.symbols = Some(2000);
//! sim.sweep.push(Axis::new("loss", [3, 6, 9]));
//!
//! let sweep = Lab::in_process().sweep(&sim)?;
//! assert_eq!(sweep.best, Some(0));
//! # Ok::<(), ami_lab::Error>(())
//! ```
//!
//! A message names a field of a spec between guillemets, as in "raise ‹symbols›".

#![forbid(unsafe_code)]

mod error;
pub mod files;
pub mod metrics;
mod plan;
mod result;
mod runner;
mod serve;
mod spec;
mod study;

#[doc(no_inline)]
pub use ami_host::{Corner, Fec, Modulation, Part, Phase, Ports, Simulation};
pub use error::{Crash, Ending, Error, KeyError, MaskError, PlanError, UsageError};
pub use plan::{Case, Limit, Plan, Work};
pub use result::{
    Checked, Correlation, FileRead, FilterFit, FilterRow, Fitted, ModelCheck, Origin, Run,
    SaturationFit, Sweep, SweepRun, TolerancePoint,
};
pub use runner::{Lab, Progress, Project};
pub use spec::{
    Aggressor, Axis, Check, Columns, Correlate, Fit, Jtol, Key, Keyed, Kit, Models, Repeater,
    Rigour, Seat, Sim, Spread, Takes, Time, USUAL_TIMEOUT,
};
pub use study::{
    CaseResult, Comparison, Difference, Failure, Fault, Judgement, ModelSheet, Outcome,
    Qualification,
};
