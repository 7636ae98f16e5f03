//! Finds which symbol arrives when. Models do not state their latency, so it is measured by correlation.

use super::eye::Window;
use super::{Modulation, Symbols};

/// The symbols looked at to find the delay, the phase and the levels. They are measured afterwards like any other.
pub(super) const CALIBRATION_SYMBOLS: usize = 4096;

pub(super) struct Alignment {
    pub uses_ticks: bool,
    pub is_inverted: bool,
    /// Midway between the mean levels, lowest first; for NRZ, zero.
    pub thresholds: Vec<f64>,
}

/// Leaves `sent` at the symbol of the window's first instant, and puts an instant there if the receiver gave none.
pub(super) fn find(
    window: &mut Window,
    sent: &mut Symbols,
    modulation: Modulation,
    settled: usize,
    max_delay: usize,
) -> Alignment {
    let ui = window.samples_per_ui;
    let usable = window.instants.iter().copied().take_while(|instant| *instant + 2.0 < window.end() as f64);
    let mut instants: Vec<f64> = usable.take(CALIBRATION_SYMBOLS).collect();
    let uses_ticks = !instants.is_empty();
    let evenly =
        |first: usize| (0..CALIBRATION_SYMBOLS).map(|symbol| (first + symbol * ui) as f64).collect::<Vec<f64>>();
    let trials = if uses_ticks {
        vec![instants.clone()]
    } else {
        (0..4).map(|quarter| evenly(settled + ui + quarter * ui / 4)).collect()
    };
    let oldest = (trials[0][0] as usize / ui).saturating_sub(max_delay);
    sent.by_ref().take(oldest).for_each(drop);
    let symbols: Vec<u8> = sent.clone().take(max_delay + 3 + CALIBRATION_SYMBOLS).collect();
    let levels: Vec<f64> = symbols.iter().map(|symbol| modulation.level(*symbol)).collect();
    let sampled = |instants: &[f64]| instants.iter().map(|instant| window.at(*instant)).collect::<Vec<f64>>();
    let (mut strongest, mut first_symbol) = (0.0f64, 0);
    for trial in &trials {
        let samples = sampled(trial);
        for first in 0..=max_delay + 2 {
            let correlation: f64 = samples.iter().zip(&levels[first..]).map(|(sample, level)| sample * level).sum();
            if correlation.abs() > strongest.abs() || instants.is_empty() {
                (strongest, first_symbol) = (correlation, first);
                instants.clone_from(trial);
            }
        }
    }
    sent.by_ref().take(first_symbol).for_each(drop);
    let (count, is_inverted) = (modulation.levels(), strongest < 0.0);
    let by_level = |instants: &[f64]| {
        let mut groups = vec![Vec::new(); count];
        sampled(instants)
            .into_iter()
            .zip(&symbols[first_symbol..])
            .for_each(|(sample, symbol)| groups[usize::from(*symbol)].push(sample));
        if is_inverted {
            groups.reverse();
        }
        groups
    };
    if !uses_ticks {
        let nominal = instants[0] as usize;
        let heights: Vec<f64> = (nominal - ui..=nominal + ui).map(|first| opening(&by_level(&evenly(first)))).collect();
        let tallest = heights.iter().copied().fold(f64::MIN, f64::max);
        // Of a flat top, take the middle. A closed eye has no best phase, so keep that of the strongest signal.
        let best: Vec<usize> = (0..heights.len()).filter(|phase| heights[*phase] >= tallest * (1.0 - 1e-9)).collect();
        instants = evenly(if tallest > 0.0 { nominal - ui + best[best.len() / 2] } else { nominal });
    }
    let means: Vec<f64> =
        by_level(&instants).iter().map(|group| group.iter().sum::<f64>() / group.len().max(1) as f64).collect();
    let thresholds =
        if count == 2 { vec![0.0] } else { means.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect() };
    if !uses_ticks {
        window.instants = [instants[0]].into();
    }
    Alignment { uses_ticks, is_inverted, thresholds }
}

/// The smallest gap between the samples of neighbouring levels.
fn opening(groups: &[Vec<f64>]) -> f64 {
    let gap = |pair: &[Vec<f64>]| {
        pair[1].iter().copied().fold(f64::MAX, f64::min) - pair[0].iter().copied().fold(f64::MIN, f64::max)
    };
    groups.windows(2).map(gap).fold(f64::MAX, f64::min)
}
