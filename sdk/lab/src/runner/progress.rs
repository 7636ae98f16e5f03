//! What a study tells while it runs.

use std::path::{Path, PathBuf};

use ami_format::check::Finding;

use crate::result::{FileRead, ModelCheck};

/// One event of a study, for [`Lab::on_progress`](crate::Lab::on_progress).
///
/// A count begins with a `done` of 0, except that of symbols or samples, which only a long run gives.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are counts and names")]
pub enum Progress<'a> {
    /// A user's table was understood so.
    Read(&'a FileRead),
    /// Of one link.
    Symbols { done: usize, total: usize },
    /// Of a correlation.
    Samples { done: usize, total: usize },
    /// Of a sweep.
    Runs { done: usize, total: usize },
    /// Of a search for the jitter tolerance.
    Frequencies { done: usize, total: usize },
    /// The curves of one file are about to be fitted.
    Fitting { curves: usize },
    /// A plan's kits are about to be checked.
    CheckingKits(&'a [PathBuf]),
    /// A plan's cases are about to be run.
    Cases { total: usize },
    /// One of those has ended.
    Case {
        name: &'a str,
        passed: bool,
        done: usize,
        total: usize,
    },
    /// A static check has found something.
    Finding(&'a Finding),
    /// A `[Model]` is about to be checked.
    CheckingModel { ibs: &'a Path, model: &'a str },
    /// Its checks have ended.
    CheckedModel(&'a ModelCheck),
}
