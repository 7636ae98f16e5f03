//! From a phase detector's votes to the moves of the clock.

use crate::context::{Field, Params};
use crate::kernel::limit;
use crate::parts::sampling::LARGEST_MOVE_UI;

/// The most that a loop corrects the rate by: 10,000 ppm.
const MOST_FREQUENCY_OFFSET: f64 = 0.01;
const LONGEST_LATENCY: usize = 255;

/// The gains of a clock's loop, in UI for a vote of 1. The block takes them from its parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LoopGains {
    /// Kp, by which the phase moves once.
    pub proportional: f64,
    /// Ki, by which the move of every later update changes. With 0 the loop is of the first order.
    pub integral: f64,
}

/// Turns votes into moves of the clock.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// /// An up-down counter that moves the clock when it overflows.
/// #[derive(Params)]
/// struct Counter {
///     #[ami(skip)]
///     count: f64,
/// }
///
/// impl LoopFilter for Counter {
///     fn update(&mut self, vote: f64, gains: LoopGains) -> f64 {
///         self.count += vote;
///         if self.count.abs() < 4.0 {
///             return 0.0;
///         }
///         gains.proportional * std::mem::take(&mut self.count).signum()
///     }
/// }
///
/// let mut counter = Counter { count: 0.0 };
/// let gains = LoopGains { proportional: 0.01, integral: 0.0 };
/// assert_eq!([1.0; 4].map(|vote| counter.update(vote, gains)), [0.0, 0.0, 0.0, 0.01]);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a loop filter",
    note = "for your own, write `impl LoopFilter for {Self}`"
)]
pub trait LoopFilter: Field {
    /// Takes the vote of one UI, and gives how much later the clock is to sample, in UI. A frozen loop has gains of 0.
    fn update(&mut self, vote: f64, gains: LoopGains) -> f64;

    /// Takes a frequency offset that was found otherwise: how much later each UI is to sample, in UI.
    fn set_drift(&mut self, drift_ui: f64) {
        let _ = drift_ui;
    }

    /// Forgets the frequency offset that it has learnt. It is called while the loop's order is 1.
    fn forget_frequency(&mut self) {
        self.set_drift(0.0);
    }

    /// Half the peak-to-peak of the limit cycle that its latency gives a bang-bang loop, in steps. Init returns it as dither.
    fn limit_cycle_steps(&self) -> f64 {
        0.0
    }
}

/// The loop `F += Ki·vote` and `move = Kp·vote + F`, updated in every UI.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// let mut filter = ProportionalIntegral::default();
/// let gains = LoopGains { proportional: 1.0 / 64.0, integral: 1.0 / 4096.0 };
/// assert_eq!(filter.update(1.0, gains), 65.0 / 4096.0);
/// assert_eq!(filter.update(0.0, gains), 1.0 / 4096.0);
/// ```
#[derive(Clone, Copy, Debug, Default, Params)]
pub struct ProportionalIntegral {
    /// In UI for each UI.
    #[ami(skip)]
    drift: f64,
}

impl ProportionalIntegral {
    /// How much faster than the nominal rate the clock runs, in parts per million.
    pub fn offset_ppm(&self) -> f64 {
        -1e6 * self.drift + 0.0
    }

    /// One update that stands for so many UI. Its integral gain is for one of them.
    #[inline(always)]
    fn update_over(&mut self, vote: f64, gains: LoopGains, ui: f64) -> f64 {
        self.drift = limit(
            self.drift + gains.integral * vote,
            -MOST_FREQUENCY_OFFSET,
            MOST_FREQUENCY_OFFSET,
        );
        gains.proportional * vote + self.drift * ui
    }
}

impl LoopFilter for ProportionalIntegral {
    #[inline(always)]
    fn update(&mut self, vote: f64, gains: LoopGains) -> f64 {
        self.update_over(vote, gains, 1.0)
    }

    fn set_drift(&mut self, drift_ui: f64) {
        self.drift = limit(drift_ui, -MOST_FREQUENCY_OFFSET, MOST_FREQUENCY_OFFSET);
    }
}

