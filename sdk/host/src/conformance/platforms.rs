//! Inputs for the library of another system, and whether it answers them as this machine's library does.

use ami_format::ami::conventions::names_its_system;
use ami_format::ami::reserved::Name;
use ami_format::ami::{AmiFile, Parameter, Role};
use ami_format::tree::Tree;
use ami_format::wording::Number;
use ami_sdk::Timing;
use serde::{Deserialize, Serialize};

use super::bench::{Bench, difference, require_finite, smooth_channel, stimulus};
use super::report::{Failure, fail};
use super::variants;
use crate::error::{Error, SettingError};
use crate::kit::{ClockInput, Settings, out_leaves, words_of};
use crate::signal::{Convolver, Modulation};

/// Beyond Ignore_Bits, as far as those are not more than the next.
const SYMBOLS: usize = 3000;
const MOST_IGNORED: usize = 50_000;
/// Of the numbers that are moved off their defaults, one at a time.
const MOST_NUMBERS: usize = 32;
/// Of the other settings, which show more in their number than in their length.
const VARIANT_SYMBOLS: usize = 300;
/// Two compilers and their mathematics differ by far less, and a changed model by far more.
const TOLERANCE: f64 = 1e-6;

/// One Init and one GetWave.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Trial {
    /// The settings that are not the defaults, each as `‹set› path=value`.
    pub flags: String,
    /// The parameter tree for Init.
    pub input: String,
    /// In seconds.
    pub sample_interval: f64,
    /// In seconds.
    pub symbol_time: f64,
    /// The victim and any aggressor, in V/s.
    pub columns: Vec<Vec<f64>>,
    /// Empty if GetWave is not to be called.
    pub wave: Vec<f64>,
    /// That of this machine's library, if the kit has one.
    pub expected: Option<Answer>,
}

/// What a library gave.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Answer {
    /// Empty if Init does not return it.
    pub impulse: Vec<f64>,
    /// As GetWave left it.
    pub wave: Vec<f64>,
    /// The clock times, in seconds.
    pub ticks: Vec<f64>,
    /// The out string of the last call.
    pub output: String,
}

pub(super) fn trials(bench: &Bench) -> Result<Vec<Trial>, Error> {
    if let Some(reason) = bench.model.unsupported() {
        return Err(reason.into());
    }

    let ignored = bench.model.count(Name::Ignore_Bits).min(MOST_IGNORED);
    let mut trials = vec![trial(bench, ignored + SYMBOLS)?];
    for variant in variants::choose(bench) {
        trials.push(trial(&bench.exploring(variant), VARIANT_SYMBOLS)?);
    }

    // A value that the model refuses is for other checks to judge.
    let moved = bench
        .model
        .choices()
        .into_iter()
        .filter_map(|(path, parameter)| Some((path, off_default(parameter)?)));
    let tried = moved
        .take(MOST_NUMBERS)
        .map(|setting| trial(&bench.exploring(vec![setting]), VARIANT_SYMBOLS));
    trials.extend(tried.flatten());
    Ok(trials)
}

/// The end of its range that lies nearer to the default, and is not the default.
fn off_default(parameter: &Parameter) -> Option<String> {
    let (min, max) = parameter.format.ends()?;
    let default = parameter.default_values().first()?.as_number()?;

    let others = [min, max]
        .into_iter()
        .filter(|end| end.is_finite() && *end != default);
    let nearest = others.min_by(|a, b| (a - default).abs().total_cmp(&(b - default).abs()))?;
    Some(Number(nearest).to_string())
}

fn trial(bench: &Bench, symbols: usize) -> Result<Trial, Error> {
    let wave = bench.wave(symbols, 1);
    let mut trial = Trial::new(bench.input()?, &bench.model.ami, bench.timing, wave);
    trial.flags = variants::as_flags(&bench.explored);

    if bench.model.count(Name::Max_Init_Aggressors) > 0 {
        let crosstalk = trial.columns[0].iter().map(|volts| 0.02 * volts);
        trial.columns.push(crosstalk.collect());
    }

    let mut lane = bench
        .model
        .init(&trial.columns, bench.timing, &trial.input)
        .started()?;
    let mut answer = Answer {
        impulse: if bench.model.returns_impulse() {
            lane.columns.concat()
        } else {
            Vec::new()
        },
        wave: trial.wave.clone(),
        ticks: Vec::new(),
        output: lane.init.output.clone().unwrap_or_default(),
    };
    if !answer.wave.is_empty() {
        let call = lane.get_wave(&mut answer.wave)?;
        answer.ticks = call.ticks;
        answer.output = call.reply.output.unwrap_or_default();
    }

    answer.require_finite()?;
    trial.expected = Some(answer);
    Ok(trial)
}

