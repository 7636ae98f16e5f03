//! Where in its UI each symbol is sampled, and between which levels, once it is known which symbol arrives when.

use super::opening::middle_of_top;
use super::sampling::Aim;
use super::window::{MOST_JITTER_UI, Window};
use crate::signal::{Budget, Clock, Modulation};

/// The symbols looked at to find the delay, the phase and the levels. They are measured afterwards like any other.
pub(crate) const CALIBRATION_SYMBOLS: usize = 4096;

/// Which symbol is measured first, and how.
#[derive(Clone, Debug)]
pub(crate) struct Alignment {
    /// Its number. It is negative where the data have not arrived yet.
    pub(super) first_symbol: i64,
    /// Where that symbol is sampled, unless the receiver's ticks say.
    pub(super) first_instant: Option<f64>,
    pub(super) is_inverted: bool,
    /// Whether the wave stands still around the instants.
    pub(super) is_held: bool,
    /// Midway between the mean levels, lowest first; for NRZ, zero.
    pub(super) thresholds: Vec<f64>,
}

impl Alignment {
    /// The same, from a symbol that is so many later.
    pub(super) fn moved(mut self, symbols: i64, clock: Clock) -> Self {
        if let Some(instant) = &mut self.first_instant {
            *instant += clock.span(self.first_symbol as f64, symbols as f64);
        }
        self.first_symbol += symbols;
        self
    }
}

/// How a meter begins to measure.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    pub(super) alignment: Alignment,
    /// The position at which measuring may begin, and the instants after that which pass before it does.
    pub(super) settled: usize,
    pub(super) lead_in: usize,
    /// The instants before the stretch in which the data were seen.
    pub(super) passed: usize,
    /// Whether the lead-in has symbols that should have been measured.
    pub(super) skips_data: bool,
    pub(super) late_clock: Option<usize>,
}

/// A stretch of wave, and what is known of the data in it.
pub(super) struct Stretch<'a> {
    pub window: &'a Window,
    pub modulation: Modulation,
    pub samples_per_ui: usize,
    pub clock: Clock,
    /// Of the edges that were sent, in UI.
    pub edge_jitter: &'a Budget,
}

