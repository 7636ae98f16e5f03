//! What a result was made from.

use std::fmt;
use std::path::{Path, PathBuf};

use ami_data::Account;
use ami_host::kit::KitModel;
use serde::{Deserialize, Serialize};

use crate::files;

/// The inputs of a study, so that a report can be traced and repeated.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Origin {
    /// In the order of the signal, each after the `[File Rev]` that it had then.
    pub kits: Vec<(Option<String>, KitModel)>,
    /// Every other file that was read, after the bytes that it had then.
    pub files: Vec<(u64, PathBuf)>,
    /// What [`Lab::called_as`](crate::Lab::called_as) was told.
    pub command: Option<String>,
}

/// How a user's table was understood.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub struct FileRead {
    /// Without its folder, since reports go to customers.
    pub file: String,
    /// Which of its columns were taken for what.
    pub account: Account,
}

impl FileRead {
    pub(crate) fn new(path: &Path, account: &Account) -> Self {
        Self {
            file: files::name_of(path),
            account: account.clone(),
        }
    }
}

impl fmt::Display for FileRead {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.file, self.account)
    }
}
