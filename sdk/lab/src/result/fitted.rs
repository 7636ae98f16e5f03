//! The filters or the saturation curve that a circuit's data gave.

use ami_fit::{Response, Saturation, Verdict};
use ami_format::fitted::Filter;

use super::origin::{FileRead, Origin};
use crate::spec::Fit;

/// What [`Lab::fit`](crate::Lab::fit) found.
#[derive(Clone, Debug)]
pub enum Fitted {
    /// Poles and zeros.
    Filters(FilterFit),
    /// A curve of output against input.
    Saturation(SaturationFit),
}

/// A filter for each setting of a circuit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FilterFit {
    /// What was asked for.
    pub spec: Fit,
    /// In the order of the settings.
    pub rows: Vec<FilterRow>,
    /// How each file was understood.
    pub read: Vec<FileRead>,
    /// What was assumed in reading them.
    pub notes: Vec<String>,
    /// Its files.
    pub origin: Origin,
}

/// One row of a table of filters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FilterRow {
    /// Of its file, and of its curve there.
    pub name: String,
    /// Its gain, poles and zeros.
    pub filter: Filter,
    /// The data, and how closely they are followed. `None` for a row that was given.
    pub source: Option<(Response, ami_fit::Fit)>,
}

impl FilterRow {
    /// `None` for a row that was given.
    pub fn fit(&self) -> Option<&ami_fit::Fit> {
        self.source.as_ref().map(|(_, fit)| fit)
    }
}

impl FilterFit {
    /// The rows that miss the tolerance for another reason than noise. No table is to be made while there is one.
    pub fn missed(&self) -> Vec<&FilterRow> {
        let has_missed =
            |fit: &ami_fit::Fit| !matches!(fit.verdict, Verdict::Met | Verdict::Noisy { .. });
        self.rows
            .iter()
            .filter(|row| row.fit().is_some_and(has_missed))
            .collect()
    }

    /// That of each row.
    pub fn filters(&self) -> Vec<Filter> {
        self.rows.iter().map(|row| row.filter.clone()).collect()
    }
}

/// A circuit's saturation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SaturationFit {
    /// What was asked for.
    pub spec: Fit,
    /// The curve and its errors.
    pub curve: Saturation,
    /// How each file was understood.
    pub read: Vec<FileRead>,
    /// Its files.
    pub origin: Origin,
}

impl SaturationFit {
    /// Whether the curve is within the tolerance at every point.
    pub fn meets_tolerance(&self) -> bool {
        self.curve.peak_error_percent <= self.spec.tolerance_percent
    }

    /// Whether it misses the tolerance for another reason than noise. No table is then to be made.
    pub fn has_missed(&self) -> bool {
        !self.meets_tolerance() && !self.curve.leaves_only_noise(self.spec.tolerance_percent)
    }
}
