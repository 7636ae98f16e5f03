//! The channel, the signals and the comparisons that the checks share.

use crate::error::{Error, ModelError};
use ami_format::ami::Role;
use ami_sdk::Timing;

use crate::kit::{Call, Choices, Corner, Facts, Lane, Model, Settings};
use crate::signal::{Convolver, Modulation, Symbols};

/// The length of an impulse response.
const SPAN_UI: f64 = 96.0;
/// A latency that the comparisons allow for by themselves, and the longest that they wait for.
pub(super) const SHORT_LATENCY_UI: usize = 8;
const LONGEST_LATENCY_UI: usize = 8192;

#[derive(Clone)]
pub(super) struct Bench<'a> {
    pub model: &'a Model,
    pub timing: Timing,
    /// What the user set.
    pub settings: Settings,
    /// What the checks set besides, to switch the processing on.
    pub explored: Settings,
    pub announce: &'a dyn Fn(&str),
}

/// All that one instance gave back for a whole wave.
#[derive(Default)]
pub(super) struct Run {
    pub wave: Vec<f64>,
    pub calls: Vec<Call>,
}

impl<'a> Bench<'a> {
    /// The samples in a UI, to the nearest whole number.
    pub(super) fn ui(&self) -> usize {
        self.timing.samples_per_ui().round() as usize
    }

    pub(super) fn all_settings(&self) -> Settings {
        [&self.settings[..], &self.explored].concat()
    }

    pub(super) fn exploring(&self, explored: Settings) -> Self {
        Self {
            explored,
            ..self.clone()
        }
    }

    pub(super) fn at_samples_per_ui(&self, samples: f64) -> Result<Self, Error> {
        let symbol_time = self.timing.symbol_time();
        Ok(Self {
            timing: Timing::new(symbol_time / samples, symbol_time)
                .map_err(|error| ModelError::Timing(error.to_string()))?,
            ..self.clone()
        })
    }

    pub(super) fn with(&self, path: &str, value: &str) -> Self {
        self.exploring(vec![(path.into(), value.into())])
    }

    pub(super) fn channel(&self) -> Vec<f64> {
        smooth_channel(self.timing)
    }

    pub(super) fn modulation(&self) -> Modulation {
        let declared = self.model.modulation(&self.all_settings());
        declared.unwrap_or(Modulation::NRZ)
    }

    pub(super) fn stimulus(&self, symbols: usize, seed: u32) -> Vec<f64> {
        stimulus(self.modulation(), self.timing, symbols, seed)
    }

    pub(super) fn convolve(&self, mut wave: Vec<f64>, impulse: &[f64]) -> Vec<f64> {
        Convolver::new(impulse, self.timing.sample_interval()).process(&mut wave);
        wave
    }

    /// Random data as this model would receive it.
    pub(super) fn wave(&self, symbols: usize, seed: u32) -> Vec<f64> {
        let stimulus = self.stimulus(symbols, seed);
        if self.model.role == Some(Role::Tx) {
            stimulus
        } else {
            self.convolve(stimulus, &self.channel())
        }
    }

    pub(super) fn input(&self) -> Result<String, Error> {
        self.model.input(&self.all_settings())
    }

    /// The reserved parameters as they stand before Init, with those that Resolve gives.
    pub(super) fn facts(&self) -> Result<Facts, Error> {
        let Self { model, timing, .. } = self;
        let role = model.role.unwrap_or(Role::Rx);
        let symbol_time = timing.symbol_time();
        let settings = self.all_settings();
        let mut facts = Choices::new(
            Some(&model.ami),
            role,
            &settings,
            Corner::Typical,
            symbol_time,
        )?
        .facts;

        if model.has_resolve() {
            for (path, text) in model.resolve(&self.input()?, symbol_time)?.values {
                facts.absorb_resolved(&path, &text);
            }
        }
        Ok(facts)
    }

    /// Init, whether or not it succeeds.
    pub(super) fn try_init(&self, columns: &[Vec<f64>]) -> Result<Lane, Error> {
        let input = self.input()?;
        Ok(self.model.init(columns, self.timing, &input))
    }

