//! The taps of a digital FFE.

use std::ops::RangeInclusive;

use super::number_format::NumberFormat;
use super::rule::AdaptationRule;
use super::shift_register::ShiftRegister;
use super::weights::Weights;

/// Four taps. A sum takes every fourth tap in turn, on any instruction set.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
struct Four {
    /// 0 for those that only fill up the four.
    rates: [f64; 4],
    weights: Weights<4>,
}

/// The taps of an FFE that runs once a UI, with the samples they weigh. Tap 0 weighs the latest sample.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// let mut ffe = ForwardTaps::new(&[1.0, -0.25], &[0.0..=2.0, -1.0..=1.0]);
/// ffe.push(0.5);
/// ffe.push(0.25);
/// assert_eq!(ffe.output(), 0.125);
///
/// // An output that is too high lowers the taps whose samples are positive.
/// ffe.set_rate(1, 0.5);
/// ffe.adapt(&Lms, 0.5);
/// assert_eq!([ffe.weight(0), ffe.weight(1)], [1.0, -0.375]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct ForwardTaps {
    /// Those of the fixed taps, and then those of the floating ones.
    fours: Vec<Four>,
    fixed_taps: usize,
    floating: Vec<FloatingTap>,
    /// The delay at which each four of the floating taps begins.
    starts: Vec<usize>,
    samples: ShiftRegister,
}

#[derive(Clone, Debug)]
struct FloatingTap {
    /// Counted through all the fours.
    lane: usize,
    delay: usize,
    limits: RangeInclusive<f64>,
}

impl ForwardTaps {
    /// Takes each tap's weight and range. No tap adapts until it has a [rate](Self::set_rate).
    pub fn new(weights: &[f64], limits: &[RangeInclusive<f64>]) -> Self {
        Self::with_floating(weights, limits, &[], 0)
    }

    /// As [`new`](Self::new), where the last taps float: they have these `delays` in UI, and can move up to `last_delay`.
    pub fn with_floating(
        weights: &[f64],
        limits: &[RangeInclusive<f64>],
        delays: &[usize],
        last_delay: usize,
    ) -> Self {
        let fixed_taps = weights.len() - delays.len();
        let floating = limits[fixed_taps..]
            .iter()
            .zip(delays)
            .map(|(limits, delay)| FloatingTap {
                lane: 0,
                delay: *delay,
                limits: limits.clone(),
            });
        let last_delay = delays.iter().copied().fold(last_delay, usize::max);
        let length = match delays {
            [] => fixed_taps.next_multiple_of(4),
            _ => fixed_taps.max(last_delay) + 4,
        };

        let mut taps = Self {
            fours: vec![Four::default(); fixed_taps.div_ceil(4)],
            fixed_taps,
            floating: floating.collect(),
            starts: Vec::with_capacity(delays.len()),
            samples: ShiftRegister::new(length),
        };
        taps.fours.reserve(delays.len());
        taps.move_floating(delays);

        for (tap, limits) in limits[..fixed_taps].iter().enumerate() {
            taps.fours[tap / 4]
                .weights
                .set_limits(tap % 4, limits.clone());
        }
        for (tap, weight) in weights.iter().enumerate() {
            taps.set_weight(tap, *weight);
        }
        taps
    }

    /// Gives the floating taps other delays, with no allocation. Their weights and rates become 0.
    pub fn move_floating(&mut self, delays: &[usize]) {
        self.fours.truncate(self.fixed_taps.div_ceil(4));
        self.starts.clear();

        for (tap, &delay) in self.floating.iter_mut().zip(delays) {
            let start = self
                .starts
                .last()
                .filter(|start| (**start..**start + 4).contains(&delay));
            let place = start.map_or(0, |start| delay - start);
            if start.is_none() {
                self.starts.push(delay);
                self.fours.push(Four::default());
            }

            let four = self.fours.len() - 1;
            self.fours[four]
                .weights
                .set_limits(place, tap.limits.clone());
            tap.lane = 4 * four + place;
            tap.delay = delay;
        }
    }

