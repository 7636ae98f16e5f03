//! Copies of the kits and the files that a study reads, so that a rebuild or an edit cannot change them under it.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ami_format::TextFile;
use ami_format::ibs::{Document, FileKind, is_inside_folder};
use ami_host::kit::KitModel;
use tempfile::TempDir;

use crate::error::Error;
use crate::files::{files_under, resolved};

pub struct Snapshot {
    folder: TempDir,
    copies: Mutex<Vec<Copied>>,
}

/// A file, which has a folder to itself with all that belongs to it.
struct Copied {
    /// As its user named it, and where that led.
    given: PathBuf,
    resolved: PathBuf,
    copy: PathBuf,
}

impl Snapshot {
    pub fn new() -> Result<Self, Error> {
        let folder = tempfile::Builder::new().prefix("ami-snapshot-").tempdir();
        Ok(Self {
            folder: folder.map_err(|_| Error::TemporaryFolder)?,
            copies: Mutex::default(),
        })
    }

    /// The copy of a file, as it was when it was first asked for.
    pub fn file(&self, path: &Path) -> Result<PathBuf, Error> {
        self.keep(path, |_| Ok(()))
    }

    /// The same for an .ibs file, with the rest of its kit beside it.
    pub fn kit(&self, ibs: &Path) -> Result<PathBuf, Error> {
        self.keep(ibs, |copy| {
            let (from, to) = (folder_of(ibs), folder_of(copy));
            for name in named_files(ibs) {
                for name in files_under(from, &name)? {
                    copy_file(&from.join(&name), &to.join(&name))?;
                }
            }
            link_the_rest(&resolved(from), to).map_err(|cause| Error::read(from, cause))
        })
    }

    /// Where a file of a copy came from. Any other path stays as it is.
    pub fn original(&self, path: &Path) -> PathBuf {
        let copies = self.copies.lock().unwrap_or_else(PoisonError::into_inner);
        let found = copies.iter().find_map(|copied| {
            let name = path.strip_prefix(folder_of(&copied.copy)).ok()?;
            Some(copied.given.with_file_name(name))
        });
        found.unwrap_or(path.into())
    }

    fn keep(
        &self,
        path: &Path,
        add: impl Fn(&Path) -> Result<(), Error>,
    ) -> Result<PathBuf, Error> {
        if path.starts_with(self.folder.path()) {
            return Ok(path.into());
        }
        let resolved = resolved(path);
        let mut copies = self.copies.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(copied) = copies.iter().find(|copied| copied.resolved == resolved) {
            return Ok(copied.copy.clone());
        }
        // Whatever reads a missing file says so best.
        let Some(name) = path.file_name().filter(|_| path.is_file()) else {
            return Ok(path.into());
        };

        let copy = self.folder.path().join(copies.len().to_string()).join(name);
        copy_file(path, &copy)?;
        add(&copy)?;
        copies.push(Copied {
            given: path.into(),
            resolved,
            copy: copy.clone(),
        });
        Ok(copy)
    }
}

fn folder_of(file: &Path) -> &Path {
    let folder = file
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

/// Those that the .ibs file and its .ami files name, as far as they can be read.
fn named_files(ibs: &Path) -> Vec<String> {
    let mut names = Vec::new();
    if let Ok(file) = TextFile::open(ibs) {
        names = Document::read(file, FileKind::Ibs).named_files(ibs);
    }
    let models = KitModel::all_in(ibs).unwrap_or_default();
    for ami in models.iter().flat_map(KitModel::read_ami) {
        names.extend(ami.named_files().into_iter().map(String::from));
    }
    names.retain(|name| is_inside_folder(name));
    names
}

fn copy_file(from: &Path, to: &Path) -> Result<(), Error> {
    if !from.is_file() || to.exists() {
        return Ok(());
    }
    let copied = fs::create_dir_all(folder_of(to)).and_then(|()| fs::copy(from, to));
    copied.map(drop).map_err(|cause| Error::write(to, cause))
}

/// A vendor's model may read files that its kit does not name. Those can be anything in its folder, so they are not copied.
fn link_the_rest(from: &Path, to: &Path) -> io::Result<()> {
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        let (from, to) = (from.join(&name), to.join(&name));
        if to.is_dir() {
            link_the_rest(&from, &to)?;
        } else if !to.exists() {
            link(&from, &to)?;
        }
    }
    Ok(())
}

#[cfg(unix)]
fn link(from: &Path, to: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(from, to)
}

/// Few users may make a symbolic link there.
#[cfg(not(unix))]
fn link(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_file() {
        fs::copy(from, to)?;
    }
    Ok(())
}