    pub(super) fn init_on(&self, columns: &[Vec<f64>]) -> Result<Lane, Error> {
        self.try_init(columns)?.started()
    }

    pub(super) fn init(&self) -> Result<Lane, Error> {
        self.init_on(&[self.channel()])
    }

    /// Feeds `wave` in blocks whose sizes cycle through `sizes`. A model without GetWave gives nothing.
    pub(super) fn feed(
        &self,
        lane: &mut Lane,
        wave: &[f64],
        sizes: &[usize],
    ) -> Result<Run, Error> {
        let mut run = Run::default();
        if self.model.has_get_wave() {
            run.wave = wave.to_vec();
        }
        let (mut rest, mut sizes) = (&mut run.wave[..], sizes.iter().cycle());
        while let Some(block) = sizes
            .next()
            .and_then(|size| rest.split_off_mut(..rest.len().min(*size)))
            .filter(|block| !block.is_empty())
        {
            run.calls.push(lane.get_wave_guarded(block)?);
        }
        Ok(run)
    }

    /// A fresh instance's answer to `wave`, in one call.
    pub(super) fn answer(&self, wave: &[f64]) -> Result<Run, Error> {
        self.feed(&mut self.init()?, wave, &[usize::MAX])
    }

    /// Whether its ticks depend on the data.
    pub(super) fn recovers_a_clock(&self) -> Result<bool, Error> {
        let ticks_of = |seed: u32| Ok::<_, Error>(self.answer(&self.wave(2048, seed))?.ticks());
        Ok(self.model.role != Some(Role::Tx) && ticks_of(1)? != ticks_of(2)?)
    }

    /// The part of the answer to `wave` that changes its sign with `wave`, from instances whose Init got `channel`.
    ///
    /// That leaves out the noise and the offset that a model adds, since each instance repeats them.
    pub(super) fn signal_in_answer(
        &self,
        channel: &[f64],
        wave: &[f64],
    ) -> Result<Vec<f64>, Error> {
        let answer = |wave: &[f64]| {
            let mut lane = self.init_on(&[channel.into()])?;
            self.feed(&mut lane, wave, &[usize::MAX])
        };
        let upright = answer(wave)?.wave;
        let inverted = answer(&scaled(wave, -1.0))?.wave;
        let pairs = upright.iter().zip(inverted);
        Ok(pairs.map(|(a, b)| (a - b) / 2.0).collect())
    }

    /// As `signal_in_answer`, with a long latency cut down to a short one.
    pub(super) fn signal_once_it_comes(
        &self,
        channel: &[f64],
        wave: &[f64],
    ) -> Result<Vec<f64>, Error> {
        let signal = self.signal_in_answer(channel, wave)?;
        let onset = |samples: &[f64]| {
            let floor = 1e-6 * peak(samples);
            samples.iter().position(|sample| sample.abs() > floor)
        };
        let early = onset(wave).unwrap_or(0);
        if onset(&signal).is_some_and(|onset| onset < early + SHORT_LATENCY_UI * self.ui()) {
            return Ok(signal);
        }

        let longer = [wave, &vec![0.0; LONGEST_LATENCY_UI * self.ui()]].concat();
        let signal = self.signal_in_answer(channel, &longer)?;
        let latency = onset(&signal).unwrap_or(0).saturating_sub(early);
        let skipped = latency.saturating_sub(SHORT_LATENCY_UI / 2 * self.ui());
        Ok(signal.into_iter().skip(skipped).take(wave.len()).collect())
    }

    /// Whether GetWave is a filter, apart from what it adds. Compression, adaptation and decisions break this.
    pub(super) fn is_linear(&self) -> Result<bool, Error> {
        self.is_linear_at(1.0)
    }

    /// The same at a share of the usual swing.
    pub(super) fn is_linear_at(&self, swing: f64) -> Result<bool, Error> {
        Ok(self.model.has_get_wave() && self.nonlinearity(swing)? < 1e-4)
    }

