//! The FFE, the DFE and the slicer, all adapted on one error.

use std::ops::RangeInclusive;

use crate::context::{InUse, Result, Symbol};
use crate::kernel::{SILENCE, limit, power_decibels};
use crate::parts::{
    AdaptationRule, ForwardTaps, Levels, NumberFormat, PlacedTaps, Slicer, TapLimits,
};
use crate::solve::{Design, FeedbackTap};

/// The weight of one symbol in the average of the squared error.
const ERROR_WEIGHT: f64 = 1.0 / 16384.0;
/// The share of the way to its place that the anchor moves with each symbol.
const ANCHOR_WEIGHT: f64 = 1.0 / 1024.0;
/// A start from given taps: so many symbols without trust in the decisions, then so many with, both at a faster rate.
const BLIND_SYMBOLS: u32 = 4096;
const FAST_SYMBOLS: u32 = 12_288;
const SPEED_UP: f64 = 8.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Digital {
    ffe: ForwardTaps,
    dfe: PlacedTaps,
    /// The FFE's weights and then the DFE's, as they were last reported.
    reported: Vec<f64>,
    main_tap: usize,
    anchor: Option<Anchor>,
    /// The volts of the main cursor after the FFE, where adaptation holds it.
    cursor: f64,
    per_cursor: f64,
    input_power: f64,
    symbol_power: f64,
    /// The mean square of the symbols over their mean magnitude.
    typical_magnitude: f64,
    rate: InUse<f64>,
    dfe_rate: f64,
    /// The symbols left of a start from given taps.
    starting: u32,
    /// As a share of the cursor.
    mean_square_error: f64,
}

/// The first precursor. It does not adapt, as it and the clock would do each other's work.
#[derive(Clone, Copy, Debug)]
struct Anchor {
    tap: usize,
    weight: f64,
}

impl Digital {
    /// `ffe_limits` has those of the floating taps too, which can reach as far as the tap `span`.
    pub(super) fn new(
        design: &Design,
        ffe_limits: &[RangeInclusive<f64>],
        main_tap: usize,
        span: usize,
        levels: usize,
        symbol_power: f64,
    ) -> Self {
        let cursor = design.cursor.max(SILENCE);
        Self {
            ffe: ForwardTaps::with_floating(
                &design.ffe,
                ffe_limits,
                &design.floating,
                main_tap + span,
            ),
            dfe: PlacedTaps::new(&design.feedback),
            reported: vec![0.0; design.ffe.len() + design.feedback.len()],
            main_tap,
            anchor: main_tap.checked_sub(1).map(|tap| Anchor {
                tap,
                weight: design.ffe[tap],
            }),
            cursor,
            per_cursor: 1.0 / cursor,
            input_power: design.input_power,
            symbol_power,
            typical_magnitude: symbol_power * Levels::new(levels).swing_per_magnitude(),
            mean_square_error: symbol_power / design.snr,
            ..Self::default()
        }
    }

    /// Whether it is still in a start from given taps.
    pub(super) fn is_starting(&self) -> bool {
        self.starting > 0
    }

    /// Puts the taps in use into `design`.
    pub(super) fn describe(&self, design: &mut Design) {
        design.ffe.clear();
        design
            .ffe
            .extend((0..self.ffe.count()).map(|tap| self.ffe.weight(tap)));
        design.floating.clear();
        design.floating.extend(self.ffe.floating_delays());

        for (tap, feedback) in design.feedback.iter_mut().enumerate() {
            feedback.weight = self.dfe.weight(tap);
        }
        design.cursor = self.cursor;
    }

    /// Goes on from a design with as many taps.
    pub(super) fn restart(&mut self, design: &Design) {
        self.ffe.move_floating(&design.floating);
        self.start_from(&design.ffe, &design.feedback);
        self.starting = 0;
        self.cursor = design.cursor.max(SILENCE);
        self.per_cursor = 1.0 / self.cursor;
        self.input_power = design.input_power;
        self.mean_square_error = self.symbol_power / design.snr;

        // Each tap's rate depends on those.
        let rate = std::mem::replace(&mut self.rate, InUse::new(f64::NAN));
        self.set_rate(rate.get());
    }

