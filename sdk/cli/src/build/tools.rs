//! The programs that a build needs, each with the command that installs it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use cargo_config2::Config;

use super::platform::Platform;

/// The newest version needs a newer Rust than this SDK does.
pub const INSTALL_CARGO_C: &str = "cargo install cargo-c --version 0.10.24 --locked";

fn runs(program: &str, arguments: &[&str]) -> bool {
    let status = Command::new(program)
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status();
    status.is_ok_and(|status| status.success())
}

/// Cargo, with the user's configuration for one folder.
pub struct Toolchain {
    pub config: Config,
    folder: PathBuf,
}

impl Toolchain {
    pub fn of(folder: &Path) -> Result<Self> {
        Ok(Self {
            config: Config::load_with_cwd(folder).context("cannot read cargo's configuration")?,
            folder: folder.into(),
        })
    }

    pub fn host(&self) -> Result<&str> {
        self.config
            .host_triple()
            .context("cannot run rustc; install Rust with rustup")
    }

    /// Cargo's own output is progress, and must not mix with a result on standard output.
    pub fn cargo(&self, triple: &str) -> Command {
        let mut command = Command::new(self.config.cargo());
        command.current_dir(&self.folder).stdout(std::io::stderr());
        // Building the standard library is for targets that lack one, and only slows the others.
        if self.has_standard_library(triple) {
            command.env_remove("CARGO_UNSTABLE_BUILD_STD");
        }
        command
    }

    pub fn has_cargo_c(&self) -> bool {
        runs(
            &self.config.cargo().to_string_lossy(),
            &["cbuild", "--help"],
        )
    }

    fn rustc_prints(&self, arguments: &[&str]) -> Option<PathBuf> {
        let output = Command::from(self.config.rustc())
            .current_dir(&self.folder)
            .arg("--print")
            .args(arguments)
            .output()
            .ok()?;
        output
            .status
            .success()
            .then(|| String::from_utf8_lossy(&output.stdout).trim().into())
    }

    pub fn has_standard_library(&self, triple: &str) -> bool {
        self.rustc_prints(&["target-libdir", "--target", triple])
            .is_some_and(|folder| folder.is_dir())
    }

    /// Where the standard library's source is, if it is installed.
    pub fn rust_source(&self) -> Option<PathBuf> {
        self.rustc_prints(&["sysroot"])
            .map(|root| root.join("lib/rustlib/src/rust"))
            .filter(|folder| folder.is_dir())
    }

    /// Fails at once, and with the fix, where cargo would fail late and obscurely.
    pub fn require(&self, platform: &Platform) -> Result<()> {
        let triple = &*platform.triple;
        if !self.has_standard_library(triple) && self.rust_source().is_none() {
            bail!("{}", missing_target(triple));
        }
        if !platform.is_windows || cfg!(windows) || self.config.linker(triple)?.is_some() {
            return Ok(());
        }
        let processor = triple.split('-').next().unwrap_or_default();
        if platform.is_msvc() {
            bail!(
                "{triple} needs Microsoft's linker; build on Windows, or use --target {processor}-pc-windows-gnu"
            );
        }
        if triple.ends_with("-gnu")
            && !runs(&format!("{processor}-w64-mingw32-gcc"), &["--version"])
        {
            let package = processor.replace('_', "-");
            bail!(
                "the MinGW linker is not installed; on Debian or Ubuntu run `sudo apt-get install gcc-mingw-w64-{package}`"
            );
        }
        Ok(())
    }
}

pub fn missing_target(triple: &str) -> String {
    format!(
        "Rust's standard library for {triple} is not installed; run `rustup target add {triple}`"
    )
}

/// Writes a script that links for an old glibc through zig, and returns its path. cargo-c takes no other route.
pub fn zig_linker(folder: &Path, platform: &Platform, glibc_minor: u32) -> Result<PathBuf> {
    if !runs("cargo-zigbuild", &["zig", "cc", "--", "--version"]) {
        bail!(
            "--glibc needs zig and cargo-zigbuild on the PATH; run `pip install ziglang cargo-zigbuild`, in an active virtual environment if pip asks for one"
        );
    }
    let processor = platform
        .triple
        .split('-')
        .next()
        .unwrap_or_default()
        .replace("i686", "x86");
    let link = format!("cargo-zigbuild zig cc -- -target {processor}-linux-gnu.2.{glibc_minor}");
    let (extension, script) = if cfg!(windows) {
        ("bat", format!("@{link} %*\r\n"))
    } else {
        ("sh", format!("#!/bin/sh\nexec {link} \"$@\"\n"))
    };
    let path = folder.join(format!("zig-{processor}.{extension}"));
    if std::fs::read(&path).ok().as_deref() != Some(script.as_bytes()) {
        crate::outputs::write_whole(&path, script.as_bytes())?;
    }
    #[cfg(unix)]
    std::fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    Ok(path)
}
