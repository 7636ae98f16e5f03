//! The files that an .ibs or an .ami names: they exist, and the libraries are what their lines say.

use crate::ami::reserved::Name;
use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::ami::check_ami;
use super::named::{Ts4fileJudge, existing};
use crate::ami::{AmiFile, Role};
use crate::error::ReadError;
use crate::finding::{Code, Finding, Findings};
use crate::ibs::{Document, Executable};
use crate::library::Library;
use crate::wording::excerpt;

/// Returns the findings of the named .ami files; those of the .ibs itself go to `findings`.
pub(super) fn check_named_files(
    document: &Document,
    path: &Path,
    strict: bool,
    judge: &Ts4fileJudge,
    findings: &mut Findings,
) -> Vec<Finding> {
    let mut of_other_files = Vec::new();
    let (mut amis, mut libraries) = (HashMap::new(), HashMap::new());
    let repeater_models = document.repeater_receivers();
    let executables = document.executables();
    check_one_file_for_each_end(&executables, findings);
    for executable in executables {
        let ami = amis
            .entry((
                executable.ami.clone(),
                executable.role.map(|role| role as u8),
            ))
            .or_insert_with(|| {
                let ami_path = existing(path, &executable.ami, &executable.ami_span, findings)?;
                let (ami, found) = check_ami(&ami_path, executable.role, strict, judge);
                of_other_files.extend(found);
                ami
            });
        if ami
            .as_ref()
            .is_some_and(|ami| ami.reserved(Name::Repeater_Type.text()).is_none())
            && repeater_models.contains(&*executable.model)
        {
            let message =
                "this model receives for a [Repeater Pin], but its .ami has no Repeater_Type";
            findings.add(
                Code::ReservedMissing,
                executable.ami_span.clone(),
                message,
                "declare Repeater_Type there",
            );
        }
        let Some(library_path) = existing(
            path,
            &executable.library,
            &executable.library_span,
            findings,
        ) else {
            continue;
        };
        // Libraries of other systems have formats that we do not read.
        if executable.is_for("linux") || executable.is_for("windows") {
            let library = libraries
                .entry(library_path)
                .or_insert_with_key(|path| Library::open(path));
            check_library(library, &executable, ami.as_ref(), findings);
        }
    }
    let beside = document.package_files(path);
    for (name, span) in document.external_package_models() {
        if !beside.iter().any(|(_, defined)| defined.contains(name)) {
            let message = format!("the package model `{}` is defined nowhere", excerpt(name));
            findings.add(
                Code::Reference,
                span,
                message,
                "define it here, or in a .pkg file in the same folder",
            );
        }
    }
    of_other_files
}

/// IBIS 7.0, 10.1.2. The library may be the same, and it then tells the direction by its parameters.
fn check_one_file_for_each_end(executables: &[Executable], findings: &mut Findings) {
    let at = |role: Role| {
        executables
            .iter()
            .filter(move |line| line.role == Some(role))
    };
    // Windows does not tell capitals from small letters.
    let key = |line: &Executable| (line.model.clone(), line.ami.to_ascii_lowercase());
    let mut of_transmitters: HashSet<_> = at(Role::Tx).map(key).collect();

    for line in at(Role::Rx).filter(|line| of_transmitters.remove(&key(line))) {
        findings.add(
            Code::Executable,
            line.ami_span.clone(),
            format!(
                "Executable_Tx and Executable_Rx both name `{}`",
                excerpt(&line.ami)
            ),
            "give each direction an .ami file of its own; they may share the library",
        );
    }
}

fn check_library(
    library: &Result<Library, ReadError>,
    executable: &Executable,
    ami: Option<&AmiFile>,
    findings: &mut Findings,
) {
    let (name, span) = (excerpt(&executable.library), &executable.library_span);
    let library = match library {
        Ok(library) => library,
        Err(cause) => {
            return findings.add(
                Code::Platform,
                span.clone(),
                format!("cannot use `{name}`: {cause}"),
                "build it again",
            );
        }
    };
    if library.is_windows != executable.is_for("windows") || library.bits != executable.bits {
        let system = if library.is_windows {
            "Windows"
        } else {
            "Linux"
        };
        let message = format!("`{name}` is a {}-bit {system} library", library.bits);
        findings.add(
            Code::Platform,
            span.clone(),
            message,
            "correct the platform on this line, or name another library",
        );
    }
    let declares = |name: &str| ami.is_some_and(|ami| ami.is_true(name));
    let modes = ami
        .and_then(|ami| ami.reserved(Name::BCI_Training_Mode.text()))
        .map(|mode| mode.format.listed_values());
    let trains = modes
        .unwrap_or_default()
        .iter()
        .any(|mode| matches!(mode.as_str(), Some("Impulse" | "Both")));
    let required = [
        ("AMI_Init", true, "every model needs it"),
        ("AMI_Close", true, "every model needs it"),
        (
            "AMI_GetWave",
            declares(Name::GetWave_Exists.text()),
            "GetWave_Exists is True",
        ),
        (
            "AMI_Resolve",
            declares(Name::Resolve_Exists.text()),
            "Resolve_Exists is True",
        ),
        (
            "AMI_Resolve_Close",
            declares(Name::Resolve_Exists.text()),
            "Resolve_Exists is True",
        ),
        (
            "AMI_Impulse",
            trains && declares(Name::Init_Returns_Impulse.text()),
            "BCI_Training_Mode includes Impulse",
        ),
    ];
    for (function, _, reason) in required
        .iter()
        .filter(|(function, needed, _)| *needed && !library.exports(function))
    {
        let message = format!("`{name}` does not export {function}, though {reason}");
        findings.add(
            Code::MissingExport,
            span.clone(),
            message,
            "export it with C linkage, or correct the .ami file",
        );
    }
}
