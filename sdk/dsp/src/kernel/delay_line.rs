//! A sparse FIR filter that works in place and reads only its taps.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

#[derive(Clone, Debug, Default)]
pub(crate) struct DelayLine {
    /// Each tap's weight, and its offset from the oldest sample that an output depends on.
    taps: Vec<(usize, f64)>,
    /// The last inputs, as many as the longest delay.
    history: Vec<f64>,
    /// The history, followed by the start of the current wave.
    seam: Vec<f64>,
}

impl DelayLine {
    /// Takes each tap's delay in samples and its weight. A fractional delay is shared between two samples.
    pub(crate) fn new(taps: impl Iterator<Item = (f64, f64)>) -> Self {
        let share = |(delay, weight): (f64, f64)| {
            [(delay as usize, weight * (1.0 - delay.fract())), (delay as usize + 1, weight * delay.fract())]
        };
        let delayed: Vec<(usize, f64)> = taps.flat_map(share).filter(|(_, weight)| *weight != 0.0).collect();
        let span = delayed.iter().map(|(delay, _)| *delay).max().unwrap_or(0).next_multiple_of(8);
        let taps = delayed.into_iter().map(|(delay, weight)| (span - delay, weight)).collect();
        Self { taps, history: vec![0.0; span], seam: vec![0.0; 2 * span] }
    }

    pub(crate) fn process(&mut self, level: Level, wave: &mut [f64]) {
        let (span, taps) = (self.history.len(), &self.taps[..]);
        let head = span.min(wave.len());
        let seam = &mut self.seam[..span + head];
        seam[..span].copy_from_slice(&self.history);
        seam[span..].copy_from_slice(&wave[..head]);
        self.history.copy_from_slice(if head < span { &seam[head..] } else { &wave[wave.len() - span..] });
        for part in [&mut *wave, &mut *seam] {
            dispatch!(level, simd => filter(simd, taps, span, part));
        }
        wave[..head].copy_from_slice(&seam[span..]);
    }
}

/// Filters all but the first `span` samples. Going backwards, no output overwrites an input that is still needed.
#[inline(always)]
fn filter<S: Simd>(simd: S, taps: &[(usize, f64)], span: usize, samples: &mut [f64]) {
    let left = samples.len().saturating_sub(span);
    let left = filter_vectors::<S, 8>(simd, taps, span, samples, left);
    let left = filter_vectors::<S, 1>(simd, taps, span, samples, left);
    for oldest in (0..left).rev() {
        samples[oldest + span] = taps.iter().fold(0.0, |sum, (offset, weight)| sum + samples[oldest + offset] * weight);
    }
}

/// Works off the last of the `left` outputs, `N` vectors at a time, and returns how many remain.
#[inline(always)]
fn filter_vectors<S: Simd, const N: usize>(
    simd: S,
    taps: &[(usize, f64)],
    span: usize,
    samples: &mut [f64],
    mut left: usize,
) -> usize {
    let width = S::f64s::LEN;
    while left >= N * width {
        left -= N * width;
        let mut sums = [S::f64s::splat(simd, 0.0); N];
        for &(offset, weight) in taps {
            let inputs = &samples[left + offset..][..N * width];
            for (lane, sum) in sums.iter_mut().enumerate() {
                *sum += S::f64s::from_slice(simd, &inputs[lane * width..][..width]) * weight;
            }
        }
        let outputs = &mut samples[left + span..][..N * width];
        for (lane, sum) in sums.iter().enumerate() {
            sum.store_slice(&mut outputs[lane * width..][..width]);
        }
    }
    left
}
