//! Redrivers and retimers: what each hop after one is fed, and the eye inside it.

use ami_format::ami::reserved::Name;

use super::feature::{Feature, Findings};
use super::retimer::{LATENCY_UI, Retimer};
use crate::channel::Cascade;
use crate::error::{Error, KitError, ModelError, SettingError};
use crate::link::end::{Feed, Side};
use crate::link::results::{AtRepeater, Simulation, Statistical};
use crate::link::spec::{End, Phase, Setup};
use crate::link::time::{Source, WaveFlow, stimulus};
use crate::link::warning::{Remarks, WarningCode};
use crate::measure::Eye;

const RETIMED: Feed = Feed::Decisions {
    latency_ui: LATENCY_UI,
};

pub(super) struct Repeaters;

impl<'a> Feature<'a> for Repeaters {
    fn settle(&mut self, sides: &mut [Side], _: Setup<'a>, _: &mut Remarks) -> Result<(), Error> {
        let last = sides.len() - 1;
        for [input, output] in sides[1..last].as_chunks_mut().0 {
            output.feed = feed_after(input)?;
            if output.feed == Feed::Wave {
                // It decides nothing, so its eye is only a picture of its wave.
                input.phase = Phase::Best;
            }
        }
        Ok(())
    }

    fn wire(
        &mut self,
        flow: &mut WaveFlow<'a>,
        _: &[Vec<Cascade>],
        setup: Setup<'a>,
        _: &mut Remarks,
    ) -> Result<(), Error> {
        let hops = flow.hops.iter().enumerate();
        for (number, hop) in hops.filter(|(_, hop)| hop.feed == RETIMED) {
            let retimer = Retimer::new(&flow.hops[number - 1], number - 1, setup);
            flow.circuits[number].sources[0] =
                Source::Symbols(stimulus(hop, number, 0, setup).into(), Box::new(retimer));
        }
        Ok(())
    }

    fn report(
        &mut self,
        findings: Findings,
        simulation: &mut Simulation,
        remarks: &mut Remarks,
    ) -> Result<(), Error> {
        for (number, pair) in findings.hops.windows(2).enumerate() {
            let (side, measured) = (&pair[0].rx.side, &findings.measured[number]);
            let (model, eye) = (side.name.clone(), &measured.eye);

            let is_retimer = pair[1].feed == RETIMED;
            if is_retimer && eye.symbols > 0 && !eye.used_ticks {
                return Err(ModelError::RetimerWithoutTicks { model }.into());
            }
            remarks.warn_all(WarningCode::LateClock, eye.late_clock.map(|ui| {
                format!("the clock of {model} is silent until UI {ui}, and it sends no data until then; raise its Ignore_Bits")
            }));

            let labelled = measured
                .pictures()
                .map(|pictures| (side.label.clone(), pictures));
            simulation.pictures.at_repeaters.extend(labelled);
            simulation.repeaters.push(AtRepeater {
                model,
                is_retimer,
                data_found: eye.symbols > 0,
                eye_height: eye.all.height,
                eye_width_ui: eye.all.width_ui,
                output_is_held: eye.is_held && pair[0].can_hold_output(findings.setup),
                margin: eye.all.margin,
                errors: eye.errors.at_slicer,
                snr_db: eye.snr_db,
                statistical: Statistical::of(&findings.latches[number].eye, None),
            });
        }

        pass_on_errors(simulation, findings.setup.link.error_rate);
        for (number, pair) in findings.hops.windows(2).enumerate() {
            if pair[1].feed == RETIMED {
                pass_on_tails(simulation, &findings.measured[number].eye);
            }
        }
        Ok(())
    }
}

/// A retimer's wrong decisions are sent on.
fn pass_on_errors(simulation: &mut Simulation, error_rate: f64) {
    let retimers = simulation
        .repeaters
        .iter()
        .filter(|repeater| repeater.is_retimer);
    let rates = retimers.map(|retimer| retimer.statistical.error_rate);
    let of_retimers = rates.fold(0.0, |sum, rate| sum + rate - sum * rate);

    let statistical = &mut simulation.statistical;
    statistical.error_rate += of_retimers * (1.0 - statistical.error_rate);
    if of_retimers > error_rate {
        let of_eyes = simulation.eyes.iter_mut().map(|eye| &mut eye.statistical);
        for statistical in of_eyes.chain([statistical]) {
            statistical.eye_height = 0.0;
            statistical.eye_width_ui = 0.0;
            statistical.margin = statistical.margin.min(0.0);
        }
    }
}

/// Errors of a retimer that are too rare to count leave no trace in the last eye, but they close it all the same.
fn pass_on_tails(simulation: &mut Simulation, at_retimer: &Eye) {
    let Some(retimer) = at_retimer
        .extrapolation()
        .map(|extrapolation| extrapolation.all)
    else {
        return;
    };
    let margin = retimer.margin - at_retimer.sensitivity;
    if margin + retimer.margin_uncertainty < 0.0 {
        simulation.evidence.most_eye_height = 0.0;
        simulation.evidence.most_eye_width_ui = 0.0;
    }

    let of_eyes = simulation.eyes.iter_mut().map(|eye| &mut eye.extrapolated);
    for eye in of_eyes.chain([&mut simulation.extrapolated]).flatten() {
        if margin <= 0.0 {
            eye.eye_height = 0.0;
            eye.eye_width_ui = 0.0;
            eye.margin = eye.margin.min(margin);
        } else if margin < retimer.margin_uncertainty {
            eye.eye_height_uncertainty = eye.eye_height_uncertainty.max(eye.eye_height);
            eye.eye_width_uncertainty_ui = eye.eye_width_uncertainty_ui.max(eye.eye_width_ui);
            eye.margin_uncertainty = eye.margin_uncertainty.max(eye.margin);
        }
    }
}

/// After a repeater with this receiving half.
fn feed_after(input: &Side) -> Result<Feed, Error> {
    let model = input.name.clone();
    let has_get_wave = input
        .ami
        .iter()
        .any(|ami| ami.is_true(Name::GetWave_Exists.text()));

    match input.choices.facts.text(Name::Repeater_Type) {
        Some("Redriver") => Ok(Feed::Wave),
        Some("Retimer") if !has_get_wave => Err(KitError::RetimerWithoutGetWave { model }.into()),
        Some("Retimer") if input.is_init_only() => {
            Err(SettingError::InitOnlyRetimer { model }.into())
        }
        Some("Retimer") => Ok(RETIMED),
        _ => Err(KitError::NoRepeaterType { model }.into()),
    }
}

/// A retimer's receiving half at the end of the link is only a receiver.
pub(super) fn retimes(side: &Side) -> bool {
    matches!(side.end, End::RepeaterRx(_)) && feed_after(side) == Ok(RETIMED)
}
