//! Checks one .ami file.

use std::path::Path;

use super::named::{Ts4fileJudge, check_supporting_files, check_ts4files, unreadable};
use crate::ami::{AmiFile, Role};
use crate::finding::{Finding, Findings};
use crate::text::TextFile;

pub(super) fn check_ami(
    path: &Path,
    role: Option<Role>,
    strict: bool,
    judge: &Ts4fileJudge,
) -> (Option<AmiFile>, Vec<Finding>) {
    let file = match TextFile::open(path) {
        Ok(file) => file,
        Err(error) => return (None, unreadable(path, error)),
    };
    let mut findings = Findings::default();
    file.check_form(&mut findings);
    let ami = AmiFile::read_and_check(file.text(), role, &mut findings);
    if let Some(ami) = &ami {
        check_supporting_files(ami, path, &mut findings);
        check_ts4files(ami, role, path, judge, &mut findings);
    }
    (ami, findings.locate(path, file.text(), strict))
}

impl AmiFile {
    /// Reads an .ami text as far as it makes sense, with all that is wrong with it; `path` only labels the findings.
    ///
    /// A parameter too broken to understand is left out. Text that is no tree at all gives `None`.
    pub fn read(text: &str, path: &Path) -> (Option<Self>, Vec<Finding>) {
        let mut findings = Findings::default();
        (
            Self::read_and_check(text, None, &mut findings),
            findings.locate(path, text, false),
        )
    }
}
