//! What the measured symbols add up to.

use std::ops::Range;

use fearless_simd::Simd;

use super::clearance::counted_at;
use super::errors::{Counting, ErrorCounter};
use super::extrapolation::{Distances, Extrapolation};
use super::eye::{Eye, Levels, Opening, Tails};
use super::histogram::Histogram;
use super::opening::{nearest_crossings, open_width};
use super::residue::Residue;
use super::sampling::Slicer;
use super::window::Window;
use crate::signal::Modulation;

/// More symbols than this do not change the picture.
const PICTURED_SYMBOLS: usize = 30_000;
/// Beyond this, an SNR in decibels is only rounding.
pub(crate) const MOST_SNR_DB: f64 = 120.0;
/// The symbols of a level that give an error rate well.
const WELL_COUNTED: f64 = 32.0;

/// What the tails are followed to.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub error_rate: f64,
    /// Whether the pattern has every sequence of symbols that random data have.
    pub is_random: bool,
}

/// The symbols of one level, as they bound the eye above it or that below it.
#[derive(Clone)]
struct Border {
    /// At each phase of two UI, the least volts by which one has cleared the threshold and the sensitivity.
    clearances: Vec<f64>,
    /// The lowest sample of the level above the eye, or minus the highest of that below it.
    innermost: f64,
    symbols: usize,
    sum_of_thresholds: f64,
}

pub(super) struct Tally {
    samples_per_ui: usize,
    modulation: Modulation,
    /// The stimulus of each level.
    levels: Vec<f64>,
    /// For each eye, its top and its bottom.
    borders: Vec<[Border; 2]>,
    tails: Option<(Target, Vec<Distances>, Residue)>,
    trace: Vec<f64>,
    /// The sums of sample², sample · level, level², sample and level.
    moments: [f64; 5],
    pub counter: ErrorCounter,
    pub eye: Eye,
}

/// One symbol to count.
pub(super) struct Sample {
    pub instant: f64,
    /// That which was sent, as it arrives.
    pub level: usize,
    pub noise: f64,
}

impl Tally {
    pub(super) fn new(
        counting: Counting,
        samples_per_ui: usize,
        target: Option<Target>,
        eye: Eye,
    ) -> Self {
        let modulation = counting.coding.modulation;
        let eyes = modulation.levels() - 1;
        let phases = 2 * samples_per_ui + 1;
        let border = Border {
            clearances: vec![f64::INFINITY; phases],
            innermost: f64::INFINITY,
            symbols: 0,
            sum_of_thresholds: 0.0,
        };
        let tails = |target: Target| {
            let residue = Residue::new(modulation, target.is_random);
            (target, vec![Distances::default(); eyes], residue)
        };
        Self {
            samples_per_ui,
            modulation,
            levels: (0..=eyes)
                .map(|symbol| modulation.level(symbol as u8))
                .collect(),
            borders: vec![[border.clone(), border]; eyes],
            tails: target.map(tails),
            trace: vec![0.0; phases],
            moments: [0.0; 5],
            counter: ErrorCounter::new(counting),
            eye,
        }
    }

    /// A symbol bounds the eye below it and the eye above it, each at its own slicer's instant.
    #[inline(always)]
    pub(super) fn count<S: Simd>(
        &mut self,
        simd: S,
        window: &Window,
        sample: Sample,
        slicer: &Slicer,
        thresholds: &[f64],
    ) {
        let level = sample.level;
        let top = thresholds.len();

        // The outermost levels bound only one eye.
        let mut volts = 0.0;
        let mut decided = level;
        let sides = usize::from(level == 0)..1 + usize::from(level < top);
        for side in sides {
            let eye = level + side - 1;
            let threshold = thresholds[eye];
            let offset = slicer.offsets[eye].clamp(-1.0, 1.0) * self.samples_per_ui as f64;
            volts = self.bound(simd, window, &sample, offset, [eye, side], threshold);

            if side == 0 && volts <= threshold + slicer.sensitivity {
                decided = thresholds[..eye].partition_point(|threshold| *threshold < volts);
            } else if side == 1 && volts > threshold - slicer.sensitivity {
                let higher = &thresholds[eye + 1..];
                decided = level + 1 + higher.partition_point(|threshold| *threshold < volts);
            }
        }

        let as_sent = |level: usize| {
            if self.eye.is_inverted {
                top - level
            } else {
                level
            }
        };
        let [sent, decided] = [level, decided].map(as_sent);
        self.counter
            .take(self.eye.symbols as u64, sent as u8, decided as u8);
        if let Some((_, _, residue)) = &mut self.tails {
            residue.take(level, volts);
        }

        self.eye.symbols += 1;
        let stimulus = self.levels[level];
        let terms = [
            volts * volts,
            volts * stimulus,
            stimulus * stimulus,
            volts,
            stimulus,
        ];
        for (sum, term) in self.moments.iter_mut().zip(terms) {
            *sum += term;
        }

        if let Some(picture) = self
            .eye
            .picture
            .as_mut()
            .filter(|_| self.eye.symbols <= PICTURED_SYMBOLS)
        {
            window.trace(sample.instant, 1.0, sample.noise, &mut self.trace);
            picture.draw(&self.trace);
        }
    }

