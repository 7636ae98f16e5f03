//! The sampling phase and the taps of an FFE and a DFE that run once a UI.

use std::ops::RangeInclusive;

use super::cursors::{Step, correlation, disturbance};
use super::mmse::{Limits, Problem, Solution, delay_of};
use super::placement::Groups;
use crate::context::{Init, Sampling};
use crate::kernel::{SparseFir, level};

/// The sampling phases that are tried first, in eighths of a UI from the peak. A DFE favours early ones.
pub(super) const EIGHTHS: RangeInclusive<i32> = -5..=3;
/// How often that step is then halved.
const REFINEMENTS: i32 = 3;

/// One tap of a digital DFE.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FeedbackTap {
    /// The postcursor that it cancels, from 1.
    pub postcursor: usize,
    /// As a share of the cursor.
    pub weight: f64,
    /// The range of the weight.
    pub limits: RangeInclusive<f64>,
}

impl FeedbackTap {
    /// Takes the fields in their order.
    pub fn new(postcursor: usize, weight: f64, limits: RangeInclusive<f64>) -> Self {
        Self {
            postcursor,
            weight,
            limits,
        }
    }
}

/// DFE taps that are yet to be placed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reach {
    /// How many there are.
    pub count: usize,
    /// The last postcursor that they can take.
    pub span: usize,
    /// The largest magnitude of a weight.
    pub limit: f64,
}

/// A sampling phase with its taps, and what they achieve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Design {
    /// Where the main cursor is sampled, in the pulse response before the FFE.
    pub position: f64,
    /// The FFE's weights: the fixed taps from the first precursor, and then any floating ones.
    pub ffe: Vec<f64>,
    /// For each floating FFE tap, its delay in UI from the first precursor tap.
    pub floating: Vec<usize>,
    /// The DFE's taps: those that were given, and then those that were placed.
    pub feedback: Vec<FeedbackTap>,
    /// The main cursor after the FFE, in volts.
    pub cursor: f64,
    /// The power of the symbols over that of the error.
    pub snr: f64,
    /// The mean square of the FFE's input.
    pub input_power: f64,
    /// The first postcursor that is left less the first precursor, as a share of the cursor.
    pub imbalance: f64,
}

impl Design {
    /// The delay of an FFE tap, in UI from the first.
    pub fn delay_of(&self, tap: usize) -> usize {
        delay_of(tap, self.ffe.len(), &self.floating)
    }

    fn places(&self) -> Places<'_> {
        Places {
            floating: &self.floating,
            feedback: &self.feedback,
        }
    }
}

/// Which taps there are, besides the FFE's fixed ones.
#[derive(Clone, Copy)]
struct Places<'a> {
    floating: &'a [usize],
    feedback: &'a [FeedbackTap],
}

/// Solves for the MMSE taps of an FFE and a DFE, against ISI, crosstalk and noise.
///
/// ```standalone_crate
/// use ami_sdk::prelude::*;
/// use ami_sdk::solve::{Designer, FeedbackTap, Reach};
///
/// #[derive(Params)]
/// struct Solver {
///     #[ami(usage = Out)]
///     dfe_tap: f64,
/// }
///
/// impl Block for Solver {
///     fn init(&mut self, init: &mut Init) -> Result<()> {
///         // An FFE of only its main tap, NRZ, and 1 mV of noise.
///         let designer = Designer::new(init, &[1.0..=1.0], 0, 0.25, 1e-6, Default::default());
///         let design = designer.solve(&[FeedbackTap::new(1, 0.0, -1.0..=1.0)], Reach::default());
///         self.dfe_tap = design.ok_or("no signal")?.feedback[0].weight;
///         Ok(())
///     }
///
///     fn process(&mut self, _: &mut [f64], _: &mut Stream) -> Result<()> {
///         Ok(())
///     }
/// }
///
/// export_model!(Rx<Solver>);
///
/// # fn main() -> Result<()> {
/// let mut echo = [0.0; 512];
/// echo[40] = 1e12;
/// echo[72] = 0.25e12;
/// let lane = ami_sdk::testing::Harness::new(AMI_MODEL).impulse(&echo).init()?;
/// assert!((lane.number("dfe_tap")? - 0.25).abs() < 1e-6);
/// # Ok(())
/// # }
/// ```
#[derive(Debug)]
pub struct Designer {
    victim: Step,
    peak: f64,
    /// -1 for an inverted channel, whose decisions are inverted too.
    polarity: f64,
    samples_per_ui: f64,
    /// The autocorrelation of all but the victim, as far as the FFE's taps reach.
    noise: Vec<f64>,
    converter_noise: f64,
    symbol_power: f64,
    /// Of the fixed taps.
    ffe_limits: Vec<Limits>,
    main_tap: usize,
    groups: Groups,
}

fn pair_of(limits: &RangeInclusive<f64>) -> Limits {
    (*limits.start(), *limits.end())
}

