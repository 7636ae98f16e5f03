//! The table of metrics. The JSON, the CSV, a plan's limits and the reports all take their figures from it.
//!
//! ```
//! use ami_lab::metrics::{EYE_HEIGHT, Figure};
//! use ami_lab::{Lab, Sim};
//!
//! let mut sim = Sim::new(10e9);
//! sim.loss = 0.0;
//! let run = Lab::in_process().simulate(&sim)?;
//! assert!(matches!(EYE_HEIGHT.of(&run), Figure::Value(volts) if volts > 0.99));
//! # Ok::<(), ami_lab::Error>(())
//! ```

mod entries;
mod metric;
mod table;

pub(crate) use entries::{Entry, Measured, Source};
pub(crate) use metric::Doubt;
pub use metric::{Better, Figure, Metric, Shown, Unit};
pub use table::{
    CORRELATION, COUNTS, Counts, ERRORS, EYE, EYE_HEIGHT, LINK, REPEATER, SNR, TOLERANCE,
};
