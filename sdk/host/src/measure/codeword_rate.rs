//! The chance that a codeword fails, where too few have failed to count it.

use std::array::from_fn;
use std::f64::consts::PI;

use super::bursts::Bursts;
use super::confidence::{poisson_bounds, surprise};
use super::layout::Layout;
use super::tail::solve;

/// With so many failed codewords, their count is surer than any estimate.
const ENOUGH_FAILURES: usize = 30;
/// With fewer error events, their sizes are too little known to bound the rate.
const ENOUGH_EVENTS: usize = 100;
/// Beyond so many wrong symbols in a codeword, nothing is left to sum.
const MOST_SUMMED: usize = 200;
/// A histogram that is more surprising than this does not come from independent events.
const MOST_SURPRISE: f64 = 5.0;
/// The worst codewords that then show how dense the events can be.
const WORST_CODEWORDS: usize = 20;

/// What a run has counted.
pub(super) struct Evidence<'a> {
    pub layout: Layout,
    pub bursts: Option<&'a Bursts>,
    /// How many whole codewords had no wrong symbol, one, two and so on.
    pub histogram: &'a [usize],
    /// How often one event has made one symbol of a codeword wrong, two, and so on. The first is unused.
    pub hits: &'a [usize],
    pub events: usize,
    /// The run's length in codewords, with any last partial ones.
    pub exposure: f64,
}

pub(super) struct Rate {
    pub value: Option<f64>,
    /// What it is below, with a confidence of 95%.
    pub bound: f64,
    pub is_estimated: bool,
}

