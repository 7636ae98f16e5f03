//! The SNR that Init's responses promise.

use super::cursors::{Step, disturbance, dot};
use crate::context::{Init, Sampling, symbol_power};
use crate::kernel::power_decibels;

impl Init<'_> {
    /// The power of the symbols over that of ISI, crosstalk and expected noise, after the blocks so far.
    pub fn snr_db(&self) -> f64 {
        let current = self.sampling().filter(|sampling| sampling.is_current);
        let known = current.and_then(|sampling| sampling.snr);
        let snr = known.unwrap_or_else(|| self.snr_of_responses());
        power_decibels(snr.max(1e-12))
    }

    fn snr_of_responses(&self) -> f64 {
        let unsampled = || {
            let power = symbol_power(self.levels().unwrap_or(2));
            Sampling::new(self.impulse.pulse().peak(), power)
        };
        let sampling = self.sampling().unwrap_or_else(unsampled);
        let step = Step::new(self.impulse.victim(), self.timing);
        let (mut cursors, mut main) = step.cursors(sampling.position);

        // A block after the clocked one keeps its phase, but may delay the main cursor by whole UI.
        if !sampling.is_current {
            let by_size = |a: &usize, b: &usize| cursors[*a].abs().total_cmp(&cursors[*b].abs());
            main = (0..cursors.len()).max_by(by_size).unwrap_or(main);
        }

        let power = sampling.symbol_power;
        let signal = power * std::mem::take(&mut cursors[main]).powi(2);
        let error = power * dot(&cursors, &cursors) + disturbance(&self.impulse, power, 1)[0];
        signal / error.max(1e-12 * signal).max(f64::MIN_POSITIVE)
    }
}
