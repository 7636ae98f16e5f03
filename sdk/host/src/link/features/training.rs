//! Back-channel training: what the models are told, and when it has ended.

use std::rc::Rc;

use ami_format::ami::conventions::Convention;
use ami_format::ami::reserved::Name;

use super::feature::{Feature, Findings};
use super::repeaters::retimes;
use crate::error::{Error, SettingError, UnsupportedError};
use crate::kit::{BciState, Scratch};
use crate::link::end::{Caller, Side, Terminal};
use crate::link::results::{ModelResult, Simulation, Training};
use crate::link::spec::{End, Setup, Watch};
use crate::link::statistical::{Hop, terminals};
use crate::link::time::{UI_PER_CALL, WaveFlow};
use crate::link::warning::{Remarks, WarningCode};

/// How long the others may look for a receiver that states no budget, in UI.
const DEFAULT_BUDGET_UI: usize = 65_536;

#[derive(Default)]
pub(super) struct BackChannel {
    ended: Option<(BciState, Training)>,
}

impl<'a> Feature<'a> for BackChannel {
    fn settle(
        &mut self,
        sides: &mut [Side],
        _: Setup<'a>,
        remarks: &mut Remarks,
    ) -> Result<(), Error> {
        let mut notes = Vec::new();
        agree(sides, &mut notes)?;
        remarks.warn_all(WarningCode::Training, notes);
        Ok(())
    }

    fn connect(&mut self, sides: &[Side], callers: &mut [Option<Caller>]) -> Result<(), Error> {
        share_a_folder(sides, callers)
    }

    /// One call of each model in turn, until training has ended. Messages may go on after that.
    fn prelude(
        &mut self,
        flow: &mut WaveFlow<'a>,
        setup: Setup<'a>,
        watch: &Watch,
    ) -> Result<Option<Vec<Hop>>, Error> {
        flow.keep_in_lockstep(block_ui(&flow.hops[flow.hops.len() - 1].rx));
        loop {
            self.ended = outcome(&flow.hops, flow.symbols());
            if self.ended.is_some() {
                return restart_as_trained(&flow.hops, setup).map(Some);
            }
            flow.advance()?;
            (watch.progress)([0, 0]);
        }
    }

    fn report(
        &mut self,
        findings: Findings,
        simulation: &mut Simulation,
        remarks: &mut Remarks,
    ) -> Result<(), Error> {
        let Some((state, training)) = self.ended.take() else {
            return Ok(());
        };
        let notes = notes(findings.hops, state, training.symbols);
        remarks.warn_all(WarningCode::Training, notes);

        let mut both = findings.hops.iter().zip(findings.statistical_hops);
        if both.all(|(first, second)| first.init.after_tx == second.init.after_tx)
            && state == BciState::Converged
        {
            let message = "training changed no InOut value of a transmitter, so the statistical results lack it";
            remarks.warn(WarningCode::NoInitModel, message);
        }

        simulation.ignored_symbols = simulation.ignored_symbols.max(training.symbols);
        simulation.training = Some(training);
        Ok(())
    }
}

/// A second Init of every model with the values that training left, which is all that the statistical flow can know.
fn restart_as_trained(hops: &[Hop], setup: Setup) -> Result<Vec<Hop>, Error> {
    let mut again = Vec::new();
    for Hop { tx, rx, route, .. } in hops {
        let ends = [tx.as_trained(), rx.as_trained()];
        let unheard = &mut Remarks::default();
        let hop = Hop::start(ends, route.clone(), again.last(), setup, unheard)?;
        again.push(hop);
    }
    Ok(again)
}

fn protocol(side: &Side) -> Option<&str> {
    side.choices.facts.text(Name::BCI_Protocol)
}

fn speaks(side: &Side) -> bool {
    protocol(side).is_some()
}

/// Sets every model to one protocol, if they have one in common.
fn agree(sides: &mut [Side], notes: &mut Vec<String>) -> Result<(), Error> {
    const NAME: Name = Name::BCI_Protocol;
    let speakers: Vec<&Side> = sides.iter().filter(|side| speaks(side)).collect();
    if speakers.is_empty() {
        return Err(SettingError::NoProtocol.into());
    }

    if speakers
        .iter()
        .any(|side| side.is_set(Name::BCI_State.text()) || side.is_set(Name::BCI_ID.text()))
    {
        return Err(SettingError::TrainingSetByHand.into());
    }
    let hides_the_tx = |side: &&Side| retimes(side) && !speaks(side);
    notes.extend(sides.iter().filter(hides_the_tx).map(|side| {
        format!("the retimer {} takes no part in training, and hides the taps before it from the last receiver; train that hop alone", side.name)
    }));

    let takes = |side: &Side, protocol: &str| {
        if side.is_set(NAME.text()) {
            return side.choices.facts.text(NAME) == Some(protocol);
        }
        side.offers(NAME).contains(&protocol)
    };
    let wishes = speakers.iter().rev();
    let mut wishes = wishes.flat_map(|side| protocol(side).into_iter().chain(side.offers(NAME)));
    let common = wishes
        .find(|protocol| speakers.iter().all(|side| takes(side, protocol)))
        .map(String::from);
    if common.is_none() {
        let own =
            |side: &&Side| format!("{} for {}", protocol(side).unwrap_or_default(), side.name);
        let each = speakers.iter().map(own).collect::<Vec<_>>().join(", ");
        notes.push(format!("the models have no BCI_Protocol in common: {each}"));
    }

    for side in sides {
        side.prefer(NAME, common.as_deref().as_slice());
        side.prefer(Name::BCI_Training_Mode, &["GetWave"]);
        if !speaks(side) && [End::Tx, End::Rx].contains(&side.end) {
            notes.push(format!(
                "the {:?} ({}) declares no BCI_Protocol, so it takes no part in training",
                side.end, side.name
            ));
        }
    }
    Ok(())
}

