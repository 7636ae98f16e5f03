//! Writes files so that not even a signal leaves half of one.

use std::fs;
use std::path::Path;

use ami_lab::files;
use anyhow::{Context, Result};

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

/// Removes the report of an earlier run, which must not stand for one that ends before it has written its own.
pub fn withdraw(report: &Path) -> Result<()> {
    let file = files::resolved(report);
    if file.is_file() {
        fs::remove_file(file).with_context(|| format!("cannot replace {}", report.display()))?;
    }
    Ok(())
}

pub fn tell_written(path: &Path) {
    terminal::status("Wrote", files::shown(path));
}
