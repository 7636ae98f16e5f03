//! Runs cargo and cargo-c, and builds the libraries that are shipped.

use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};
use cargo_metadata::{DependencyKind, Metadata, MetadataCommand, Package};

use super::namesakes;
use super::platform::Platform;
use super::process::succeeds;
use super::tools::{INSTALL_CARGO_C, Toolchain, missing_target, zig_linker};
use crate::arguments::Builder;
use crate::project::Project;
use crate::terminal;

pub struct Compiler<'a> {
    pub project: &'a Project,
    pub toolchain: Toolchain,
}

impl<'a> Compiler<'a> {
    pub fn of(project: &'a Project) -> Result<Self> {
        Ok(Self {
            project,
            toolchain: Toolchain::of(project.folder())?,
        })
    }

    pub fn cargo(&self, subcommand: &str, triple: &str, folder: &Path) -> Command {
        let package = &self.project.package;
        let mut command = self.toolchain.cargo(triple);
        command.args([
            subcommand,
            "--package",
            &package.name,
            "--manifest-path",
            package.manifest_path.as_str(),
        ]);
        command.arg("--target-dir").arg(folder);
        // Each kind of build needs a folder of its own there too.
        if self.toolchain.config.build.build_dir.is_some() {
            command.env("CARGO_BUILD_BUILD_DIR", self.project.in_build_dir(folder));
        }
        command
    }

    /// Runs a build that leaves its library in `folder`, and returns the library's path.
    pub fn run(
        &self,
        command: &mut Command,
        platform: &Platform,
        folder: &Path,
    ) -> Result<PathBuf> {
        let deps = self.project.in_build_dir(folder).join("deps");
        let _claim = namesakes::evict(&deps, &[self.project], platform)?;

        if succeeds(command).context("cannot run cargo")? {
            return Ok(folder.join(platform.built_name(&self.project.name)));
        }
        let name = &self.project.package.name;
        if self.toolchain.has_standard_library(&platform.triple) {
            super::upgrade::advise(self.project.folder());
            bail!("{name} did not compile; see the errors above");
        }
        bail!(
            "{name} did not compile; see the errors above. {}",
            missing_target(&platform.triple)
        )
    }

    /// The builder to use, and the words that tell the user so.
    pub fn choose_builder(&self, wanted: Option<Builder>) -> Result<(Builder, &'static str)> {
        let has_feature = self.project.package.features.contains_key("capi");
        Ok(match wanted {
            Some(Builder::Cargo) => (Builder::Cargo, "plain cargo"),
            Some(_) if !self.toolchain.has_cargo_c() => {
                bail!("cargo-c is not installed; run `{INSTALL_CARGO_C}`, or use --builder cargo")
            }
            Some(_) if !has_feature => {
                bail!(
                    "cargo-c needs `capi = []` under [features] in {}",
                    self.project.package.manifest_path
                )
            }
            None if !self.toolchain.has_cargo_c() => {
                (Builder::Cargo, "plain cargo, as cargo-c is not installed")
            }
            None if !has_feature => (
                Builder::Cargo,
                "plain cargo, as the manifest has no `capi` feature for cargo-c",
            ),
            _ => (Builder::CargoC, "cargo-c"),
        })
    }

    /// Builds the library that is shipped, and returns its path.
    pub fn library(
        &self,
        platform: &Platform,
        builder: Builder,
        glibc: Option<u32>,
    ) -> Result<PathBuf> {
        let (mut command, folder) = self.shipping_command(platform, builder, glibc, &[])?;
        self.run(&mut command, platform, &folder)
    }

    /// Compiles the shipped libraries of `others` with its own in one call, so that they are linked side by side.
    /// Each is still built by itself afterwards, which finds it up to date or tells what is wrong with it.
    pub fn prepare_with(
        &self,
        others: &[Compiler],
        platform: &Platform,
        builder: Builder,
        glibc: Option<u32>,
    ) -> Result<()> {
        let (mut command, folder) = self.shipping_command(platform, builder, glibc, others)?;
        let projects = others.iter().chain([self]).map(|compiler| compiler.project);
        let deps = self.project.in_build_dir(&folder).join("deps");
        let _claim = namesakes::evict(&deps, &Vec::from_iter(projects), platform)?;
        succeeds(&mut command).map(drop).context("cannot run cargo")
    }

