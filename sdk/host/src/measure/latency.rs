//! Finds which symbol a stretch of samples begins with. Models do not state their latency, so it is found by correlation.

use std::ops::Range;

use super::delay::{Sums, centred};
use crate::signal::spectrum::in_series;
use crate::signal::{Modulation, Symbols};

/// A correlation of so many standard errors does not happen by chance.
const SIGNIFICANT: f64 = 7.0;
/// A wave that follows the inverted data as closely as this is inverted, whatever the impulse response says.
const SURE_CORRELATION: f64 = 0.7;
/// What comes before the data has an rms of less than this share of their swing.
const MOST_SILENCE: f64 = 0.28;
/// The logarithm of the odds at which one place in a pattern is proved against another.
const LEAST_ODDS: f64 = 20.0;

/// The data that were sent, from some symbol on.
pub(super) struct Sent {
    source: Symbols,
    first: i64,
    symbols: Vec<u8>,
    pub modulation: Modulation,
    /// The symbols in one repetition of a pattern that was given as a list.
    pub period: Option<usize>,
}

impl Sent {
    pub(super) fn new(mut source: Symbols, first: usize, modulation: Modulation) -> Self {
        source.by_ref().take(first).for_each(drop);
        Self {
            period: source.period(),
            source,
            first: first as i64,
            symbols: Vec::new(),
            modulation,
        }
    }

    /// `None` stands for the silence before the first symbol.
    pub(super) fn symbols(&mut self, numbers: Range<i64>) -> impl Iterator<Item = Option<u8>> {
        let lacking = (numbers.end - self.first - self.symbols.len() as i64).max(0);
        self.symbols
            .extend(self.source.by_ref().take(lacking as usize));
        numbers.map(|number| Some(self.symbols[usize::try_from(number - self.first).ok()?]))
    }
}

/// How well one list of samples follows the data from one symbol on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    /// The index of that list.
    pub trial: usize,
    /// The number of that symbol.
    pub first: i64,
    /// From -1 to 1.
    pub correlation: f64,
    /// The rms of the share of the samples that the data explain.
    strength: f64,
    /// False if another place in the pattern would do as well.
    pub is_unique: bool,
}

/// What the samples are searched for.
pub(super) struct Search {
    /// The numbers that their first symbol may have.
    pub firsts: Range<i64>,
    /// Of several that are as good, the one nearest to this is taken.
    pub expected: i64,
    /// Whether the link inverts, as far as its impulse response shows.
    pub inverts_by_init: bool,
}

impl Search {
    /// The best match of any of the `trials`, which are equally long. `None` unless it is beyond chance.
    pub(super) fn best(&self, trials: &[Vec<f64>], sent: &mut Sent) -> Option<Match> {
        let count = trials[0].len();
        let modulation = sent.modulation;
        let symbols = sent.symbols(self.firsts.start..self.firsts.end + count as i64);
        let levels: Vec<f64> = symbols
            .map(|symbol| symbol.map_or(0.0, |symbol| modulation.level(symbol)))
            .collect();
        let sums = Sums::running(&levels);

        let mut best = [None::<Match>; 2];
        for (trial, samples) in trials.iter().enumerate() {
            let Some((correlations, rms)) = self.correlations(samples, &levels, &sums) else {
                continue;
            };
            for (best, sign) in best.iter_mut().zip([1.0, -1.0]) {
                let found = self.peak(&correlations, sign, count, sent.period);
                let strength = sign * found.correlation * rms;
                if best.is_none_or(|best| strength > best.strength) {
                    *best = Some(Match {
                        trial,
                        strength,
                        ..found
                    });
                }
            }
        }

        // In a closed eye either sign may win by chance, and a clock pattern is its own inverse a symbol later.
        let [upright, inverted] = [best[0]?, best[1]?];
        let lead = inverted.strength / upright.strength.max(0.0);
        let is_sure = -inverted.correlation > SURE_CORRELATION;
        let is_significant =
            |found: &Match| found.correlation.abs() * (count as f64).sqrt() > SIGNIFICANT;
        let is_inverted = self.inverts_by_init && lead > 0.9 || is_sure && lead > 1.1;

        let in_order = if is_inverted {
            [inverted, upright]
        } else {
            [upright, inverted]
        };
        in_order.into_iter().find(is_significant)
    }

    /// With the data from each of `firsts` on, and the rms of the samples. `None` if they stand still.
    fn correlations(
        &self,
        samples: &[f64],
        levels: &[f64],
        sums: &[Sums],
    ) -> Option<(Vec<f64>, f64)> {
        let count = samples.len();
        let of_samples = Sums::running(samples);
        let variation = of_samples[count].variation(count);
        if variation <= 1e-12 * of_samples[count].squares {
            return None;
        }

        let mut reversed = centred(samples);
        reversed.reverse();
        let products = in_series(&reversed, levels, 1.0);

        let at = |(index, first): (usize, i64)| {
            let of_data = sums[index + count].since(sums[index]).variation(count);
            let product = products[index + count - 1];

            // A repeating pattern would otherwise pass off a receiver's first errors as its latency.
            let silent = (-first).clamp(0, count as i64 - 1) as usize;
            let most_power = (MOST_SILENCE * product / of_data).powi(2);
            let is_loud =
                silent > 0 && of_samples[silent].variation(silent) > most_power * silent as f64;
            if of_data < 1e-3 || is_loud {
                return 0.0;
            }
            product / (variation * of_data).sqrt()
        };
        let correlations = self.firsts.clone().enumerate().map(at).collect();
        Some((correlations, (variation / count as f64).sqrt()))
    }

    /// The strongest with this sign.
    fn peak(&self, correlations: &[f64], sign: f64, count: usize, period: Option<usize>) -> Match {
        let all = || {
            self.firsts
                .clone()
                .zip(correlations.iter().map(|value| (sign * value).max(0.0)))
        };
        let highest = all().map(|(_, value)| value).fold(0.0, f64::max);
        let repeats = all().filter(|(_, value)| *value >= highest - 1e-9);
        let first = repeats
            .map(|(first, _)| first)
            .min_by_key(|first| first.abs_diff(self.expected))
            .unwrap_or(self.expected);

        // A stretch of a shift register's sequence tells all the rest, but one of a user's pattern need not.
        let unexplained = |correlation: f64| (1.0 - correlation * correlation).max(1e-8);
        let least_for_proof = unexplained(highest) * (2.0 * LEAST_ODDS / count as f64).exp();
        let has_rival = |period: usize| {
            let mut as_good = all().filter(|(_, value)| unexplained(*value) < least_for_proof);
            as_good.any(|(other, _)| (other - first) % period as i64 != 0)
        };
        Match {
            trial: 0,
            first,
            correlation: sign * highest,
            strength: 0.0,
            is_unique: !period.is_some_and(has_rival),
        }
    }
}
