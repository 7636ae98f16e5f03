//! Calls a model with its settings, and refuses what no simulator could use.

use std::rc::Rc;

use ami_format::ami::reserved::Name;

use ami_sdk::Timing;

use super::side::Side;
use crate::error::{Error, ModelError, SettingError, Trespass, UnsupportedError};
use crate::kit::{BciState, Call, Lane, Model, Probes, Scratch, Settings};

#[derive(Clone)]
pub(crate) struct Caller {
    pub model: Model,
    pub inputs: Settings,
    /// The DLL_ID of the link's own instance.
    pub id: String,
    /// Where the link's own instance trains, if it does.
    pub scratch: Option<Rc<Scratch>>,
    pub uses_get_wave: bool,
    pub timing: Timing,
    /// The block whose output stands for the model's.
    pub probe: Option<String>,
}

impl Caller {
    /// `None` at an ideal end. With `listens`, its calls also give the samples after each block.
    pub(crate) fn of(side: &Side, timing: Timing, listens: bool) -> Result<Option<Self>, Error> {
        let Some(mut model) = side.load()? else {
            return Ok(None);
        };
        if let Some(fault) = model.unsupported() {
            let model = model.name;
            let cause = Box::new(fault.into());
            return Err(UnsupportedError::OfModel { model, cause }.into());
        }
        if side.probe.is_some() && model.tap.is_none() {
            return Err(SettingError::NoProbes { model: model.name }.into());
        }

        model.tap.take_if(|_| !listens && side.probe.is_none());
        let uses_get_wave = model.has_get_wave() && !side.is_init_only();

        Ok(Some(Self {
            model,
            inputs: side.choices.inputs.clone(),
            id: Model::new_id(),
            scratch: None,
            uses_get_wave,
            timing,
            probe: side.probe.clone(),
        }))
    }

    /// Whether GetWave does what Init did, so that the time-domain flow must leave Init's filter out.
    pub(crate) fn repeats_init(&self) -> bool {
        self.uses_get_wave && !self.model.init_feeds_get_wave
    }

    pub(crate) fn max_aggressors(&self) -> usize {
        self.model.count(Name::Max_Init_Aggressors)
    }

    pub(crate) fn fault(&self, cause: Error) -> Error {
        let model = self.model.name.clone();
        let cause = cause.into();
        ModelError::OfModel { model, cause }.into()
    }

    /// An instance that does not train.
    pub(crate) fn init(&self, columns: &[Vec<f64>]) -> Result<Lane, Error> {
        self.init_with(columns, self.model.input_as(&Model::new_id(), &self.inputs))
    }

    /// The instance that carries the link's own data.
    pub(crate) fn init_for_link(&self, columns: &[Vec<f64>]) -> Result<Lane, Error> {
        self.init_with(columns, self.input_for_link())
    }

    /// What that instance gets in Resolve and in Init alike.
    pub(crate) fn input_for_link(&self) -> Result<String, Error> {
        match &self.scratch {
            Some(scratch) => {
                self.model
                    .training_input(&self.id, &self.inputs, BciState::Training, scratch)
            }
            None => self.model.input_as(&self.id, &self.inputs),
        }
    }

    fn init_with(&self, columns: &[Vec<f64>], input: Result<String, Error>) -> Result<Lane, Error> {
        let mut lane = input
            .and_then(|input| self.start(columns, &input))
            .map_err(|cause| self.fault(cause))?;

        let rows = columns[0].len();
        if let Some(matrix) = self
            .probed(&lane.probes)?
            .filter(|_| self.model.returns_impulse())
        {
            lane.columns = matrix.chunks(rows).map(Vec::from).collect();
        }
        Ok(lane)
    }

    fn start(&self, columns: &[Vec<f64>], input: &str) -> Result<Lane, Error> {
        let (lane, probes) = Probes::of_init(self.model.tap.as_ref(), || {
            self.model.init(columns, self.timing, input)
        });
        let mut lane = lane.started()?;
        let spoils_matrix =
            |trespass: &&_| matches!(trespass, Trespass::BeforeMatrix | Trespass::PastMatrix);
        if let Some(trespass) = lane.trespasses.iter().find(spoils_matrix) {
            return Err(ModelError::Trespass(*trespass).into());
        }

        require_finite(&lane.columns.concat(), "AMI_Init")?;
        lane.probes = probes.of_length(columns.len() * columns[0].len());
        Ok(lane)
    }

    /// Without a `clock`, a receiver that needs a clock is given an ideal one.
    pub(crate) fn get_wave(
        &self,
        lane: &mut Lane,
        wave: &mut [f64],
        clock: Option<&[f64]>,
    ) -> Result<Call, Error> {
        let (call, probes) = Probes::of_get_wave(self.model.tap.as_ref(), || match clock {
            Some(clock) => lane.get_wave_clocked(wave, clock),
            None => lane.get_wave(wave),
        });
        let mut call = call.map_err(|cause| self.fault(cause))?;
        require_finite(wave, "AMI_GetWave").map_err(|cause| self.fault(cause))?;

        call.probes = probes.of_length(wave.len());
        if let Some(samples) = self.probed(&call.probes)? {
            wave.copy_from_slice(samples);
            // The clock is timed for the model's output.
            call.ticks.clear();
        }
        Ok(call)
    }

    fn probed<'a>(&self, probes: &'a Probes) -> Result<Option<&'a [f64]>, Error> {
        let Some(block) = &self.probe else {
            return Ok(None);
        };
        let unknown = || SettingError::NoSuchBlock {
            model: self.model.name.clone(),
            block: block.clone(),
            blocks: probes.0.iter().map(|(path, _)| path.clone()).collect(),
        };
        Ok(Some(probes.after(block).ok_or_else(unknown)?))
    }
}

fn require_finite(samples: &[f64], function: &str) -> Result<(), Error> {
    match ami_sdk::__private::first_non_finite(samples) {
        Some(index) => Err(Error::Model(ModelError::NotFinite {
            function: function.into(),
            sample: samples[index].to_string(),
        })),
        None => Ok(()),
    }
}
