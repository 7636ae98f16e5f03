//! Writes files so that not even a signal leaves half of one.

use std::path::Path;

use ami_lab::files;
use anyhow::Result;

use crate::flags::spelt;
use crate::{interrupt, terminal};

pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let _deferred = interrupt::defer();
    Ok(files::write_whole(path, bytes)?)
}

/// Writes a report, and says so.
pub fn write(path: &Path, text: &str) -> Result<()> {
    write_whole(path, spelt(text).as_bytes())?;
    tell_written(path);
    Ok(())
}

pub fn tell_written(path: &Path) {
    terminal::status("Wrote", files::shown(path));
}