    /// Moves the top or the bottom of an eye in to this symbol, and gives its volts.
    #[inline(always)]
    fn bound<S: Simd>(
        &mut self,
        simd: S,
        window: &Window,
        sample: &Sample,
        offset: f64,
        [eye, side]: [usize; 2],
        threshold: f64,
    ) -> f64 {
        let sign = [1.0, -1.0][side];
        let instant = sample.instant + offset;
        let volts = window.at(instant) + sample.noise;
        let to_clear = threshold + sign * self.eye.sensitivity;
        window.trace(instant, sign, sample.noise - to_clear, &mut self.trace);

        let border = &mut self.borders[eye][side];
        for (least, clearance) in border.clearances.iter_mut().zip(&self.trace) {
            *least = if clearance < least {
                *clearance
            } else {
                *least
            };
        }
        border.innermost = border.innermost.min(sign * volts);
        border.symbols += 1;
        border.sum_of_thresholds += threshold;

        if let Some((_, distances, _)) = &mut self.tails {
            let Distances { volts, times } = &mut distances[eye];
            volts[side].add(self.trace[self.samples_per_ui] + self.eye.sensitivity);
            for (times, ui) in times.iter_mut().zip(nearest_crossings(simd, &self.trace)) {
                times.add(ui);
            }
        }
        volts
    }

    pub(super) fn finish(mut self, thresholds: &[f64]) -> Eye {
        let mean_threshold =
            |([top, bottom], last): (&[Border; 2], &f64)| match top.symbols + bottom.symbols {
                0 => *last,
                symbols => (top.sum_of_thresholds + bottom.sum_of_thresholds) / symbols as f64,
            };
        let thresholds: Vec<f64> = self
            .borders
            .iter()
            .zip(thresholds)
            .map(mean_threshold)
            .collect();

        let centre = self.samples_per_ui;
        let opening = |height: f64, clearances: &[f64]| Opening {
            height,
            width_ui: (open_width(clearances, centre) / centre as f64).min(1.0),
            margin: clearances[centre] + self.eye.sensitivity,
        };
        let mut eyes = Vec::new();
        let mut spans = Vec::new();
        let mut of_all = vec![f64::INFINITY; 2 * centre + 1];
        for eye in 0..self.borders.len() {
            let (span, clearances) = self.outline(eye, &thresholds);
            let height = span.as_ref().map(|span| (span.end - span.start).max(0.0));
            eyes.push(opening(height.unwrap_or(0.0), &clearances));
            spans.push(span);
            for (least, clearance) in of_all.iter_mut().zip(clearances) {
                *least = least.min(clearance);
            }
        }
        let bounded = eyes.iter().zip(&spans).filter(|(_, span)| span.is_some());
        let height = bounded.map(|(eye, _)| eye.height).reduce(f64::min);

        let levels = self.levels();
        Eye {
            all: opening(height.unwrap_or(0.0), &of_all),
            eyes,
            spans,
            thresholds,
            levels,
            tails: self.tails(levels.spacing),
            snr_db: self.snr_db(),
            errors: self.counter.finish(self.eye.symbols),
            ..self.eye
        }
    }

