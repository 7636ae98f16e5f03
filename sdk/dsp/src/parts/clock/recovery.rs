//! Watching over a receiver's loops: whether they are locked, their gear, and a way out when they are lost.

use super::gear_shift::{GearShift, TapGears};
use super::lock_detector::LockDetector;
use super::loop_filter::LoopGains;
use crate::context::{Params, Stream, Symbol, Timing, symbol_power};
use crate::parts::taps::AdaptationRule;
use crate::parts::taps::FeedbackTaps;
use crate::solve::ChannelEstimate;

/// The symbols are judged after every so many UI.
const WINDOW_UI: usize = 512;
const WINDOWS_PER_ESTIMATE: u32 = 8;
/// Once all is well, only one in so many windows is judged.
const QUIET_WINDOWS: u32 = 4;
/// The pause after an estimate doubles each time, up to this many windows, so that a hopeless link costs little time.
const LONGEST_PAUSE: u32 = 48;

/// The closure of the eye that gains lock, in two windows in a row, and the one that loses it.
const OPEN: f64 = 0.2;
const CLOSED: f64 = 0.23;

/// A closure that is this much above the trusted one, which is 3 dB, has a cause that is worth looking for.
const DOUBTFUL: f64 = 1.4;
/// An eye that is less closed than this is never doubted.
const CLEAN: f64 = 0.02;

/// A cursor that is off by this share belongs to another signal than the taps were set for.
const OTHER_CURSOR: f64 = 0.15;

/// The change of power between two windows that shows a gain still moving, or another signal.
const POWER_STEP: f64 = 1.7;
const SILENT_POWER: f64 = 1e-14;

/// By how much the clock may move further in one half of a capture than in the other, for a review.
const MOST_BEND_UI: f64 = 0.3;

/// A doubt that outlasts so many estimates has a cause that new taps do not cure, such as clipping. Estimates are costly.
const MOST_REVIEWS: u32 = 3;

