//! Holds the results of a case against its limits.

use std::collections::BTreeSet;
use std::fmt;

use ami_format::wording::{Number, nearest};
use ami_host::{End, ModelResult};
use serde::Serialize;

use crate::error::Error;
use crate::metrics::{Entry, Figure, Measured};
use crate::plan::{Case, Limit};
use crate::result::{Checked, Correlation, Origin, Run, Sweep};

/// How a kit fared under a plan.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Qualification {
    /// The checks that come first.
    pub check: Checked,
    /// In the order of the plan.
    pub cases: Vec<CaseResult>,
    /// Each `[Model]` of its kits that no case has run.
    pub unused_models: Vec<String>,
    /// The kits that were checked, and the plan's files.
    pub origin: Origin,
}

impl Qualification {
    /// Whether the checks and every case have passed.
    pub fn passed(&self) -> bool {
        self.check.passed() && self.cases.iter().all(CaseResult::passed)
    }
}

/// The result of the study of a case.
#[derive(Clone, Debug, Serialize)]
pub enum Outcome {
    /// One run, with any jitter tolerance.
    Link(Box<Run>),
    /// At least one of its runs has finished.
    Sweep(Box<Sweep>),
    /// A model beside its circuit.
    Correlation(Box<Correlation>),
}

/// How one case ended.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaseResult {
    /// As the plan has it.
    pub case: Case,
    /// What its study gave.
    pub outcome: Result<Outcome, Error>,
    /// One for each limit in each run that finished.
    pub judgements: Vec<Judgement>,
    /// Every reason why it did not pass.
    pub failures: Vec<Failure>,
    /// How long it took.
    pub seconds: f64,
}

/// One limit, held against one run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Judgement {
    /// As the plan has it.
    pub limit: Limit,
    /// The swept values of the run, or nothing.
    pub run: String,
    /// Of several values, the one nearest to failing. `None` if the run has no such number.
    pub value: Option<f64>,
    /// Whether the run shows that it keeps the limit.
    pub passed: bool,
}

/// One reason why a case failed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// The swept values of the run, or nothing.
    pub run: String,
    /// What is wrong with it.
    pub fault: Fault,
}

/// What fails a run.
#[derive(Clone, Debug, thiserror::Error, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message says what it is")]
pub enum Fault {
    #[error(transparent)]
    NotRun(Error),
    #[error("{} is {}, and must be {limit}", limit.path, Number::short(*value))]
    OutOfLimit { limit: Limit, value: f64 },
    #[error(
        "no bit was wrong, but that shows only a BER below {bound:.1e}; {max:e} needs {symbols:.1e} symbols, or a limit on statistical.error_rate"
    )]
    TooShort { bound: f64, max: f64, symbols: f64 },
    #[error("the result has no number `{path}`; {reason}")]
    Absent { path: String, reason: &'static str },
    #[error(
        "the result has no number `{path}` to hold a limit against; the nearest is `{nearest}`"
    )]
    Unknown { path: String, nearest: String },
    #[error("the rms error of {percent:.3}% is over max-error")]
    OverMaxError { percent: f64 },
    #[error("the jitter tolerance is below the mask at {hertz:?} Hz")]
    BelowMask { hertz: f64 },
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.run {
            "" => self.fault.fmt(formatter),
            run => write!(formatter, "with {run}: {}", self.fault),
        }
    }
}

/// The swept values of a run, and its figures.
pub type Figures<'a> = (String, Result<Vec<Entry>, &'a Error>);

impl Outcome {
    /// The runs of a link that have finished, each with its swept values.
    pub fn links(&self) -> Vec<(String, &Run)> {
        match self {
            Self::Link(run) => vec![(String::new(), run)],
            Self::Sweep(sweep) => sweep
                .runs
                .iter()
                .filter_map(|run| Some((sweep.label(run), run.result.as_ref().ok()?)))
                .collect(),
            Self::Correlation(_) => Vec::new(),
        }
    }

    /// The `[Model]` names at the two ends of its runs.
    pub fn models(&self) -> BTreeSet<&str> {
        let runs = self.links().into_iter().map(|(_, run)| run);
        let mut models: Vec<&ModelResult> = runs.flat_map(|run| &run.simulation.models).collect();
        if let Self::Correlation(correlation) = self {
            models.push(&correlation.measured.model);
        }
        let at_ends = models
            .into_iter()
            .filter(|model| matches!(model.end, End::Tx | End::Rx));
        at_ends.map(|model| &*model.model).collect()
    }

