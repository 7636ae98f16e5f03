//! The SNR that Init's responses promise.

use super::cursors::{Step, disturbance, dot};
use crate::context::{Init, Sampling, level_count_of, symbol_power};
use crate::kernel::power_decibels;

impl Init<'_> {
    /// The power of the symbols over that of ISI, crosstalk and expected noise, after the blocks so far.
    pub fn snr_db(&self) -> f64 {
        let current = self.sampling().filter(|sampling| sampling.is_current);
        let known = current.and_then(|sampling| sampling.snr);
        power_decibels(known.unwrap_or_else(|| self.at_slicer().snr()).max(1e-12))
    }

    /// Whether the error rate is under 1e-25, the least that a simulation shows: with the ISI as noise, or at its worst.
    pub(super) fn has_ample_margin(&self) -> bool {
        const SIGMAS: f64 = 10.4;
        let signal = self.at_slicer();
        let levels = level_count_of(signal.power).max(2) as f64;
        let half_gap = signal.cursor / (levels - 1.0) / 2.0;
        let worst_isi: f64 = signal.isi.iter().map(|volts| volts.abs() / 2.0).sum();
        half_gap > SIGMAS * signal.error_power().sqrt()
            || half_gap > worst_isi + SIGMAS * signal.noise_power.sqrt()
    }

    fn at_slicer(&self) -> Signal {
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

        Signal {
            cursor: std::mem::take(&mut cursors[main]).abs(),
            isi: cursors,
            power: sampling.symbol_power,
            noise_power: disturbance(&self.impulse, sampling.symbol_power, 1)[0],
        }
    }
}

struct Signal {
    cursor: f64,
    isi: Vec<f64>,
    /// Of the symbols.
    power: f64,
    noise_power: f64,
}

impl Signal {
    fn error_power(&self) -> f64 {
        self.power * dot(&self.isi, &self.isi) + self.noise_power
    }

    fn snr(&self) -> f64 {
        let signal = self.power * self.cursor * self.cursor;
        signal / self.error_power().max(1e-12 * signal + f64::MIN_POSITIVE)
    }
}
