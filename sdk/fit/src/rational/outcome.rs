//! What a fit gives.

use std::f64::consts::{LN_10, TAU};

use ami_format::fitted::Filter;

use super::factors::HIGHEST_Q;
use super::shape::Shape;
use crate::response::{Complex, Response, gain_of};

pub(super) const DB_PER_NEPER: f64 = 20.0 / LN_10;

/// Whether a fit met its goal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// The gain and the phase are within the tolerance.
    Met,
    /// Only the data's noise, of this rms, is beyond the tolerance.
    Noisy {
        /// The scatter of the data about the fit.
        noise_db: f64,
    },
    /// The gain is within the tolerance, and the phase is not.
    PhaseMissed,
    /// The gain alone could be fitted.
    PhaseImpossible,
    /// No filter within the limit of poles came close enough.
    Missed,
}

/// A fitted filter, and how well it follows the data.
#[derive(Clone, Debug)]
pub struct Fit {
    /// Its poles, its zeros and its gain at DC.
    pub filter: Filter,
    /// In seconds. The filter has neither this nor the inversion.
    pub delay: f64,
    /// Whether the data have the opposite sign.
    pub is_inverted: bool,
    /// The frequencies that were fitted, from the lowest above DC.
    pub band: [f64; 2],
    /// The largest within the band, as is the next.
    pub gain_error_db: f64,
    /// `None` for data without a phase.
    pub phase_error_degrees: Option<f64>,
    /// Whether it met the goal.
    pub verdict: Verdict,
    /// Whether the phase was fitted with its sign turned.
    pub has_lag_for_phase: bool,
    /// They are left out, of the errors too.
    pub bad_points: Vec<BadPoint>,
}

/// A point that its neighbours contradict, and by how much.
#[derive(Clone, Copy, Debug)]
pub struct BadPoint {
    /// In hertz.
    pub frequency: f64,
    /// The miss of its gain.
    pub gain_db: f64,
    /// The miss of its phase.
    pub degrees: f64,
}

pub(super) fn filter_of(shape: &Shape, top: f64) -> Filter {
    let [poles, zeros] = [&shape.poles, &shape.zeros].map(|roots| {
        let mut roots = roots.clone();
        roots.sort_by(|a, b| a.norm().total_cmp(&b.norm()));
        roots
            .iter()
            .map(|root| [root.re * top, root.im.abs() * top])
            .collect()
    });
    Filter {
        dc_gain_db: shape.gain * DB_PER_NEPER,
        poles,
        zeros,
    }
}

impl Fit {
    /// The response's points, without the delay and the inversion that the filter lacks.
    pub fn comparable(&self, response: &Response) -> Vec<(f64, Complex)> {
        let sign = if self.is_inverted { -1.0 } else { 1.0 };
        let advance =
            |hertz: f64| Complex::from_polar(sign, TAU * hertz * (self.delay - response.delay));
        let as_fitted = |gain: &Complex| {
            if self.has_lag_for_phase {
                gain.conj()
            } else {
                *gain
            }
        };
        response
            .points
            .iter()
            .map(|(hertz, gain)| (*hertz, as_fitted(gain) * advance(*hertz)))
            .collect()
    }

    /// Whether a pole has the highest Q that a fit may give it.
    pub fn has_sharpest_pole(&self) -> bool {
        let quality = |[real, imaginary]: &[f64; 2]| real.hypot(*imaginary) / (2.0 * real.abs());
        let mut poles = self.filter.poles.iter();
        poles.any(|pole| quality(pole) > 0.99 * HIGHEST_Q)
    }

    /// What the filter does where no data hold it.
    pub fn doubts(&self) -> Vec<String> {
        let [lowest, highest] = self.band;
        let decibels = |hertz: f64| 20.0 * gain_of(&self.filter, hertz).norm().log10();
        let peak = |from: f64, to: f64| {
            (0..=200)
                .map(|step| decibels(from * (to / from).powf(f64::from(step) / 200.0)))
                .fold(f64::MIN, f64::max)
        };

        let mut doubts = Vec::new();
        let below = self.filter.dc_gain_db - decibels(lowest);
        let above = peak(highest, 100.0 * highest) - peak(lowest, highest);
        let is_below_band = |[real, imaginary]: &[f64; 2]| real.hypot(*imaginary) < lowest / 30.0;
        if below < -20.0 && self.filter.zeros.iter().any(is_below_band) {
            doubts.push(
                "the circuit is AC-coupled, and so will the model be: its baseline wanders, and Init's response is too short to show that; ‹min_frequency› leaves the low corner out".into(),
            );
        } else if below.abs() > 3.0 {
            doubts.push(format!("the fit moves by {below:.0} dB from the lowest point to DC; data from a lower frequency would confirm that"));
        }
        if highest > 2e12 {
            doubts.push(format!(
                "the data reach {:.0} THz; check the unit of their frequencies",
                highest / 1e12
            ));
        }
        if above > 6.0 {
            doubts
                .push(format!("above the band the fit rises by another {above:.0} dB; fit up to where the gain falls"));
        }
        doubts
    }
}
