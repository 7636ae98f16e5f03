//! The instants of a recovered clock, which both kinds of receiver step through.

use std::collections::VecDeque;

use super::history::WaveHistory;
use super::sampler::Window;
use crate::context::{Result, Timing, bail};
use crate::kernel::{FRACTION_BITS, ONE_SAMPLE, PIECE, limit};

/// The most that the clock moves in one UI. It keeps each edge after the data sample before it.
pub(crate) const LARGEST_MOVE_UI: f64 = 0.1;

/// The edges of a strobe that are closer than this many UI are a glitch.
pub(super) const CLOSEST_UI: f64 = 0.5;

/// Positions and lengths are in fixed point; positions count from the start of the current piece.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Instants {
    /// Of the next data sample.
    pub next: i64,
    pub period: i64,
    /// The length of a UI.
    pub ui: f64,
    pub reach_ui: f64,
    pub reach: i64,
    /// How far the clock has still to go back.
    owed: i64,
}

impl Instants {
    pub(super) fn new(timing: Timing, reach_ui: f64, most_reach_ui: f64) -> Result<Self> {
        let ui = timing.require_samples_per_ui(4.0)? * ONE_SAMPLE;
        if !(0.0..=most_reach_ui).contains(&reach_ui) {
            bail!(
                "the sampler reads up to {reach_ui:.3} UI from its instant, and this receiver allows 0 to {most_reach_ui}; \
                 lower its skew or its jitter, which reaches 6 × sampler.rj + dj + sj + dcd"
            );
        }

        let period = timing.symbol_time() / timing.sample_interval() * ONE_SAMPLE;
        Ok(Self {
            next: 0,
            period: period.round() as i64,
            ui,
            reach_ui,
            reach: (reach_ui * ui).ceil() as i64,
            owed: 0,
        })
    }

    /// For a receiver that looks back `ui_before` from the data sample, besides its sampler's reach.
    pub(super) fn history(&self, ui_before: f64) -> WaveHistory {
        let samples = (ui_before + 2.0 * self.reach_ui) * self.ui / ONE_SAMPLE;
        WaveHistory::new(samples as usize + 3)
    }

    /// More than a piece of the wave has.
    pub(super) fn most_symbols(&self) -> usize {
        let shortest_ui = CLOSEST_UI * self.ui / ONE_SAMPLE;
        (PIECE as f64 / shortest_ui) as usize + 4
    }

    /// An instant can be sampled once the sample after it has arrived.
    #[inline(always)]
    pub(super) fn horizon(&self, piece: &[f64]) -> i64 {
        ((piece.len() as i64 - 1) << FRACTION_BITS) - self.reach
    }

    /// Whether the next instant lies before `horizon`. With a strobe, it is the first of its `latches`, which is then taken.
    #[inline(always)]
    pub(super) fn is_due(
        &mut self,
        horizon: i64,
        latches: Option<&mut VecDeque<f64>>,
        scale: TimeScale,
    ) -> bool {
        let Some(latches) = latches else {
            return self.next < horizon;
        };
        let due = latches.pop_front_if(|time| scale.instant(*time) < horizon);
        due.map(|time| self.next = scale.instant(time)).is_some()
    }

    #[inline(always)]
    pub(super) fn window<'a>(
        &self,
        history: &'a WaveHistory,
        wave: &'a [f64],
        instant: i64,
    ) -> Window<'a> {
        Window {
            history,
            wave,
            instant,
            ui: self.ui,
            reach_ui: self.reach_ui,
            aperture: None,
        }
    }

    #[inline(always)]
    pub(super) fn length_of(&self, move_ui: f64) -> f64 {
        limit(move_ui, -LARGEST_MOVE_UI, LARGEST_MOVE_UI) * self.ui
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, length: i64) {
        self.next += self.period + length;

        if self.owed > 0 {
            std::hint::cold_path();
            let room = (LARGEST_MOVE_UI * self.ui) as i64 + length;
            let paid = self.owed.min(room);
            self.next -= paid;
            self.owed -= paid;
        }
    }

    /// How long after the start of the current samples the next data sample is taken, in UI.
    pub(super) fn next_ui(&self) -> f64 {
        self.next as f64 / self.ui
    }

    /// Backwards it takes a few UI, as the samples before the next instant may be gone.
    pub(super) fn skip(&mut self, ui: f64) {
        let length = (limit(ui, -1.0, 1.0) * self.ui) as i64;
        self.next += length.max(0);
        self.owed = (-length).max(0);
    }

    pub(super) fn leave(&mut self, piece: &[f64]) {
        // A strobe may pause for any time.
        self.next = (self.next - ((piece.len() as i64) << FRACTION_BITS)).max(i64::MIN / 4);
    }
}

/// Turns instants of the piece that starts at `position` into seconds from the first sample of all.
#[derive(Clone, Copy)]
pub(super) struct TimeScale {
    position: f64,
    interval: f64,
}

impl TimeScale {
    pub(super) fn new(position: u64, timing: Timing) -> Self {
        Self {
            position: position as f64,
            interval: timing.sample_interval(),
        }
    }

    /// The whole samples are split off first, so that the fraction is the same in whichever piece it falls.
    #[inline(always)]
    fn instant(self, seconds: f64) -> i64 {
        let samples = seconds / self.interval;
        let whole = limit(samples.floor() - self.position, -1e8, 1e8) as i64;
        (whole << FRACTION_BITS) + ((samples - samples.floor()) * ONE_SAMPLE) as i64
    }

    #[inline(always)]
    pub(super) fn seconds(self, instant: i64) -> f64 {
        (self.position + instant as f64 / ONE_SAMPLE) * self.interval
    }
}
