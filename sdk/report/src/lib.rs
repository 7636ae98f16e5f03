//! Turns the results of `ami-lab` into text, JSON, HTML, SVG, CSV and JUnit, as `cargo ami` writes them.
//!
//! ```
//! use ami_lab::{Lab, Sim};
//! use ami_report::{Report, Table};
//!
//! let run = Lab::in_process().simulate(&Sim::new(10e9))?;
//! assert!(run.text().contains("Eye height"));
//! assert!(run.html().contains("<svg"));
//! assert_eq!(run.csv().lines().count(), 2);
//! # Ok::<(), ami_lab::Error>(())
//! ```
//!
//! What models and files say stays text in every form. A page loads nothing and runs nothing.

#![forbid(unsafe_code)]

mod form;
mod guide;
mod plot;
mod result;

pub use form::text::printable;
pub use form::{Report, Table};
pub use guide::Guide;
pub use result::{eye_svg, fit_failure, junit};
