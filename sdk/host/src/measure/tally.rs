//! What the measured symbols add up to.

use super::errors::{Counting, ErrorCounter, Errors};
use super::opening::open_width;
use super::picture::Picture;
use super::sampling::Slicer;
use super::window::Window;

/// More symbols than this do not change the picture.
const PICTURED_SYMBOLS: usize = 30_000;
/// Beyond this, an SNR in decibels is only rounding.
const MOST_SNR_DB: f64 = 120.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Eye {
    /// In volts at the sampling instant; the smallest of several, and 0 when closed.
    pub height: f64,
    pub width_ui: f64,
    /// The volts that each eye spans at the sampling instant, from the lowest eye. A closed eye spans none.
    pub spans: Vec<std::ops::Range<f64>>,
    pub errors: Errors,
    pub symbols: usize,
    pub snr_db: f64,
    pub picture: Option<Picture>,
    pub used_ticks: bool,
    pub is_inverted: bool,
    /// The wave stands still around each instant, so the width says nothing of timing.
    pub is_held: bool,
    /// The UI at which the ticks began, if that was after measuring could have.
    pub late_clock: Option<usize>,
}

pub(super) struct Tally {
    samples_per_ui: usize,
    /// The stimulus of each level.
    levels: Vec<f64>,
    /// For each level, the lowest and the highest sample at each phase of two UI.
    lowest: Vec<Vec<f64>>,
    highest: Vec<Vec<f64>>,
    trace: Vec<f64>,
    /// The sums of sample², sample · level and level².
    moments: [f64; 3],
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
    pub(super) fn new(counting: Counting, samples_per_ui: usize, eye: Eye) -> Self {
        let modulation = counting.coding.modulation;
        let phases = 2 * samples_per_ui + 1;
        Self {
            samples_per_ui,
            levels: (0..modulation.levels())
                .map(|symbol| modulation.level(symbol as u8))
                .collect(),
            lowest: vec![vec![f64::INFINITY; phases]; modulation.levels()],
            highest: vec![vec![f64::NEG_INFINITY; phases]; modulation.levels()],
            trace: vec![0.0; phases],
            moments: [0.0; 3],
            counter: ErrorCounter::new(counting),
            eye,
        }
    }

    /// A symbol bounds the eye below it and the eye above it, each at its own slicer's instant.
    #[inline(always)]
    pub(super) fn count(
        &mut self,
        window: &Window,
        sample: Sample,
        slicer: &Slicer,
        thresholds: &[f64],
    ) {
        let Sample {
            instant,
            level,
            noise,
        } = sample;
        let (eye_below, eye_above) = (level.saturating_sub(1), level.min(thresholds.len() - 1));
        let ui = self.samples_per_ui;
        let instant_of = |eye: usize| instant + slicer.offsets[eye].clamp(-1.0, 1.0) * ui as f64;

        // The outermost levels bound only one eye.
        let (mut volts, mut decided) = (0.0, level);
        if level > 0 {
            volts = window.bound(
                instant_of(eye_below),
                noise,
                &mut self.lowest[level],
                |a, b| a < b,
            );
            if volts <= thresholds[eye_below] + slicer.sensitivity {
                decided = thresholds[..eye_below].partition_point(|threshold| *threshold < volts);
            }
        }
        if level < thresholds.len() {
            volts = window.bound(
                instant_of(eye_above),
                noise,
                &mut self.highest[level],
                |a, b| a > b,
            );
            if volts > thresholds[eye_above] - slicer.sensitivity {
                decided = level
                    + 1
                    + thresholds[level + 1..].partition_point(|threshold| *threshold < volts);
            }
        }

        let top = thresholds.len();
        let [sent, decided] = [level, decided].map(|level| {
            if self.eye.is_inverted {
                top - level
            } else {
                level
            }
        });
        self.counter
            .take(self.eye.symbols as u64, sent as u8, decided as u8);

        self.eye.symbols += 1;
        self.moments[0] += volts * volts;
        self.moments[1] += volts * self.levels[level];
        self.moments[2] += self.levels[level] * self.levels[level];

        if let Some(picture) = self
            .eye
            .picture
            .as_mut()
            .filter(|_| self.eye.symbols <= PICTURED_SYMBOLS)
        {
            window.trace(instant, &mut self.trace);
            self.trace.iter_mut().for_each(|point| *point += noise);
            picture.draw(&self.trace);
        }
    }

    pub(super) fn finish(self) -> Eye {
        let centre = self.samples_per_ui;
        // A short run may lack a level; its neighbours then make the eye.
        let seen: Vec<usize> = (0..self.levels.len())
            .filter(|level| {
                self.lowest[*level][centre].is_finite() || self.highest[*level][centre].is_finite()
            })
            .collect();
        let margin = |phase: usize| {
            let of_eye = |pair: &[usize]| {
                let (top, bottom) = (&self.lowest[pair[1]], &self.highest[pair[0]]);
                let middle = (top[centre] + bottom[centre]) / 2.0;
                (top[phase] - middle).min(middle - bottom[phase])
            };
            seen.windows(2).map(of_eye).reduce(f64::min).unwrap_or(0.0)
        };
        let margins: Vec<f64> = (0..=2 * centre).map(margin).collect();

        // The symbols at the gain that fits best are the signal, and the rest is error.
        let [of_samples, product, of_levels] = self.moments;
        let signal = product * product / of_levels;
        let snr_db = if signal > 0.0 {
            10.0 * (signal / (of_samples - signal).max(0.0)).log10()
        } else {
            -MOST_SNR_DB
        };

        let span = |pair: &[usize]| self.highest[pair[0]][centre]..self.lowest[pair[1]][centre];
        Eye {
            spans: seen.windows(2).map(span).collect(),
            height: (2.0 * margins[centre]).max(0.0),
            width_ui: (open_width(&margins, centre) / centre as f64).min(1.0),
            snr_db: snr_db.clamp(-MOST_SNR_DB, MOST_SNR_DB),
            errors: self.counter.finish(self.eye.symbols),
            ..self.eye
        }
    }
}
