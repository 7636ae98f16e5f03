//! Opens a channel's file, whatever its kind.

use crate::error::{ChannelError, Error};
use std::path::Path;

use ami_format::TextFile;

use super::impulse_text::{self, Sampled};
use super::touchstone::Touchstone;

#[derive(Debug)]
pub(super) enum Data {
    Network(Touchstone),
    Impulse(Sampled),
}

/// Touchstone by its extension or its keywords; anything else is a table. `notes` takes what is assumed.
pub(super) fn parse(name: &str, text: &str, notes: &mut Vec<String>) -> Result<Data, Error> {
    let extension = name.rsplit('.').next().unwrap_or_default().to_lowercase();
    let Some(ports) = Touchstone::ports_of(&extension, text) else {
        return impulse_text::read(name, text, notes).map(Data::Impulse);
    };

    let mut remarks = Vec::new();
    let file = Touchstone::parse(text, ports, &mut remarks)?;
    notes.extend(remarks.iter().map(|remark| format!("in {name}, {remark}")));
    Ok(Data::Network(file))
}

pub(super) fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

pub(super) fn read(path: &Path, notes: &mut Vec<String>) -> Result<Data, Error> {
    let file = TextFile::open(path).map_err(|error| ChannelError::Unreadable(error.to_string()))?;
    parse(&name_of(path), file.text(), notes)
}

pub(super) fn read_touchstone(path: &Path) -> Result<Touchstone, Error> {
    match read(path, &mut Vec::new())? {
        Data::Network(file) => Ok(file),
        Data::Impulse(_) => Err(ChannelError::NotTouchstone.into()),
    }
}
