//! Holds the results of a case against its limits.

use std::collections::BTreeSet;
use std::fmt;

use ami_format::wording::{Hertz, Number, nearest};
use ami_host::kit::KitModel;
use ami_host::{End, ModelResult, Warning, WarningCode};
use serde::Serialize;

use crate::error::Error;
use crate::metrics::{Doubt, Entry, Figure, Measured};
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
    /// Each `[Model]` under test that no case has run. One is enough to fail it.
    pub unused_models: Vec<String>,
    /// The kits that were checked, and the plan's files.
    pub origin: Origin,
}

impl Qualification {
    /// Whether the checks and every case have passed, and the cases have run every model.
    pub fn passed(&self) -> bool {
        self.check.passed()
            && self.unused_models.is_empty()
            && self.cases.iter().all(CaseResult::passed)
    }

    /// Fails, with the fix, if no case has run one of the models.
    pub fn require_every_model_run(&self) -> Result<(), Error> {
        if self.unused_models.is_empty() {
            return Ok(());
        }
        Err(Error::NeverRun(self.unused_models.clone()))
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
    /// The codes of its `accept` that have kept it from failing.
    pub accepted: Vec<WarningCode>,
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
        "no error was counted, but that shows only that {path} is below {bound:.1e}; {max:e} needs {symbols:.1e} symbols"
    )]
    TooShort {
        path: String,
        bound: f64,
        max: f64,
        symbols: f64,
    },
    #[error(
        "{} is about {}, but with 95% confidence it may be {}, and must be {limit}; raise `symbols`",
        limit.path, Number::short(*value), Number::short(*bound)
    )]
    Unproven {
        limit: Limit,
        value: f64,
        bound: f64,
    },
    #[error(
        "{path} is {}, but {reason}{}; `accept = [\"{code}\"]` takes it as it is",
        Number::short(*value),
        supported.map_or(String::new(), |supported| format!(" {}", Number::short(supported)))
    )]
    Doubted {
        path: String,
        value: f64,
        reason: &'static str,
        supported: Option<f64>,
        code: WarningCode,
    },
    #[error("{}; `accept = [\"{}\"]` lets a case pass with that", .0.message, .0.code)]
    Undermined(Warning),
    #[error("the result has no number `{path}`; {reason}")]
    Absent { path: String, reason: &'static str },
    #[error(
        "the result has no number `{path}` to hold a limit against; the nearest is `{nearest}`"
    )]
    Unknown { path: String, nearest: String },
    #[error("the rms error of {percent:.3}% is over max-error")]
    OverMaxError { percent: f64 },
    #[error("the jitter tolerance is below the mask at {}", Hertz(*hertz))]
    BelowMask { hertz: f64 },
    #[error(
        "the mask is survived at {} only because a trial is short: the eye there is closed at `error-rate`; a link with FEC needs only 1e-4",
        Hertz(*hertz)
    )]
    ClosedAtMask { hertz: f64 },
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
pub type Figures = (String, Result<Vec<Entry>, Error>);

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

    /// Every model that it has loaded.
    pub(super) fn kits(&self) -> impl Iterator<Item = &KitModel> {
        let origin = match self {
            Self::Link(run) => &run.origin,
            Self::Sweep(sweep) => &sweep.origin,
            Self::Correlation(correlation) => &correlation.origin,
        };
        origin.kits.iter().map(|(_, kit)| kit)
    }

    /// One run at a time, as a sweep may have very many.
    pub(super) fn figures(&self) -> Box<dyn Iterator<Item = Figures> + '_> {
        // A receiver that gives no data has not run, whatever its Init promises.
        let of_run = |run: &Run| {
            run.simulation.require_data()?;
            Ok(run.entries())
        };
        let only = |entries| Box::new([(String::new(), entries)].into_iter());
        match self {
            Self::Link(run) => only(of_run(run)),
            Self::Correlation(correlation) => only(Ok(correlation.entries())),
            Self::Sweep(sweep) => Box::new(sweep.runs.iter().map(move |row| {
                let run = row.result.as_ref().map_err(Error::clone);
                (sweep.label(row), run.and_then(of_run))
            })),
        }
    }

    /// A missed mask or `max_error`.
    fn own_fault(&self) -> Option<Fault> {
        match self {
            Self::Link(run) => {
                let mut points = run.jitter_tolerance.iter();
                let point = points.find(|point| point.misses_mask())?;
                let hertz = point.hertz;
                Some(match point.is_closed_at_mask {
                    true => Fault::ClosedAtMask { hertz },
                    false => Fault::BelowMask { hertz },
                })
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
        let mut accepted = Vec::new();
        let mut fail = |run: &str, fault: Fault| {
            let run = run.into();
            failures.push(Failure { run, fault });
        };

        for (run, entries) in outcome.iter().flat_map(Outcome::figures) {
            let entries = match entries {
                Ok(entries) => entries,
                Err(error) => {
                    fail(&run, Fault::NotRun(error));
                    continue;
                }
            };
            for limit in &case.limits {
                let (value, fault) = hold(limit, &entries, &case.accept, &mut accepted);
                judgements.push(Judgement {
                    limit: limit.clone(),
                    run: run.clone(),
                    value,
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

        for (label, run) in outcome.iter().flat_map(Outcome::links) {
            let warnings = run.simulation.warnings.iter();
            for warning in warnings.filter(|warning| warning.code.undermines()) {
                if case.accept.contains(&warning.code) {
                    accepted.push(warning.code);
                } else {
                    fail(&label, Fault::Undermined(warning.clone()));
                }
            }
        }
        let was_needed = |code: &WarningCode| accepted.contains(code);
        Self {
            case: case.clone(),
            outcome,
            judgements,
            failures,
            accepted: case.accept.iter().copied().filter(was_needed).collect(),
            seconds,
        }
    }

    /// Whether every run has finished, keeps every limit, and has no warning that undermines it.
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

/// Holds a limit against each figure that it names, and gives the one nearest to failing it.
///
/// `accepted` takes the codes of `accept` without which it would have failed.
fn hold(
    limit: &Limit,
    entries: &[Entry],
    accept: &[WarningCode],
    accepted: &mut Vec<WarningCode>,
) -> (Option<f64>, Option<Fault>) {
    let mut held = Vec::new();
    for entry in entries.iter().filter(|entry| limit.holds_for(&entry.path)) {
        let mut fault = fault_of(limit, entry.figure, entries);
        if let Some((doubt, value)) = entry.doubt.zip(entry.figure.number())
            && fault.is_none()
            && margin_of(limit, doubt.supported) < 0.0
        {
            let Doubt {
                code,
                supported,
                reason,
            } = doubt;
            if accept.contains(&code) {
                accepted.push(code);
            } else {
                let path = entry.path.clone();
                fault = Some(Fault::Doubted {
                    path,
                    value,
                    reason,
                    supported,
                    code,
                });
            }
        }
        held.push((entry.figure.number(), fault));
    }

    let worst = held.into_iter().min_by(|a, b| {
        let by_margin = margin_of(limit, a.0).total_cmp(&margin_of(limit, b.0));
        a.1.is_none().cmp(&b.1.is_none()).then(by_margin)
    });
    worst.unwrap_or_else(|| {
        let path = limit.path.clone();
        let known = entries.iter().map(|entry| &*entry.path);
        let nearest = nearest(&path, known).unwrap_or_default().into();
        (None, Some(Fault::Unknown { path, nearest }))
    })
}

fn fault_of(limit: &Limit, figure: Figure, entries: &[Entry]) -> Option<Fault> {
    let path = limit.path.clone();
    let is_outside = |value: &f64| limit.margin(*value) < 0.0;
    if let Figure::Absent(reason) = figure {
        return Some(Fault::Absent { path, reason });
    }
    let value = figure.number().unwrap_or(0.0);
    let limit = limit.clone();
    if is_outside(&value) {
        return Some(Fault::OutOfLimit { limit, value });
    }

    let bound = figure.bounds()?.into_iter().find(is_outside)?;
    let symbols = entries.iter().find(|entry| entry.path == "symbols");
    let is_rate_of_none = matches!(
        figure,
        Figure::Below(_)
            | Figure::Within {
                value: 0.0,
                low: 0.0,
                ..
            }
    );
    match (limit.max, symbols.and_then(|entry| entry.figure.number())) {
        // No run can show a rate of 0, so that limit asks only for no error.
        (Some(0.0), _) if is_rate_of_none => None,
        (Some(max), Some(symbols)) if is_rate_of_none => Some(Fault::TooShort {
            path,
            bound,
            max,
            symbols: symbols * bound / max,
        }),
        _ => Some(Fault::Unproven {
            limit,
            value,
            bound,
        }),
    }
}
