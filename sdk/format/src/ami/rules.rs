//! The rules of an .ami file that concern its meaning rather than its text.

use crate::ami::reserved::Name;
use std::collections::HashMap;

use super::file::{AmiFile, Entry, Role};
use super::parameter::{Format, Parameter, Type, Usage, Value};
use super::reserved::{self, Reserved};
use crate::finding::{Code, Findings};
use crate::text::is_inside_folder;
use crate::tree::Tree;
use crate::version::Version;
use crate::wording::{excerpt, nearest, one_of};

impl Parameter {
    pub(super) fn report(
        &self,
        findings: &mut Findings,
        code: Code,
        fault: impl AsRef<str>,
        help: impl Into<String>,
    ) {
        findings.add(
            code,
            self.place.0.clone(),
            format!("`{}` {}", excerpt(&self.name), fault.as_ref()),
            help,
        );
    }

    fn check_format(&self, findings: &mut Findings) {
        let (name, is_table) = (
            self.format.name(),
            matches!(self.format, Format::Table { .. }),
        );
        let is_time = matches!(self.types[0], Type::Float | Type::UI);
        if (self.format.distribution().is_some() && !is_time)
            || (is_table && self.types.contains(&Type::Tap))
        {
            self.report(
                findings,
                Code::FormatMismatch,
                format!("has a Type that a {name} cannot have"),
                "use Float or UI",
            );
        }
        if matches!(self.format, Format::Corner(_)) && self.usage == Usage::Out {
            self.report(
                findings,
                Code::FormatMismatch,
                "has Usage Out and cannot be a Corner",
                "use (Value ...)",
            );
        }
        if self
            .format
            .bounds()
            .is_some_and(|(typ, min, max)| !(min..=max).contains(&typ))
        {
            self.report(
                findings,
                Code::Bounds,
                "has its typical value outside its bounds",
                "the order is typ, min, max",
            );
        }
        if matches!(self.format, Format::Increment { delta: step, .. } | Format::Steps { count: step, .. } if step <= 0.0)
        {
            self.report(
                findings,
                Code::Bounds,
                "has a step that is not positive",
                "make the fourth number positive",
            );
        }
        if self.types[0] == Type::Tap && self.name.parse::<i32>().is_err() {
            self.report(
                findings,
                Code::TapName,
                "is a Tap, so its name must be its number",
                "name it -1, 0, 1 and so on",
            );
        }
    }

    fn check_default(&self, version: Option<Version>, findings: &mut Findings) {
        let Some(default) = &self.default else { return };
        let takes_default = match self.format {
            Format::Value(_) => version == Some(Version::V5_0),
            Format::Table { .. } => false,
            _ => self.format.distribution().is_none(),
        };
        if self.usage == Usage::Out || !takes_default {
            let fault = format!(
                "cannot have a Default, being Usage {} and format {}",
                self.usage,
                self.format.name()
            );
            self.report(
                findings,
                Code::DefaultForbidden,
                fault,
                "remove the Default",
            );
        } else if matches!(self.format, Format::Value(_)) {
            self.report(
                findings,
                Code::OldHabit,
                "has both a Value and a Default",
                "keep one",
            );
        } else if self.format.admit(default.clone()).is_none() {
            let fault = format!(
                "has the Default {}, which it does not allow",
                excerpt(&default.to_string())
            );
            self.report(
                findings,
                Code::DefaultIllegal,
                fault,
                format!("give {}", self.allowed()),
            );
        }
    }

    fn check_tips(&self, version: Option<Version>, findings: &mut Findings) {
        if self.tips.is_empty() {
            return;
        }
        if version.is_some_and(|version| version < Version::V6_0) {
            self.report(
                findings,
                Code::TipsTooNew,
                "has List_Tip, which came with version 6.0",
                "raise AMI_Version, or remove it",
            );
        }
        let entries = if let Format::List(entries) = &self.format {
            &entries[..]
        } else {
            &[]
        };
        let (mut entry_of, mut tip_of) = (HashMap::new(), HashMap::new());
        let pairs_up = entries.iter().zip(&self.tips).all(|(entry, tip)| {
            !tip.is_empty()
                && *entry_of.entry(tip).or_insert(entry) == entry
                && *tip_of.entry(entry.to_string()).or_insert(tip) == tip
        });
        if entries.len() != self.tips.len() || !pairs_up {
            self.report(
                findings,
                Code::Tips,
                "has tips that do not match a List",
                "give each List entry one tip of its own",
            );
        }
    }

