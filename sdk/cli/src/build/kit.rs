//! Gathers a kit's files, checks them, and only then puts them in place.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use ami_format::check::{Code, Severity, check_file};
use ami_format::ibs::is_inside_folder;
use ami_lab::files;
use anyhow::{Context, Result, bail};
use tempfile::TempDir;

use super::platform::Platform;
use crate::{interrupt, outputs, terminal};

#[derive(Default)]
pub struct Contents {
    /// By name in the kit.
    pub files: BTreeMap<String, Vec<u8>>,
    /// The author's own files, which the kit must not overwrite.
    originals: Vec<PathBuf>,
}

impl Contents {
    pub fn has(&self, name: &str) -> bool {
        self.files.contains_key(name)
    }

    pub fn add(&mut self, name: &str, bytes: Vec<u8>) -> Result<()> {
        if self.files.get(name).is_some_and(|known| *known != bytes) {
            bail!("two different files of the kit are called {name}; rename one");
        }
        self.files.insert(name.into(), bytes);
        Ok(())
    }

    pub fn protect(&mut self, original: &Path) {
        self.originals.push(original.into());
    }

    /// Takes a file or a whole folder.
    pub fn copy(&mut self, folder: &Path, name: &str) -> Result<()> {
        if !is_inside_folder(name) {
            bail!(
                "`{name}` cannot go into the kit; name a file in or below {}, with `/` between folders",
                folder.display()
            );
        }
        for name in files::files_under(folder, name)? {
            let path = folder.join(&name);
            self.add(
                &name,
                fs::read(&path).with_context(|| {
                    format!("the kit needs {}, which cannot be read", path.display())
                })?,
            )?;
            self.protect(&path);
        }
        Ok(())
    }

    pub fn refuse_to_overwrite_originals(&self, folder: &Path) -> Result<()> {
        let is_overwritten = |original: &&PathBuf| {
            self.files
                .keys()
                .any(|name| files::is_same_file(&folder.join(name), original))
        };
        if let Some(original) = self.originals.iter().find(is_overwritten) {
            bail!(
                "the kit would overwrite your {}; give --out another folder",
                original.display()
            );
        }
        Ok(())
    }

    /// Writes them to a new folder in `parent`, which goes when it is dropped.
    pub fn stage(&self, parent: &Path) -> Result<TempDir> {
        let staged = fs::create_dir_all(parent)
            .and_then(|()| TempDir::with_prefix_in(".candidate-", parent))
            .with_context(|| format!("cannot write in {}", parent.display()))?;
        for (name, bytes) in &self.files {
            outputs::write_whole(&staged.path().join(name), bytes)?;
        }
        Ok(staged)
    }

    /// Leaves an earlier kit in `folder` as it is unless the new one passes the static checks.
    pub fn install(&self, folder: &Path, model: &str) -> Result<()> {
        let _deferred = interrupt::defer();
        let staged = self.stage(folder.parent().unwrap_or(folder))?;
        check(staged.path(), folder, model)?;
        self.replace(&staged, folder, model)
    }

    /// Moves the staged files into `folder`. Its caller has put off signals.
    pub fn replace(&self, staged: &TempDir, folder: &Path, model: &str) -> Result<()> {
        // The .ibs goes last, so that it never names a file that is not there yet.
        let mut names: Vec<&String> = self.files.keys().collect();
        names.sort_by_key(|name| name.ends_with(".ibs"));
        for name in names {
            let path = folder.join(name);
            let moved = fs::create_dir_all(path.parent().unwrap_or(folder))
                .and_then(|()| fs::rename(staged.path().join(name), &path));
            moved.with_context(|| {
                format!(
                    "cannot write {}; is it open in a simulator?",
                    path.display()
                )
            })?;
        }
        // A library of an earlier build would no longer match the .ami file.
        for stale in Platform::all_kit_names(model)
            .filter(|name| !self.has(name) && folder.join(name).exists())
        {
            fs::remove_file(folder.join(&stale))
                .with_context(|| format!("cannot remove the outdated {stale}"))?;
            terminal::note(format_args!(
                "removed {stale}, which this build does not include; repeat --target for a kit with several platforms"
            ));
        }
        Ok(())
    }
}

fn check(staged: &Path, folder: &Path, model: &str) -> Result<()> {
    let mut findings = check_file(&staged.join(format!("{model}.ibs")), false);
    // The author has had a note on each of these.
    findings.retain(|finding| !matches!(finding.code, Code::DraftVersion | Code::ParameterTrees));
    for finding in &mut findings {
        // That is the analog team's to mend, and must not stop the work on the algorithm. `package` refuses it.
        if finding.code == Code::WaveformAgainstIv {
            finding.severity = Severity::Warning;
        }
        finding.file = folder.join(finding.file.strip_prefix(staged).unwrap_or(&finding.file));
        terminal::print_aside(terminal::render(finding));
    }
    if findings
        .iter()
        .any(|finding| finding.severity == Severity::Error)
    {
        bail!(
            "the kit of {model} breaks the rules above and was not written; correct the #[ami(...)] attributes, the manifest or the analog file behind them"
        );
    }
    Ok(())
}