    /// One run at a time, as a sweep may have very many.
    pub(super) fn figures(&self) -> Box<dyn Iterator<Item = Figures<'_>> + '_> {
        let only = |entries: Vec<Entry>| Box::new([(String::new(), Ok(entries))].into_iter());
        match self {
            Self::Link(run) => only(run.entries()),
            Self::Correlation(correlation) => only(correlation.entries()),
            Self::Sweep(sweep) => Box::new(
                sweep
                    .runs
                    .iter()
                    .map(|run| (sweep.label(run), run.result.as_ref().map(Run::entries))),
            ),
        }
    }

    /// A missed mask or `max_error`.
    fn own_fault(&self) -> Option<Fault> {
        match self {
            Self::Link(run) => {
                let mut points = run.jitter_tolerance.iter();
                let hertz = points.find(|point| point.misses_mask())?.hertz;
                Some(Fault::BelowMask { hertz })
            }
            Self::Correlation(correlation) if correlation.passed() == Some(false) => {
                let percent = correlation.measured.judged_percent();
                Some(Fault::OverMaxError { percent })
            }
            _ => None,
        }
    }
}

impl CaseResult {
    pub(super) fn judge(case: &Case, outcome: Result<Outcome, Error>, seconds: f64) -> Self {
        let mut judgements = Vec::new();
        let mut failures = Vec::new();
        let mut fail = |run: &str, fault: Fault| {
            let run = run.into();
            failures.push(Failure { run, fault });
        };

        for (run, entries) in outcome.iter().flat_map(Outcome::figures) {
            let entries = match entries {
                Ok(entries) => entries,
                Err(error) => {
                    fail(&run, Fault::NotRun(error.clone()));
                    continue;
                }
            };
            for limit in &case.limits {
                let figure = worst_figure(limit, &entries);
                let fault = fault_of(limit, figure, &entries);
                judgements.push(Judgement {
                    limit: limit.clone(),
                    run: run.clone(),
                    value: figure.and_then(Figure::number),
                    passed: fault.is_none(),
                });
                if let Some(fault) = fault {
                    fail(&run, fault);
                }
            }
        }

        let own_fault = outcome.as_ref().map_or_else(
            |error| Some(Fault::NotRun(error.clone())),
            Outcome::own_fault,
        );
        if let Some(fault) = own_fault {
            fail("", fault);
        }
        Self {
            case: case.clone(),
            outcome,
            judgements,
            failures,
            seconds,
        }
    }

    /// Whether every run has finished, and keeps every limit.
    pub fn passed(&self) -> bool {
        self.failures.is_empty()
    }

    /// For each limit, the run that is nearest to failing it.
    pub fn worst(&self) -> Vec<&Judgement> {
        let margin = |held: &Judgement| margin_of(&held.limit, held.value);
        let order = |a: &&Judgement, b: &&Judgement| {
            let by_margin = margin(a).total_cmp(&margin(b));
            a.passed.cmp(&b.passed).then(by_margin)
        };
        let worst_for = |limit: &Limit| {
            let own = self.judgements.iter().filter(|held| held.limit == *limit);
            own.min_by(order)
        };
        self.case.limits.iter().filter_map(worst_for).collect()
    }
}

/// A number that is absent is farthest outside.
fn margin_of(limit: &Limit, value: Option<f64>) -> f64 {
    value.map_or(f64::NEG_INFINITY, |value| limit.margin(value))
}

/// Of the figures that a limit holds for, the one nearest to failing it.
fn worst_figure(limit: &Limit, entries: &[Entry]) -> Option<Figure> {
    let margin = |figure: &Figure| margin_of(limit, figure.number());
    let named = entries.iter().filter(|entry| limit.holds_for(&entry.path));
    let figures = named.map(|entry| entry.figure);
    figures.min_by(|a, b| margin(a).total_cmp(&margin(b)))
}

fn fault_of(limit: &Limit, figure: Option<Figure>, entries: &[Entry]) -> Option<Fault> {
    let path = limit.path.clone();
    let outside = |value: f64| {
        let is_kept = limit.margin(value) >= 0.0;
        (!is_kept).then(|| Fault::OutOfLimit {
            limit: limit.clone(),
            value,
        })
    };

    match figure {
        Some(Figure::Value(value)) => outside(value),
        Some(Figure::Below { bound, symbols }) => outside(0.0).or_else(|| {
            let max = limit.max.filter(|max| *max > 0.0 && *max < bound)?;
            Some(Fault::TooShort {
                bound,
                max,
                symbols: symbols as f64 * bound / max,
            })
        }),
        Some(Figure::Absent(reason)) => Some(Fault::Absent { path, reason }),
        None => {
            let nearest = nearest(&path, entries.iter().map(|entry| &*entry.path))
                .unwrap_or_default()
                .into();
            Some(Fault::Unknown { path, nearest })
        }
    }
}
