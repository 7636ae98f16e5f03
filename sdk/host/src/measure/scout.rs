//! Looks through a wave, one stretch after another, until it has proved which symbol arrives when.
//!
//! The first stretch serves unless the data arrive late, or it is idle or periodic. Otherwise the link must run again,
//! so that what the scout has passed is measured too.

use std::ops::Range;

use super::alignment::{Alignment, CALIBRATION_SYMBOLS, Start, Stretch};
use super::delay::centred;
use super::latency::{Match, Search, Sent};
use super::plan::MeterPlan;
use super::window::Window;

/// The longest latency that is looked for, in UI.
const MOST_LATENCY_UI: usize = 1 << 20;
/// A wave whose rms is below this share of the swing is silent.
const SILENT: f64 = 0.15;
/// How long a wave that is not silent may lack the data.
const PATIENCE_UI: usize = 1 << 16;
/// Stretches overlap, so that each symbol is well inside one.
const STRIDE: usize = CALIBRATION_SYMBOLS / 2;
/// The symbols that are not measured after data have arrived late, since the channel was empty before them.
const FIRST_SYMBOLS: usize = 512;
/// A stretch in which one short word has a greater share than this gives poor levels and a poor phase.
const MOST_MONOTONY: f64 = 0.05;

/// What one stretch has shown.
struct Sighting {
    alignment: Alignment,
    /// The instants between `settled` and that stretch.
    passed: usize,
    latency: i64,
    /// Lower is better: whether another place in the pattern would do too, and then the stretch's monotony.
    doubt: (bool, f64),
}

pub(super) struct Scout {
    sent: Sent,
    settled: usize,
    /// The UI from `settled` to the next stretch, and the ticks in them.
    distance: usize,
    passed_ticks: usize,
    /// The distance at which it gives up or, once it has seen the data, has seen the whole pattern.
    deadline: usize,
    /// The distance at which every latency is tried again. That takes long, so it is done less and less often.
    next_wide_search: usize,
    last_rms: f64,
    /// In UI, as far as is known.
    latency: i64,
    best: Option<Sighting>,
    pub has_ended: bool,
}

impl Scout {
    pub(super) fn new(plan: &MeterPlan, settled: usize) -> Self {
        let now = plan.clock.symbol_at(settled as f64) as usize;
        let oldest = now.saturating_sub(MOST_LATENCY_UI + plan.max_delay);
        let sent = Sent::new(plan.sent.clone(), oldest, plan.counting.coding.modulation);
        Self {
            deadline: PATIENCE_UI + sent.period.unwrap_or(0),
            sent,
            settled,
            distance: 0,
            passed_ticks: 0,
            next_wide_search: 0,
            last_rms: 0.0,
            latency: plan.delay as i64,
            best: None,
            has_ended: false,
        }
    }

    /// The positions of the next stretch.
    pub(super) fn stretch(&self, plan: &MeterPlan) -> Range<usize> {
        let first = plan.clock.symbol_at(self.settled as f64);
        let at = |symbols: usize| self.settled + plan.clock.span(first, symbols as f64) as usize;
        at(self.distance)..at(self.distance + CALIBRATION_SYMBOLS + 8)
    }

    /// Looks at the next stretch, which the window has. Unless that ends the search, it moves on.
    pub(super) fn look(&mut self, window: &mut Window, plan: &MeterPlan) {
        let period = self.sent.period.unwrap_or(0);
        let rms = rms(window, self.stretch(plan), plan.samples_per_ui);
        // Only the stretch in which a repeating pattern arrives shows which repetition that is.
        if rms > 1.2 * std::mem::replace(&mut self.last_rms, rms) {
            self.next_wide_search = 0;
        }

        if let Some(sighting) = self.sight(window, plan) {
            if self.best.is_none() {
                self.deadline = (self.distance + period).saturating_sub(STRIDE);
            }
            let (is_ambiguous, monotony) = sighting.doubt;
            self.has_ended = plan.may_skip || !is_ambiguous && monotony < MOST_MONOTONY;
            self.best = Some(sighting);
        }

        if self.best.is_none() && rms <= SILENT * plan.swing {
            self.deadline = (self.distance + PATIENCE_UI).min(MOST_LATENCY_UI) + period;
        }
        self.has_ended |= self.distance >= self.deadline;
        if self.has_ended {
            return;
        }

        self.distance += STRIDE;
        let next = self.stretch(plan).start as f64;
        while window.instants.pop_front_if(|tick| *tick < next).is_some() {
            self.passed_ticks += 1;
        }
    }

