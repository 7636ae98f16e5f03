//! The conformance checks: what a simulator relies on, tried on a running model.

mod bench;
mod calls;
mod independence;
mod resources;
mod responses;

use std::fmt::{self, Display};

use ami_sdk::Exported;
use bench::Bench;
pub(crate) use calls::out_leaves;
use serde::{Deserialize, Serialize};

use crate::model::{Model, Settings};

/// How a check ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// The model behaved.
    Pass,
    /// The behaviour is legal or may be intended, but deserves a look.
    Warning,
    /// A simulator would crash, or show wrong results.
    Fail,
    /// The check does not apply to this model.
    Skipped,
}

/// The result of one check.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The check's stable name, such as `block-size`.
    pub name: String,
    /// How it ended.
    pub verdict: Verdict,
    /// What was tried and what was seen.
    pub evidence: String,
}

/// The results of all the checks. Its `Display` is a table.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
#[must_use = "call assert_passed, or look at the outcomes"]
pub struct Report {
    /// In the order they ran.
    pub checks: Vec<Outcome>,
}

/// An error fails the check with its text.
type Finding = Result<(Verdict, String), String>;
type Check = fn(&Bench) -> Finding;

const CHECKS: [(&str, Check); 15] = [
    ("defaults", calls::defaults),
    ("extremes", calls::extremes),
    ("out-of-range", calls::out_of_range),
    ("strings", calls::strings),
    ("buffers", calls::buffers),
    ("clock-times", calls::clock_times),
    ("repeatable", independence::repeatable),
    ("instances", independence::instances),
    ("block-size", independence::block_size),
    ("init-state", independence::init_state),
    ("sample-rate", responses::sample_rate),
    ("init-vs-getwave", responses::init_against_get_wave),
    ("aggressors", responses::aggressors),
    ("memory", resources::memory),
    ("speed", resources::speed),
];

/// The conformance checks, set up for one model. They run in this process, through the model's C entry points.
#[derive(Clone, Debug)]
pub struct Conformance {
    model: Result<Model, String>,
    symbol_rate: f64,
    settings: Settings,
}

impl Conformance {
    /// Takes the `AMI_MODEL` of `export_model!`. The checks run at 28 GBd with default parameters.
    pub fn new(model: Exported) -> Self {
        Self::of(Model::exported(model))
    }

    /// Checks at this symbol rate, in baud.
    pub fn symbol_rate(self, symbol_rate: f64) -> Self {
        Self { symbol_rate, ..self }
    }

    /// Checks with the parameter at a dotted path, such as `ctle.mode`, set to `value`.
    pub fn set(mut self, path: &str, value: impl Display) -> Self {
        self.settings.push((path.into(), value.to_string()));
        self
    }

    /// Runs every check.
    pub fn run(&self) -> Report {
        Report::gather(|name| self.run_one(name, &|_| {}))
    }

    #[doc(hidden)]
    pub fn of(model: Result<Model, String>) -> Self {
        Self { model, symbol_rate: 28e9, settings: Settings::new() }
    }

    /// `announce` hears of each step before it is taken, so that a crash can be traced to it.
    #[doc(hidden)]
    pub fn run_one(&self, name: &str, announce: &dyn Fn(&str)) -> (Verdict, String) {
        let run = || {
            let (_, check) = CHECKS.iter().find(|(known, _)| *known == name).ok_or("there is no such check")?;
            check(&Bench::new(self.model.as_ref()?, self.symbol_rate, &self.settings, announce)?)
        };
        run().unwrap_or_else(|cause| (Verdict::Fail, cause))
    }
}

impl Report {
    /// Whether no check failed.
    pub fn passed(&self) -> bool {
        self.checks.iter().all(|outcome| outcome.verdict != Verdict::Fail)
    }

    /// Panics with the whole table if a check failed.
    #[track_caller]
    pub fn assert_passed(&self) {
        assert!(self.passed(), "the model fails conformance:\n{self}");
    }

    /// Has `run` carry out each check by name.
    #[doc(hidden)]
    pub fn gather(mut run: impl FnMut(&str) -> (Verdict, String)) -> Self {
        let mut report = Self::default();
        for (name, _) in CHECKS {
            let (verdict, evidence) = match report.checks.first() {
                Some(first) if first.verdict == Verdict::Fail => {
                    (Verdict::Skipped, "the model fails at its defaults".into())
                }
                _ => run(name),
            };
            report.checks.push(Outcome { name: name.into(), verdict, evidence });
        }
        report
    }
}

impl Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

impl Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.checks.iter().try_for_each(|Outcome { name, verdict, evidence }| {
            writeln!(formatter, "{verdict:>8} {name:<16}{evidence}")
        })
    }
}

fn pass(evidence: impl Into<String>) -> Finding {
    Ok((Verdict::Pass, evidence.into()))
}

fn warn(evidence: impl Into<String>) -> Finding {
    Ok((Verdict::Warning, evidence.into()))
}

fn skip(reason: &str) -> Finding {
    Ok((Verdict::Skipped, reason.into()))
}

const NO_GET_WAVE: &str = "the model has no GetWave";
