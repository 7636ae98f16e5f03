//! Splits each sample into what the symbols around it explain, which is bounded, and the rest, which may not be.
//!
//! ISI of many cursors looks Gaussian over the decades that a run can count. A fit to both together would carry it on
//! beyond its bound, and lose up to a tenth of the level spacing at 1e-12.

use fearless_simd::{Level, dispatch};

use super::bend::BendFit;
use super::histogram::Histogram;
use crate::signal::Modulation;

const PRECURSORS: usize = 8;
const POSTCURSORS: usize = 119;
const CURSORS: usize = PRECURSORS + 1 + POSTCURSORS;
/// The symbols that are fitted at a time.
const BATCH: usize = 16_384;
/// After so many of random data, the cursors are known.
const FITTED_BATCHES: usize = 16;
const MOST_ITERATIONS: usize = 40;
const SETTLED: f32 = 2e-4;
const LANES: usize = 32;

/// Whether the cursor so many UI after the main one is among those that explain a sample.
pub(super) fn is_fitted(index: i32) -> bool {
    (-(PRECURSORS as i32)..=POSTCURSORS as i32).contains(&index)
}

pub(super) struct Residue {
    /// The stimulus of each level.
    stimuli: Vec<f32>,
    /// Of the symbols that wait, with those before them that still reach them.
    levels: Vec<u8>,
    volts: Vec<f32>,
    batches: usize,
    /// From the last postcursor to the first precursor. The main one stays 0, as `means` has it.
    cursors: [f32; CURSORS],
    means: Vec<f32>,
    /// For each level.
    pub unexplained: Vec<Histogram>,
    /// Likewise, where the pattern has only some of the sequences that the cursors allow.
    pub explained: Option<Vec<Histogram>>,
    /// Likewise, where it has them all.
    pub bends: Vec<BendFit>,
}

impl Residue {
    pub(super) fn new(modulation: Modulation, is_random: bool) -> Self {
        let count = modulation.levels();
        let histograms = vec![Histogram::default(); count];
        Self {
            stimuli: (0..count as u8)
                .map(|symbol| modulation.level(symbol) as f32)
                .collect(),
            levels: Vec::new(),
            volts: Vec::new(),
            batches: 0,
            cursors: [0.0; CURSORS],
            means: vec![0.0; count],
            explained: (!is_random).then(|| histograms.clone()),
            unexplained: histograms,
            bends: vec![BendFit::default(); count],
        }
    }

    #[inline(always)]
    pub(super) fn take(&mut self, level: usize, volts: f64) {
        self.levels.push(level as u8);
        self.volts.push(volts as f32);
        if self.levels.len() == BATCH + CURSORS - 1 {
            self.split();
        }
    }

    /// Their magnitudes, the smallest first.
    pub(super) fn cursors(&self) -> Vec<f64> {
        let mut cursors = Vec::from(self.cursors.map(|cursor| f64::from(cursor.abs())));
        cursors.sort_by(f64::total_cmp);
        cursors
    }

    /// Splits the samples that wait, as far as their neighbours are known.
    #[inline(never)]
    pub(super) fn split(&mut self) {
        dispatch!(Level::new(), _ => self.split_inlined());
    }

    #[inline(always)]
    fn split_inlined(&mut self) {
        let count = self.levels.len().saturating_sub(CURSORS - 1);
        if count == 0 {
            return;
        }
        let stimulus = |level: &u8| self.stimuli[usize::from(*level)];
        let sent: Vec<f32> = self.levels.iter().map(stimulus).collect();
        let levels = self.levels[POSTCURSORS..][..count].to_vec();

        let mut rest = self.volts[POSTCURSORS..][..count].to_vec();
        for (rest, level) in rest.iter_mut().zip(&levels) {
            *rest -= self.means[usize::from(*level)];
        }
        for (cursor, neighbours) in self.cursors.iter().zip(sent.windows(count)) {
            subtract(&mut rest, *cursor, neighbours);
        }

        self.batches += 1;
        // Each batch has its share in the mean of all. But one stretch of a pattern may say nothing of the next.
        let weight = match self.explained {
            Some(_) => 1.0,
            None => count as f32 / (count + (self.batches - 1) * BATCH) as f32,
        };
        if self.batches <= FITTED_BATCHES || self.explained.is_some() {
            self.refine_cursors(&mut rest, &sent, weight);
            self.refine_means(&mut rest, &levels, weight);
        }

        let samples = levels.iter().zip(&self.volts[POSTCURSORS..]);
        for (rest, (level, volts)) in rest.iter().zip(samples) {
            let level = usize::from(*level);
            self.unexplained[level].add(f64::from(*rest));
            if let Some(explained) = &mut self.explained {
                explained[level].add(f64::from(volts - rest));
            } else if self.batches <= FITTED_BATCHES {
                let isi = volts - rest - self.means[level];
                self.bends[level].add(isi.into(), f64::from(*rest));
            }
        }
        self.levels.drain(..count);
        self.volts.drain(..count);
    }