impl Designer {
    /// Takes Init's responses as they are now, and the range of each FFE tap with the index of the main one.
    ///
    /// `symbol_power` is the mean square of the symbols, and `converter_noise` that of the white noise in each sample.
    /// `groups` are its floating taps.
    pub fn new(
        init: &Init,
        ffe_limits: &[RangeInclusive<f64>],
        main_tap: usize,
        symbol_power: f64,
        converter_noise: f64,
        groups: Groups,
    ) -> Self {
        let pulse = init.impulse.pulse();
        let peak = pulse.peak();
        let lags = ffe_limits.len().max(main_tap + groups.span + 1);
        let mut noise = disturbance(&init.impulse, symbol_power, lags);
        noise[0] += converter_noise;

        Self {
            victim: Step::new(init.impulse.victim(), init.timing),
            peak,
            polarity: pulse.at(peak).signum(),
            samples_per_ui: init.timing.samples_per_ui(),
            noise,
            converter_noise,
            symbol_power,
            ffe_limits: ffe_limits.iter().map(pair_of).collect(),
            main_tap,
            groups,
        }
    }

    /// The best taps at the best phase. `feedback` has the fixed DFE taps, from postcursor 1. `None` if there is no signal.
    pub fn solve(&self, feedback: &[FeedbackTap], floating: Reach) -> Option<Design> {
        let fixed = Places {
            floating: &[],
            feedback,
        };
        let mut design = self.at_best_phase(|position| self.solve_at(position, fixed))?;

        for _ in 0..self.groups.count {
            design = self.with_one_more_group(&design)?;
        }

        // One at a time, since each frees the FFE for other work.
        for _ in 0..floating.count {
            let Some(postcursor) = self.largest_postcursor(&design, floating.span) else {
                break;
            };
            design.feedback.push(FeedbackTap::new(
                postcursor,
                0.0,
                -floating.limit..=floating.limit,
            ));
            design = self.solve_at(design.position, design.places())?;
        }
        Some(design)
    }

    fn with_one_more_group(&self, design: &Design) -> Option<Design> {
        let isi = self.postcursors(design, self.groups.span);
        let is_taken = |tap: usize| {
            let delay = self.main_tap + tap;
            delay < self.ffe_limits.len() || design.floating.contains(&delay)
        };
        let place = self.groups.on_most_isi(is_taken, |tap| isi[tap])?;

        let with_group_at = |first: usize| {
            let mut floating = design.floating.clone();
            floating.extend((self.main_tap + first..).take(self.groups.taps));
            let places = Places {
                floating: &floating,
                ..design.places()
            };
            self.solve_at(design.position, places)
        };
        with_group_at(place.with_least_error(|first| Some(with_group_at(first)?.snr.recip())))
    }

    /// What stands in for a design where there is no signal: the given taps at the peak, and an assumed `cursor`.
    pub fn without_signal(&self, ffe: &[f64], feedback: &[FeedbackTap], cursor: f64) -> Design {
        let floating_taps = self.groups.count * self.groups.taps;
        Design {
            position: self.peak,
            ffe: [ffe, &vec![0.0; floating_taps]].concat(),
            floating: (ffe.len()..).take(floating_taps).collect(),
            feedback: feedback.into(),
            cursor,
            snr: 1e-12,
            input_power: cursor * cursor,
            imbalance: 0.0,
        }
    }

    /// Equalises Init's responses as if the FFE ran at the full sample rate, so that a statistical flow sees what jitter does.
    pub fn apply(&self, design: &Design, init: &mut Init) {
        let ui = self.samples_per_ui;
        init.impulse.include_held_noise(self.converter_noise);

        let delays = (0..design.ffe.len()).map(|tap| design.delay_of(tap) as f64 * ui);
        let ffe = SparseFir::new(delays.zip(design.ffe.iter().copied()));
        init.impulse
            .columns_mut()
            .for_each(|column| ffe.clone().process(level(), column));

        let main = design.position + self.main_tap as f64 * ui;
        for tap in &design.feedback {
            init.impulse.cancel_postcursor(
                main,
                tap.postcursor,
                self.polarity * tap.weight * design.cursor,
            );
        }
        let mut sampling = Sampling::new(main, self.symbol_power);
        sampling.snr = Some(design.snr);
        init.set_sampling(sampling);
    }

    /// The best phase for taps that are given, where the last of `ffe` have the `floating` delays of a [`Design`].
    pub fn with_taps(
        &self,
        ffe: &[f64],
        floating: &[usize],
        feedback: &[FeedbackTap],
    ) -> Option<Design> {
        self.at_best_phase(|position| {
            self.posed(position, Places { floating, feedback }, |problem| {
                let cursor =
                    Some(problem.equalised(ffe, problem.delay)).filter(|cursor| *cursor > 1e-12)?;
                let unit: Vec<f64> = ffe.iter().map(|weight| weight / cursor).collect();
                let dfe: Vec<f64> = feedback.iter().map(|tap| tap.weight).collect();

                let mean_square_error = problem.error_of(&problem.autocorrelation(), &unit, &dfe);
                let solution = Solution {
                    ffe: unit,
                    dfe,
                    mean_square_error,
                };
                let design = self.design(problem, position, solution, cursor);
                Some(Design {
                    ffe: ffe.to_vec(),
                    ..design
                })
            })
        })
    }