/// Digital loop filter that gathers the votes of a parallel word, and acts on them some updates later.
///
/// Each update is that of [`ProportionalIntegral`], so the block's gains count for each update and not for each UI.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// let mut filter = Voting::from_tree("(filter (decimation 3) (latency 1))").unwrap();
/// let gains = LoopGains { proportional: 0.01, integral: 0.0 };
/// let moves = [1.0, -1.0, 1.0, 0.0, 0.0, 0.0].map(|vote| filter.update(vote, gains));
/// assert_eq!(moves, [0.0, 0.0, 0.0, 0.0, 0.0, 0.01]);
/// ```
#[derive(Clone, Debug, Params)]
pub struct Voting {
    /// The UI whose votes make one update.
    #[ami(default = 16, range = 1..=256)]
    pub decimation: u16,
    /// True takes only the sign of their sum.
    #[ami(default = true)]
    pub majority: bool,
    /// The updates that pass before a vote acts.
    #[ami(range = 0..=LONGEST_LATENCY)]
    pub latency: u8,
    /// How much faster than the nominal rate the clock runs, in parts per million.
    #[ami(usage = Out)]
    pub offset_ppm: f64,
    #[ami(skip)]
    word: Word,
    /// What is left of the last update's move.
    #[ami(skip)]
    owed_ui: f64,
    #[ami(skip)]
    pipeline: Pipeline,
    #[ami(skip)]
    filter: ProportionalIntegral,
}

#[derive(Clone, Copy, Debug, Default)]
struct Word {
    sum: f64,
    ui: u16,
}

/// A ring of the last updates' votes.
#[derive(Clone, Debug)]
struct Pipeline {
    votes: Box<[f64; LONGEST_LATENCY + 1]>,
    latest: u8,
}

impl Default for Pipeline {
    fn default() -> Self {
        Self {
            votes: Box::new([0.0; LONGEST_LATENCY + 1]),
            latest: 0,
        }
    }
}

impl Pipeline {
    #[inline(always)]
    fn delay(&mut self, vote: f64, updates: u8) -> f64 {
        self.latest = self.latest.wrapping_add(1);
        self.votes[usize::from(self.latest)] = vote;
        self.votes[usize::from(self.latest.wrapping_sub(updates))]
    }
}

impl Voting {
    #[inline(always)]
    fn act_on_word(&mut self, gains: LoopGains) {
        let Word { sum, ui } = std::mem::take(&mut self.word);
        let gathered = if self.majority {
            f64::from(sum > 0.0) - f64::from(sum < 0.0)
        } else {
            sum
        };
        let delayed = self.pipeline.delay(gathered, self.latency);

        // Firmware may have preloaded a frequency.
        if self.offset_ppm != self.filter.offset_ppm() {
            self.filter.set_drift(-1e-6 * self.offset_ppm);
        }

        let integral = gains.integral / f64::from(ui);
        self.owed_ui +=
            self.filter
                .update_over(delayed, LoopGains { integral, ..gains }, f64::from(ui));
        self.offset_ppm = self.filter.offset_ppm();
    }
}

impl LoopFilter for Voting {
    #[inline(always)]
    fn update(&mut self, vote: f64, gains: LoopGains) -> f64 {
        self.word.sum += vote;
        self.word.ui += 1;
        if self.word.ui >= self.decimation {
            self.act_on_word(gains);
        }

        let move_ui = limit(self.owed_ui, -LARGEST_MOVE_UI, LARGEST_MOVE_UI);
        self.owed_ui -= move_ui;
        move_ui
    }

    fn set_drift(&mut self, drift_ui: f64) {
        self.filter.set_drift(drift_ui);
        self.offset_ppm = self.filter.offset_ppm();
    }

    fn limit_cycle_steps(&self) -> f64 {
        // Every second UI of random data has a vote.
        let steps_per_update = match self.majority {
            true => 1.0,
            false => f64::from(self.decimation) / 2.0,
        };
        (f64::from(self.latency) + 0.5) * steps_per_update
    }
}