/// Gives the models that have a protocol one folder, which goes with the last of them.
fn share_a_folder(sides: &[Side], callers: &mut [Option<Caller>]) -> Result<(), Error> {
    let scratch = Rc::new(Scratch::new()?);
    for (side, caller) in sides.iter().zip(callers).filter(|(side, _)| speaks(side)) {
        let Some(caller) = caller else { continue };
        let model = side.name.clone();
        if let Some(reason) = caller.model.cannot_train().map(String::from) {
            return Err(UnsupportedError::Training { model, reason }.into());
        }
        let mode = side.choices.facts.text(Name::BCI_Training_Mode);
        if mode.is_some_and(|mode| mode != "GetWave") {
            return Err(UnsupportedError::TrainingMode { model }.into());
        }
        if !caller.uses_get_wave {
            return Err(SettingError::InitOnlyTraining { model }.into());
        }
        caller.scratch = Some(scratch.clone());
    }
    Ok(())
}

/// The UI in a block, so that a whole number of them just covers the receiver's interval between messages.
fn block_ui(rx: &Terminal) -> usize {
    let interval = rx.log.facts.number(Name::BCI_Message_Interval_UI);
    let interval = interval.filter(|interval| *interval >= 1.0);
    let interval = interval.map_or(UI_PER_CALL, |interval| interval as usize);
    interval.div_ceil(interval.div_ceil(UI_PER_CALL))
}

/// `None` while training goes on. The last receiver's word counts once each retimer has ended too, and any model's "Error".
fn outcome(hops: &[Hop], symbols: usize) -> Option<(BciState, Training)> {
    let rx = &hops.last()?.rx;
    let budget = rx.log.facts.number(Name::BCI_Training_UI);
    let budget = budget.map_or(DEFAULT_BUDGET_UI, |budget| budget as usize);

    let state_of = |end: &Terminal| BciState::parse(end.log.value(Name::BCI_State.text())?);
    let is_training =
        |hop: &Hop| retimes(&hop.rx.side) && state_of(&hop.rx) == Some(BciState::Training);
    let waits_for_retimer = hops.iter().any(is_training) && symbols < budget;

    let state = match state_of(rx) {
        _ if terminals(hops).any(|end| state_of(end) == Some(BciState::Error)) => BciState::Error,
        Some(state) if state != BciState::Training && !waits_for_retimer => state,
        // One more block lets the receiver see that its budget has run out.
        _ if symbols >= budget + block_ui(rx) => BciState::Training,
        _ => return None,
    };
    let speakers = terminals(hops).filter(|terminal| speaks(&terminal.side));
    let training = Training {
        state: format!("{state:?}"),
        has_converged: state == BciState::Converged,
        symbols,
        models: speakers.filter_map(ModelResult::of).collect(),
    };
    Some((state, training))
}

/// What the models said last, unless they have converged.
fn notes(hops: &[Hop], state: BciState, symbols: usize) -> Vec<String> {
    let ending = match state {
        BciState::Converged => return Vec::new(),
        BciState::Training => {
            format!("training had not ended after {symbols} UI; raise rx.BCI_Training_UI")
        }
        _ => format!(
            "training ended as {state:?} after {symbols} UI; the link is measured as it then stood"
        ),
    };
    let speakers = terminals(hops).filter(|terminal| speaks(&terminal.side));
    let said = speakers.map(|Terminal { log, side, .. }| {
        let mut paths = side.conventions.paths(Convention::TrainingStatus);
        let status = paths.find_map(|path| Some(format!(": {}", log.value(path)?)));
        let status = status.unwrap_or_default();
        let state = log.value(Name::BCI_State.text()).unwrap_or("nothing");
        format!("{} returns {state} for BCI_State{status}", log.model)
    });
    [ending].into_iter().chain(said).collect()
}
