//! A sampler whose instants have jitter.

use super::sampler::{Sampler, Window};
use crate::context::Params;
use crate::kernel::{libm, limit};
use crate::parts::white_noise::WhiteNoise;

/// Random jitter is cut off here, where one sample in 5e8 lies beyond.
const SIGMAS: f64 = 6.0;

/// Sampler with random, uniform, sinusoidal and duty-cycle jitter, as the standard's Rx_Rj, Rx_Dj, Rx_Sj and Rx_DCD have them.
///
/// A simulator moves only its own reading of the model's output, which does nothing to a sample that an ADC holds. This
/// moves the instant at which the ADC reads its input.
///
/// ```
/// use ami_sdk::{parts::*, prelude::*};
///
/// let equaliser = AdcEqualiser::<-3, 8, 1>::from_tree("(dsp (cdr (sampler (rj 0.02))))").unwrap();
/// assert_eq!(equaliser.cdr.sampler.jitter_ui(), 0.02);
/// ```
#[derive(Clone, Debug, Params)]
pub struct JitteredSampler {
    /// Sigma of the random jitter of the sampling instant.
    #[ami(safeguard, constant, takes = Rx_Rj, type = UI, range = 0.0..=0.3)]
    pub rj: f64,
    /// Half the peak-to-peak of its uniform jitter.
    #[ami(safeguard, constant, takes = Rx_Dj, type = UI, range = 0.0..=0.5)]
    pub dj: f64,
    /// The amplitude of its sinusoidal jitter, which is too fast for the clock to follow.
    #[ami(safeguard, constant, takes = Rx_Sj, type = UI, range = 0.0..=0.5)]
    pub sj: f64,
    /// Half the peak-to-peak of its duty-cycle distortion.
    #[ami(safeguard, constant, takes = Rx_DCD, type = UI, range = 0.0..=0.5)]
    pub dcd: f64,
    /// Picks that jitter; a seed always gives the same.
    #[ami(constant, default = 1, range = 0..=2_000_000_000)]
    pub seed: u32,
    #[ami(skip)]
    state: State,
}

#[derive(Clone, Debug, Default)]
struct State {
    random: WhiteNoise,
    is_odd: bool,
    reach_ui: f64,
}

impl JitteredSampler {
    fn offset_ui(&mut self) -> f64 {
        let State {
            random,
            is_odd,
            reach_ui,
        } = &mut self.state;
        *is_odd = !*is_odd;

        let duty_cycle = if *is_odd { self.dcd } else { -self.dcd };
        let mut offset_ui = self.rj * random.sample() + self.dj * random.uniform() + duty_cycle;
        if self.sj > 0.0 {
            offset_ui += self.sj * libm::sin(std::f64::consts::FRAC_PI_2 * random.uniform());
        }
        limit(offset_ui, -*reach_ui, *reach_ui)
    }
}

impl Sampler for JitteredSampler {
    #[inline(always)]
    fn data(&mut self, wave: &Window) -> f64 {
        if self.state.reach_ui == 0.0 {
            return wave.now();
        }
        wave.at(self.offset_ui())
    }

    fn reach_ui(&self) -> f64 {
        SIGMAS * self.rj + self.dj + self.sj + self.dcd
    }

    fn jitter_ui(&self) -> f64 {
        let bounded = self.dj * self.dj / 3.0 + self.sj * self.sj / 2.0 + self.dcd * self.dcd;
        (self.rj * self.rj + bounded).sqrt()
    }

    fn start(&mut self) {
        self.state = State {
            random: WhiteNoise::stream(self.seed, 2),
            is_odd: false,
            reach_ui: self.reach_ui(),
        };
    }
}