    #[inline(always)]
    fn refine_means(&mut self, rest: &mut [f32], levels: &[u8], weight: f32) {
        let mut sums = vec![(0.0, 0.0); self.means.len()];
        for (rest, level) in rest.iter().zip(levels) {
            let (sum, count) = &mut sums[usize::from(*level)];
            *sum += f64::from(*rest);
            *count += 1.0;
        }
        let step = |(sum, count): &(f64, f64)| weight * (sum / count.max(1.0)) as f32;
        let steps: Vec<f32> = sums.iter().map(step).collect();

        for (rest, level) in rest.iter_mut().zip(levels) {
            *rest -= steps[usize::from(*level)];
        }
        for (mean, step) in self.means.iter_mut().zip(steps) {
            *mean += step;
        }
    }

    /// Least squares by conjugate gradients, which serve also where a pattern's symbols depend on each other.
    #[inline(always)]
    fn refine_cursors(&mut self, rest: &mut [f32], sent: &[f32], weight: f32) {
        // The last regressor is a constant. It and the main cursor then go into the means.
        let ones = vec![1.0; rest.len()];
        let regressors: Vec<&[f32]> = sent.windows(rest.len()).chain([&ones[..]]).collect();
        let mut steps = [0.0; CURSORS + 1];
        let mut direction = [0.0; CURSORS + 1];
        let mut left = rest.to_vec();
        let mut last_slope = f32::INFINITY;

        for _ in 0..MOST_ITERATIONS {
            let mut gradient = [0.0; CURSORS + 1];
            for (gradient, regressor) in gradient.iter_mut().zip(&regressors) {
                *gradient = dot(&left, regressor);
            }
            let slope = dot(&gradient, &gradient);
            // At this slope, a step along white data would explain too little to matter.
            if slope <= SETTLED * left.len() as f32 * dot(&left, &left) || slope < 1e-6 {
                break;
            }

            let mut change = vec![0.0; left.len()];
            for ((direction, gradient), regressor) in
                direction.iter_mut().zip(gradient).zip(&regressors)
            {
                *direction = gradient + slope / last_slope * *direction;
                subtract(&mut change, -*direction, regressor);
            }
            let length = dot(&change, &left) / dot(&change, &change).max(f32::MIN_POSITIVE);
            subtract(&mut left, length, &change);
            subtract(&mut steps, -length * weight, &direction);
            last_slope = slope;
        }

        for (rest, left) in rest.iter_mut().zip(left) {
            *rest += weight * (left - *rest);
        }
        for (mean, stimulus) in self.means.iter_mut().zip(&self.stimuli) {
            *mean += steps[CURSORS] + steps[POSTCURSORS] * stimulus;
        }
        steps[POSTCURSORS] = 0.0;
        subtract(&mut self.cursors, -1.0, &steps);
    }
}

#[inline(always)]
fn subtract(rest: &mut [f32], cursor: f32, neighbours: &[f32]) {
    for (rest, neighbour) in rest.iter_mut().zip(neighbours) {
        *rest -= cursor * neighbour;
    }
}

/// In a fixed order, so that every processor gives the same sum.
#[inline(always)]
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let (a, a_rest) = a.as_chunks::<LANES>();
    let (b, b_rest) = b.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    sums.into_iter().chain(rest).sum()
}
