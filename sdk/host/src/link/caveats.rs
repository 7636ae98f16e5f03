//! The warnings on what a finished run's figures lack or assume.

use ami_format::ami::reserved::Name;
use ami_format::wording::Number;

use super::end::{Caller, Terminal, sampler};
use super::features::Findings;
use super::spec::{Part, Setup};
use super::statistical::Hop;
use super::time::length;
use super::warning::{Remarks, WarningCode};
use crate::kit::ClockInput;
use crate::measure::{Aim, Eye, StatisticalEye};
use crate::signal::Modulation;

/// Fewer errors beside an open eye may be chance.
const MISPLACED_ERRORS: usize = 30;

pub(super) fn of_model(terminal: &Terminal, setup: Setup, remarks: &mut Remarks) {
    let Terminal { log, side, .. } = terminal;
    let name = &log.model;
    remarks.add(log.health.warnings(name));
    remarks.warn_all(WarningCode::Setting, side.notes.clone());

    let lack = match &terminal.caller {
        Some(Caller { model, .. }) if !model.returns_impulse() => Some(format!(
            "{name} returns no impulse response, so the statistical results and the responses lack it"
        )),
        Some(caller) if caller.uses_get_wave && caller.model.init_feeds_get_wave => Some(format!(
            "under IBIS 5.0 the Init of {name} feeds its GetWave, so the statistical results lack the GetWave"
        )),
        _ => None,
    };
    remarks.warn_all(WarningCode::NoInitModel, lack);

    let unreturned = |budget: Name| format!("{name} never returned {budget}, which counts as 0");
    remarks.warn_all(WarningCode::Budget, log.facts.unreturned().map(unreturned));
    remarks.warn_all(WarningCode::ModelMessage, log.warnings());
    if setup.link.pad_noise() > 0.0 {
        of_own_noise(terminal, remarks);
    }
}

fn of_own_noise(Terminal { log, side, .. }: &Terminal, remarks: &mut Remarks) {
    if let Some(path) = side.doubled_noise() {
        let message = format!(
            "{} adds noise at its pad, and ‹noise_density› adds more; to count it once, do not set {}.{path}",
            log.model, side.label
        );
        remarks.warn(WarningCode::NoiseTwice, message);
    }
}

pub(super) fn of_hops(findings: Findings, remarks: &mut Remarks) {
    let setup = findings.setup;
    for (number, hop) in findings.statistical_hops.iter().enumerate() {
        let eye = &findings.measured[number].eye;
        of_settings(hop, setup, remarks);
        of_clock_input(hop, setup, remarks);
        of_eye(hop, eye, &findings.latches[number].eye, setup, remarks);
    }

    let last = findings.hops.len() - 1;
    let eye = &findings.measured[last].eye;
    of_thresholds(eye, &findings.hops[last].rx.log.model, remarks);
    of_length(findings, eye.symbols, remarks);
    if let Some(ui) = eye.late_clock {
        let name = &findings.hops[last].rx.log.model;
        let message =
            format!("the clock of {name} is silent until UI {ui}, so measuring begins there");
        remarks.warn(WarningCode::LateClock, message);
    }
}

fn of_settings(hop: &Hop, Setup { link, .. }: Setup, remarks: &mut Remarks) {
    let tx = &hop.tx.log.facts;
    let is_given = |name: Name| tx.number(name).is_some_and(|size| size != 0.0);
    let mut warn = |message: &str| remarks.warn(WarningCode::Setting, message);

    if is_given(Name::Tx_Sj) && !is_given(Name::Tx_Sj_Frequency) {
        warn("Tx_Sj does nothing without a frequency; set tx.Tx_Sj_Frequency");
    }
    if link.noise_density > 0.0 && !link.has(Part::Noise) {
        warn("‹without› noise leaves out the noise density too");
    }
    let sets_state = |end: &Terminal| end.side.is_set(Name::BCI_State.text());
    if !link.trains && (sets_state(&hop.tx) || sets_state(&hop.rx)) {
        warn("setting BCI_State does not connect the models; add ‹train› in its place");
    }
}

