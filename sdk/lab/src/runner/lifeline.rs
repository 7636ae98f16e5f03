//! Ends a worker whose parent is gone, even if that was killed and could tell nobody.
//!
//! The parent holds the lock of a file, which the system releases however a process ends.

use std::fs::{self, File};
use std::io;
use std::path::Path;

const FILE: &str = "lifeline";

/// The parent's side. It keeps the file for as long as the worker may run.
pub fn hold(folder: &Path) -> io::Result<File> {
    let file = File::create(folder.join(FILE))?;
    // Where the file system has no locks, the worker gets none either, and runs on.
    let _ = file.lock();
    Ok(file)
}

/// The worker's side.
pub fn watch(folder: &Path) -> io::Result<()> {
    let file = File::open(folder.join(FILE))?;
    let folder = folder.to_owned();
    let watch = move || {
        if file.lock_shared().is_ok() {
            let _ = fs::remove_dir_all(folder);
            // An orderly exit would run the destructors of a library that may be hung.
            signal_hook::low_level::exit(1);
        }
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}