    /// The command, and the folder that it leaves its libraries in.
    fn shipping_command(
        &self,
        platform: &Platform,
        builder: Builder,
        glibc: Option<u32>,
        others: &[Compiler],
    ) -> Result<(Command, PathBuf)> {
        let triple = &*platform.triple;
        let glibc = glibc.filter(|_| !platform.is_windows);
        let (subcommand, kind, arguments) = match builder {
            Builder::Cargo if !others.is_empty() => ("build", "cargo", &["--lib"][..]),
            Builder::Cargo => ("rustc", "cargo", &["--lib", "--crate-type", "cdylib"][..]),
            Builder::CargoC => ("cbuild", "cargo-c", &["--library-type", "cdylib"][..]),
        };
        let folder = self
            .project
            .build_folder(&glibc.map_or(kind.into(), |minor| format!("{kind}-glibc-2.{minor}")));
        let mut flags = self
            .toolchain
            .config
            .rustflags(triple)?
            .map(|flags| flags.flags)
            .unwrap_or_default();
        let is_tied = flags
            .iter()
            .any(|flag| flag.contains("target-cpu") || flag.contains("+avx"));
        if is_tied && others.is_empty() {
            terminal::warning(
                "your rustflags tie the library to one kind of processor, and it will crash on others; remove them before shipping",
            );
        }
        flags.extend(self.path_remappings()?);
        // The kernels never choose this instruction set, so its copies of them would only add size.
        flags.push("--cfg=disable_dispatch_sse4_2".into());
        if let Some(minor) = glibc {
            flags.push(format!(
                "-Clinker={}",
                zig_linker(&folder, platform, minor)?.display()
            ));
        } else if platform.is_msvc() {
            // The customer may lack the Visual C++ runtime.
            flags.extend([
                "-Ctarget-feature=+crt-static".into(),
                "-Clink-arg=/Brepro".into(),
            ]);
        } else if platform.is_windows {
            flags.push("-Clink-arg=-Wl,--no-insert-timestamp".into());
        }
        let mut command = self.cargo(subcommand, triple, &folder);
        command
            .args(["--target", triple, "--release"])
            .args(arguments)
            .env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));
        // These two do nothing for each sample, so their size matters more than their speed.
        for (package, level) in [("ami-format", 'z'), ("ami-sdk", 's')] {
            command.args([
                "--config",
                &format!("profile.release.package.{package}.opt-level='{level}'"),
            ]);
        }
        for (key, value) in [
            ("LTO", "true"),
            ("CODEGEN_UNITS", "1"),
            ("STRIP", "true"),
            ("DEBUG", "false"),
        ] {
            command.env(format!("CARGO_PROFILE_RELEASE_{key}"), value);
        }
        for other in others {
            command.args(["--package", &other.project.package.name]);
        }
        Ok((command, folder.join(triple).join("release")))
    }

    /// Panic messages name source files, and must not give away the author's folders. Cargo already names those of
    /// the workspace relative to it. Of several prefixes that match, the last counts.
    fn path_remappings(&self) -> Result<Vec<String>> {
        let mut places = self.local_dependencies()?;
        let target: &Path = self.project.workspace.target_directory.as_ref();
        places.push((target.into(), "target".into()));
        places.push((self.project.in_build_dir(target), "target".into()));
        places.extend(
            self.toolchain
                .config
                .cargo_home()
                .map(|home| (home.into(), "cargo".into())),
        );
        if let Some(source) = self.toolchain.rust_source() {
            places.extend(
                source
                    .canonicalize()
                    .into_iter()
                    .chain([source])
                    .map(|source| (source, "rust".into())),
            );
        }
        places.sort();
        places.dedup();
        Ok(places
            .iter()
            .map(|(folder, name)| format!("--remap-path-prefix={}={name}", folder.display()))
            .collect())
    }

    /// The folder and the name of each path dependency that goes into the library. With nothing else in the flags,
    /// models that have the same dependencies share their compilation.
    fn local_dependencies(&self) -> Result<Vec<(PathBuf, String)>> {
        let metadata = self
            .metadata()
            .context("cannot list the model's dependencies")?;
        let (mut unvisited, mut found) = (vec![&self.project.package], Vec::new());
        while let Some(package) = unvisited.pop() {
            let linked = package
                .dependencies
                .iter()
                .filter(|dependency| dependency.kind == DependencyKind::Normal);
            for dependency in linked {
                let is_local =
                    |known: &&Package| known.source.is_none() && known.name == dependency.name;
                for local in metadata.packages.iter().filter(is_local) {
                    let manifest = &local.manifest_path;
                    let folder = manifest.parent().unwrap_or(manifest);
                    let place = (folder.into(), local.name.to_string());
                    if !found.contains(&place) {
                        found.push(place);
                        unvisited.push(local);
                    }
                }
            }
        }
        Ok(found)
    }

    /// It may have to download every dependency, so a signal must end it as it does a build.
    fn metadata(&self) -> Result<Metadata> {
        let mut command = MetadataCommand::new();
        command.current_dir(self.project.folder());
        command.other_options(["--filter-platform".into(), self.toolchain.host()?.into()]);

        let mut json = tempfile::tempfile()?;
        if !succeeds(command.cargo_command().stdout(json.try_clone()?))? {
            bail!("see the errors above");
        }
        json.rewind()?;
        Ok(MetadataCommand::parse(io::read_to_string(json)?)?)
    }
}