fn of_clock_input(hop: &Hop, Setup { link, .. }: Setup, remarks: &mut Remarks) {
    if hop.rx.side.supplied_clock.is_some() {
        return;
    }
    let input = hop.rx.log.facts.text(Name::Rx_Use_Clock_Input);
    let could_take_one = hop.rx.side.offers(Name::Rx_Use_Clock_Input).len() > 1;
    let wanders = link.ppm != 0.0 || link.ssc.is_some() || !hop.tx.log.facts.tx_jitter().is_empty();

    let message = if input.is_some_and(|input| ClockInput::named(input) != ClockInput::None) {
        "the receiver's clock input is an ideal strobe at the peak of the pulse; ‹strobe› forwards the transmitter's"
    } else if could_take_one && wanders {
        "the receiver is given no forwarded clock, so it may not follow the transmitter; add ‹strobe› ideal"
    } else {
        return;
    };
    remarks.warn(WarningCode::ClockInput, message);
}

fn of_eye(hop: &Hop, eye: &Eye, statistical: &StatisticalEye, setup: Setup, remarks: &mut Remarks) {
    let rx = &hop.rx.log.facts;
    let is_far =
        |position: f64| setup.link.skew == 0.0 && (position - statistical.position).abs() > 1.0;
    if matches!(sampler::sampling(rx, hop.rx.side.phase, setup.timing).aim, Aim::At(position) if is_far(position))
    {
        remarks.warn(
            WarningCode::Budget,
            "Rx_Decision_Time lies over a UI from the pulse's peak, where the statistical eye is closed; the time domain takes only its phase",
        );
    }

    let states_modulation = rx
        .text(Name::Modulation)
        .or(rx.text(Name::Modulation_Levels))
        .is_some();
    if setup.modulation != Modulation::NRZ && eye.used_ticks && !states_modulation {
        remarks.warn(
            WarningCode::Modulation,
            "the receiver declares no modulation, so its clock and its DFE may take the signal for NRZ",
        );
    }

    if eye.is_inverted {
        remarks.warn(
            WarningCode::Inverted,
            "the link inverts the signal; errors are counted against the inverted data",
        );
    }
}

/// An open eye with errors on one side of it has its threshold in the wrong place.
fn of_thresholds(eye: &Eye, receiver: &str, remarks: &mut Remarks) {
    let is_misplaced = |number: &usize| {
        let opening = eye.eyes[*number];
        opening.height > 0.0
            && opening.margin < eye.sensitivity
            && eye.errors.by_eye[*number] >= MISPLACED_ERRORS
    };
    let volts = |volts: f64| format!("{} V", Number::short((volts * 1e3).round() / 1e3 + 0.0));
    let of_eye = |number: usize| {
        let [threshold, gap] = [eye.thresholds[number], -eye.eyes[number].margin].map(volts);
        let which = match eye.eyes.len() {
            1 => "the eye".into(),
            all => format!("eye {} of {all} from the lowest", number + 1),
        };
        if eye.eyes[number].margin >= 0.0 {
            let sensitivity = volts(eye.sensitivity);
            return format!(
                "{which} is open, but does not clear its threshold by the Rx_Receiver_Sensitivity of {sensitivity}"
            );
        }
        format!("{which} is open, but its threshold of {threshold} lies {gap} outside it")
    };
    let faults: Vec<String> = (0..eye.eyes.len())
        .filter(is_misplaced)
        .map(of_eye)
        .collect();
    if faults.is_empty() {
        return;
    }

    let fix = if eye.levels.offset.abs() > 0.05 * eye.levels.spacing {
        format!(
            "the output of {receiver} has an offset of {}, so take that out or move the threshold",
            volts(eye.levels.offset)
        )
    } else {
        format!("correct the thresholds of {receiver}, or the gain before them")
    };
    remarks.warn(
        WarningCode::Threshold,
        format!("{}; {fix}", faults.join(", and ")),
    );
}

/// Whether the run is long enough for what it is to show.
fn of_length(findings: Findings, measured: usize, remarks: &mut Remarks) {
    for (needed, what) in length::needs(findings.hops, findings.setup) {
        if (1..needed).contains(&measured) {
            let message =
                format!("the run ends within {what}; ‹symbols› {needed} measures all of it");
            remarks.warn(WarningCode::ShortRun, message);
        }
    }
}