    /// How many taps there are, with the floating ones.
    pub fn count(&self) -> usize {
        self.fixed_taps + self.floating.len()
    }

    /// The delay of each floating tap, in UI.
    pub fn floating_delays(&self) -> impl Iterator<Item = usize> {
        self.floating.iter().map(|tap| tap.delay)
    }

    #[inline]
    fn lane_of(&self, tap: usize) -> usize {
        let floating = tap.checked_sub(self.fixed_taps);
        floating.map_or(tap, |index| self.floating[index].lane)
    }

    /// The weight of one tap.
    #[inline]
    pub fn weight(&self, tap: usize) -> f64 {
        let lane = self.lane_of(tap);
        self.fours[lane / 4].weights.values[lane % 4]
    }

    /// Sets one tap, within its range.
    pub fn set_weight(&mut self, tap: usize, weight: f64) {
        let lane = self.lane_of(tap);
        self.fours[lane / 4].weights.set(lane % 4, weight);
    }

    /// Sets the rate that one tap adapts at. 0 holds it.
    #[inline]
    pub fn set_rate(&mut self, tap: usize, rate: f64) {
        let lane = self.lane_of(tap);
        self.fours[lane / 4].rates[lane % 4] = rate;
    }

    /// Takes the next sample.
    #[inline(always)]
    pub fn push(&mut self, sample: f64) {
        self.samples.push(sample);
    }

    /// The weighted sum of the samples.
    #[inline(always)]
    pub fn output(&self) -> f64 {
        self.output_in(&())
    }

    /// As [`output`](Self::output), with the weights rounded by `format`.
    #[inline(always)]
    pub fn output_in(&self, format: &impl NumberFormat) -> f64 {
        let samples = self.samples.latest();
        let (fixed, floating) = self.fours.split_at(self.fours.len() - self.starts.len());

        let mut sums = [0.0; 4];
        for (four, start) in floating.iter().zip(&self.starts) {
            four.add_to(&mut sums, four_from(samples, *start), format);
        }
        for (four, samples) in fixed.iter().zip(samples.as_chunks::<4>().0) {
            four.add_to(&mut sums, *samples, format);
        }
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }

    /// Adapts to `error`, by which the [`output`](Self::output) was too high. Call it before the next `push`.
    #[inline(always)]
    pub fn adapt(&mut self, rule: &impl AdaptationRule, error: f64) {
        let samples = self.samples.latest();
        let fixed_fours = self.fours.len() - self.starts.len();
        let (fixed, floating) = self.fours.split_at_mut(fixed_fours);

        for (four, start) in floating.iter_mut().zip(&self.starts) {
            four.adapt(rule, error, four_from(samples, *start));
        }
        for (four, samples) in fixed.iter_mut().zip(samples.as_chunks::<4>().0) {
            four.adapt(rule, error, *samples);
        }
    }
}

impl Four {
    #[inline(always)]
    fn add_to(&self, sums: &mut [f64; 4], samples: [f64; 4], format: &impl NumberFormat) {
        for lane in 0..4 {
            sums[lane] += format.tap(self.weights.values[lane]) * samples[lane];
        }
        keep_loop_as_written();
    }

    #[inline(always)]
    fn adapt(&mut self, rule: &impl AdaptationRule, error: f64, samples: [f64; 4]) {
        self.weights.adapt(rule, self.rates, -error, samples);
        keep_loop_as_written();
    }
}

#[inline(always)]
fn four_from(samples: &[f64], start: usize) -> [f64; 4] {
    let four = &samples[start..start + 4];
    [four[0], four[1], four[2], four[3]]
}

/// Each pass of the loop is one vector. Left alone, the compiler would gather four passes into vectors, at thrice the time.
#[inline(always)]
fn keep_loop_as_written() {
    std::hint::black_box(());
}
