//! How the checks ended.

use crate::error::Error;
use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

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

impl Outcome {
    #[doc(hidden)]
    pub fn new(name: &str, verdict: Verdict, evidence: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            verdict,
            evidence: evidence.into(),
        }
    }
}

/// The results of all the checks. Its `Display` is a table.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
#[must_use = "call assert_passed, or look at the outcomes"]
pub struct Report {
    /// In the order they ran.
    pub checks: Vec<Outcome>,
}

impl Report {
    /// Whether no check failed.
    pub fn passed(&self) -> bool {
        self.checks
            .iter()
            .all(|outcome| outcome.verdict != Verdict::Fail)
    }

    /// Panics with the whole table if a check failed.
    #[track_caller]
    pub fn assert_passed(&self) {
        assert!(self.passed(), "the model fails conformance:\n{self}");
    }
}

impl Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

impl Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for check in &self.checks {
            let Outcome { verdict, name, .. } = check;
            writeln!(formatter, "{verdict:>8} {name:<16}{}", check.evidence)?;
        }
        Ok(())
    }
}

/// The evidence of a check that failed. An error of the host fails a check with its message.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Failure(pub(super) String);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error.to_string())
    }
}

/// What a check finds.
pub(super) type Finding = Result<(Verdict, String), Failure>;

/// Ends a check with its evidence, which is written as for `format!`.
macro_rules! fail {
    ($($evidence:tt)*) => {
        return Err($crate::conformance::report::Failure(format!($($evidence)*)))
    };
}
pub(super) use fail;

pub(super) const NO_GET_WAVE: &str = "the model has no GetWave";

pub(super) fn pass(evidence: impl Into<String>) -> Finding {
    Ok((Verdict::Pass, evidence.into()))
}

pub(super) fn warn(evidence: impl Into<String>) -> Finding {
    Ok((Verdict::Warning, evidence.into()))
}

pub(super) fn skip(reason: &str) -> Finding {
    Ok((Verdict::Skipped, reason.into()))
}
