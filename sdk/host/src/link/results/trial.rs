//! What one run of a link tells those that follow it.

use crate::link::spec::End;
use crate::measure::Start;

#[derive(Clone, Default)]
pub(crate) struct Trial {
    /// For each hop, how to measure from the start, if this run saw the data too late for that.
    pub starts: Vec<Option<Start>>,
    pub conflict: Option<Conflict>,
    pub suspects: Vec<Suspect>,
}

/// How the flows disagree.
#[derive(Clone)]
pub(crate) struct Conflict {
    pub worse: Worse,
    /// The figures that contradict each other, in words.
    pub figures: String,
}

/// What is worse than the other flow allows.
#[derive(Clone, Copy)]
pub(crate) enum Worse {
    Errors,
    StatisticalErrors,
    /// That of the time domain, as is the next.
    Height,
    Width,
}

/// Something that may make the flows disagree.
#[derive(Clone)]
pub(crate) struct Suspect {
    pub name: String,
    pub why: &'static str,
    pub remedy: Remedy,
}

/// How a suspect is taken out of a link.
#[derive(Clone)]
pub(crate) enum Remedy {
    Set(String, String),
    SteadyClock,
    NoJitter,
    RandomData,
    NoAggressors,
    InitOnly(End),
}