impl Stretch<'_> {
    /// `levels` arrive at `instants`, from the symbol `first_symbol` on. Without an `aim`, those are the receiver's own.
    pub(super) fn align(
        &self,
        instants: &[f64],
        first_symbol: i64,
        levels: &[u8],
        is_inverted: bool,
        aim: Option<Aim>,
    ) -> Alignment {
        let first_instant =
            aim.map(|aim| self.phase(instants[0], first_symbol.max(0) as usize, levels, aim));
        let instants = first_instant.map_or_else(|| instants.to_vec(), |first| self.evenly(first));

        let means = self.mean_levels(&instants, levels);
        let thresholds = match &means[..] {
            [_, _] => vec![0.0],
            _ => means
                .windows(2)
                .map(|pair| (pair[0] + pair[1]) / 2.0)
                .collect(),
        };
        Alignment {
            first_symbol,
            first_instant,
            is_inverted,
            is_held: self.is_held(&instants),
            thresholds,
        }
    }

    pub(super) fn evenly(&self, first: f64) -> Vec<f64> {
        let symbol = self.clock.symbol_at(first);
        let instant = |count: usize| first + self.clock.span(symbol, count as f64);
        (0..CALIBRATION_SYMBOLS).map(instant).collect()
    }

    /// A level that the pattern lacks is put where the others say.
    fn mean_levels(&self, instants: &[f64], levels: &[u8]) -> Vec<f64> {
        let groups = self.by_level(instants, levels);
        let ideal = |symbol: usize| self.modulation.level(symbol as u8);

        let (mut product, mut power) = (0.0, f64::MIN_POSITIVE);
        for (symbol, group) in groups.iter().enumerate() {
            product += ideal(symbol) * group.iter().sum::<f64>();
            power += ideal(symbol) * ideal(symbol) * group.len() as f64;
        }

        let mean = |(symbol, group): (usize, &Vec<f64>)| match group.len() {
            0 => ideal(symbol) * product / power,
            count => group.iter().sum::<f64>() / count as f64,
        };
        groups.iter().enumerate().map(mean).collect()
    }

    fn is_held(&self, instants: &[f64]) -> bool {
        let reach = (self.samples_per_ui / 4) as f64;
        let is_still = |instant: &&f64| {
            let latest = (**instant + reach).min(self.window.end() as f64 - 2.0);
            (self.window.at(**instant - reach) - self.window.at(latest)).abs() < 1e-12
        };
        100 * instants.iter().filter(is_still).count() >= 95 * instants.len()
    }

    fn by_level(&self, instants: &[f64], levels: &[u8]) -> Vec<Vec<f64>> {
        let mut groups = vec![Vec::new(); self.modulation.levels()];
        for (instant, level) in instants.iter().zip(levels) {
            groups[usize::from(*level)].push(self.window.at(*instant));
        }
        groups
    }

    /// The instant of the symbol with this `number`, which is strong at `nominal`.
    fn phase(&self, nominal: f64, number: usize, levels: &[u8], aim: Aim) -> f64 {
        let launch = self.clock.position(number as f64);

        // GetWave may lag Init by whole symbols.
        let nearest = |position: f64, reach: f64| {
            let gap = launch + position - nominal;
            nominal
                + if gap.abs() <= reach {
                    gap
                } else {
                    gap - (gap / self.clock.period).round() * self.clock.period
                }
        };

        let as_init_has_it = |position: f64| nearest(position, 0.75 * self.clock.period);
        let centre = || self.centre(nominal, number, levels);
        let is_centre =
            |position: f64| (as_init_has_it(position) - centre()).abs() < 0.1 * self.clock.period;

        match aim {
            Aim::Best => self.tallest(nominal, levels),
            Aim::CentreNear(position) if is_centre(position) => as_init_has_it(position),
            Aim::Centre | Aim::CentreNear(_) => centre(),
            Aim::At(position) => nearest(position, self.clock.period),
            Aim::BestNear { best, centre } if is_centre(centre) => {
                as_init_has_it(centre) + (best - centre)
            }
            Aim::BestNear { best, .. } => {
                let known = as_init_has_it(best);
                let clearest = self
                    .phases_around(nominal)
                    .map(|first| (self.clarity(first, levels), first));
                let (most, clearest) = clearest
                    .max_by(|a, b| a.0.total_cmp(&b.0))
                    .unwrap_or((0.0, nominal));
                // A GetWave that is not timed as its Init is makes the known phase a poor one.
                if self.clarity(known, levels) >= 0.5 * most.min(1e3) {
                    known
                } else {
                    clearest
                }
            }
        }
    }

    fn phases_around(&self, nominal: f64) -> impl Iterator<Item = f64> {
        let ui = self.samples_per_ui;
        (0..=2 * ui).map(move |phase| nominal + phase as f64 - ui as f64)
    }

    fn tallest(&self, nominal: f64, levels: &[u8]) -> f64 {
        let gap = |pair: &[Vec<f64>]| {
            pair[1].iter().copied().fold(f64::MAX, f64::min)
                - pair[0].iter().copied().fold(f64::MIN, f64::max)
        };
        let height = |first: f64| {
            // A short pattern may lack a level.
            let mut groups = self.by_level(&self.evenly(first), levels);
            groups.retain(|group| !group.is_empty());
            groups.windows(2).map(gap).fold(f64::MAX, f64::min)
        };
        let heights: Vec<f64> = self.phases_around(nominal).map(height).collect();

        // A closed eye has no best phase, so keep that of the strongest signal.
        let best = middle_of_top(&heights);
        if heights[best] > 0.0 {
            nominal + best as f64 - self.samples_per_ui as f64
        } else {
            nominal
        }
    }

    /// The power of the symbols over that of all else.
    fn clarity(&self, first: f64, levels: &[u8]) -> f64 {
        let (mut product, mut of_samples, mut of_levels) = (0.0, 0.0, 0.0);
        for (instant, level) in self.evenly(first).into_iter().zip(levels) {
            let (sample, level) = (self.window.at(instant), self.modulation.level(*level));
            product += sample * level;
            of_samples += sample * sample;
            of_levels += level * level;
        }

        let signal = product * product / of_levels;
        signal
            / (of_samples - signal)
                .max(1e-12 * signal)
                .max(f64::MIN_POSITIVE)
    }

    /// Half a UI after the median edge, of the transitions that are symmetric about 0 V.
    fn centre(&self, nominal: f64, number: usize, levels: &[u8]) -> f64 {
        let top = self.modulation.levels() as u8 - 1;

        // These few symbols may see only one side of a slow sinusoid, and DCD has no median.
        let shift =
            |index: usize| self.clock.period * self.edge_jitter.periodic((number + index) as u64);
        let mean_shift =
            (0..CALIBRATION_SYMBOLS).map(shift).sum::<f64>() / CALIBRATION_SYMBOLS as f64;
        let bounded = |shift: f64| {
            shift.clamp(
                -MOST_JITTER_UI * self.clock.period,
                MOST_JITTER_UI * self.clock.period,
            )
        };

        // Noise crosses many times in one edge, so it is the median of the edges that crosses.
        let mut by_lead = vec![Vec::new(); self.samples_per_ui + 2];
        let instants = self.evenly(nominal).into_iter().enumerate();
        for ((index, instant), pair) in instants.skip(1).zip(levels.windows(2)) {
            let instant = instant + bounded(shift(index) - mean_shift);
            if pair[0] + pair[1] != top || pair[0] == pair[1] {
                continue;
            }
            let sign = if pair[1] > pair[0] { 1.0 } else { -1.0 };
            for (lead, volts) in by_lead.iter_mut().enumerate() {
                volts.push(sign * self.window.at(instant - lead as f64));
            }
        }

        let median = |mut volts: Vec<f64>| {
            volts.sort_by(f64::total_cmp);
            volts.get(volts.len() / 2).copied().unwrap_or(0.0)
        };
        let edge: Vec<f64> = by_lead.into_iter().map(median).collect();

        let crossing = |lead: usize| lead as f64 + edge[lead] / (edge[lead - 1] - edge[lead]);
        let latest = match edge.iter().position(|volts| *volts <= 0.0) {
            Some(0) | None => return nominal,
            Some(lead) => lead,
        };

        // A DFE's step can make it cross more than once, and the earliest crossing ends the eye before.
        let crosses = |lead: &usize| edge[*lead] <= 0.0 && edge[lead - 1] > 0.0;
        let earliest = (latest..edge.len().min(latest + self.samples_per_ui / 2)).rfind(crosses);
        let lead = (crossing(latest) + crossing(earliest.unwrap_or(latest))) / 2.0;
        nominal - bounded(mean_shift) - lead + self.clock.period / 2.0
    }
}