/// What a receiver is to do, at the start of a window.
#[derive(Debug)]
pub enum Reacquisition<'a> {
    /// Set the clock and the taps from the channel that was measured.
    Restart(&'a mut ChannelEstimate),
    /// It is locked, but has not settled well. Take from the estimate what is clearly better.
    Review(&'a mut ChannelEstimate),
    /// Its eye is closed and no channel could be measured. Forget the frequency, which may have run away.
    Reset {
        /// Clear the DFE's taps too.
        is_latched_up: bool,
    },
}

/// Lock detector, gear shift and recovery from a false lock.
///
/// A clocked block cuts its wave with [`Stream::in_periods`] at [`period`](Self::period). It gives each piece to
/// [`listen`](Self::listen) first, takes its loop's gains through [`narrowed`](Self::narrowed), and gives each decided symbol to
/// [`count`](Self::count). [`Cdr`](crate::blocks::Cdr) does all that for a block around it.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// #[derive(Params, Chain)]
/// struct Receiver {
///     // The loop keeps the step that it was given.
///     #[ami(with(cdr.lock.gear_shifts(default = 0)))]
///     dfe: Dfe<5>,
/// }
///
/// assert!(!Receiver::from_tree("").unwrap().dfe.cdr.lock.locked);
/// ```
#[derive(Clone, Debug, Params)]
pub struct Recovery {
    /// How often the clock's bandwidth, and the rate of an analog DFE, are halved after lock.
    #[ami(default = 3, range = 0..=5)]
    pub gear_shifts: u8,
    /// True lets a receiver that does not lock measure its input, and start again from that.
    #[ami(default = true)]
    pub may_restart: bool,
    /// Whether the clock and the taps have found an open eye.
    #[ami(usage = Out, safeguard)]
    pub locked: bool,
    /// How often the receiver has started again.
    #[ami(usage = Out, safeguard)]
    pub restarts: u32,
    #[ami(skip)]
    watch: Watch,
    #[ami(skip)]
    search: Search,
    #[ami(skip)]
    estimate: Option<Box<ChannelEstimate>>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Watch {
    period: u64,
    levels: usize,
    /// The symbols of this window count if it is 0.
    idle_windows: u32,
    detector: LockDetector,
    gears: GearShift,
    /// The windows in a row that contradict `locked`.
    contrary_windows: u32,
    closure: f64,
    error_rms: f64,
    is_latched_up: bool,
    trusted_closure: f64,
    cursor: f64,
    expected_cursor: Option<f64>,
    has_doubt: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Search {
    /// The windows that have been captured, or `None` while nothing is.
    captured_windows: Option<u32>,
    first_power: f64,
    is_silent: bool,
    /// The sum of the clock's moves during the capture, in UI.
    moved_ui: f64,
    /// That of its first half.
    first_moved_ui: f64,
    pause_left: u32,
    next_pause: u32,
    /// Whether a doubt leads to a review, and not only to a test of the frequency.
    reviews: bool,
    reviews_once: bool,
    estimates_while_locked: u32,
}

impl Recovery {
    /// Time enough to find that the loops are lost, to start them again and to lock.
    pub const SETTLING_UI: u32 = 15_000;

    /// What the last [`Reacquisition`] came with.
    pub fn estimate(&self) -> Option<&ChannelEstimate> {
        self.estimate.as_deref()
    }

    /// Call it in `init`. `taps` counts those of the FFE and the DFE together.
    pub fn start(&mut self, timing: Timing, levels: usize, taps: usize) {
        let estimate_ui = WINDOW_UI * WINDOWS_PER_ESTIMATE as usize;
        self.estimate = Some(Box::new(ChannelEstimate::new(
            timing,
            estimate_ui,
            levels,
            taps,
        )));
        self.search = Search::default();
        self.watch = Watch {
            period: (WINDOW_UI as f64 * timing.samples_per_ui()).round() as u64,
            levels,
            trusted_closure: 3.0 * CLEAN,
            ..Watch::default()
        };
        (self.locked, self.restarts) = (false, 0);
    }

    /// Says what SNR Init predicts, as a ratio of powers. A receiver that falls short of it is given a [`Reacquisition::Review`].
    pub fn expect_snr(&mut self, snr: f64) {
        if self.search.estimates_while_locked >= MOST_REVIEWS {
            return;
        }

        let levels = self.watch.levels;
        self.watch.trusted_closure = (symbol_power(levels) / snr).sqrt() * (levels - 1) as f64;
        self.search.reviews = true;
    }

    /// Says what main cursor the taps were set for, in volts. Another one is given a [`Reacquisition::Review`].
    pub fn expect_cursor(&mut self, volts: f64) {
        self.watch.expected_cursor = Some(volts.abs());
    }

    /// The samples in a window.
    pub fn period(&self) -> u64 {
        self.watch.period
    }

    /// Takes a decided symbol, the phase detector's vote on it, and the clock's move in UI.
    #[inline(always)]
    pub fn count(&mut self, symbol: &Symbol, vote: f64, move_ui: f64) {
        self.watch.gears.count(vote);
        if self.watch.idle_windows == 0 {
            self.watch.detector.count(symbol);
            self.search.moved_ui += move_ui;
        }
    }

    /// Shifts the gear of a DFE's taps, if a window has just ended. Call it after [`listen`](Self::listen).
    ///
    /// Taps that keep moving get a [`Reacquisition::Review`], which spares them the rest of the way.
    pub fn judge_taps<const N: usize>(
        &mut self,
        gears: &mut TapGears<N>,
        taps: &FeedbackTaps<N>,
        rule: &impl AdaptationRule,
        rate: f64,
        stream: &Stream,
    ) {
        if self.begins_window(stream) {
            let reach =
                WINDOW_UI as f64 * rule.change(gears.narrowed(rate), self.watch.error_rms, 0.5);
            let most_shifts = if self.locked { self.gear_shifts } else { 0 };
            let are_far_off = gears.judge(taps.accumulators(), reach, most_shifts);
            if are_far_off && self.search.estimates_while_locked < MOST_REVIEWS {
                (self.watch.has_doubt, self.search.reviews_once) = (true, true);
            }
        }
    }

    /// The main cursor in volts, if a window has just ended with the receiver locked.
    pub fn measured_cursor(&self, stream: &Stream) -> Option<f64> {
        let is_known = self.begins_window(stream) && self.locked && self.watch.closure < CLOSED;
        is_known.then_some(self.watch.cursor)
    }

    /// Whether a window has just ended in which a DFE's feedback drowned the signal.
    pub fn has_latched_up(&self, stream: &Stream) -> bool {
        self.begins_window(stream) && self.may_restart && self.watch.is_latched_up
    }

    fn begins_window(&self, stream: &Stream) -> bool {
        stream.position() > 0 && stream.position().is_multiple_of(self.watch.period)
    }

    /// The gains for the present gear. In silence the loop is held, as it would only wander.
    pub fn narrowed(&self, gains: LoopGains) -> LoopGains {
        if self.search.is_silent {
            return LoopGains::default();
        }
        self.watch.gears.narrowed(gains)
    }

    /// Leaves the loop's gains to whoever has written them, from now on.
    pub fn hand_over_gears(&mut self) {
        self.gear_shifts = 0;
        self.watch.gears = GearShift::default();
    }

    /// Says that the block has acted on a [`Reacquisition::Review`].
    pub fn count_restart(&mut self) {
        self.restarts = self.restarts.saturating_add(1);
        self.watch.gears = GearShift::default();
    }

    /// Takes the block's input before it is changed. Unless `adapts`, it only watches.
    pub fn listen(
        &mut self,
        wave: &[f64],
        stream: &Stream,
        adapts: bool,
    ) -> Option<Reacquisition<'_>> {
        let mut finding = None;
        if self.begins_window(stream) {
            self.judge_window();
            finding = self.advance_search(adapts && self.may_restart);
            self.plan_next_window();
        }

        let estimate = self.estimate.as_mut()?;
        if self.search.captured_windows.is_some() {
            estimate.listen(wave);
        }
        finding.map(|finding| match finding {
            Finding::Lost => Reacquisition::Restart(estimate),
            Finding::Doubtful => Reacquisition::Review(estimate),
            Finding::Hopeless => Reacquisition::Reset {
                is_latched_up: self.watch.is_latched_up,
            },
        })
    }

    fn judge_window(&mut self) {
        let watch = &mut self.watch;
        if watch.idle_windows > 0 {
            watch.gears.shift_if_steady(self.gear_shifts);
            return;
        }

        let detector = std::mem::take(&mut watch.detector);
        watch.closure = detector.closure(watch.levels);
        watch.error_rms = detector.error_rms();
        watch.is_latched_up = detector.is_latched_up();

        watch.cursor = detector.cursor();
        let is_unexpected =
            |expected: f64| (watch.cursor - expected).abs() > OTHER_CURSOR * expected;
        if self.locked && watch.expected_cursor.is_some_and(is_unexpected) {
            self.search.estimates_while_locked = 0;
            (watch.has_doubt, self.search.reviews_once) = (true, true);
        }

        let is_contrary = if self.locked {
            watch.closure > CLOSED
        } else {
            watch.closure < OPEN
        };
        watch.contrary_windows = if is_contrary {
            watch.contrary_windows + 1
        } else {
            0
        };
        if watch.contrary_windows == 2 {
            self.locked = !self.locked;
            watch.contrary_windows = 0;
        }

        if self.locked {
            watch.gears.shift_if_steady(self.gear_shifts);
        } else {
            watch.gears = GearShift::default();
            self.search.estimates_while_locked = 0;
        }

        // New taps do not help a clock that lags behind jitter.
        let is_poor = watch.closure > DOUBTFUL * watch.trusted_closure.max(CLEAN);
        watch.has_doubt = (watch.has_doubt || is_poor) && !watch.gears.lags();
    }

    fn plan_next_window(&mut self) {
        let watch = &mut self.watch;
        let is_quiet = self.locked
            && watch.contrary_windows == 0
            && watch.gears.gear() == self.gear_shifts
            && self.search.captured_windows.is_none();

        watch.idle_windows = match watch.idle_windows {
            _ if !is_quiet => 0,
            0 => QUIET_WINDOWS - 1,
            windows => windows - 1,
        };
    }

    fn advance_search(&mut self, may_search: bool) -> Option<Finding> {
        let (search, estimate) = (&mut self.search, self.estimate.as_mut()?);
        let is_lost = !self.locked && self.watch.closure >= OPEN;
        if !(may_search && (is_lost || self.watch.has_doubt)) {
            (search.captured_windows, search.is_silent) = (None, false);
            if self.locked {
                (search.pause_left, search.next_pause) = (search.pause_left.saturating_sub(1), 0);
            }
            return None;
        }
        if search.pause_left > 0 {
            search.pause_left -= 1;
            return None;
        }

        let power = estimate.latest_power(WINDOW_UI);
        let is_steady =
            power < POWER_STEP * search.first_power && search.first_power < POWER_STEP * power;
        search.is_silent = search.captured_windows.is_some() && power < SILENT_POWER;

        search.captured_windows = match search.captured_windows {
            Some(0) if !search.is_silent => {
                search.first_power = power;
                Some(1)
            }
            Some(windows) if is_steady && !search.is_silent => Some(windows + 1),
            _ => {
                estimate.clear();
                search.moved_ui = 0.0;
                Some(0)
            }
        };
        if search.captured_windows == Some(WINDOWS_PER_ESTIMATE / 2) {
            search.first_moved_ui = search.moved_ui;
        }
        (search.captured_windows == Some(WINDOWS_PER_ESTIMATE)).then(|| self.examine())?
    }

    fn examine(&mut self) -> Option<Finding> {
        let (search, watch, estimate) =
            (&mut self.search, &mut self.watch, self.estimate.as_mut()?);
        let has_clock = estimate.find_clock();

        // Only a wave with a clock is costly to examine.
        search.captured_windows = None;
        search.pause_left = search.next_pause.max(1);
        if has_clock {
            search.next_pause = (2 * search.pause_left).min(LONGEST_PAUSE);
        }
        watch.has_doubt = false;
        search.estimates_while_locked += u32::from(self.locked);
        watch.trusted_closure = match search.estimates_while_locked {
            ..MOST_REVIEWS => watch.closure,
            _ => watch.closure.max(watch.trusted_closure),
        };
        watch.expected_cursor = watch.expected_cursor.map(|_| watch.cursor);

        // With fast edges, a clock that slips still shows an open eye for most of the time.
        let estimate_ui = (WINDOW_UI * WINDOWS_PER_ESTIMATE as usize) as f64;
        let drifted_ui = estimate_ui * estimate.drift_ui() / (1.0 + estimate.drift_ui());
        // An estimate takes the frequency for constant, which it is not where the clock has followed jitter.
        let bend_ui = (search.moved_ui - 2.0 * search.first_moved_ui).abs();
        let slips = has_clock && (drifted_ui - search.moved_ui).abs() > 0.75 + 2.0 * bend_ui;
        let is_lost = !self.locked || slips;

        let reviews = std::mem::take(&mut search.reviews_once) || search.reviews;
        if has_clock
            && (is_lost || reviews && bend_ui < MOST_BEND_UI)
            && estimate.find_pulse().is_some()
        {
            if !is_lost {
                return Some(Finding::Doubtful);
            }
            watch.trusted_closure = 3.0 * CLEAN;
            self.count_restart();
            return Some(Finding::Lost);
        }
        (!self.locked && watch.closure > 1.15 * CLOSED).then_some(Finding::Hopeless)
    }
}

enum Finding {
    Lost,
    Doubtful,
    Hopeless,
}