impl Trial {
    fn new(input: String, ami: &AmiFile, timing: Timing, wave: Vec<f64>) -> Self {
        // The plain host for other systems has no strobe to give.
        let calls_get_wave = ami.is_true(Name::GetWave_Exists.text())
            && ClockInput::asked_for_in(&input) == ClockInput::None;
        Self {
            flags: String::new(),
            input,
            sample_interval: timing.sample_interval(),
            symbol_time: timing.symbol_time(),
            columns: vec![smooth_channel(timing)],
            wave: if calls_get_wave { wave } else { Vec::new() },
            expected: None,
        }
    }

    /// For a kit with no library for this machine. `folder` is that of the other library.
    pub fn without_library(
        ami: &AmiFile,
        role: Option<Role>,
        folder: &str,
        settings: &Settings,
        [rate, samples_per_ui]: [f64; 2],
    ) -> Result<Self, Error> {
        let timing = Timing::new(1.0 / (rate * samples_per_ui), 1.0 / rate)
            .map_err(|error| SettingError::Timing(error.to_string()))?;
        let mut settings = settings.clone();
        if ami.reserved(Name::DLL_Path.text()).is_some() {
            settings.push((Name::DLL_Path.to_string(), folder.into()));
        }
        let input = ami.input_string(&settings).map_err(SettingError::Input)?;

        let mut wave = stimulus(Modulation::NRZ, timing, SYMBOLS, 1);
        if role != Some(Role::Tx) {
            Convolver::new(&smooth_channel(timing), timing.sample_interval()).process(&mut wave);
        }
        Ok(Self::new(input, ami, timing, wave))
    }

    /// Gives the largest difference from what was expected, as a share of the peak, or says what differs.
    pub fn judge(&self, answer: &Answer) -> Result<f64, Failure> {
        answer.require_finite()?;
        let Some(expected) = &self.expected else {
            return Ok(0.0);
        };
        let differs =
            |what: String| fail!("{what} of the Linux library; build both from one source");

        let mut largest = 0.0;
        for (name, ours, theirs) in [
            ("Init's response", &expected.impulse, &answer.impulse),
            ("GetWave's wave", &expected.wave, &answer.wave),
        ] {
            let share = difference(ours, theirs);
            if share > TOLERANCE {
                return differs(format!(
                    "{name} differs by {share:.1e} of its peak from that"
                ));
            }
            largest = share.max(largest);
        }

        let is_near =
            |(ours, theirs): (&f64, &f64)| (ours - theirs).abs() <= TOLERANCE * self.symbol_time;
        if expected.ticks.len() != answer.ticks.len()
            || !expected.ticks.iter().zip(&answer.ticks).all(is_near)
        {
            return differs("the clock ticks differ from those".into());
        }
        match first_other_value(&expected.output, &answer.output) {
            Some(difference) => differs(difference),
            None => Ok(largest),
        }
    }
}

impl Answer {
    fn require_finite(&self) -> Result<(), Error> {
        require_finite(&self.impulse, "Init's response")?;
        require_finite(&self.wave, "GetWave's wave")
    }
}

/// The first returned parameter that the two out strings do not agree on, in words.
fn first_other_value(ours: &str, theirs: &str) -> Option<String> {
    let ours = Tree::parse(ours).ok()?;
    let Ok(theirs) = Tree::parse(theirs) else {
        return Some("its out string is no tree, unlike that".into());
    };

    let returned = out_leaves(&theirs);
    out_leaves(&ours).into_iter().find_map(|(path, leaf)| {
        let expected = words_of(leaf);
        let found = returned.iter().find(|(other, _)| *other == path);
        match found.map(|(_, leaf)| words_of(leaf)) {
            Some(found) if are_alike(&expected, &found) => None,
            Some(found) => Some(format!(
                "it returns {path} as `{found}` in place of the `{expected}`"
            )),
            None => Some(format!(
                "it does not return {path}, which is among the values"
            )),
        }
    })
}

fn are_alike(ours: &str, theirs: &str) -> bool {
    let is_alike = |(ours, theirs): (&str, &str)| match [ours, theirs].map(str::parse::<f64>) {
        // A number may be printed with only six digits.
        [Ok(a), Ok(b)] if a.is_finite() => (a - b).abs() <= 1e-4 * a.abs().max(b.abs()) + 1e-18,
        _ => ours == theirs,
    };

    let count = |text: &str| text.split(' ').count();
    let mut words = ours.split(' ').zip(theirs.split(' '));
    names_its_system(ours) || count(ours) == count(theirs) && words.all(is_alike)
}
