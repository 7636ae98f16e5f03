//! One model of a link once it is loaded, or an ideal end.

use ami_format::ami::Usage;

use super::block_eyes::BlockEyes;
use super::caller::Caller;
use super::log::Log;
use super::side::Side;
use crate::error::Error;
use crate::kit::{Buffer, Lane, Model};
use crate::link::spec::Setup;
use crate::link::warning::{Remarks, WarningCode};

pub(crate) struct Terminal {
    /// Once Init has run: the victim's instance, then each aggressor's. They close before their files' folder goes.
    pub lanes: Vec<Lane>,
    pub side: Side,
    pub caller: Option<Caller>,
    pub buffer: Option<Buffer>,
    /// Whether its analog end has one leg.
    pub is_single_ended: bool,
    pub log: Log,
    pub eyes: Option<BlockEyes>,
    /// In seconds.
    pub last_tick: f64,
}

impl Terminal {
    /// Resolve comes before the analog end, which its values may change.
    pub(crate) fn resolved(
        mut side: Side,
        caller: Option<Caller>,
        setup: Setup,
        remarks: &mut Remarks,
    ) -> Result<Self, Error> {
        let resolver = caller.as_ref().filter(|caller| caller.model.has_resolve());
        let mut dependents = resolver.map_or(Ok(Vec::new()), |caller| resolve(caller, remarks))?;
        dependents.retain(|(path, _)| !side.is_set(path));
        dependents
            .iter()
            .for_each(|(path, text)| side.choices.facts.absorb_resolved(path, text));

        let mut ignored = Vec::new();
        let buffer = side.buffer(setup.link, &mut ignored)?;
        ignored.extend(side.ignored_parameters());
        ignored.extend(side.misplaced_parameters());
        remarks.warn_all(WarningCode::NotModelled, ignored);

        let mut terminal = Self::unstarted(side, caller, buffer);
        dependents
            .into_iter()
            .for_each(|(path, text)| terminal.log.keep(&path, text));
        Ok(terminal)
    }

    fn unstarted(side: Side, caller: Option<Caller>, buffer: Option<Buffer>) -> Self {
        let log = Log::new(&side);
        Self {
            lanes: Vec::new(),
            is_single_ended: side.is_single_ended(),
            side,
            caller,
            buffer,
            log,
            eyes: None,
            last_tick: f64::NEG_INFINITY,
        }
    }

    /// Another of its kind, which does not train.
    pub(crate) fn twin(&self) -> Self {
        let caller = self.caller.clone().map(|caller| Caller {
            id: Model::new_id(),
            scratch: None,
            ..caller
        });
        Self::unstarted(self.side.clone(), caller, self.buffer.clone())
    }

    /// A twin that starts from the InOut values which this one has reached.
    pub(crate) fn as_trained(&self) -> Self {
        let mut twin = self.twin();
        let Some(Caller { model, inputs, .. }) = &mut twin.caller else {
            return twin;
        };

        for (path, parameter) in model.choices() {
            let is_taken = |text: &&str| {
                parameter.usage == Usage::InOut && parameter.accept_text(text).is_ok()
            };
            let reached = self.log.value(&path).filter(is_taken);
            inputs.extend(reached.map(|text| (path, text.to_owned())));
        }
        twin
    }

    pub(crate) fn start(&mut self, lanes: Vec<Lane>, remarks: &mut Remarks) {
        self.lanes = lanes;
        if let Some(lane) = self.lanes.first() {
            self.log.record_init(lane);
            remarks.warn_all(WarningCode::Setting, self.log.replaced(&self.side.settings));
        }
    }

    /// Times the clock that it gets if it needs one and none is supplied. `peak_ui` is that of its input's pulse.
    pub(crate) fn time_ideal_clock(&mut self, peak_ui: f64) {
        if let Some(lane) = self.lanes.first_mut() {
            // A tick lies half a UI before its edge, and none may be negative.
            lane.strobe_phase = 0.5 + (peak_ui + 0.5).fract();
        }
    }

    pub(crate) fn uses_get_wave(&self) -> bool {
        self.caller
            .as_ref()
            .is_some_and(|caller| caller.uses_get_wave)
    }

    pub(crate) fn repeats_init(&self) -> bool {
        self.caller.as_ref().is_some_and(Caller::repeats_init)
    }

    /// Whether the responses from Init lack this model.
    pub(crate) fn is_unseen_in_init(&self) -> bool {
        self.caller
            .as_ref()
            .is_some_and(|caller| !caller.model.returns_impulse())
    }
}

fn resolve(caller: &Caller, remarks: &mut Remarks) -> Result<Vec<(String, String)>, Error> {
    let Caller { model, timing, .. } = caller;
    let resolved = caller
        .input_for_link()
        .and_then(|input| model.resolve(&input, timing.symbol_time()));
    let resolved = resolved.map_err(|cause| caller.fault(cause))?;

    let name = &model.name;
    let lacks = |path: &String| {
        format!("the Resolve of {name} does not return {path}, so its declared value is used")
    };
    remarks.warn_all(WarningCode::Resolve, resolved.missing.iter().map(lacks));
    if resolved.returned_zero {
        remarks.warn(
            WarningCode::Resolve,
            format!(
                "the Resolve of {name} returned 0 beside a whole string, whose values are used"
            ),
        );
    }
    Ok(resolved.values)
}
