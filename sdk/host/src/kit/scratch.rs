//! A temporary folder for the files of one link's back channel.

use std::path::{MAIN_SEPARATOR, Path};

use tempfile::TempDir;

use crate::error::{Error, SettingError};

/// Dropping it removes the folder with all that is in it.
#[derive(Debug)]
pub(crate) struct Scratch {
    folder: TempDir,
    id: String,
}

impl Scratch {
    pub(crate) fn new() -> Result<Self, Error> {
        let fault = |cause: String| {
            let parent = std::env::temp_dir().display().to_string();
            SettingError::TrainingFolder { parent, cause }
        };
        let folder =
            TempDir::with_prefix("ami_training_").map_err(|error| fault(error.to_string()))?;

        let text = folder.path().to_str().filter(|text| !text.contains('"'));
        let text = text.ok_or_else(|| fault("no AMI string can name it".into()))?;
        let id = text.replace(MAIN_SEPARATOR, "/") + "/link";
        Ok(Self { folder, id })
    }

    pub(crate) fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The value of BCI_ID.
    pub(crate) fn id(&self) -> &str {
        &self.id
    }
}
