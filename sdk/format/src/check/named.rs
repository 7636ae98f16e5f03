//! Whether a file that is named can be found and read.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::ami::reserved::Name;
use crate::ami::{AmiFile, Role, Value};
use crate::finding::{Code, Finding, Findings};
use crate::text::is_inside_folder;
use crate::wording::excerpt;

pub(super) fn check_supporting_files(ami: &AmiFile, path: &Path, findings: &mut Findings) {
    for parameter in ami
        .reserved
        .iter()
        .filter(|parameter| parameter.names_files())
    {
        for name in parameter
            .format
            .listed_values()
            .into_iter()
            .filter_map(Value::as_str)
        {
            existing(path, name, &parameter.place.0, findings);
        }
    }
}

/// Why a simulator cannot use a file.
#[derive(Clone, Debug)]
pub struct Refusal {
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub fix: String,
}

/// Tries a Ts4file of the model with these parameters, at that end of a link.
pub type Ts4fileJudge<'a> = dyn Fn(&AmiFile, Option<Role>, &Path) -> Option<Refusal> + 'a;

/// Tries the file of each corner, and each that a user or Resolve can pick.
pub(super) fn check_ts4files(
    ami: &AmiFile,
    role: Option<Role>,
    path: &Path,
    judge: &Ts4fileJudge,
    findings: &mut Findings,
) {
    let Some(parameter) = ami.reserved(Name::Ts4file.text()) else {
        return;
    };
    let listed = parameter.format.listed_values();
    let is_listed = |name: &&str| listed.iter().any(|value| value.as_str() == Some(name));
    let names: BTreeSet<&str> = ami.named_files().into_iter().filter(is_listed).collect();

    for name in names.into_iter().filter(|name| is_inside_folder(name)) {
        let file = path.with_file_name(name);
        let is_reported_missing = parameter.names_files() && !file.exists();
        if !is_reported_missing && let Some(Refusal { cause, fix }) = judge(ami, role, &file) {
            findings.add(Code::Ts4file, parameter.place.0.clone(), cause, fix);
        }
    }
}

/// The file `name` beside `origin`. A name that leaves the folder is never followed; other rules report it.
pub(super) fn existing(
    origin: &Path,
    name: &str,
    span: &Range<usize>,
    findings: &mut Findings,
) -> Option<PathBuf> {
    let path = origin
        .parent()
        .filter(|_| is_inside_folder(name))?
        .join(name);
    if !path.exists() {
        let help = "put it beside this file, or correct the name; mind the case of each letter";
        findings.add(
            Code::MissingFile,
            span.clone(),
            format!("the file `{}` does not exist", excerpt(name)),
            help,
        );
        return None;
    }
    Some(path)
}

pub(super) fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Vec<Finding> {
    let mut findings = Findings::default();
    let message = format!("cannot read {}: {cause}", path.display());
    findings.add(
        Code::Unreadable,
        0..0,
        message,
        "name an IBIS text file of at most 256 MiB that you may read",
    );
    findings.locate(path, "", false)
}