    /// Goes back to the taps that the user gave. Floating taps keep their places, and start at 0.
    pub(super) fn start_from(&mut self, ffe: &[f64], fixed_feedback: &[FeedbackTap]) {
        for tap in 0..self.ffe.count() {
            self.ffe
                .set_weight(tap, ffe.get(tap).copied().unwrap_or(0.0));
        }
        for tap in 0..self.dfe.count() {
            self.dfe.set_weight(
                tap,
                fixed_feedback.get(tap).map_or(0.0, |given| given.weight),
            );
        }
        self.starting = BLIND_SYMBOLS + FAST_SYMBOLS;
    }

    /// Lets the first taps of the DFE take any value in these ranges.
    pub(super) fn confine_dfe(&mut self, ranges: &[RangeInclusive<f64>]) {
        for (tap, range) in ranges.iter().enumerate() {
            self.dfe.set_limits(tap, range.clone());
        }
    }

    /// Holds those `N` taps to their `limits`.
    pub(super) fn limit_dfe<const N: usize>(
        &mut self,
        limits: &TapLimits,
        declared: &[RangeInclusive<f64>],
    ) {
        if limits.are_set() {
            let weights: [f64; N] = std::array::from_fn(|tap| self.dfe.weight(tap));
            self.confine_dfe(&limits.ranges(&weights, declared, 1.0));
        }
    }

    /// `rate` is the LMS step as a share of the power at a tap.
    pub(super) fn set_rate(&mut self, rate: f64) {
        if !self.rate.changes_to(rate) {
            return;
        }

        self.dfe_rate = rate / self.symbol_power;
        for tap in 0..self.ffe.count() {
            let is_anchor = self.anchor.is_some_and(|anchor| anchor.tap == tap);
            self.ffe.set_rate(
                tap,
                if is_anchor {
                    0.0
                } else {
                    rate * self.cursor / self.input_power
                },
            );
        }
    }

    /// Those of the floating taps: first the FFE's, and then the DFE's after its `fixed` ones.
    fn places(&self, fixed: usize) -> impl Iterator<Item = i32> {
        let of_ffe = self
            .ffe
            .floating_delays()
            .map(|delay| delay - self.main_tap);
        let of_dfe = (fixed..self.dfe.count()).map(|tap| self.dfe.postcursor(tap));
        of_ffe.chain(of_dfe).map(|place| place as i32)
    }

    /// Takes each weight that differs from what was reported.
    pub(super) fn take_written(
        &mut self,
        ffe: &[f64],
        dfe: &[f64],
        floating: Option<&[(i32, f64)]>,
    ) -> Result<()> {
        let floating = floating.unwrap_or_default();
        let keeps_places = self
            .places(dfe.len())
            .eq(floating.iter().map(|(place, _)| *place));
        InUse::new(true).require("the place of a floating tap", keeps_places)?;

        let (floating_ffe, floating_dfe) = floating.split_at(self.ffe.count() - ffe.len());
        let (reported_ffe, reported_dfe) = self.reported.split_at(self.ffe.count());

        let forward = ffe
            .iter()
            .chain(floating_ffe.iter().map(|(_, weight)| weight));
        for (tap, (weight, reported)) in forward.zip(reported_ffe).enumerate() {
            if weight != reported {
                self.ffe.set_weight(tap, *weight);
            }
        }

        let feedback = dfe
            .iter()
            .chain(floating_dfe.iter().map(|(_, weight)| weight));
        for (tap, (weight, reported)) in feedback.zip(reported_dfe).enumerate() {
            if weight != reported {
                self.dfe.set_weight(tap, *weight);
            }
        }
        Ok(())
    }