    /// By how much the answer to a sum of waves differs from the sum of their answers, as a share of its peak.
    pub(super) fn nonlinearity(&self, swing: f64) -> Result<f64, Error> {
        let [first, second] = [1, 2].map(|seed| scaled(&self.wave(256, seed), swing));
        let mix = |first: &[f64], second: &[f64]| {
            let pairs = first.iter().zip(second);
            pairs.map(|(a, b)| 0.25 * a + 0.75 * b).collect::<Vec<_>>()
        };
        let channel = self.channel();
        let signal = |wave: &[f64]| self.signal_in_answer(&channel, wave);
        let expected = mix(&signal(&first)?, &signal(&second)?);
        Ok(difference(&expected, &signal(&mix(&first, &second))?))
    }

    /// Whether it answers a wave of this swing alike at any time. Noise that grows with the signal breaks this.
    pub(super) fn is_steady(&self, swing: f64) -> Result<bool, Error> {
        let channel = self.channel();
        let wave = scaled(&self.wave(64, 1), swing);
        let pause = vec![0.0; 64 * self.ui()];
        let at_once = self.signal_in_answer(&channel, &wave)?;
        let later = self.signal_in_answer(&channel, &[&pause[..], &wave].concat())?;
        Ok(difference(&at_once, &later[pause.len()..]) < 1e-3)
    }
}

/// A low-pass channel with a few postcursors, the same in time at any sample rate.
pub(super) fn smooth_channel(timing: Timing) -> Vec<f64> {
    channel_of_width(timing, 1.0)
}

/// The same, `width` times as slow.
pub(super) fn channel_of_width(timing: Timing, width: f64) -> Vec<f64> {
    let (ui, samples) = (timing.symbol_time(), timing.samples_per_ui());
    let gamma =
        |time: f64, scale: f64| (time / scale).powi(3) * (-time / scale).exp() / (6.0 * scale);
    let response = |time: f64| 0.6 * gamma(time, 0.12 * width) + 0.3 * gamma(time, 0.5 * width);
    (0..(SPAN_UI * samples) as usize)
        .map(|row| response((row as f64 / samples - 4.0).max(0.0)) / ui)
        .collect()
}

pub(super) fn stimulus(
    modulation: Modulation,
    timing: Timing,
    symbols: usize,
    seed: u32,
) -> Vec<f64> {
    let levels: Vec<f64> = Symbols::new(modulation, seed)
        .take(symbols)
        .map(|symbol| modulation.level(symbol))
        .collect();
    let samples = timing.samples_per_ui();
    (0..(symbols as f64 * samples) as usize)
        .map(|index| levels[((index as f64 / samples) as usize).min(symbols - 1)])
        .collect()
}

impl Run {
    pub(super) fn ticks(&self) -> Vec<f64> {
        self.calls
            .iter()
            .flat_map(|call| call.ticks.iter().copied())
            .collect()
    }
}

pub(super) fn scaled(samples: &[f64], gain: f64) -> Vec<f64> {
    samples.iter().map(|sample| gain * sample).collect()
}

pub(super) fn peak(samples: &[f64]) -> f64 {
    samples
        .iter()
        .fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// The largest difference, as a share of the larger peak. It is infinite if a sample is not finite.
pub(super) fn difference(a: &[f64], b: &[f64]) -> f64 {
    let gaps = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    let gaps = gaps.map(|gap| if gap.is_nan() { f64::INFINITY } else { gap });
    let largest = gaps.fold(0.0, f64::max);
    if largest == 0.0 || largest.is_infinite() {
        largest
    } else {
        largest / peak(a).max(peak(b))
    }
}

pub(super) fn require_finite(samples: &[f64], what: &str) -> Result<(), Error> {
    match samples.iter().position(|sample| !sample.is_finite()) {
        Some(index) => Err(Error::Model(ModelError::NotFiniteAt {
            index,
            what: what.into(),
            sample: samples[index].to_string(),
        })),
        None => Ok(()),
    }
}