    fn at_best_phase(&self, design_at: impl Fn(f64) -> Option<Design>) -> Option<Design> {
        let eighth = self.samples_per_ui / 8.0;
        let better = |a: Design, b: Design| if b.snr > a.snr { b } else { a };
        let mut best = EIGHTHS
            .filter_map(|steps| design_at(self.peak + f64::from(steps) * eighth))
            .reduce(better)?;

        for halvings in 1..=REFINEMENTS {
            let step = eighth / f64::from(1 << halvings);
            best = [best.position - step, best.position + step]
                .into_iter()
                .filter_map(&design_at)
                .fold(best, better);
        }
        Some(best)
    }

    fn posed<T>(
        &self,
        position: f64,
        Places { floating, feedback }: Places,
        work: impl FnOnce(&Problem) -> T,
    ) -> T {
        let (mut cursors, main) = self.victim.cursors(position);
        cursors
            .iter_mut()
            .for_each(|cursor| *cursor *= self.polarity);

        let main_weight = self.main_weight();
        let shares: Vec<Limits> = self
            .limits_with(floating)
            .map(|(min, max)| (min / main_weight, max / main_weight))
            .collect();
        let feedback: Vec<(usize, Limits)> = feedback
            .iter()
            .map(|tap| (tap.postcursor, pair_of(&tap.limits)))
            .collect();
        work(&Problem {
            cursors: &cursors,
            delay: main + self.main_tap,
            noise: &self.noise,
            symbol_power: self.symbol_power,
            ffe_limits: &shares,
            main_tap: self.main_tap,
            floating,
            feedback: &feedback,
        })
    }

    fn limits_with(&self, floating: &[usize]) -> impl Iterator<Item = Limits> {
        let of_floating = floating
            .iter()
            .map(|_| (-self.groups.limit, self.groups.limit));
        self.ffe_limits.iter().copied().chain(of_floating)
    }

    /// 1, if its range allows.
    fn main_weight(&self) -> f64 {
        let (min, max) = self.ffe_limits[self.main_tap];
        min.max(1.0).min(max)
    }

    fn solve_at(&self, position: f64, places: Places) -> Option<Design> {
        self.posed(position, places, |problem| {
            let solution = problem.solve()?;
            let cursor = self.main_weight() / solution.ffe[self.main_tap];
            Some(self.design(problem, position, solution, cursor))
        })
    }

    fn design(&self, problem: &Problem, position: f64, solution: Solution, cursor: f64) -> Design {
        let Solution {
            ffe,
            dfe,
            mean_square_error,
        } = solution;
        let precursor = problem
            .delay
            .checked_sub(1)
            .map_or(0.0, |before| problem.equalised(&ffe, before));
        let postcursor = problem.equalised(&ffe, problem.delay + 1) - dfe[0];

        let in_volts = |(weight, (min, max)): (&f64, Limits)| (weight * cursor).max(min).min(max);
        let limits = self.limits_with(problem.floating);
        let tap = |(&(postcursor, (min, max)), weight): (&(usize, Limits), f64)| {
            FeedbackTap::new(postcursor, weight, min..=max)
        };
        Design {
            position,
            ffe: ffe.iter().zip(limits).map(in_volts).collect(),
            floating: problem.floating.into(),
            feedback: problem.feedback.iter().zip(dfe).map(tap).collect(),
            cursor,
            snr: self.symbol_power / mean_square_error.max(1e-12 * self.symbol_power),
            input_power: self.symbol_power * correlation(problem.cursors, 0) + self.noise[0],
            imbalance: postcursor - precursor,
        }
    }

    /// The cursors after the FFE, from the main one to the postcursor `last`.
    fn postcursors(&self, design: &Design, last: usize) -> Vec<f64> {
        self.posed(design.position, design.places(), |problem| {
            let cursor = |number: usize| problem.equalised(&design.ffe, problem.delay + number);
            (0..=last).map(cursor).collect()
        })
    }

    /// Of those that no tap has yet.
    fn largest_postcursor(&self, design: &Design, span: usize) -> Option<usize> {
        let postcursors = self.postcursors(design, span);
        let is_free = |number: &usize| design.feedback.iter().all(|tap| tap.postcursor != *number);
        let by_size =
            |a: &usize, b: &usize| postcursors[*a].abs().total_cmp(&postcursors[*b].abs());
        (1..=span).filter(is_free).max_by(by_size)
    }
}