    pub(super) fn report(
        &mut self,
        format: &impl NumberFormat,
        ffe: &mut [f64],
        dfe: &mut [f64],
        floating: Option<&mut Vec<(i32, f64)>>,
    ) {
        let (reported_ffe, reported_dfe) = self.reported.split_at_mut(self.ffe.count());
        for (tap, weight) in reported_ffe.iter_mut().enumerate() {
            *weight = format.tap(self.ffe.weight(tap));
        }
        for (tap, weight) in reported_dfe.iter_mut().enumerate() {
            *weight = format.tap(self.dfe.weight(tap));
        }

        let (reported_ffe, reported_dfe) = self.reported.split_at(self.ffe.count());
        let (fixed_ffe, floating_ffe) = reported_ffe.split_at(ffe.len());
        let (fixed_dfe, floating_dfe) = reported_dfe.split_at(dfe.len());
        ffe.copy_from_slice(fixed_ffe);
        dfe.copy_from_slice(fixed_dfe);

        if let Some(rows) = floating {
            let weights = floating_ffe.iter().chain(floating_dfe).copied();
            rows.clear();
            rows.extend(self.places(dfe.len()).zip(weights));
        }
    }

    pub(super) fn snr_db(&self) -> f64 {
        power_decibels(self.symbol_power / self.mean_square_error)
    }

    /// Takes the next sample of the converter.
    #[inline(always)]
    pub(super) fn push(&mut self, sample: f64) {
        self.ffe.push(sample);
    }

    /// Equalises the samples so far, fills in the symbol, and adapts.
    #[inline(always)]
    pub(super) fn decide(
        &mut self,
        slicer: &mut impl Slicer,
        rule: &impl AdaptationRule,
        format: &impl NumberFormat,
        symbol: &mut Symbol,
    ) {
        let share = self.equalise(format, symbol);
        symbol.decision = slicer.decide(symbol.sample);

        let error = limit(share - symbol.decision, -1.0, 1.0);
        symbol.error = error * self.cursor;
        self.mean_square_error += (error * error + SILENCE - self.mean_square_error) * ERROR_WEIGHT;

        if self.dfe_rate > 0.0 {
            match self.starting {
                0 => self.adapt(rule, error, error),
                _ => self.start_up(rule, share, error),
            }
        }
        self.dfe.push(symbol.decision);
    }

    /// Fills in the sample and the feedback, and gives that sample as a share of the cursor.
    #[inline(always)]
    fn equalise<N: NumberFormat>(&self, format: &N, symbol: &mut Symbol) -> f64 {
        let forward = self.ffe.output_in(format);
        let feedback = self.dfe.output_in(format);
        symbol.feedback = format.data(feedback * self.cursor);
        symbol.first_tap = format.data(self.dfe.output_of_first(format) * self.cursor);

        if N::IS_EXACT {
            let share = forward * self.per_cursor - feedback;
            symbol.sample = share * self.cursor;
            return share;
        }
        symbol.sample = format.data(format.data(forward) - symbol.feedback);
        symbol.sample * self.per_cursor
    }

    #[inline(always)]
    fn adapt(&mut self, rule: &impl AdaptationRule, ffe_error: f64, dfe_error: f64) {
        self.ffe.adapt(rule, ffe_error);
        self.dfe.adapt(rule, self.dfe_rate, dfe_error);
    }

    /// While the eye may be closed only the sign of a sample is trusted, which is Sato's algorithm.
    #[cold]
    fn start_up(&mut self, rule: &impl AdaptationRule, share: f64, error: f64) {
        if self.starting > FAST_SYMBOLS {
            let blind_error = limit(share - self.typical_magnitude.copysign(share), -1.0, 1.0);
            self.ffe.adapt(rule, 2.0 * blind_error);
        } else {
            self.adapt(rule, SPEED_UP * error, SPEED_UP * error);
        }

        if let Some(anchor) = self.anchor {
            let weight = self.ffe.weight(anchor.tap);
            self.ffe.set_weight(
                anchor.tap,
                weight + (anchor.weight - weight) * ANCHOR_WEIGHT,
            );
        }
        self.starting -= 1;
    }
}