    /// The volts that an eye spans, and its least clearance at each phase. A pattern may lack a level, and the next one then bounds it.
    fn outline(&self, eye: usize, thresholds: &[f64]) -> (Option<Range<f64>>, Vec<f64>) {
        let is_seen = |&(eye, side): &(usize, usize)| self.borders[eye][side].symbols > 0;
        let top = (eye..self.borders.len()).map(|eye| (eye, 0)).find(is_seen);
        let bottom = (0..=eye).rev().map(|eye| (eye, 1)).find(is_seen);

        let mut clearances = vec![f64::INFINITY; self.trace.len()];
        for (other, side) in top.into_iter().chain(bottom) {
            let border = &self.borders[other][side];
            let further = [1.0, -1.0][side] * (thresholds[other] - thresholds[eye]);
            for (least, clearance) in clearances.iter_mut().zip(&border.clearances) {
                *least = least.min(clearance + further);
            }
        }
        let innermost = |(eye, side): (usize, usize)| self.borders[eye][side].innermost;
        let span = bottom
            .zip(top)
            .map(|(bottom, top)| -innermost(bottom)..innermost(top));
        (span, clearances)
    }

    /// The symbols at the gain that fits best are the signal, and the rest is error.
    fn snr_db(&self) -> f64 {
        let [of_samples, product, of_levels, ..] = self.moments;
        let signal = product * product / of_levels;
        if signal > 0.0 {
            let ratio = signal / (of_samples - signal).max(0.0);
            (10.0 * ratio.log10()).clamp(-MOST_SNR_DB, MOST_SNR_DB)
        } else {
            -MOST_SNR_DB
        }
    }

    fn levels(&self) -> Levels {
        let count = self.eye.symbols.max(1) as f64;
        let [of_samples, product, of_levels, sample, level] = self.moments.map(|sum| sum / count);
        let covariance = product - sample * level;
        let gain = covariance / (of_levels - level * level).max(1e-12);
        let unexplained = of_samples - sample * sample - gain * covariance;
        Levels {
            spacing: gain.abs() / self.borders.len() as f64,
            offset: sample - gain * level,
            offset_error: (unexplained.max(0.0) / count).sqrt(),
            imbalance: level,
        }
    }

    fn tails(&mut self, spacing: f64) -> Option<Tails> {
        let (target, distances, mut residue) = self.tails.take()?;
        residue.split();

        let per_level = self.eye.symbols as f64 / self.levels.len() as f64;
        let counted_rate = (WELL_COUNTED / per_level).max(target.error_rate);
        let most_clearance = |volts: &Histogram| {
            let counted = volts.distribution();
            let count = counted_rate * counted.total();
            // A level that the pattern lacks bounds nothing.
            if count < WELL_COUNTED / 2.0 {
                return f64::INFINITY;
            }
            let estimate = counted_at(&counted, count);
            estimate.value + 1.5 * estimate.uncertainty
        };
        let most_height = |eye: &Distances| eye.volts.iter().map(most_clearance).sum();

        let most_of =
            |of_eye: &dyn Fn(&Distances) -> f64| distances.iter().map(of_eye).fold(0.0, f64::max);
        Some(Tails {
            extrapolation: Extrapolation::new(
                &distances,
                &residue,
                self.modulation,
                [spacing, self.eye.sensitivity],
                target.error_rate,
            ),
            counted_rate,
            most_height: distances
                .iter()
                .map(most_height)
                .fold(f64::INFINITY, f64::min),
            height_scatter: most_of(&|eye| scatter(&eye.volts)),
            width_scatter: most_of(&|eye| scatter(&eye.times)),
        })
    }
}

/// How far the sum of the least values of two distributions strays from run to run.
///
/// Each strays by the distance over which its tail thins by a factor of e.
fn scatter(borders: &[Histogram; 2]) -> f64 {
    let [one, other] = borders.each_ref().map(|histogram| {
        let counted = histogram.distribution();
        let tail = (counted.total() / 4.0).min(64.0);
        (counted.value_at(tail) - counted.value_at(tail / 16.0)) / 16f64.ln()
    });
    2.2 * one.hypot(other)
}