    /// `None` unless the stretch shows the data better than any before it.
    fn sight(&mut self, window: &Window, plan: &MeterPlan) -> Option<Sighting> {
        let (ui, period) = (plan.samples_per_ui, plan.clock.period);
        let stretch = Stretch {
            window,
            modulation: self.sent.modulation,
            samples_per_ui: ui,
            clock: plan.clock,
            edge_jitter: &plan.sampling.edge_jitter,
        };
        let position = self.stretch(plan).start;
        let quarters =
            (0..4).map(|quarter| stretch.evenly((position + ui + quarter * ui / 4) as f64));
        let quarters: Vec<Vec<f64>> = quarters.collect();

        // A supplied clock that is late by more than half a UI still belongs to its own symbols.
        let slipped = (plan.skew / period).round();
        let last = window.end() as f64 - 2.0;
        let ticks = window.instants.iter().take_while(|tick| **tick < last);
        let in_their_ui = ticks.map(|tick| (tick - (plan.skew - slipped * period)).min(last));
        let ticks: Vec<f64> = in_their_ui.take(CALIBRATION_SYMBOLS).collect();

        let is_wide = self.distance >= self.next_wide_search;
        if is_wide {
            self.next_wide_search = self.distance + self.distance / 2;
        }
        let at_ticks = (!ticks.is_empty())
            .then(|| self.find(window, std::slice::from_ref(&ticks), is_wide, plan));
        let (found, doubt) = match at_ticks.flatten() {
            Some(found) => found,
            None if !ticks.is_empty() && self.best.is_some() => return None,
            None => {
                let (mut found, doubt) = self.find(window, &quarters, is_wide, plan)?;
                // A clock that slips all the time has the data only for its first ticks.
                if let Some(tick) = ticks.first() {
                    found.first += ((tick - quarters[found.trial][0]) / period).round() as i64;
                }
                (found, doubt)
            }
        };

        // The phase and the levels need a stretch that the data fill.
        if found.first < 0 {
            self.deadline += CALIBRATION_SYMBOLS;
            return None;
        }

        let is_inverted = found.correlation < 0.0;
        let top = self.sent.modulation.levels() as u8 - 1;
        let as_it_arrives = |symbol: u8| if is_inverted { top - symbol } else { symbol };
        let symbols = self
            .sent
            .symbols(found.first..found.first + CALIBRATION_SYMBOLS as i64);
        let levels: Vec<u8> = symbols
            .map(|symbol| as_it_arrives(symbol.unwrap_or(0)))
            .collect();

        let (instants, aim, passed, first) = if ticks.is_empty() {
            (
                &quarters[found.trial],
                Some(plan.sampling.aim),
                self.distance,
                found.first,
            )
        } else {
            (
                &ticks,
                None,
                self.passed_ticks,
                found.first - slipped as i64,
            )
        };
        Some(Sighting {
            alignment: stretch.align(instants, first, &levels, is_inverted, aim),
            passed,
            latency: self.latency,
            doubt,
        })
    }

