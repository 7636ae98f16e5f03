//! The power of a wave, for a gain loop.

use crate::context::Timing;
use crate::kernel::SILENCE;

/// A gain is held for this many probes of the power.
const PROBES_PER_UPDATE: usize = 64;
/// The average is compared with the mean of so many updates, which is about 500 UI.
const UPDATES_PER_CHECK: u32 = 12;

/// A mean that is off by more than this factor is evidence of another signal.
const SUSPICIOUS: f64 = 1.4;
/// The factors of such means in a row must multiply to this, which the sparse parts of a long PRBS do not reach.
const CONVINCING: f64 = 15.0;

/// A slow average of a wave's power, which starts afresh when the wave turns out to be another.
///
/// ```
/// use ami_sdk::{Timing, parts::*, prelude::*};
///
/// let timing = Timing::new(1e-12, 32e-12).unwrap();
/// let mut meter = PowerMeter::new(timing);
/// meter.set_averaging(8192.0);
/// meter.set_power(100.0);
///
/// // About 2,000 UI, which is a quarter of the time constant.
/// for _ in 0..48 {
///     meter.measure(&vec![0.1; meter.until_update()]);
/// }
/// assert!((meter.power() - 0.01).abs() < 1e-6);
/// ```
#[derive(Clone, Debug, Default)]
pub struct PowerMeter {
    power: f64,
    /// The weight of one probe in the settled average.
    weight: f64,
    /// That in an average which has started afresh, until it has fallen to the other.
    fresh_weight: f64,
    /// Samples between probes.
    stride: usize,
    stride_ui: f64,
    /// Samples since the last update.
    elapsed: usize,
    check: Check,
}

#[derive(Clone, Copy, Debug, Default)]
struct Check {
    sum: f64,
    updates: u32,
    /// The product of the ratios to the average, over the suspicious checks in a row.
    evidence: Option<f64>,
}

impl PowerMeter {
    /// It probes about once in 5/8 UI.
    pub fn new(timing: Timing) -> Self {
        // A stride that shares no factor with the UI visits every phase of it.
        let whole = timing.samples_per_ui().clamp(2.0, 4096.0).round() as usize;
        let is_coprime = |stride: &usize| {
            (2..=*stride)
                .all(|factor| !stride.is_multiple_of(factor) || !whole.is_multiple_of(factor))
        };
        let stride = (whole * 5 / 8..).find(is_coprime).unwrap_or(1);

        Self {
            stride,
            stride_ui: stride as f64 / timing.samples_per_ui(),
            ..Self::default()
        }
    }

    /// The mean square, in V².
    pub fn power(&self) -> f64 {
        self.power
    }

    /// Goes on from a power that is known.
    pub fn set_power(&mut self, power: f64) {
        self.power = power;
        self.check.evidence = None;
    }

    /// Sets the time constant, in UI.
    pub fn set_averaging(&mut self, ui: f64) {
        self.weight = self.stride_ui / ui.max(1.0);
    }

    /// The samples until the gain is next due.
    pub fn until_update(&self) -> usize {
        self.stride * PROBES_PER_UPDATE - self.elapsed
    }

    /// Takes no more samples than are left until the update, and says whether that is due.
    pub fn measure(&mut self, samples: &[f64]) -> bool {
        let weight = self.weight.max(self.fresh_weight);
        let first = self.elapsed.next_multiple_of(self.stride) - self.elapsed;

        for probe in samples.iter().skip(first).step_by(self.stride) {
            let square = probe * probe + SILENCE;
            self.power = self.power * (1.0 - weight) + square * weight;
            self.check.sum += square;
        }

        self.elapsed = (self.elapsed + samples.len()) % (self.stride * PROBES_PER_UPDATE);
        if self.elapsed == 0 {
            self.end_update();
        }
        self.elapsed == 0
    }

    fn end_update(&mut self) {
        // One over the number of probes, which makes it a plain mean.
        self.fresh_weight /= 1.0 + self.fresh_weight * PROBES_PER_UPDATE as f64;

        self.check.updates += 1;
        if self.check.updates < UPDATES_PER_CHECK {
            return;
        }

        let Check { sum, evidence, .. } = std::mem::take(&mut self.check);
        let probes = f64::from(UPDATES_PER_CHECK) * PROBES_PER_UPDATE as f64;
        let ratio = sum / probes / self.power;
        let is_beyond = |ratio: f64, factor: f64| ratio > factor || ratio * factor < 1.0;
        if !is_beyond(ratio, SUSPICIOUS) {
            return;
        }

        match evidence.filter(|earlier| (*earlier > 1.0) == (ratio > 1.0)) {
            Some(earlier) if is_beyond(earlier * ratio, CONVINCING) => {
                self.power = sum / probes;
                self.fresh_weight = 1.0 / probes;
            }
            earlier => self.check.evidence = Some(earlier.unwrap_or(1.0) * ratio),
        }
    }
}
