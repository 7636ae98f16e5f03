//! Finding files, and writing them so that a failure never leaves half of one.

use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use ami_format::ibs::FileKind;
use itertools::Itertools;
use tempfile::NamedTempFile;

use crate::error::{Error, UsageError};

/// Writes beside `path`, then renames. The folder is made if need be.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || -> io::Result<()> {
        // Renaming would replace a device or a link, where the user means what it leads to.
        if path.exists() && !path.is_file() {
            return fs::write(path, bytes);
        }
        let mut draft = Draft::of(path)?;
        draft.file.write_all(bytes)?;
        draft.put_in_place()
    };
    write().map_err(|cause| Error::write(path, cause))
}

/// A file that replaces another only once it is whole.
pub(crate) struct Draft {
    file: NamedTempFile,
    path: PathBuf,
}

impl Draft {
    pub fn of(path: &Path) -> io::Result<Self> {
        let path = resolved(path);
        let folder = path.parent().unwrap_or(&path);
        fs::create_dir_all(folder)?;

        let file = tempfile::Builder::new().make_in(folder, |draft| fs::File::create_new(draft))?;
        Ok(Self { file, path })
    }

    /// For another process to write it.
    pub fn temporary_path(&self) -> &Path {
        self.file.path()
    }

    pub fn put_in_place(self) -> io::Result<()> {
        self.file.as_file().sync_all()?;
        self.file.persist(&self.path)?;
        Ok(())
    }
}

/// Without its folders.
pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}

/// Where `path` will lead once its missing folders have been made, as `new/../x` leads to `x`.
pub fn resolved(path: &Path) -> PathBuf {
    let mut so_far = PathBuf::new();
    let absolute = std::path::absolute(path).unwrap_or(path.into());
    for part in absolute.components() {
        if part == Component::ParentDir {
            so_far.pop();
            continue;
        }

        so_far.push(part);
        if matches!(part, Component::Normal(_)) {
            so_far = fs::canonicalize(&so_far).unwrap_or(so_far);
        }
    }
    so_far
}

/// Whether two paths lead to one place.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    resolved(a) == resolved(b)
}

/// `name` itself if it is a file in `folder`; if it is a folder, the files below it. Names use `/`.
pub fn files_under(folder: &Path, name: &str) -> Result<Vec<String>, Error> {
    let path = folder.join(name);
    if !path.is_dir() {
        return Ok(vec![name.into()]);
    }
    let mut found = Vec::new();
    let unreadable = |cause: io::Error| Error::read(&path, cause);
    for entry in fs::read_dir(&path).map_err(unreadable)? {
        let own = entry.map_err(unreadable)?.file_name();
        found.extend(files_under(folder, &format!("{name}/{}", own.display()))?);
    }
    Ok(found)
}

/// Relative to the working directory where it lies below that.
pub fn shown(path: &Path) -> String {
    let here = std::env::current_dir().ok();
    let relative = here.and_then(|here| path.strip_prefix(here).ok());
    let relative = relative.filter(|relative| !relative.as_os_str().is_empty());
    relative.unwrap_or(path).display().to_string()
}

/// The files of a kit, or of a folder of kits. An .ami file counts by itself only where no .ibs could name it.
pub(crate) fn ibis_files_in(folder: &Path) -> Vec<PathBuf> {
    let list = |folder: &Path| -> Vec<PathBuf> {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        entries.map(|entry| entry.path()).collect()
    };
    let has_keywords = |path: &PathBuf| FileKind::of(path).is_some();
    let is_ami = |path: &PathBuf| {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("ami"))
    };
    let mut found: Vec<PathBuf> = list(folder).into_iter().filter(has_keywords).collect();
    if found.is_empty() {
        let below = list(folder).into_iter().flat_map(|path| list(&path));
        found.extend(below.filter(has_keywords));
        found.extend(list(folder).into_iter().filter(is_ami));
    }
    found.sort();
    found
}

/// A kit's folder stands for the only .ibs file in it.
pub(crate) fn ibs_of(path: &Path) -> Result<PathBuf, UsageError> {
    if path.extension().is_some_and(|ending| ending == "zip") {
        return Err(UsageError::Archive(path.into()));
    }
    if !path.is_dir() {
        return Ok(path.into());
    }

    let mut found = ibis_files_in(path);
    found.retain(|file| FileKind::of(file) == Some(FileKind::Ibs));
    match &found[..] {
        [only] => Ok(only.clone()),
        _ => Err(UsageError::NotOneKit {
            folder: path.into(),
            count: found.len(),
        }),
    }
}

/// The files with these names in a folder that results are saved to.
pub(crate) fn saved_in(
    folder: &Option<PathBuf>,
    names: &[&str],
) -> Result<Vec<PathBuf>, UsageError> {
    match folder {
        Some(file) if file.is_file() => Err(UsageError::SavesIntoFile(file.clone())),
        Some(folder) => Ok(names.iter().map(|name| folder.join(name)).collect()),
        None => Ok(Vec::new()),
    }
}

/// Refuses an output that would replace an input, another output, or a file of another kind.
///
/// `named` has each output with the ending of its kind, and `others` those whose names the user did not choose.
pub fn refuse_to_overwrite(
    named: &[(&Option<PathBuf>, &str)],
    others: Vec<PathBuf>,
    inputs: &[PathBuf],
) -> Result<(), Error> {
    let mut outputs = Vec::new();
    for &(path, ending) in named {
        let Some(path) = path.clone() else { continue };
        let endings: &[&str] = match ending {
            "html" | "svg" => &["html", "htm", "svg"],
            _ => &[ending],
        };
        let target = resolved(&path);
        let found = target.extension().unwrap_or_default();
        let is_own_kind = endings
            .iter()
            .any(|known| found.eq_ignore_ascii_case(known));
        if target.is_dir() || (target.is_file() && !is_own_kind) {
            let ending = ending.into();
            return Err(UsageError::OverwritesOtherKind { path, ending }.into());
        }
        outputs.push(path);
    }

    outputs.extend(others);
    for (index, path) in outputs.iter().enumerate() {
        let mut others = inputs.iter().chain(&outputs[..index]);
        if others.any(|other| is_same_file(other, path)) {
            return Err(UsageError::OverwritesInput(path.clone()).into());
        }
    }
    Ok(())
}

/// A sentence with each path in it cut to its file's name.
pub fn without_folders_in(text: &str) -> String {
    text.split(' ').map(without_folders).join(" ")
}

/// The same for one value, such as `channel=a/x.s4p,a/y.s4p`. Reports go to customers, who need not know the folders.
pub fn without_folders(text: &str) -> String {
    let shortened = |piece: &str| {
        let word = piece.trim_end_matches(['=', ',']);
        let path = Path::new(word);
        let is_in_a_folder = path.is_absolute() || path.parent().is_some_and(Path::is_dir);

        match path.file_name().filter(|_| is_in_a_folder) {
            Some(name) => format!("{}{}", name.display(), &piece[word.len()..]),
            None => piece.into(),
        }
    };
    text.split_inclusive(['=', ',']).map(shortened).collect()
}

/// Reads the `copy` of a file. A fault that the `original` has too is told of that, which is the one its user knows.
pub(crate) fn read_copy<T, E>(
    copy: &Path,
    original: &Path,
    mut read: impl FnMut(&Path) -> Result<T, E>,
) -> Result<T, E> {
    read(copy).map_err(|fault| read(original).err().unwrap_or(fault))
}
