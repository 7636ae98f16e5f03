//! Narrowing the loops once they have locked.

use super::loop_filter::LoopGains;

const MOST_SHIFTS: u8 = 8;

/// The UI in the first gear. Each later one lasts this much longer.
const FIRST_DWELL_UI: f64 = 1000.0;

/// A larger mean vote says that the proportional path still carries a part of the frequency offset.
const MOST_MEAN_VOTE: f64 = 0.02;

/// Votes whose mean over a window is this share of their RMS show a clock that falls behind. Chance gives a fifth of it.
const LAGGING_SHARE: f64 = 0.2;
/// Each return to the first gear doubles the time in a gear, up to so many times.
const MOST_DOUBLINGS: u8 = 6;

/// Each shift halves a loop's proportional gain and quarters its integral gain, which keeps its damping.
///
/// It shifts only once the votes balance, and is back in the first gear as soon as they lean one way. So the gears cut the
/// dither of a quiet link, and the tolerance of jitter is that of the first one.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// let mut gears = GearShift::default();
/// (0..1000).for_each(|ui| gears.count([1.0, -1.0][ui % 2]));
/// gears.shift_if_steady(3);
///
/// let gains = gears.narrowed(LoopGains { proportional: 0.004, integral: 4e-6 });
/// assert_eq!(gains, LoopGains { proportional: 0.002, integral: 1e-6 });
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct GearShift {
    gear: u8,
    /// Since it was last asked to shift.
    recent: Votes,
    dwell: Votes,
    /// The UI for which the votes have leant.
    lag_ui: f64,
    returns: u8,
}

#[derive(Clone, Copy, Debug, Default)]
struct Votes {
    ui: f64,
    sum: f64,
    squares: f64,
}

impl Votes {
    fn mean(self) -> f64 {
        self.sum / self.ui
    }

    fn rms(self) -> f64 {
        (self.squares / self.ui).sqrt()
    }
}

impl GearShift {
    /// The shifts so far.
    pub fn gear(&self) -> u8 {
        self.gear
    }

    /// Whether the votes have leant for longer than chance explains.
    pub(super) fn lags(&self) -> bool {
        self.lag_ui >= 2.0 * FIRST_DWELL_UI
    }

    /// Takes the phase detector's vote of one UI.
    #[inline(always)]
    pub fn count(&mut self, vote: f64) {
        self.recent.ui += 1.0;
        self.recent.sum += vote;
        self.recent.squares += vote * vote;
    }

    /// Shifts, up to `most_shifts` in all, if enough votes have been counted and they balance. Call it about every 512 UI.
    pub fn shift_if_steady(&mut self, most_shifts: u8) {
        let recent = std::mem::take(&mut self.recent);
        if recent.mean().abs() > LAGGING_SHARE * recent.rms() {
            self.returns = MOST_DOUBLINGS.min(self.returns + u8::from(self.gear > 0));
            self.gear = 0;
            self.dwell = Votes::default();
            self.lag_ui += recent.ui;
            return;
        }
        self.lag_ui = 0.0;

        self.dwell.ui += recent.ui;
        self.dwell.sum += recent.sum;
        self.dwell.squares += recent.squares;
        if self.dwell.ui < FIRST_DWELL_UI * f64::from((u16::from(self.gear) + 1) << self.returns) {
            return;
        }

        // The next gear needs four times the mean vote for the same ramp of frequency.
        let dwell = std::mem::take(&mut self.dwell);
        let mut most_mean = MOST_MEAN_VOTE;
        if self.returns > 0 {
            most_mean = LAGGING_SHARE * dwell.rms() / 8.0;
        }
        let is_steady = dwell.mean().abs() < most_mean;
        self.gear = (self.gear + u8::from(is_steady))
            .min(most_shifts)
            .min(MOST_SHIFTS);
    }

    /// The gains in this gear. A loop of the first order keeps its own, as it needs them to follow an offset.
    pub fn narrowed(&self, gains: LoopGains) -> LoopGains {
        if gains.integral == 0.0 {
            return gains;
        }

        let share = 1.0 / f64::from(1u16 << self.gear);
        LoopGains {
            proportional: gains.proportional * share,
            integral: gains.integral * share * share,
        }
    }
}

/// A tap moves with purpose if it goes this share of the way that it could. Chance alone takes it a twentieth.
const PURPOSEFUL: f64 = 0.25;
/// The windows in a row that it takes to shift down a gear, and to go back to the first.
const STEADY_WINDOWS: i8 = 3;
const MOVING_WINDOWS: i8 = 12;
/// Taps that move for so many are far from their places.
const FAR_WINDOWS: i8 = 4;

/// Halves the rate of `N` taps each time they have stood still for a while, and restores it when they set off again.
///
/// At a fixed rate, taps wander with every unbalanced stretch of the data, which costs eye height.
#[derive(Clone, Copy, Debug)]
pub struct TapGears<const N: usize> {
    gear: u8,
    earlier_taps: [f64; N],
    /// Positive for steady windows in a row, and negative for moving ones.
    windows: i8,
}

impl<const N: usize> Default for TapGears<N> {
    fn default() -> Self {
        Self {
            gear: 0,
            earlier_taps: [0.0; N],
            windows: 0,
        }
    }
}

impl<const N: usize> TapGears<N> {
    /// The rate in this gear.
    pub fn narrowed(&self, rate: f64) -> f64 {
        rate / f64::from(1u16 << self.gear)
    }

    /// Takes the taps at the end of a window, in which they could have moved by `reach` at most.
    ///
    /// Says whether they have been moving for so long that they must be far from their places.
    pub fn judge(&mut self, taps: &[f64; N], reach: f64, most_shifts: u8) -> bool {
        let is_moving = |(now, earlier): (&f64, &f64)| (now - earlier).abs() > PURPOSEFUL * reach;
        self.windows = if taps.iter().zip(&self.earlier_taps).any(is_moving) {
            self.windows.min(0) - 1
        } else {
            self.windows.max(0) + 1
        };
        self.earlier_taps = *taps;

        let are_far_off = self.windows == -FAR_WINDOWS;
        if self.windows == STEADY_WINDOWS {
            (self.gear, self.windows) = (self.gear + 1, 0);
        } else if self.windows == -MOVING_WINDOWS {
            (self.gear, self.windows) = (0, 0);
        }
        self.gear = self.gear.min(most_shifts).min(MOST_SHIFTS);
        are_far_off
    }
}