impl Evidence<'_> {
    /// The codewords with at least so many wrong symbols.
    fn at_least(&self, wrong: usize) -> usize {
        self.histogram.iter().skip(wrong).sum()
    }

    pub(super) fn rate(&self) -> Rate {
        let codewords = self.at_least(0) as f64;
        let failed = self.at_least(self.layout.code.corrects() + 1);
        let [low, high] =
            poisson_bounds(failed as f64).map(|mean| (mean / codewords.max(1.0)).min(1.0));
        let counted = Rate {
            value: (failed > 0).then_some(failed as f64 / codewords),
            bound: high,
            is_estimated: failed == 0,
        };
        if failed >= ENOUGH_FAILURES || self.events == 0 {
            return counted;
        }

        let models = self.models(false);
        let are_independent = models
            .iter()
            .any(|hits| self.agrees_with(&self.chances(hits, 1.0)));
        let of_model = |hits: &Vec<f64>| {
            if are_independent {
                self.failing_if_crowded(hits, 1.0, self.crowding(-1.0))
            } else {
                let independent = self.failing(&self.chances(hits, 1.0));
                independent.max(self.by_worst_codewords(hits))
            }
        };
        let estimate = models.iter().map(of_model).fold(0.0, f64::max);
        if failed > 0 && !(low..=high).contains(&estimate) {
            return counted;
        }

        let mut bound = high;
        if are_independent && self.events >= ENOUGH_EVENTS && failed == 0 {
            let events = self.events as f64;
            let density = poisson_bounds(events)[1] / events;
            let crowding = self.crowding(2.0);
            let of_model = |hits: &Vec<f64>| self.failing_if_crowded(hits, density, crowding);
            bound = bound.min(self.models(true).iter().map(of_model).fold(0.0, f64::max));
        }
        Rate {
            value: Some(estimate.min(bound)),
            bound,
            is_estimated: true,
        }
    }

    /// The hits as they were seen, and as they would be with longer bursts. With `is_bound`, those are as long as they can be.
    fn models(&self, is_bound: bool) -> Vec<Vec<f64>> {
        let seen = self.hits.iter().map(|hits| *hits as f64).collect();
        let expected = self
            .bursts
            .map(|bursts| bursts.expected_hits(self.layout, is_bound));
        expected.into_iter().chain([seen]).collect()
    }

    /// Those of each number of wrong symbols in a codeword, where `hits` arrive independently at `density` times their rate.
    fn chances(&self, hits: &[f64], density: f64) -> Vec<f64> {
        let scale = density / self.exposure;
        let mut chances = vec![(-scale * hits.iter().sum::<f64>()).exp()];
        for total in 1..=MOST_SUMMED {
            let sizes = hits.iter().enumerate().take(total + 1).skip(1);
            let sum: f64 = sizes
                .map(|(size, hits)| size as f64 * hits * chances[total - size])
                .sum();
            chances.push(scale * sum / total as f64);
        }
        chances
    }

    /// The chance of a failure where a slow sinusoid moves the logarithm of that rate.
    ///
    /// `crowding` is the variance of the rate over its squared mean.
    fn failing_if_crowded(&self, hits: &[f64], density: f64, crowding: f64) -> f64 {
        const PHASES: usize = 24;
        let rates = |depth: f64| {
            let angle = |phase: usize| PI * (phase as f64 + 0.5) / PHASES as f64;
            let rates: [f64; PHASES] = from_fn(|phase| (depth * angle(phase).cos()).exp());
            rates.map(|rate| rate / mean(rates))
        };
        let variance = |depth: f64| mean(rates(depth).map(|rate| (rate - 1.0).powi(2)));
        let rates = rates(solve(variance, crowding, [0.0, 50.0]));
        mean(rates.map(|rate| self.failing(&self.chances(hits, density * rate))))
    }

    /// As the histogram shows it, moved by so many standard errors. Too little to see there can still cost decades.
    fn crowding(&self, errors: f64) -> f64 {
        let codewords = self.at_least(0).max(1) as f64;
        let moment = |counts: &[usize], power: i32| {
            let terms = (0..).zip(counts);
            let terms = terms.map(|(wrong, count)| f64::from(wrong).powi(power) * *count as f64);
            terms.sum::<f64>()
        };
        let mean = moment(self.histogram, 1) / codewords;
        if mean == 0.0 {
            return 0.0;
        }
        let variance = moment(self.histogram, 2) / codewords - mean * mean;
        let of_independent = mean * moment(self.hits, 2) / moment(self.hits, 1);
        let error = (2.0 / codewords).sqrt() * of_independent;
        ((variance - of_independent + errors * error) / (mean * mean)).max(0.0)
    }

    fn failing(&self, chances: &[f64]) -> f64 {
        beyond(chances, self.layout.code.corrects() + 1)
    }

    /// Whether no more codewords had many wrong symbols than these chances allow.
    fn agrees_with(&self, chances: &[f64]) -> bool {
        (1..self.histogram.len()).all(|wrong| {
            let expected = self.at_least(0) as f64 * beyond(chances, wrong);
            let count = self.at_least(wrong) as f64;
            count <= expected || surprise(count, expected) < MOST_SURPRISE
        })
    }

    /// A slow disturbance, such as jitter or SSC, crowds the events into some codewords. Those decide the rate.
    ///
    /// This finds the density of events that gives the worst codewords their mean number of wrong symbols.
    fn by_worst_codewords(&self, hits: &[f64]) -> f64 {
        let is_enough = |wrong: &usize| self.at_least(*wrong) >= WORST_CODEWORDS;
        let least = (1..=self.layout.code.corrects())
            .rfind(is_enough)
            .unwrap_or(1);
        let worst = self.at_least(least) as f64;
        if worst == 0.0 {
            return 0.0;
        }
        let excess: usize = (least + 1..self.histogram.len())
            .map(|wrong| self.at_least(wrong))
            .sum();

        let mean_excess = |log_density: f64| {
            let chances = self.chances(hits, log_density.exp());
            let weighted = (0..)
                .zip(&chances[least..])
                .map(|(excess, chance)| f64::from(excess) * chance);
            // With very many events, all the chance lies beyond what is summed.
            let summed: f64 = chances[least..].iter().sum();
            if summed < 0.99 * beyond(&chances, least) {
                f64::MAX
            } else {
                weighted.sum::<f64>() / summed
            }
        };
        let log_density = solve(mean_excess, excess as f64 / worst, [0.0, 25.0]);
        let chances = self.chances(hits, log_density.exp());
        worst / self.at_least(0) as f64 * self.failing(&chances) / beyond(&chances, least)
    }
}

fn mean<const COUNT: usize>(values: [f64; COUNT]) -> f64 {
    values.iter().sum::<f64>() / COUNT as f64
}

/// The chance of at least so many. The tail keeps the digits of a small one, and the rest has all of a large one.
fn beyond(chances: &[f64], wrong: usize) -> f64 {
    let (fewer, more) = chances.split_at(wrong.min(chances.len()));
    let rest = 1.0 - fewer.iter().sum::<f64>();
    if rest > 1e-9 {
        rest
    } else {
        more.iter().sum::<f64>().abs()
    }
}
