//! Automatic gain control.

use std::marker::PhantomData;

use ami_format::params::Declare;

use super::mode::Mode;
use crate::context::{
    Block, CloneAndDebug, InUse, Init, Params, Result, Start, Stream, Timing, Tunable, Watched,
    Written, level_count_of, symbol_power,
};
use crate::kernel::{SILENCE, from_decibels, libm, limit, map_samples};
use crate::parts::{DacLevels, Nrz, PowerMeter, Slicer, UnsignedDac};

/// A DAC's code changes only where this share of the wanted change would change it too.
const HYSTERESIS: f64 = 0.75;

/// The RMS that fills a converter, as a fraction of its full scale. Under one sample in 1,000 of a Gaussian clips.
const FILL: f64 = 0.3;
/// The RMS before a slicer, in volts.
const USUAL_RMS: f64 = 0.25;
const USUAL_AVERAGING_UI: u32 = 8192;

/// Amplifier that holds the RMS of its output at a target.
///
/// Init needs the modulation to predict the RMS from the pulse response. It takes that of the chain's slicer, and that
/// of `S` where there is none. With a [DAC](DacLevels) as `Q`, whose output is in dB, it is a coded VGA.
#[derive(CloneAndDebug, Params)]
#[ami(declare = Self::with_its_dac)]
pub struct Agc<S: Slicer = Nrz, Q: DacLevels = ()> {
    /// Adapt sets the gain in Init and follows the signal in GetWave.
    #[ami(default = Mode::Adapt)]
    pub mode: Mode,
    /// Gain in dB.
    #[ami(usage = InOut, range = -20.0..=40.0)]
    pub gain_db: Tunable,
    /// The RMS wanted at the output, in volts. 0 takes 0.3 of the full scale of an ADC behind it, or else 0.25 V.
    #[ami(range = 0.0..=1.0)]
    pub target_rms: f64,
    /// Time constant of the power average, in UI.
    #[ami(default = USUAL_AVERAGING_UI, range = 64..=1_000_000)]
    pub averaging_ui: u32,
    /// The DAC that sets the gain, in dB.
    pub dac: Q,
    /// The DAC code of the gain.
    #[ami(usage = Out, hide = !Q::HAS_CODES)]
    pub code: i32,
    /// For a control function: true holds the gain, whatever the mode.
    #[ami(hide)]
    pub frozen: bool,
    #[ami(skip)]
    state: State,
    #[ami(skip)]
    modulation: PhantomData<fn() -> S>,
    written: Written,
}

/// An [`Agc`] whose gain is a code of `BITS` bits. Unless `dac.step` and `dac.offset` say otherwise, it spans 0 to 32 dB.
pub type CodedVga<const BITS: u32> = Agc<Nrz, UnsignedDac<BITS>>;

#[derive(Clone, Debug, Default)]
struct State {
    gain: f64,
    least_gain: f64,
    most_gain: f64,
    /// What a target of 0 stands for.
    usual_rms: f64,
    /// As it was last reported.
    gain_db: InUse<f64>,
    adapts: InUse<bool>,
    meter: PowerMeter,
}

fn amplify(samples: &mut [f64], gain: f64) {
    map_samples(samples, move |sample| sample * gain);
}

impl<S: Slicer, Q: DacLevels> Agc<S, Q> {
    fn with_its_dac(agc: Declare<Self>) -> Declare<Self> {
        agc.part::<Q>("dac", |dac| match Q::GAIN_STEP_DB {
            Some(_) => dac.part::<f64>("step", |step| step.default(Q::GAIN_STEP_DB.unwrap_or(1.0))),
            None => dac,
        })
    }

    fn choose_target(&mut self) {
        if self.target_rms <= 0.0 {
            self.target_rms = self.state.usual_rms;
        }
    }

    fn wanted_gain(&self) -> f64 {
        limit(
            self.target_rms / self.state.meter.power().sqrt(),
            self.state.least_gain,
            self.state.most_gain,
        )
    }

    fn update_gain(&mut self) -> Result<()> {
        if !Q::HAS_CODES {
            self.state.gain = self.wanted_gain();
            return Ok(());
        }

        let wanted_db = 20.0 * libm::log10(self.wanted_gain());
        let present_db = self.gain_db.value;
        if self
            .dac
            .code(present_db + HYSTERESIS * (wanted_db - present_db))
            != self.code
        {
            self.set_gain_db(wanted_db)?;
        }
        Ok(())
    }

