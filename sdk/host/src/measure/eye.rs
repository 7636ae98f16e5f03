//! What a meter has found.

use std::ops::Range;

use super::errors::Errors;
use super::extrapolation::Extrapolation;
use super::picture::Picture;

/// One eye, or all of a link's together.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Opening {
    /// In volts at the sampling instant, and 0 when closed.
    pub height: f64,
    /// The time for which every symbol clears the threshold by the sensitivity.
    pub width_ui: f64,
    /// In volts from the threshold to the nearest symbol.
    pub margin: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Eye {
    pub all: Opening,
    /// From the lowest.
    pub eyes: Vec<Opening>,
    /// The volts that each spans at the sampling instant. A closed one spans none. `None` if the pattern has no level
    /// on one side of it.
    pub spans: Vec<Option<Range<f64>>>,
    /// The volts by which a symbol must clear a threshold.
    pub sensitivity: f64,
    /// The mean of each threshold, in volts.
    pub thresholds: Vec<f64>,
    pub levels: Levels,
    pub tails: Option<Tails>,
    pub errors: Errors,
    /// 0 if the data were not found.
    pub symbols: usize,
    pub snr_db: f64,
    pub picture: Option<Picture>,
    pub used_ticks: bool,
    pub is_inverted: bool,
    /// The wave stands still around each instant, so the width says nothing of timing.
    pub is_held: bool,
    /// The UI at which the ticks began, if that was after measuring could have.
    pub late_clock: Option<usize>,
    /// Measuring began late, since the first data could not be found.
    pub skipped_data: bool,
}

impl Eye {
    pub(crate) fn extrapolation(&self) -> Option<&Extrapolation> {
        self.tails.as_ref()?.extrapolation.as_ref()
    }
}

/// The straight line that best gives the samples from their stimulus.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Levels {
    /// The volts between neighbours.
    pub spacing: f64,
    /// The volts midway between the highest and the lowest, and the standard error of that.
    pub offset: f64,
    pub offset_error: f64,
    /// The mean stimulus. Through the ISI, it looks like an offset.
    pub imbalance: f64,
}

/// What the distributions of the symbols show.
#[derive(Clone, Debug)]
pub(crate) struct Tails {
    /// `None` for too few symbols.
    pub extrapolation: Option<Extrapolation>,
    /// The lowest error rate that the run counts well, and the most that the smallest eye's height can be there.
    pub counted_rate: f64,
    pub most_height: f64,
    /// How far the counted height and width would stray with other data and noise.
    pub height_scatter: f64,
    pub width_scatter: f64,
}
