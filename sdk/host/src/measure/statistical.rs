//! The statistical eye: the probabilities that a pulse response, its jitter and its noise imply.

use std::ops::Range;

use ami_sdk::{Pulse, Timing};

use super::eye::{Eye, Opening};
use super::interference::Interference;
use super::opening::{middle_of_top, open_width};
use super::residue::is_fitted;
use super::sampling::{Aim, Sampling, Slicer};
use super::spread::Spread;
use crate::signal::{Budget, Modulation, on_two_threads};

/// The resolution in time where jitter needs more than the samples give.
const FINE_PHASES_PER_UI: usize = 256;
/// The resolution in volts on each side of zero: as a rule, at fine phases, and where the eye cannot be open.
const STEPS: [usize; 3] = [4096, 1024, 128];

#[derive(Clone, Debug)]
pub(super) struct Phase {
    /// The main cursor, positive at the peak.
    pub(super) main: f64,
    pub(super) others: Interference,
}

/// Phases are steps from one UI before the pulse's peak to one UI after it.
#[derive(Clone, Debug)]
pub(crate) struct StatisticalEye {
    pub(super) modulation: Modulation,
    pub(super) phases: Vec<Phase>,
    /// The steps by which an instant moves, each with its probability.
    jitter: Vec<(isize, f64)>,
    slicer: Slicer,
    /// The volts that any sample stays within.
    extent: f64,
    /// The phase that is sampled at.
    pub(super) chosen: usize,
    /// That phase as a position in the pulse response.
    pub(crate) position: f64,
    /// Likewise the phase midway between the edges.
    pub(crate) centre: f64,
    /// The bottom and the top of each eye at each phase, at the error rate asked for.
    outlines: Vec<Vec<[f64; 2]>>,
    /// The volts by which every threshold is higher, against the wave, than Init has it.
    threshold_shift: f64,
    /// The rms volts of what is bounded, but beyond the cursors that the time domain fits.
    pub(crate) unfitted_rms: f64,
}

impl StatisticalEye {
    /// `columns` are the victim's impulse response and then the aggressors'.
    pub(crate) fn new(
        columns: &[Vec<f64>],
        timing: Timing,
        modulation: Modulation,
        sampling: &Sampling,
        slicer: &Slicer,
        error_rate: f64,
    ) -> Self {
        let ui = timing.samples_per_ui() as usize;
        // With a UI of silence first, so that an edge in the very first sample has its slope.
        let pulse = Pulse::new(&[&vec![0.0; ui], &columns[0][..]].concat(), timing);
        let jitter = sampling.jitter.plus(&sampling.clock_jitter);
        let is_fine = !jitter.is_empty()
            || !matches!(sampling.aim, Aim::Best)
            || slicer.offsets.iter().any(|offset| *offset != 0.0);
        let per_ui = if is_fine {
            FINE_PHASES_PER_UI.next_multiple_of(ui)
        } else {
            ui
        };

        let first_position = pulse.peak().round() - ui as f64;
        let position_of = |phase: usize| first_position + (phase * ui) as f64 / per_ui as f64;
        let mut crosstalk: Vec<f64> = columns[1..]
            .iter()
            .flat_map(|column| strongest_cursors(&Pulse::new(column, timing), ui))
            .map(f64::abs)
            .collect();
        // The sort at each phase then finds most of its work done.
        crosstalk.sort_unstable_by(f64::total_cmp);

        let peak = pulse.at(pulse.peak());
        let phases = on_two_threads(2 * per_ui + 1, |phase| {
            let main = pulse.at(position_of(phase)) * peak.signum();
            let others = pulse
                .cursors(position_of(phase))
                .filter(|(index, _)| *index != 0)
                .map(|(_, volts)| volts);
            let mut cursors: Vec<f64> = others
                .chain(crosstalk.iter().copied())
                .map(f64::abs)
                .collect();
            cursors.sort_by(f64::total_cmp);

            let is_hopeless = cursors.last().is_some_and(|largest| *largest > 2.0 * main);
            let steps = STEPS[usize::from(is_fine) + usize::from(is_fine && is_hopeless)];
            Phase {
                main,
                others: Interference::new(&cursors, &slicer.noise, modulation, steps),
            }
        });

        let extent = phases
            .iter()
            .map(|phase| phase.main.abs() / 2.0 + phase.others.extent())
            .fold(1e-9, f64::max);
        let mut eye = Self {
            modulation,
            phases,
            extent,
            jitter: Vec::new(),
            slicer: slicer.clone(),
            chosen: 0,
            position: 0.0,
            centre: 0.0,
            outlines: Vec::new(),
            threshold_shift: 0.0,
            unfitted_rms: 0.0,
        };
        let centre = eye.centre_phase((pulse.between_median_edges() - first_position) / ui as f64);
        eye.jitter = eye.steps_of(&jitter);
        eye.outlines = on_two_threads(eye.phases.len(), |phase| eye.outline_at(phase, error_rate));
        eye.chosen = match sampling.aim {
            Aim::Best | Aim::BestNear { .. } => eye.best_phase(),
            Aim::Centre | Aim::CentreNear(_) => centre,
            Aim::At(position) => ((((position + ui as f64 - first_position) / ui as f64
                * per_ui as f64)
                .round()) as usize)
                .min(2 * per_ui),
        };
        eye.position = position_of(eye.chosen) - ui as f64;
        eye.centre = position_of(centre) - ui as f64;

        let cursors = pulse.cursors(position_of(eye.chosen));
        let far = cursors.filter(|(index, _)| !is_fitted(*index));
        let unfitted = far.map(|(_, volts)| volts).chain(crosstalk);
        let power = unfitted.map(|volts| volts * volts).sum::<f64>() * modulation.power();
        eye.unfitted_rms = (power + slicer.noise.bounded_variance()).sqrt();
        eye
    }

