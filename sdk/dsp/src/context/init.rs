//! The context of Init.

use std::cell::Cell;
use std::fmt::Display;

use ami_format::ami::Role;

use super::error::{Result, bail};
use super::impulse::Impulse;
use super::place::Place;
use super::sampling::Sampling;
use super::schedule::{LONGEST_PERIOD_UI, Requests};
use super::start::Start;
use super::stream::Stream;
use super::timing::Timing;
use crate::kernel::first_non_finite;

/// What the simulator hands to Init, and what the blocks of a chain tell each other there.
#[derive(Debug)]
#[non_exhaustive]
pub struct Init<'a> {
    /// The responses to equalise.
    pub impulse: Impulse<'a>,
    /// The time base, which also holds for every later wave.
    pub timing: Timing,
    /// Which end of the link the model is.
    pub role: Role,
    /// Where a block that adapts in GetWave is to begin. With `Given` it solves nothing in Init.
    pub start: Start,
    /// The [full scale](crate::Block::full_scale) of the converter that is still to come in the chain, in volts.
    pub full_scale: Option<f64>,
    /// The R_LM that a block so far has declared for the whole transmitter.
    pub r_lm: Option<f64>,
    log: &'a mut Vec<String>,
    pub(crate) place: Place,
    pub(super) levels: Option<usize>,
    /// What the last block that asked was told, and where it is.
    told_levels: Cell<Option<(usize, Place)>>,
    pub(crate) is_searched: bool,
    /// With the revision of the responses that it is for.
    sampling: Option<(Sampling, u64)>,
    pub(crate) noise_sources: u32,
    pub(super) requests: Requests,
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

    /// The number of levels, if a block of the chain has [chosen](crate::Block::chosen_levels) it.
    pub fn levels(&self) -> Option<usize> {
        let told = self.levels.unwrap_or(2);
        self.told_levels.set(Some((told, self.place)));
        self.levels
    }

    /// Gives [`levels`](Self::levels) a number, if no block has chosen one.
    #[doc(hidden)]
    pub fn assume_levels(&mut self, levels: usize) {
        self.levels = self.levels.or(Some(levels));
    }

    /// Says how many levels this block decides on, for the blocks after it, and warns if one before it took another number.
    pub fn set_levels(&mut self, levels: usize) {
        self.levels = Some(levels);
        if let Some((told, asker)) = self.told_levels.take().filter(|(told, _)| *told != levels) {
            let own_place = std::mem::replace(&mut self.place, asker);
            self.warn(format_args!(
                "a block reckoned with {told} levels, but the slicer has {levels}; name the same modulation in both, as in Agc<Pam4>, or put them in one Chain"
            ));
            self.place = own_place;
        }
    }

    /// Whether a search sets this block's [tunable settings](crate::Block::tune), so that it must not adapt them itself.
    pub fn is_searched(&self) -> bool {
        self.is_searched
    }

    /// What the clocked block has said of its sampling.
    pub fn sampling(&self) -> Option<Sampling> {
        let (mut sampling, revision) = self.sampling?;
        sampling.is_current = revision == self.impulse.revision;
        Some(sampling)
    }

    /// Says how the pulse response is sampled, for [`snr_db`](Self::snr_db). Call it after changing the responses.
    pub fn set_sampling(&mut self, sampling: Sampling) {
        self.impulse.sampled_at = Some(sampling.position);
        self.sampling = Some((sampling, self.impulse.revision));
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
        trial.impulse.noises.clone_from(&self.impulse.noises);
        trial.impulse.is_filtered = self.impulse.is_filtered;
        for noise in &mut trial.impulse.noises {
            noise.response.truncate(rows);
        }
        Init {
            role: self.role,
            levels: self.levels,
            full_scale: self.full_scale,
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
                ffe_taps: vec![1.0],
                first_postcursor: 0.0,
                revision: 0,
                is_filtered: false,
                sampled_at: None,
            },
            timing,
            log,
            place: Place::default(),
            levels: None,
            told_levels: Cell::new(None),
            role: Role::Rx,
            start: Start::Solved,
            full_scale: None,
            r_lm: None,
            is_searched: false,
            sampling: None,
            noise_sources: 0,
            requests: Requests::default(),
        }
    }

    /// The stream for the blocks that have started here.
    pub fn stream(&self) -> Stream {
        Stream::new(self.timing, &self.requests)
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
