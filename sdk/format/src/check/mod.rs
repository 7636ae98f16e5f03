//! The static checker: every rule, on a file and on the files it names. No code is run.

mod ami;
mod links;
mod named;

use std::path::Path;

use ami::check_ami;
use named::unreadable;
#[doc(hidden)]
pub use named::{Refusal, Ts4fileJudge};

use crate::finding::Findings;
pub use crate::finding::{Code, Finding, Severity};
use crate::ibs::{Document, FileKind};
use crate::text::TextFile;

/// Checks an .ami, .ibs, .pkg or .ebd file. With `strict`, what the official checker rejects is an error.
///
/// It reads no Touchstone file, so it never finds [`Code::Ts4file`].
pub fn check_file(path: &Path, strict: bool) -> Vec<Finding> {
    check_file_with(path, strict, &|_, _, _| None)
}

/// As [`check_file`], with a simulator's verdict on each Ts4file.
#[doc(hidden)]
pub fn check_file_with(path: &Path, strict: bool, judge: &Ts4fileJudge) -> Vec<Finding> {
    if matches!(path.try_exists(), Ok(false)) {
        let mut findings = Findings::default();
        let message = format!("cannot read {}: it does not exist", path.display());
        findings.add(
            Code::Unreadable,
            0..0,
            message,
            "check the path; `cargo ami build` prints where it writes a kit",
        );
        return findings.locate(path, "", false);
    }
    if path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("ami"))
    {
        return check_ami(path, None, strict, judge).1;
    }
    let Some(kind) = FileKind::of(path) else {
        return unreadable(path, "the name does not end in .ami, .ibs, .pkg or .ebd");
    };
    let document = match TextFile::open(path) {
        Ok(file) => Document::read(file, kind),
        Err(error) => return unreadable(path, error),
    };
    let mut findings = Findings::default();
    document.check_rules(path, &mut findings);
    let of_other_files = links::check_named_files(&document, path, strict, judge, &mut findings);
    let mut located = findings.locate(path, document.text(), strict);
    located.extend(of_other_files);
    located
}

impl Document {
    /// The rules that need no other file. The name in `path` is compared with `[File Name]`.
    pub fn check(&self, path: &Path) -> Vec<Finding> {
        let mut findings = Findings::default();
        self.check_rules(path, &mut findings);
        findings.locate(path, self.text(), false)
    }
}
