//! The context of Init.

use std::fmt::Display;

use super::dither::Dither;
use super::error::{Result, bail};
use super::impulse::Impulse;
use super::place::Place;
use super::schedule::{LONGEST_PERIOD_UI, Requests};
use super::start::Start;
use super::stream::Stream;
use super::timing::Timing;
use crate::kernel::first_non_finite;

/// What the simulator hands to Init.
#[derive(Debug)]
pub struct Init<'a> {
    /// The responses to equalise.
    pub impulse: Impulse<'a>,
    /// The time base, which also holds for every later wave.
    pub timing: Timing,
    log: &'a mut Vec<String>,
    pub(crate) place: Place,
    levels: Option<usize>,
    /// What the last block that asked was told.
    assumed_levels: Option<AssumedLevels>,
    start: Start,
    pub(crate) is_searched: bool,
    pub(crate) sampling: Option<Sampling>,
    dither: Dither,
    requests: Requests,
}

#[derive(Clone, Copy, Debug)]
struct AssumedLevels {
    levels: usize,
    by: Place,
}

/// Where the clocked block samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampling {
    pub position: f64,
    pub symbol_power: f64,
    /// As a ratio of powers, from a block that has worked it out.
    pub snr: Option<f64>,
    /// Of the responses, when the block had finished with them.
    pub revision: u64,
}

impl Init<'_> {
    /// Adds a line to the message that the simulator shows or logs.
    pub fn log(&mut self, line: impl Display) {
        self.log.push(line.to_string());
    }

    /// Adds a warning to that message, with the name of the block that gives it. A repeated one is shown once.
    pub fn warn(&mut self, warning: impl Display) {
        let line = format!("warning: {}{warning}", self.place);
        if !self.log.contains(&line) {
            self.log.push(line);
        }
    }

    /// The number of levels, if the chain's slicer has more than two or lets the simulator choose.
    pub fn levels(&self) -> Option<usize> {
        self.levels
    }

    /// As [`levels`](Self::levels), with a number to assume. A later slicer that has another number then warns.
    pub fn levels_or(&mut self, assumed: usize) -> usize {
        let levels = self.levels.unwrap_or(assumed);
        self.assumed_levels = Some(AssumedLevels {
            levels,
            by: self.place,
        });
        levels
    }

    /// Says how many levels this block decides on, for the blocks after it.
    ///
    /// Those before it learn the number through [`Block::chosen_levels`](crate::Block::chosen_levels).
    pub fn set_levels(&mut self, levels: usize) {
        if levels != 2 {
            self.levels = self.levels.or(Some(levels));
        }

        if let Some(assumed) = self
            .assumed_levels
            .filter(|assumed| assumed.levels != levels)
        {
            let own_place = std::mem::replace(&mut self.place, assumed.by);
            self.warn(format_args!(
                "a block reckoned with {} levels, but the slicer has {levels}; name the same modulation in both, as in Agc<Pam4>, or put them in one Chain",
                assumed.levels
            ));
            self.place = own_place;
        }
    }

    /// Where a block that adapts in GetWave is to begin. With `Given` it solves nothing in Init.
    pub fn start(&self) -> Start {
        self.start
    }

    /// Sets [`start`](Self::start) for the blocks from here on. A chain does so for its field of that type.
    pub fn set_start(&mut self, start: Start) {
        if start == Start::Given && self.start != Start::Given {
            self.warn(
                "start is Given, so Init's response shows the values after a reset; only GetWave shows the adapted receiver",
            );
        }
        self.start = start;
    }

    /// Whether a search sets this block's [tunable settings](crate::Block::tune), so that it must not adapt them itself.
    pub fn is_searched(&self) -> bool {
        self.is_searched
    }

    /// Says where the pulse response is sampled, for [`snr_db`](Self::snr_db). Call it after changing the responses.
    ///
    /// `position` counts samples, and `symbol_power` is the mean square of the symbols: 0.25 for NRZ.
    pub fn set_sampling(&mut self, position: f64, symbol_power: f64) {
        let revision = self.impulse.revision;
        self.sampling = Some(Sampling {
            position,
            symbol_power,
            snr: None,
            revision,
        });
    }

    /// As [`set_sampling`](Self::set_sampling), with an SNR that the block has worked out, as a ratio of powers.
    ///
    /// That SNR holds until a later block changes the responses.
    pub fn set_sampling_with_snr(&mut self, position: f64, symbol_power: f64, snr: f64) {
        let revision = self.impulse.revision;
        self.sampling = Some(Sampling {
            position,
            symbol_power,
            snr: Some(snr),
            revision,
        });
    }

    /// The position that the clocked block has said it samples at.
    pub fn sampling_position(&self) -> Option<f64> {
        self.sampling.map(|sampling| sampling.position)
    }

    /// Whether a block after the clocked one has changed the responses. The clocked block's symbols lack that change.
    pub fn has_changed_since_sampling(&self) -> bool {
        self.sampling
            .is_some_and(|sampling| sampling.revision != self.impulse.revision)
    }

    /// Says how the recovered clock wanders about that position.
    pub fn set_dither(&mut self, dither: Dither) {
        self.dither = dither;
    }

    /// What the clocked block has said of that.
    pub fn dither(&self) -> Dither {
        self.dither
    }

    /// Has the symbols recorded, for [`Stream::symbols`].
    pub fn request_symbols(&mut self) {
        self.requests.symbols = true;
    }

    /// Has the wave cut every `period_ui` UI, from 1 to 65,536, and the symbols kept for [`Stream::due`].
    pub fn schedule(&mut self, period_ui: u32) -> Result<()> {
        if !(1..=LONGEST_PERIOD_UI).contains(&period_ui) {
            bail!(
                "work cannot be scheduled every {period_ui} UI; give 1 to {LONGEST_PERIOD_UI}, and count the calls for a longer time"
            );
        }

        self.request_symbols();
        if !self.requests.periods_ui.contains(&period_ui) {
            self.requests.periods_ui.push(period_ui);
        }
        Ok(())
    }

    /// Notes a value for [`Stream::require_held`]. A block with state of its own keeps an [`InUse`](crate::InUse) instead.
    pub fn hold(&mut self, value: f64) {
        self.requests.held.push(value);
    }

    /// A copy of the first `rows` for a search to try settings on.
    pub(crate) fn trial<'b>(
        &self,
        rows: usize,
        samples: &'b mut Vec<f64>,
        log: &'b mut Vec<String>,
    ) -> Init<'b> {
        samples.clear();
        for column in self.impulse.samples.chunks_exact(self.impulse.rows.max(1)) {
            samples.extend_from_slice(&column[..rows]);
        }

        let mut trial = Init::new(samples, rows, self.timing, log);
        trial.impulse.noises = self
            .impulse
            .noises
            .iter()
            .map(|noise| noise[..rows].to_vec())
            .collect();
        Init {
            levels: self.levels,
            is_searched: true,
            ..trial
        }
    }
}