    fn check_against(&self, row: &Reserved, findings: &mut Findings) {
        let mut expect = |holds: bool, leaf: &str, found: &dyn std::fmt::Display, legal: String| {
            if !holds {
                self.report(
                    findings,
                    Code::ReservedShape,
                    format!("cannot have {leaf} {found}"),
                    format!("use {legal}"),
                );
            }
        };
        // The first column of a jitter table is its row number.
        let kind = self.types[usize::from(self.types.len() == 3)];
        expect(
            row.usages.contains(&self.usage),
            "Usage",
            &self.usage,
            one_of(row.usages),
        );
        expect(row.types.contains(&kind), "Type", &kind, one_of(row.types));
        expect(
            row.formats.contains(&self.format.name()),
            "format",
            &self.format.name(),
            one_of(row.formats),
        );
        for value in self.format.listed_values() {
            let text = value.as_str().unwrap_or_default();
            let (is_legal, legal) = match Name::parse(row.name) {
                Some(Name::PAM4_Mapping) => (
                    text.len() == 4 && "0123".chars().all(|digit| text.contains(digit)),
                    "each of 0123 once".into(),
                ),
                Some(Name::Modulation_Levels) => {
                    (value.as_number() > Some(1.0), "2 or more".into())
                }
                Some(Name::Ignore_Bits | Name::Max_Init_Aggressors) => (
                    value.as_number().is_none_or(|n| n >= 0.0),
                    "0 or more".into(),
                ),
                _ if self.names_files() => (
                    is_inside_folder(text),
                    "a relative path with `/`, inside the folder".into(),
                ),
                _ => (
                    row.values.is_empty() || row.values.contains(&text),
                    one_of(row.values),
                ),
            };
            if !is_legal {
                self.report(
                    findings,
                    Code::ReservedValue,
                    format!("cannot be {}", excerpt(&value.to_string())),
                    format!("use {legal}"),
                );
            }
        }
    }
}

impl AmiFile {
    pub(super) fn check_parameters(&self, findings: &mut Findings) {
        let (version, resolves) = (self.version(), self.is_true(Name::Resolve_Exists.text()));
        let mut check = |parameter: &Parameter| {
            parameter.check_format(findings);
            parameter.check_default(version, findings);
            parameter.check_tips(version, findings);
            if parameter.usage == Usage::Dep && !resolves {
                let help = "declare Resolve_Exists True (version 6.1), or use Usage Out";
                parameter.report(
                    findings,
                    Code::DepWithoutResolve,
                    "has Usage Dep, but nothing resolves it",
                    help,
                );
            }
        };
        self.reserved.iter().for_each(&mut check);
        visit(&self.specific, &mut check);

        // A name is the author's until the version that reserves it.
        let is_reserved =
            |name: &str| reserved::find(name).is_some_and(|row| Some(row.since) <= version);
        let help =
            "move it to Reserved_Parameters (in Rust: `#[ami(reserved = ...)]`), or rename it";
        for entry in &self.specific {
            let code = if matches!(entry, Entry::Branch(_)) {
                Code::NestedName
            } else {
                Code::ReservedName
            };
            visit(std::slice::from_ref(entry), &mut |parameter| {
                if is_reserved(&parameter.name) {
                    parameter.report(findings, code, "is a reserved name", help);
                }
            });
        }
    }

