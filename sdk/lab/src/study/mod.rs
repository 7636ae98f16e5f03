//! The studies, each a method of `Lab`.

mod assembly;
mod check;
mod compare;
mod correlate;
mod datasheet;
mod ends;
mod fit;
mod link;
mod qualify;
mod ranking;
mod subject;
mod sweep;
mod tolerance;
mod verdict;
mod windows;

pub(crate) use check::CheckJob;
pub use compare::{Comparison, Difference};
pub(crate) use correlate::CorrelationJob;
pub(crate) use datasheet::DatasheetJob;
pub use datasheet::ModelSheet;
pub(crate) use link::LinkJob;
pub(crate) use tolerance::ToleranceJob;
pub use verdict::{CaseResult, Failure, Fault, Judgement, Outcome, Qualification};
pub(crate) use windows::TrialsJob;