    /// The best match at any of these lists of instants, if it leaves less doubt than the best so far.
    fn find(
        &mut self,
        window: &Window,
        trials: &[Vec<f64>],
        is_wide: bool,
        plan: &MeterPlan,
    ) -> Option<(Match, (bool, f64))> {
        let now = plan.clock.symbol_at(trials[0][0]) as i64;
        let at = |instants: &Vec<f64>| instants.iter().map(|instant| window.at(*instant)).collect();
        let samples: Vec<Vec<f64>> = trials.iter().map(at).collect();

        // Jitter and skew can make the data early.
        let early = 8
            + plan.sampling.edge_jitter.size().min(1e5) as i64
            + (plan.skew / plan.clock.period).abs() as i64;
        let expected = now - self.latency;
        let hidden = (plan.max_delay - plan.delay) as i64;
        let search = |firsts: Range<i64>| Search {
            firsts,
            expected,
            inverts_by_init: plan.inverts_by_init,
        };
        let near = search(expected - hidden - early..(expected + hidden).min(now) + early);
        let oldest = (now - MOST_LATENCY_UI as i64).max(1 - CALIBRATION_SYMBOLS as i64);
        let wide = search(oldest.min(near.firsts.start)..now + early);

        let mut found = near.best(&samples, &mut self.sent);
        // In random data, no other symbol can explain more than one that explains over half.
        let is_settled =
            found.is_some_and(|found| plan.is_random && found.correlation.abs() > 0.75);
        if !is_settled
            && (is_wide || found.is_some_and(|found| self.doubt_if_less(found).is_some()))
        {
            found = wide.best(&samples, &mut self.sent);
        }
        let found = found?;
        let doubt = self.doubt_if_less(found)?;
        self.latency = now - found.first;
        Some((found, doubt))
    }

    fn doubt_if_less(&mut self, found: Match) -> Option<(bool, f64)> {
        let levels = self.sent.modulation.levels();
        let mut counts = [0usize; 256];
        let mut word = 0;
        for symbol in self
            .sent
            .symbols(found.first..found.first + CALIBRATION_SYMBOLS as i64)
        {
            word = (word * levels + usize::from(symbol.unwrap_or(0))) % counts.len();
            counts[word] += 1;
        }
        let monotony = counts.into_iter().max().unwrap_or(0) as f64 / CALIBRATION_SYMBOLS as f64;

        let doubt = (!found.is_unique, monotony);
        let is_less = |best: &Sighting| (doubt.0, monotony + 0.01) < best.doubt;
        self.best.as_ref().is_none_or(is_less).then_some(doubt)
    }

    /// Whether measuring can go on from the stretch that it stands at.
    pub(super) fn can_go_on(&self, plan: &MeterPlan) -> bool {
        let is_in_time = |best: &Sighting| self.distance == 0 && lead_in(best, plan) == 0;
        self.best
            .as_ref()
            .is_some_and(|best| plan.may_skip || is_in_time(best))
    }

    /// `None` if it has not seen the data.
    pub(super) fn start(&self, plan: &MeterPlan, late_clock: Option<usize>) -> Option<Start> {
        let best = self.best.as_ref()?;
        let needed = lead_in(best, plan);
        let lead_in = if plan.may_skip {
            needed.max(best.passed)
        } else {
            needed
        };
        Some(Start {
            alignment: best
                .alignment
                .clone()
                .moved(lead_in as i64 - best.passed as i64, plan.clock),
            settled: self.settled,
            lead_in,
            passed: best.passed,
            skips_data: lead_in > needed,
            late_clock,
        })
    }
}

/// About its mean. The step takes each phase in turn.
fn rms(window: &Window, stretch: Range<usize>, samples_per_ui: usize) -> f64 {
    let samples = stretch
        .step_by(samples_per_ui + 1)
        .map(|position| window.samples[position - window.start]);
    let samples = centred(&Vec::from_iter(samples));
    (samples.iter().map(|volts| volts * volts).sum::<f64>() / samples.len() as f64).sqrt()
}

/// The instants after `settled` that are not measured. What the models ask to have ignored counts from the data's arrival.
fn lead_in(sighting: &Sighting, plan: &MeterPlan) -> usize {
    let at_settled = sighting.alignment.first_symbol - sighting.passed as i64;
    let is_late = sighting.latency > plan.max_delay as i64 || at_settled < 0;
    let first = if is_late {
        plan.ignored.max(FIRST_SYMBOLS)
    } else {
        0
    };
    (first as i64 - at_settled).max(0) as usize
}
