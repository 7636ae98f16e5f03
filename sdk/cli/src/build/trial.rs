//! The libraries that are never shipped: the trial library of `sim` and `check`, and debug builds.
//!
//! They are built in the dev profile's folder, so that they share the macros and the helper crates with `cargo test`.

use ami_format::ami::reserved::Name;
use std::path::{Path, PathBuf};
use std::process::Command;

use ami_format::ami::description::{self, Description};
use ami_format::ami::{AmiFile, Role};
use ami_format::check::Code;
use anyhow::{Context, Result, anyhow, bail};
use cargo_metadata::DependencyKind;

use super::compile::Compiler;
use super::platform::Platform;
use super::tools::zig_linker;
use crate::terminal;

/// The crates that touch no sample, and so need no optimiser. That of the vector kernels is only inlined from.
const COLD_CRATES: [&str; 7] = [
    "ami-format",
    "fearless_simd",
    "libc",
    "once_cell",
    "serde",
    "serde_core",
    "strsim",
];

/// As a shipped library has it, so that both give the same bits.
const OPTIMISED: [&str; 4] = [
    "opt-level=3",
    "debug=false",
    "debug-assertions=false",
    "overflow-checks=false",
];
/// As a new project's `cargo test` has it.
const PLAIN: [&str; 4] = [
    "opt-level=0",
    "debug=false",
    "debug-assertions=true",
    "overflow-checks=true",
];
const DEBUGGABLE: [&str; 5] = [
    "opt-level=0",
    "debug=true",
    "debug-assertions=true",
    "overflow-checks=true",
    "strip=false",
];

impl Compiler<'_> {
    /// Builds a library for this machine that also exports its description.
    pub fn trial_library(&self, is_debug: bool) -> Result<PathBuf> {
        let host = Platform::of(self.toolchain.host()?)?;
        self.unshipped_library(&host, is_debug, &[format!("--cfg={}", description::SYMBOL)])
    }

    /// Builds a library with symbols and only the standard's exports, to debug inside a simulator.
    pub fn debug_library(&self, platform: &Platform, glibc: Option<u32>) -> Result<PathBuf> {
        let mut flags = Vec::new();
        if let Some(minor) = glibc.filter(|_| !platform.is_windows) {
            let linker = zig_linker(
                &self.project.build_folder(&format!("debug-glibc-2.{minor}")),
                platform,
                minor,
            )?;
            flags.push(format!("-Clinker={}", linker.display()));
        }
        self.unshipped_library(platform, true, &flags)
    }

    fn unshipped_library(
        &self,
        platform: &Platform,
        is_debug: bool,
        flags: &[String],
    ) -> Result<PathBuf> {
        let target_folder: PathBuf = self.project.workspace.target_directory.clone().into();
        let mut command = self.cargo("rustc", &platform.triple, &target_folder);
        command.args(["--lib", "--crate-type", "cdylib"]);

        // Naming this machine's own triple would move the build to another folder than that of `cargo test`.
        let mut folder = target_folder;
        if platform.triple != self.toolchain.host()? || self.toolchain.config.build.target.is_some()
        {
            command.args(["--target", &platform.triple]);
            folder.push(&platform.triple);
        }

        self.choose_profile(&mut command, is_debug);
        command
            .arg("--")
            .args(flags)
            .args(is_debug.then_some("--cfg=ami_sdk_debug"));
        self.run(&mut command, platform, &folder.join("debug"))
    }

    fn choose_profile(&self, command: &mut Command, is_debug: bool) {
        let mut set = |table: &str, settings: &[&str]| {
            for setting in settings {
                command
                    .arg("--config")
                    .arg(format!("profile.dev.{table}{setting}"));
            }
        };

        set("", &OPTIMISED);
        set("", &["lto=false", "panic='unwind'"]);
        set("build-override.", &PLAIN);
        set("package.ami-dsp.", &OPTIMISED);
        for name in COLD_CRATES {
            set(&format!("package.{name}."), &PLAIN);
        }
        for name in self.authors_crates() {
            set(
                &format!("package.{name}."),
                if is_debug { &DEBUGGABLE } else { &OPTIMISED },
            );
        }
    }

    /// The model's crate, and the crates of blocks that it takes from other folders.
    fn authors_crates(&self) -> Vec<&str> {
        let package = &self.project.package;
        let local = package.dependencies.iter().filter(|dependency| {
            dependency.kind == DependencyKind::Normal
                && dependency.path.is_some()
                && !dependency.name.starts_with("ami-")
        });
        local
            .map(|dependency| &*dependency.name)
            .chain([package.name.as_str()])
            .collect()
    }
}

/// Asks a trial library what model it holds, and passes its advice on.
pub fn describe(library: &Path, name: &str) -> Result<(Role, AmiFile)> {
    let text = ami_host::kit::loader::description(library).map_err(|cause| anyhow!(cause))?;
    let text = text.with_context(|| {
        format!("{name} exports no model; add `export_model!(YourModel);` to its lib.rs")
    })?;
    let Description {
        role,
        advice,
        ami_text,
    } = description::read(&text).map_err(|cause| anyhow!("{name}: {cause}"))?;
    advice.iter().for_each(terminal::warning);

    // The version is not chosen yet, so the rules wait for the finished file. Only a lost parameter cannot.
    let (file, findings) = AmiFile::read(ami_text, Path::new(&format!("{name}.ami")));
    let Some(file) = file.filter(|file| file.dropped.is_empty()) else {
        let faults = findings
            .iter()
            .filter(|finding| finding.code != Code::ReservedTooNew);
        faults.for_each(|finding| terminal::print_aside(terminal::render(finding)));
        bail!(
            "the parameters of {name} make no valid .ami file; correct their #[ami(...)] attributes"
        );
    };

    if let Some(input) = file
        .reserved_value(Name::Tx_Impulse_Input.text())
        .filter(|input| input.as_str() != Some("Downstream"))
    {
        bail!(
            "{name}: Tx_Impulse_Input {input} is not supported; declare \"Downstream\", or remove the field"
        );
    }
    let modes = file
        .reserved(Name::BCI_Training_Mode.text())
        .map(|mode| mode.format.listed_values())
        .unwrap_or_default();
    if let Some(mode) = modes.iter().find(|mode| mode.as_str() != Some("GetWave")) {
        bail!(
            "{name}: BCI_Training_Mode {mode} needs AMI_Impulse, which is not supported; declare only \"GetWave\""
        );
    }
    Ok((role, file))
}
