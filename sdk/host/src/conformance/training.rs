//! How a model with a back channel behaves while training is off, and when no partner answers.

use ami_format::ami::reserved::Name;
use std::fs;
use std::path::PathBuf;

use ami_format::ami::Role;
use ami_format::tree::Tree;

use super::bench::{Bench, require_finite};
use super::report::{Failure, Finding, fail, pass, skip, warn};
use crate::kit::{BciState, Lane, Model, Scratch, words_of};

/// A model is given this many intervals between messages to notice that it is alone.
const INTERVALS: usize = 4;

pub(super) fn training(bench: &Bench) -> Finding {
    let protocol = bench.model.ami.reserved(Name::BCI_Protocol.text());
    if protocol.is_none() {
        return skip("the model declares no BCI_Protocol");
    }
    if let Some(reason) = bench.model.cannot_train() {
        return warn(reason);
    }

    (bench.announce)("with BCI_State Off");
    stays_off(bench)?;
    (bench.announce)("while training with no partner");
    let state = trains_alone(bench, |_| {})?;
    (bench.announce)("while training, after its files were cut short");
    trains_alone(bench, |file| {
        drop(fs::read(file).and_then(|bytes| fs::write(file, &bytes[..bytes.len() / 2])))
    })?;

    let state = state.as_deref().unwrap_or("no state");
    if BciState::parse(state) == Some(BciState::Converged) {
        return warn("with no partner it returns Converged; it should return Error or Failed");
    }
    pass(format!(
        "silent under Off; with no partner it goes on, and returns {state}"
    ))
}

fn start(bench: &Bench, state: BciState, scratch: &Scratch) -> Result<Lane, Failure> {
    let model = bench.model;
    let mode = model.ami.reserved(Name::BCI_Training_Mode.text());
    let mut settings = bench.all_settings();
    settings.extend(mode.map(|mode| (mode.name.clone(), "GetWave".into())));

    let input = model.training_input(&Model::new_id(), &settings, state, scratch)?;
    let lane = model.init(&[bench.channel()], bench.timing, &input);
    lane.started()
        .or_else(|cause| fail!("under {state:?}, {cause}"))
}

fn state_in(output: Option<&str>) -> Option<String> {
    Some(words_of(
        Tree::parse(output?).ok()?.child(Name::BCI_State.text())?,
    ))
}

fn files_in(scratch: &Scratch) -> Vec<PathBuf> {
    let entries = scratch.folder().read_dir().into_iter().flatten();
    entries.flatten().map(|entry| entry.path()).collect()
}

fn stays_off(bench: &Bench) -> Result<(), Failure> {
    let scratch = Scratch::new()?;
    let mut lane = start(bench, BciState::Off, &scratch)?;
    let run = bench.feed(&mut lane, &bench.wave(4096, 1), &[1024 * bench.ui()])?;

    if let Some(file) = files_in(&scratch).first().and_then(|file| file.file_name()) {
        fail!(
            "under BCI_State Off it writes {}; touch no file unless the state is Training",
            file.display()
        );
    }
    let outputs = [&lane.init]
        .into_iter()
        .chain(run.calls.iter().map(|call| &call.reply));
    match outputs
        .filter_map(|reply| state_in(reply.output.as_deref()))
        .find(|state| BciState::parse(state) != Some(BciState::Off))
    {
        Some(state) => fail!("under BCI_State Off it returns {state}; it must return Off"),
        None => Ok(()),
    }
}

/// The last state that it returned. `disturb` gets each of its files after each call.
fn trains_alone(bench: &Bench, disturb: impl Fn(&PathBuf)) -> Result<Option<String>, Failure> {
    let scratch = Scratch::new()?;
    let mut lane = start(bench, BciState::Training, &scratch)?;
    let interval_ui = bench.model.count(Name::BCI_Message_Interval_UI);
    let calls = INTERVALS * interval_ui.clamp(8192, 32_768).div_ceil(1024);
    let wave = bench.wave(1024, 1);
    let mut state = None;

    for _ in 0..calls {
        files_in(&scratch).iter().for_each(&disturb);
        let fix = "return the BCI_State Error, and go on untrained";
        let run = bench.feed(&mut lane, &wave, &[usize::MAX]);
        let run = run.or_else(|cause| fail!("with no partner, {cause}; {fix}"))?;
        require_finite(&run.wave, "the wave from GetWave, with no partner,")?;

        state = state_in(run.calls[0].reply.output.as_deref());
        let known = state.as_deref().and_then(BciState::parse);
        let is_legal = known.is_some_and(|state| state != BciState::Off);
        if bench.model.role == Some(Role::Rx) && !is_legal {
            fail!(
                "once started in Training, its GetWave returns {} for BCI_State; it must return Training, Converged, Failed or Error",
                state.as_deref().unwrap_or("nothing")
            );
        }
    }
    Ok(state)
}