    /// `declared` is the branch as written, so that a parameter too broken to read is not also reported missing.
    pub(super) fn check_reserved(
        &self,
        declared: &Tree,
        role: Option<Role>,
        findings: &mut Findings,
    ) {
        let has = |name: &str| declared.child(name).is_some();
        for name in [
            Name::Init_Returns_Impulse.text(),
            Name::GetWave_Exists.text(),
        ]
        .into_iter()
        .filter(|name| !has(name))
        {
            let help = format!("add ({name} (Usage Info) (Type Boolean) (Value True)), or False");
            findings.add(
                Code::ReservedMissing,
                declared.name_span.clone(),
                format!("{name} is missing"),
                help,
            );
        }
        if let Some(get_wave) = self.reserved(Name::GetWave_Exists.text())
            && [
                Name::Init_Returns_Impulse.text(),
                Name::GetWave_Exists.text(),
            ]
            .map(|name| self.reserved_value(name))
                == [const { Some(Value::Boolean(false)) }; 2]
        {
            get_wave.report(
                findings,
                Code::NoProcessing,
                "and Init_Returns_Impulse are both False",
                "make one True",
            );
        }
        self.check_version(declared, findings);
        let rows = || {
            self.reserved
                .iter()
                .filter_map(|parameter| reserved::find(&parameter.name))
        };
        let (role, version) = (
            role.or_else(|| rows().find_map(|row| row.side)),
            self.version(),
        );
        let suits = |row: &Reserved| row.side.is_none() || row.side == role;
        for parameter in &self.reserved {
            let Some(row) = reserved::find(&parameter.name) else {
                self.report_unknown(parameter, version, findings);
                continue;
            };
            parameter.check_against(row, findings);
            if let Some(version) = version.filter(|version| *version < row.since) {
                let fault = format!(
                    "came with version {}, but this file speaks {version}",
                    row.since
                );
                parameter.report(
                    findings,
                    Code::ReservedTooNew,
                    fault,
                    format!("set AMI_Version to \"{}\"", row.since),
                );
            }
            if let (Some(side), false) = (row.side, suits(row)) {
                parameter.report(
                    findings,
                    Code::ReservedSide,
                    format!("is only for a {side:?} model"),
                    "remove it",
                );
            }
            for needed in row
                .needs
                .iter()
                .filter(|name| !has(name.text()) && reserved::find(name.text()).is_some_and(suits))
            {
                parameter.report(
                    findings,
                    Code::ReservedCompanion,
                    format!("needs {needed}"),
                    format!("declare {needed} too"),
                );
            }
            for rival in row.excludes.iter().filter(|name| has(name.text())) {
                parameter.report(
                    findings,
                    Code::ReservedCompanion,
                    format!("cannot stand with {rival}"),
                    "remove one",
                );
            }
        }
        self.check_relations(declared, role, findings);
    }

    fn report_unknown(
        &self,
        parameter: &Parameter,
        version: Option<Version>,
        findings: &mut Findings,
    ) {
        const NEW_IN_8_0: [&str; 3] = [
            Name::Adaptation_Valid.text(),
            Name::Tx_Port_Order.text(),
            Name::Rx_Port_Order.text(),
        ];
        if version < Some(Version(80)) || !NEW_IN_8_0.contains(&&*parameter.name) {
            let nearest = nearest(&parameter.name, reserved::TABLE.iter().map(|row| row.name))
                .unwrap_or_default();
            let help =
                format!("the nearest is {nearest}; your own parameters go in Model_Specific");
            parameter.report(
                findings,
                Code::ReservedName,
                "is not a reserved parameter",
                help,
            );
        }
    }

    fn check_version(&self, declared: &Tree, findings: &mut Findings) {
        let Some(parameter) = self.reserved(Name::AMI_Version.text()) else {
            return;
        };
        if declared
            .children()
            .find(|child| child.name != "Description")
            .is_some_and(|first| first.name != parameter.name)
        {
            parameter.report(
                findings,
                Code::AmiVersion,
                "must be the first reserved parameter",
                "move it up",
            );
        }
        if self.version().is_none() {
            let legal = one_of(
                Version::all()
                    .filter(|version| *version >= Version::V5_1)
                    .map(|version| format!("\"{version}\"")),
            );
            parameter.report(
                findings,
                Code::AmiVersion,
                "names no version",
                format!("use {legal}"),
            );
        } else if self.has_draft_version() {
            let help = "use \"5.1\", which means the same: build with `‹ami_version› ratified`";
            parameter.report(
                findings,
                Code::DraftVersion,
                "is \"2.0\", which was never ratified",
                help,
            );
        }
    }
}

fn visit(entries: &[Entry], check: &mut impl FnMut(&Parameter)) {
    for entry in entries {
        match entry {
            Entry::Parameter(parameter) => check(parameter),
            Entry::Branch(branch) => visit(&branch.entries, check),
        }
    }
}
