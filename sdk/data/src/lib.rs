//! Reads the tables that circuit simulators, instruments and spreadsheets export. No model links it.
//!
//! A file becomes [`Traces`], or passes through a [`Reader`] a row at a time. [`Columns`] finds the traces that a user
//! means, and an [`Account`] tells the user how the file was understood. A message names an option by its key between
//! guillemets, as in `‹input_column›`, for a front end to spell in its own way.

#![forbid(unsafe_code)]

mod account;
mod cells;
mod choice;
mod dialects;
mod error;
mod probe;
mod rows;
mod traces;

pub use account::{Account, Use};
#[doc(inline)]
pub use ami_format::sheet::{Heading, Part, Quantity};
pub use choice::{Columns, Curve, Legs, Listing, Request};
pub use error::{Error, Fault, Offer};
pub use probe::Probe;
pub use rows::{Column, Precision};
pub use traces::{Gaps, Outline, Point, Points, Reader, Trace, Traces};