    fn set_gain_db(&mut self, gain_db: f64) -> Result<()> {
        let (least, most) = self.dac.outputs_within(self.gain_db.limits())?.into_inner();
        self.gain_db.value = limit(self.dac.nearest(gain_db), least, most);
        self.code = self.dac.code(self.gain_db.value);

        self.state.gain = from_decibels(self.gain_db.value);
        self.state.gain_db = InUse::new(self.gain_db.value);
        Ok(())
    }

    fn report_adapted_gain(&mut self) {
        if !Q::HAS_CODES {
            let (least, most) = self.gain_db.limits().into_inner();
            self.gain_db.value = limit(20.0 * libm::log10(self.state.gain), least, most);
            self.state.gain_db = InUse::new(self.gain_db.value);
        }
    }

    /// Lets the loop go on from the gain in use.
    fn assume_settled(&mut self) {
        self.state
            .meter
            .set_power((self.target_rms / self.state.gain).powi(2));
    }

    fn solve(&mut self, init: &mut Init) -> Result<()> {
        let own_levels = level_count_of(S::POWER);
        init.assume_levels(own_levels);
        let levels = init.levels().unwrap_or(own_levels);
        let symbol_power = if levels == own_levels {
            S::POWER
        } else {
            symbol_power(levels)
        };

        let pulse = init.impulse.pulse();
        let energy: f64 = pulse.samples().iter().map(|volts| volts * volts).sum();
        self.state
            .meter
            .set_power(symbol_power * energy / init.timing.samples_per_ui() + SILENCE);
        if Q::HAS_CODES {
            self.set_gain_db(20.0 * libm::log10(self.wanted_gain()))?;
        }
        self.update_gain()?;
        self.report_adapted_gain();

        if self.gain_db.take_was_set() {
            init.warn_of_unused_value("gain_db");
        }
        let limits = self.dac.outputs_within(self.gain_db.limits())?;
        self.dac
            .warn_if_at_limit("gain_db", self.gain_db.value, limits, init);
        Ok(())
    }

    /// Takes the fields as they are now, and says whether the loop runs.
    fn follow(&mut self, timing: Timing) -> Result<bool> {
        self.take_written()?;
        self.choose_target();
        let has_new_code =
            Q::HAS_CODES && (self.dac.output(self.code) - self.state.gain_db.get()).abs() > 1e-6;
        if self.gain_db.value != self.state.gain_db.get() {
            self.set_gain_db(self.gain_db.value)?;
            self.assume_settled();
        } else if has_new_code {
            self.set_gain_db(self.dac.output(self.code))?;
            self.assume_settled();
        }

        let adapts = self.mode == Mode::Adapt && !self.frozen;
        if self.state.adapts.changes_to(adapts) && adapts {
            timing.require_samples_per_ui(2.0)?;
            self.assume_settled();
        }

        self.state.meter.set_averaging(self.averaging_ui.into());
        Ok(adapts)
    }
}

impl<S: Slicer, Q: DacLevels> Block for Agc<S, Q> {
    const PASSES_NON_FINITE: bool = true;

    fn init(&mut self, init: &mut Init) -> Result<()> {
        let (least, most) = self.gain_db.limits().into_inner();
        self.state.least_gain = from_decibels(least);
        self.state.most_gain = from_decibels(most);
        self.state.adapts = InUse::new(self.mode == Mode::Adapt);
        self.state.meter = PowerMeter::new(init.timing);
        self.state.usual_rms = init.full_scale.map_or(USUAL_RMS, |volts| FILL * volts);
        self.choose_target();
        self.set_gain_db(self.gain_db.value)?;
        self.assume_settled();

        if self.mode == Mode::Adapt {
            init.timing.require_samples_per_ui(2.0)?;
            if init.start == Start::Solved {
                self.solve(init)?;
            }
        }
        if self.mode != Mode::Off {
            init.impulse.scale(self.state.gain);
        }
        self.watch_fields();
        Ok(())
    }

    fn settling_ui(&self) -> u32 {
        15_000 * self.averaging_ui.div_ceil(USUAL_AVERAGING_UI)
    }

    fn process(&mut self, mut wave: &mut [f64], stream: &mut Stream) -> Result<()> {
        if !self.follow(stream.timing())? {
            if self.mode != Mode::Off {
                amplify(wave, self.state.gain);
            }
            return Ok(());
        }

        while !wave.is_empty() {
            let (held, rest) = wave.split_at_mut(self.state.meter.until_update().min(wave.len()));
            let is_due = self.state.meter.measure(held);
            amplify(held, self.state.gain);
            if is_due {
                self.update_gain()?;
            }
            wave = rest;
        }
        self.report_adapted_gain();
        Ok(())
    }
}
