//! A typed view of the impulse matrix.

use super::pulse::{Pulse, interpolate, step};
use super::timing::Timing;

/// The channel's impulse responses, edited in place: the victim first, then each crosstalk aggressor.
///
/// The unit is volts per second, so an ideal channel is one sample of `1 / sample_interval`.
#[derive(Debug)]
pub struct Impulse<'a> {
    pub(crate) samples: &'a mut [f64],
    pub(crate) rows: usize,
    pub(crate) timing: Timing,
    pub(crate) noises: Vec<Noise>,
    /// The FFEs and the gains that have been applied, as one set of taps.
    pub(crate) ffe_taps: Vec<f64>,
    /// The volts that a DFE has taken off the first postcursor.
    pub(crate) first_postcursor: f64,
    /// Counts the changes, which outdate what was worked out before them.
    pub(crate) revision: u64,
    pub(crate) is_filtered: bool,
    pub(crate) sampled_at: Option<f64>,
}

/// One source of noise that a block has stated.
#[derive(Clone, Debug)]
pub(crate) struct Noise {
    /// To one sample of that noise's RMS.
    pub response: Vec<f64>,
    /// Whether it is in the model's result.
    pub is_included: bool,
    /// Whether it has one value for each symbol, so that its power depends on the sampling phase.
    pub is_per_symbol: bool,
}

impl Impulse<'_> {
    /// The response of the through channel.
    pub fn victim(&self) -> &[f64] {
        &self.samples[..self.rows]
    }

    /// The response of the through channel. Only what acts on the victim alone, such as a DFE, belongs here.
    pub fn victim_mut(&mut self) -> &mut [f64] {
        self.revision += 1;
        &mut self.samples[..self.rows]
    }

    /// The crosstalk responses.
    pub fn aggressors(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.samples[self.rows..].chunks_exact(self.rows.max(1))
    }

    /// The victim, every aggressor, and the path of any [noise](crate::blocks::PadNoise).
    ///
    /// A linear filter must be applied to each, from a clean state.
    pub fn columns_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [f64]> {
        self.revision += 1;
        self.is_filtered = true;
        let columns = self.samples.chunks_exact_mut(self.rows.max(1));
        let count = columns.len() + self.noises.len();
        let mut all = columns.chain(self.noises.iter_mut().map(|noise| &mut noise.response[..]));
        (0..count).map(move |_| all.next().unwrap_or_default())
    }

    /// Whether a filter or a gain lies between the pad and here.
    pub fn is_filtered(&self) -> bool {
        self.is_filtered
    }

    /// Multiplies every column by `gain`.
    pub fn scale(&mut self, gain: f64) {
        self.first_postcursor *= gain;
        self.count_ffe(&[gain]);
        self.columns_mut()
            .for_each(|column| column.iter_mut().for_each(|sample| *sample *= gain));
    }

    /// The taps of the [delay lines](crate::parts::DelayLine) and the [gains](Self::scale) so far, in series.
    pub fn ffe_taps(&self) -> &[f64] {
        &self.ffe_taps
    }

    pub(crate) fn count_ffe(&mut self, weights: &[f64]) {
        let taps = &mut self.ffe_taps;
        taps.resize(taps.len() + weights.len().saturating_sub(1), 0.0);
        // From the last, so that each sum reads only taps that are as they were.
        for index in (0..taps.len()).rev() {
            let pairs = weights.iter().zip(taps[..=index].iter().rev());
            taps[index] = pairs.fold(0.0, |sum, (weight, tap)| sum + weight * tap);
        }
    }

    /// Takes `volts` off one postcursor of the victim's pulse response, whose main cursor is at the position `main`.
    pub fn cancel_postcursor(&mut self, main: f64, postcursor: usize, volts: f64) {
        // One sample of the impulse response is one UI of the pulse response.
        let edge = main + (postcursor as f64 - 0.5) * self.timing.samples_per_ui();
        let interval = self.timing.sample_interval();
        if let Some(sample) = self.victim_mut().get_mut(edge as usize + 1) {
            *sample -= volts / interval;
        }
        if postcursor == 1 {
            self.first_postcursor += volts;
        }
    }

    /// The volts that have been taken off the first postcursor in that way.
    pub fn cancelled_first_postcursor(&self) -> f64 {
        self.first_postcursor
    }

    /// Adds noise for the filters from here on to act on and the SNR to count: white noise that has passed a filter with
    /// this `response` to one sample, so that the sum of the response's squares is its power in V².
    ///
    /// Noise that `is_included` is in the model's result, and Init returns it as Rx_Noise. Any other only steers the settings.
    pub fn add_noise(&mut self, response: &[f64], is_included: bool) {
        let mut column = vec![0.0; self.rows];
        for (sample, volts) in column.iter_mut().zip(response) {
            *sample = volts / self.timing.sample_interval();
        }

        self.revision += 1;
        self.noises.push(Noise {
            response: column,
            is_included,
            is_per_symbol: false,
        });
    }

    /// Includes noise that has one value for each symbol, and this response to it in volts, whole UI from the pulse's time.
    pub fn include_symbol_noise(&mut self, pulse: &[f64]) {
        let scale = self.timing.samples_per_ui().sqrt().recip();
        let response: Vec<f64> = pulse.iter().map(|volts| scale * volts).collect();
        self.add_noise(&response, true);
        self.noises
            .last_mut()
            .into_iter()
            .for_each(|noise| noise.is_per_symbol = true);
    }

    /// As [`add_noise`](Self::add_noise), for included noise of this power in V² that is held for each UI.
    pub fn include_held_noise(&mut self, power: f64) {
        let ui = self.timing.samples_per_ui().round();
        self.add_noise(&vec![(power / ui).sqrt(); ui as usize], true);
    }

    /// The RMS of the included noise after the blocks so far, in volts. After the last block it is the model's Rx_Noise.
    pub fn included_noise_rms(&self) -> f64 {
        let included = self.noises.iter().filter(|noise| noise.is_included);
        let ui = self.timing.samples_per_ui();
        let at_phase = |response: &[f64], phase: f64| -> f64 {
            let at = |symbol: usize| interpolate(response, phase + symbol as f64 * ui);
            let symbols = 0..=(self.rows as f64 / ui) as usize;
            symbols.map(|symbol| ui * at(symbol).powi(2)).sum()
        };
        let energy = |noise: &Noise| match (&noise.response[..], self.sampled_at) {
            (white, _) if !noise.is_per_symbol => white.iter().map(|one| one * one).sum(),
            (held, Some(position)) => at_phase(held, position % ui),
            // With no clock, the worst of eight phases.
            (held, None) => (0..8).fold(0.0, |most, eighths| {
                at_phase(held, f64::from(eighths) * ui / 8.0).max(most)
            }),
        };
        included.fold(0.0, |sum, noise| sum + energy(noise)).sqrt() * self.timing.sample_interval()
    }

    /// The victim's response to a step of 1 V, in volts.
    pub fn step(&self) -> Vec<f64> {
        step(self.victim(), self.timing)
    }

    /// The victim's response to 1 V held for one UI.
    pub fn pulse(&self) -> Pulse {
        Pulse::new(self.victim(), self.timing)
    }
}
