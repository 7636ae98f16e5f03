//! How the checks of some files, and of the models that they name, ended.

use std::path::{Path, PathBuf};

use ami_format::check::{Finding, Severity};
use ami_host::{Outcome, Verdict};
use serde::Serialize;

/// The static and the conformance checks.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Checked {
    /// Those that were checked.
    pub files: Vec<PathBuf>,
    /// What the static checks found.
    pub findings: Vec<Finding>,
    /// Each algorithmic model of those files.
    pub models: Vec<ModelCheck>,
}

/// The conformance checks of one `[Model]`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ModelCheck {
    /// The file that names it.
    pub ibs: PathBuf,
    /// Its name.
    pub model: String,
    /// That for this machine.
    pub library: Option<PathBuf>,
    /// In the order in which they ran.
    pub checks: Vec<Outcome>,
    /// An earlier model with the same library and parameters, whose checks these are.
    pub same_as: Option<String>,
    /// The name of the DLL that passed under Wine, and what was seen.
    pub under_wine: Option<(String, String)>,
}

impl Checked {
    pub(crate) fn rename_files(&mut self, renamed: impl Fn(&Path) -> PathBuf) {
        let of_findings = self.findings.iter_mut().map(|finding| &mut finding.file);
        let of_models = self.models.iter_mut();
        let of_models =
            of_models.flat_map(|model| model.library.iter_mut().chain([&mut model.ibs]));
        for path in self.files.iter_mut().chain(of_findings).chain(of_models) {
            *path = renamed(path);
        }
    }

    /// Whether nothing failed.
    pub fn passed(&self) -> bool {
        self.errors() == 0
    }

    /// The findings that are errors, and the checks that failed.
    pub fn errors(&self) -> usize {
        self.count(Severity::Error, Verdict::Fail)
    }

    /// The findings and the checks that are warnings.
    pub fn warnings(&self) -> usize {
        self.count(Severity::Warning, Verdict::Warning)
    }

    fn count(&self, severity: Severity, verdict: Verdict) -> usize {
        let findings = self
            .findings
            .iter()
            .filter(|finding| finding.severity == severity);
        let outcomes = self.models.iter().flat_map(|model| &model.checks);
        findings.count()
            + outcomes
                .filter(|outcome| outcome.verdict == verdict)
                .count()
    }
}