    pub(super) fn phases_per_ui(&self) -> usize {
        self.phases.len() / 2
    }

    fn steps_of(&self, jitter: &Budget) -> Vec<(isize, f64)> {
        // A term of many UI closes the eye no more than one of four, and would only take long.
        let per_ui = self.phases_per_ui() as f64;
        let mut spread = Spread::new();
        jitter
            .terms()
            .iter()
            .for_each(|term| spread.add(term, per_ui * (4.0 / term.size()).min(1.0)));

        let Spread { first, shares, .. } = spread.finish();
        let limit = self.phases.len() as isize;
        let mut steps: Vec<(isize, f64)> = Vec::new();
        for (step, share) in (first as isize..)
            .zip(shares)
            .filter(|(_, share)| *share > 0.0)
        {
            match steps.last_mut() {
                Some((last, sum)) if *last == step.clamp(-limit, limit) => *sum += share,
                _ => steps.push((step.clamp(-limit, limit), share)),
            }
        }
        steps
    }

    /// The probability that a symbol of `level` volts, aimed at `phase`, is sampled at no more than `volts`.
    pub(super) fn below(&self, phase: isize, level: f64, volts: f64) -> f64 {
        let at = |&(step, share): &(isize, f64)| {
            let Phase { main, others } =
                &self.phases[(phase + step).clamp(0, self.phases.len() as isize - 1) as usize];
            share * others.below(volts - main * level)
        };
        self.jitter.iter().map(at).sum()
    }

    /// The phase at which the slicer of `eye` looks.
    fn phase_of(&self, eye: usize, phase: usize) -> isize {
        phase as isize
            + (self.slicer.offsets[eye].clamp(-1.0, 1.0) * self.phases_per_ui() as f64).round()
                as isize
    }

    /// The bottom and the top of an eye: only the share `rate` of each level's symbols lies inside them.
    pub(super) fn edges(&self, eye: usize, phase: isize, rate: f64) -> [f64; 2] {
        let floor_of = |level: f64| {
            let (mut low, mut high) = (-self.extent, self.extent);
            for _ in 0..if self.jitter.len() == 1 { 52 } else { 20 } {
                let middle = (low + high) / 2.0;
                if self.below(phase, level, middle) > rate {
                    high = middle;
                } else {
                    low = middle;
                }
            }
            high
        };

        let [lower, upper] = [eye, eye + 1].map(|symbol| self.modulation.level(symbol as u8));
        [-floor_of(-lower), floor_of(upper)]
    }

    fn eyes(&self) -> Range<usize> {
        0..self.modulation.levels() - 1
    }

    fn outline_at(&self, phase: usize, rate: f64) -> Vec<[f64; 2]> {
        let edges = |eye: usize| self.edges(eye, self.phase_of(eye, phase), rate);
        self.eyes().map(edges).collect()
    }

    /// That of the smallest eye at another error rate. It is negative where that is closed.
    pub(crate) fn height_at(&self, rate: f64) -> f64 {
        least_height(&self.outline_at(self.chosen, rate))
    }

    fn threshold(&self, eye: usize, phase: usize) -> f64 {
        let midway =
            (self.modulation.level(eye as u8) + self.modulation.level(eye as u8 + 1)) / 2.0;
        let stated = self.slicer.thresholds.as_ref().map(|all| all[eye]);
        stated.unwrap_or(self.phases[phase].main * midway) + self.threshold_shift
    }

