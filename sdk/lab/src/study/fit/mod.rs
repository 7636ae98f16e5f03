//! Fits poles and zeros, or a saturation curve, to a circuit's files.

mod filters;
mod saturation;

use std::path::Path;

use ami_format::{TextFile, fitted};

use crate::error::{Error, UsageError};
use crate::files;
use crate::result::Fitted;
use crate::runner::Lab;
use crate::spec::{Fit, Keyed};

impl Lab {
    /// Fits the files of `spec`. No model runs, so it needs no worker.
    pub fn fit(&self, spec: &Fit) -> Result<Fitted, Error> {
        spec.validate()?;
        if let Some(unit) = &spec.unit {
            Fit::default().apply("unit", unit)?;
        }
        if spec.files.is_empty() {
            return Err(UsageError::NothingToFit.into());
        }
        let named = [
            (&spec.out, "csv"),
            (&spec.gpz, "csv"),
            (&spec.report, "html"),
        ];
        files::refuse_to_overwrite(&named, Vec::new(), &spec.input_files())?;
        for path in spec.out.iter().chain(&spec.gpz) {
            let target = files::resolved(path);
            if target.is_file() && holds_something_else(&target, spec.saturation) {
                return Err(UsageError::OverwritesData(path.clone()).into());
            }
        }

        if spec.saturation {
            saturation::fit(self, spec).map(Fitted::Saturation)
        } else {
            filters::fit(self, spec).map(Fitted::Filters)
        }
    }
}

/// Data end in .csv as tables do, so a wildcard for the output could lose the circuit team's work.
fn holds_something_else(path: &Path, writes_curve: bool) -> bool {
    let Ok(file) = TextFile::open(path) else {
        return true;
    };
    let text = file.text();
    let is_own_kind = if writes_curve {
        fitted::declares_curve(text)
    } else {
        fitted::declares_filters(text) || fitted::read_filters(text).is_ok()
    };
    !is_own_kind && text.contains(|c: char| c.is_ascii_digit())
}
