//! Which run of a sweep is the best, and which cannot be told from it.

use std::cmp::Ordering;

use ami_format::wording::nearest;

use crate::error::UsageError;
use crate::metrics::{Better, ERRORS, EYE_HEIGHT, LINK, Metric, SNR};
use crate::result::{Run, SweepRun};

/// `None` for the usual order, which also decides between runs that are equal by a metric.
pub struct Ranking(Option<&'static Metric<Run>>);

impl Ranking {
    pub fn by(name: Option<&str>) -> Result<Self, UsageError> {
        let Some(name) = name else {
            return Ok(Self(None));
        };
        let ranked = || {
            LINK.iter()
                .filter(|metric| metric.better != Better::Neither)
        };
        let unknown = || UsageError::BestBy {
            name: name.into(),
            nearest: nearest(name, ranked().map(|metric| metric.name))
                .unwrap_or_default()
                .into(),
        };
        let metric = ranked()
            .find(|metric| metric.name == name)
            .ok_or_else(unknown)?;
        Ok(Self(Some(metric)))
    }

    /// `None` if no run has the figure.
    pub fn best_of(&self, runs: &[SweepRun]) -> Option<usize> {
        let order = |a: &Run, b: &Run| {
            let metrics = self.0.into_iter().chain([&ERRORS, &EYE_HEIGHT, &SNR]);
            metrics.fold(Ordering::Equal, |order, metric| {
                order.then(metric.rank(a, b))
            })
        };
        let has_figure = |run: &Run| self.0.unwrap_or(&ERRORS).of(run).bounds().is_some();
        let ranked = finished(runs).filter(|(_, run)| has_figure(run));
        ranked
            .min_by(|a, b| order(a.1, b.1))
            .map(|(index, _)| index)
    }

    /// With the best itself, unless it stands alone.
    pub fn tied_with(&self, best: usize, runs: &[SweepRun]) -> Vec<usize> {
        let Ok(best) = &runs[best].result else {
            return Vec::new();
        };
        let tied = finished(runs).filter(|(_, run)| self.ties(best, run));
        let tied: Vec<usize> = tied.map(|(index, _)| index).collect();
        if tied.len() > 1 { tied } else { Vec::new() }
    }

    fn ties(&self, a: &Run, b: &Run) -> bool {
        if let Some(metric) = self.0 {
            return metric.ties(a, b);
        }
        // The SNR decides only between equal eyes, so chance in either of the others is enough.
        ERRORS.ties(a, b) && EYE_HEIGHT.ties(a, b)
    }
}

fn finished(runs: &[SweepRun]) -> impl Iterator<Item = (usize, &Run)> {
    let numbered = runs.iter().enumerate();
    numbered.filter_map(|(index, run)| Some((index, run.result.as_ref().ok()?)))
}