    /// Gives the thresholds the offset that they had from the measured wave, which no impulse response can show.
    pub(crate) fn take_offset(&mut self, measured: &Eye) {
        if measured.symbols == 0 {
            return;
        }
        let levels = measured.levels;
        let eyes = self.eyes().len() as f64;
        let by_init: f64 = self
            .eyes()
            .map(|eye| self.threshold(eye, self.chosen))
            .sum();
        let shift = (measured.thresholds.iter().sum::<f64>() - by_init) / eyes - levels.offset;

        let of_imbalance = 4.0 * self.phases[self.chosen].others.bound * levels.imbalance.abs();
        let least = 5.0 * levels.offset_error + of_imbalance + 0.005 * levels.spacing;
        let is_fixed = self.slicer.thresholds.is_some() || self.modulation == Modulation::NRZ;
        if is_fixed && shift.abs() > least {
            self.threshold_shift += shift;
        }
    }

    /// The share of wrong symbols at `phase`, with the thresholds that suit `set_at` raised by `volts`.
    pub(super) fn error_rate_at(&self, phase: usize, set_at: usize, volts: f64) -> f64 {
        let of_eye = |eye: usize| {
            let (phase, threshold) = (
                self.phase_of(eye, phase),
                self.threshold(eye, set_at) + volts,
            );
            let [lower, upper] = [eye, eye + 1].map(|symbol| self.modulation.level(symbol as u8));
            self.below(phase, upper, threshold + self.slicer.sensitivity)
                + self.below(phase, -lower, self.slicer.sensitivity - threshold)
        };

        let levels = self.modulation.levels();
        ((0..levels - 1).map(of_eye).sum::<f64>() / levels as f64).min(1.0)
    }

    /// That of the tallest eye or, if it is closed, of the fewest errors.
    fn best_phase(&self) -> usize {
        let heights: Vec<f64> = self
            .outlines
            .iter()
            .map(|eyes| least_height(eyes))
            .collect();
        let tallest = middle_of_top(&heights);
        if heights[tallest] > 0.0 {
            return tallest;
        }
        middle_of_top(
            &(0..self.phases.len())
                .map(|phase| -self.error_rate_at(phase, phase, 0.0))
                .collect::<Vec<_>>(),
        )
    }

    /// Half a UI after the phase nearest to the first edge; of two that are as near, the earlier.
    fn centre_phase(&self, centre_ui: f64) -> usize {
        let per_ui = self.phases_per_ui();
        let edge = ((centre_ui - 0.5) * per_ui as f64 - 1e-9).round() as usize;
        edge.min(per_ui) + per_ui / 2
    }

    /// Of all eyes together, or of one.
    pub(crate) fn opening(&self, only: Option<usize>) -> Opening {
        let eyes = only.map_or(self.eyes(), |eye| eye..eye + 1);
        let margin = |outline: &Vec<[f64; 2]>| {
            let of_eye = |eye: usize| {
                let ([bottom, top], threshold) = (outline[eye], self.threshold(eye, self.chosen));
                (top - threshold).min(threshold - bottom)
            };
            eyes.clone().map(of_eye).fold(f64::MAX, f64::min)
        };
        let clearance = |outline| margin(outline) - self.slicer.sensitivity;
        let clearances: Vec<f64> = self.outlines.iter().map(clearance).collect();
        let width = open_width(&clearances, self.chosen);
        Opening {
            margin: margin(&self.outlines[self.chosen]),
            height: least_height(&self.outlines[self.chosen][eyes]).max(0.0),
            width_ui: (width / self.phases_per_ui() as f64).min(1.0),
        }
    }

    pub(crate) fn error_rate(&self) -> f64 {
        self.error_rate_at(self.chosen, self.chosen, 0.0)
    }

    /// With every cursor against the symbol, and neither jitter nor noise.
    pub(crate) fn worst_case_height(&self) -> f64 {
        let height = |phase: &Phase| {
            phase.main / (self.modulation.levels() - 1) as f64 - 2.0 * phase.others.bound
        };
        self.phases.iter().map(height).fold(0.0, f64::max)
    }
}

fn least_height(eyes: &[[f64; 2]]) -> f64 {
    let heights = eyes.iter().map(|[bottom, top]| top - bottom);
    heights.fold(f64::MAX, f64::min)
}

/// An aggressor's phase is unknown, so it is taken at its worst.
fn strongest_cursors(pulse: &Pulse, samples_per_ui: usize) -> Vec<f64> {
    let at_phase = |phase: usize| {
        pulse
            .cursors(phase as f64)
            .map(|(_, volts)| volts)
            .collect::<Vec<f64>>()
    };
    let power = |cursors: &Vec<f64>| cursors.iter().map(|volts| volts * volts).sum::<f64>();
    (0..samples_per_ui)
        .map(at_phase)
        .max_by(|a, b| power(a).total_cmp(&power(b)))
        .unwrap_or_default()
}
