//! Keeps cargo from taking what it built for another workspace for up to date.
//!
//! Cargo knows a workspace's crate by its name and its place in the workspace. Two projects of one name that share a
//! `target-dir` or a `build-dir` would therefore get each other's libraries.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

use anyhow::{Context, Result};
use cargo_metadata::{DependencyKind, Package};

use super::platform::Platform;
use super::process::PAUSE;
use crate::project::Project;
use crate::{interrupt, outputs};

/// While it lives, no other `cargo ami` builds in the folder.
pub struct Claim {
    _lock: File,
}

/// Removes what other workspaces have left under the names of these projects' crates. `deps` is cargo's folder.
pub fn evict(deps: &Path, projects: &[&Project], platform: &Platform) -> Result<Claim> {
    let claim = claim(deps).with_context(|| format!("cannot write in {}", deps.display()))?;

    for project in projects {
        let library = platform.built_name(&project.name);
        for package in crates_of(project) {
            let record = deps.join(format!("{}.origin", package.name));
            let origin = package.manifest_path.as_str();
            if fs::read_to_string(&record).is_ok_and(|recorded| recorded == origin) {
                continue;
            }

            let is_model = package.id == project.package.id;
            let is_stale =
                |name: &str| (is_model && name == library) || is_built_from(package, name);
            remove_files(deps, is_stale)
                .with_context(|| format!("cannot remove an old library in {}", deps.display()))?;
            outputs::write_whole(&record, origin.as_bytes())?;
        }
    }
    Ok(claim)
}

fn claim(deps: &Path) -> io::Result<Claim> {
    fs::create_dir_all(deps)?;
    let lock = File::create(deps.join("cargo-ami.lock"))?;

    // Where the file system has no locks, cargo does without them too.
    while let Err(TryLockError::WouldBlock) = lock.try_lock() {
        if interrupt::is_pending() {
            return Err(io::ErrorKind::Interrupted.into());
        }
        std::thread::sleep(PAUSE);
    }
    Ok(Claim { _lock: lock })
}

/// The model's crate, and the author's crates in its workspace that go into it.
fn crates_of(project: &Project) -> Vec<&Package> {
    let mut crates = vec![&project.package];
    let mut next = 0;
    while let Some(&package) = crates.get(next) {
        let is_needed = |member: &&Package| {
            package.dependencies.iter().any(|dependency| {
                dependency.kind != DependencyKind::Development && member.name == dependency.name
            })
        };
        for member in project.workspace.packages.iter().filter(is_needed) {
            if !member.name.starts_with("ami-") && !crates.contains(&member) {
                crates.push(member);
            }
        }
        next += 1;
    }
    crates
}

/// Whether the file is one such as `libblocks-0123abcd.rlib`.
fn is_built_from(package: &Package, file: &str) -> bool {
    let mut names = package.targets.iter().map(|target| &target.name);
    names.any(|name| file.starts_with(&format!("lib{name}-")))
}

fn remove_files(folder: &Path, is_stale: impl Fn(&str) -> bool) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_name().to_str().is_some_and(&is_stale) {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}
