//! Finds by how much one wave lags another, whatever their gains.

use crate::signal::spectrum::in_series;

/// Peaks of the correlation that are this close to the highest are repeats of the pattern.
const AS_GOOD: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lag {
    /// `late[n + samples]` matches `early[n]`.
    pub samples: f64,
    /// From -1 to 1.
    pub correlation: f64,
}

/// Of lags that are as good, the one nearest to `expected` is taken.
pub(crate) fn find_lag(early: &[f64], late: &[f64], expected: f64) -> Lag {
    let (early, late) = (centred(early), centred(late));
    let mut correlations = correlations(&early, &late);
    let lag_of = |index: usize| index as f64 - (early.len() - 1) as f64;

    let (lowest, highest) = correlations.iter().fold((0.0, 0.0), |(low, high), value| {
        (value.min(low), value.max(high))
    });
    // A short or regular pattern also resembles its own inverse.
    let sign = if -lowest > highest + 2.0 * AS_GOOD {
        -1.0
    } else {
        1.0
    };
    correlations.iter_mut().for_each(|value| *value *= sign);

    let best = if sign < 0.0 { -lowest } else { highest };
    let is_peak = |index: &usize| {
        let [before, value, after] =
            [index - 1, *index, index + 1].map(|index| correlations[index]);
        value > 0.0 && value >= best - AS_GOOD && value >= before && value >= after
    };
    let distance = |index: &usize| (lag_of(*index) - expected).abs();
    let nearest = (1..correlations.len().saturating_sub(1))
        .filter(is_peak)
        .min_by(|a, b| distance(a).total_cmp(&distance(b)));

    let Some(index) = nearest else {
        return Lag {
            samples: expected,
            correlation: 0.0,
        };
    };
    let correlation = |lag: f64| correlation_at(&early, &late, lag_of(index), lag);
    let samples = highest_near(lag_of(index), |lag| sign * correlation(lag));
    Lag {
        samples,
        correlation: correlation(samples),
    }
}

pub(super) fn centred(wave: &[f64]) -> Vec<f64> {
    let mean = wave.iter().sum::<f64>() / wave.len() as f64;
    wave.iter().map(|sample| sample - mean).collect()
}

/// The sums that a correlation coefficient takes from one wave.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    values: f64,
    pub squares: f64,
}

impl Sums {
    fn with(self, sample: f64) -> Self {
        Self {
            values: self.values + sample,
            squares: self.squares + sample * sample,
        }
    }

    /// Those before each sample, and those of all.
    pub(super) fn running(wave: &[f64]) -> Vec<Self> {
        let mut sums = vec![Self::default()];
        wave.iter()
            .for_each(|sample| sums.push(sums[sums.len() - 1].with(*sample)));
        sums
    }

    pub(super) fn since(self, start: Self) -> Self {
        Self {
            values: self.values - start.values,
            squares: self.squares - start.squares,
        }
    }

    pub(super) fn variation(self, count: usize) -> f64 {
        self.squares - self.values * self.values / count as f64
    }
}

fn coefficient(products: f64, early: Sums, late: Sums, count: usize) -> f64 {
    let covariation = products - early.values * late.values / count as f64;
    covariation
        / (early.variation(count) * late.variation(count))
            .sqrt()
            .max(f64::MIN_POSITIVE)
}

/// For each lag from `1 - early.len()`. It is 0 where the overlap holds too little of the waves to tell.
fn correlations(early: &[f64], late: &[f64]) -> Vec<f64> {
    let reversed: Vec<f64> = early.iter().rev().copied().collect();
    let products = in_series(&reversed, late, 1.0);
    let (of_early, of_late) = (Sums::running(early), Sums::running(late));
    let shorter = early.len().min(late.len());
    let least =
        |sums: &[Sums]| 0.05 * sums[sums.len() - 1].squares * shorter as f64 / sums.len() as f64;

    let at = |index: usize| {
        let (early_start, late_start) = (
            (early.len() - 1).saturating_sub(index),
            index.saturating_sub(early.len() - 1),
        );
        let count = (early.len() - early_start).min(late.len() - late_start);
        let one = of_early[early_start + count].since(of_early[early_start]);
        let other = of_late[late_start + count].since(of_late[late_start]);

        let tells = 2 * count >= shorter
            && one.variation(count) > least(&of_early)
            && other.variation(count) > least(&of_late);
        if tells {
            coefficient(products[index], one, other, count)
        } else {
            0.0
        }
    };
    (0..early.len() + late.len() - 1).map(at).collect()
}

/// At a `lag` within a sample of the whole number `near`, by cubic interpolation.
fn correlation_at(early: &[f64], late: &[f64], near: f64, lag: f64) -> f64 {
    let x = lag - lag.floor();
    let weights = [
        -x * (x - 1.0) * (x - 2.0) / 6.0,
        (x + 1.0) * (x - 1.0) * (x - 2.0) / 2.0,
        -(x + 1.0) * x * (x - 2.0) / 2.0,
        (x + 1.0) * x * (x - 1.0) / 6.0,
    ];
    let overlap = (3.0 - near).max(0.0) as usize
        ..((late.len() as f64 - 4.0 - near).max(0.0) as usize).min(early.len());

    let (mut products, mut one, mut other) = (0.0, Sums::default(), Sums::default());
    for index in overlap.clone() {
        let first = (index as f64 + lag.floor() - 1.0) as usize;
        let sample: f64 = weights
            .iter()
            .zip(&late[first..])
            .map(|(weight, sample)| weight * sample)
            .sum();
        products += early[index] * sample;
        (one, other) = (one.with(early[index]), other.with(sample));
    }
    coefficient(products, one, other, overlap.len().max(1))
}

/// By golden sections, within a sample of `whole`. That is kept unless another place is better.
fn highest_near(whole: f64, height: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (whole - 1.0, whole + 1.0);
    while high - low > 1e-4 {
        let inset = 0.382 * (high - low);
        if height(low + inset) < height(high - inset) {
            low += inset;
        } else {
            high -= inset;
        }
    }

    let found = (low + high) / 2.0;
    if height(found) > height(whole) {
        found
    } else {
        whole
    }
}