/// For the SDK's own use.
#[doc(hidden)]
impl<'a> Init<'a> {
    /// `samples` holds whole columns of `rows` each.
    pub fn new(
        samples: &'a mut [f64],
        rows: usize,
        timing: Timing,
        log: &'a mut Vec<String>,
    ) -> Self {
        Self {
            impulse: Impulse {
                samples,
                rows,
                timing,
                noises: Vec::new(),
                own_noises: Vec::new(),
                ffe_taps: vec![1.0],
                first_postcursor: 0.0,
                revision: 0,
            },
            timing,
            log,
            place: Place::default(),
            levels: None,
            assumed_levels: None,
            start: Start::Solved,
            is_searched: false,
            sampling: None,
            dither: Dither::default(),
            requests: Requests::default(),
        }
    }

    /// The stream for the blocks that have started here.
    pub fn stream(&self) -> Stream {
        Stream::new(self.timing, &self.requests)
    }

    /// Takes the modulation of a chain, unless one around it has given its own.
    pub fn follow(&mut self, levels: Option<usize>) {
        self.levels = self.levels.or(levels);
    }

    pub fn place(&self) -> Place {
        self.place
    }

    /// The victim's response and each aggressor's, one after the other.
    pub fn matrix(&self) -> &[f64] {
        self.impulse.samples
    }

    pub fn require_finite(&self, source: &str) -> Result<()> {
        let Impulse { samples, rows, .. } = &self.impulse;
        if let Some(at) = first_non_finite(samples) {
            bail!(
                "{source} a non-finite impulse response: row {} of column {} is {}",
                at % rows,
                at / rows,
                samples[at]
            );
        }
        Ok(())
    }
}
