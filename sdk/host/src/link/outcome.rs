//! Gathers what the flows of a run found into its results.

use super::end::{BlockEyes, Terminal};
use super::features::{Feature, Findings};
use super::results::{
    Curve, Evidence, EyeFigures, Inside, ModelResult, Pictures, Response, SampledAt, Simulation,
    Statistical, Trial, Waves, settings,
};
use super::spec::{Link, Watch};
use super::statistical::{Hop, terminals};
use super::time::Measured;
use super::warning::{Remarks, Warning, WarningCode};
use super::{agreement, caveats, diagnosis};
use crate::error::{Error, ModelError};
use crate::measure::{Aim, Extrapolation, MOST_SNR_DB, Opening};

/// The contours of the statistical eye, beside that of the link's own error rate.
const CONTOUR_RATES: [f64; 5] = [1e-15, 1e-12, 1e-9, 1e-6, 1e-3];

/// No converter comes near this, so a held output that is so clean has only the levels of its decisions.
const DECIDED_SNR_DB: f64 = 60.0;

type Features<'a> = [Box<dyn Feature<'a> + 'a>];

/// Without its settings, its waves and the inside of its models.
pub(super) fn simulation(
    findings: Findings,
    features: &mut Features,
    mut remarks: Remarks,
    watch: &Watch,
) -> Result<Simulation, Error> {
    let mut simulation = figures(findings);
    if watch.pictures {
        simulation.pictures = pictures(findings);
    }

    visit_models(findings.hops, features, &mut |terminal, _| {
        simulation.models.extend(ModelResult::of(terminal));
        caveats::of_model(terminal, findings.setup, &mut remarks);
    });
    caveats::of_hops(findings, &mut remarks);
    for feature in features {
        feature.report(findings, &mut simulation, &mut remarks)?;
    }

    if simulation.data_found {
        judge_agreement(findings, &mut simulation, &mut remarks);
    } else {
        remarks.warn(WarningCode::NoData, ModelError::DataNotFound.to_string());
        void_the_counts(&mut simulation);
    }

    simulation.notes = remarks.messages(WarningCode::is_note);
    simulation.not_modelled = remarks.messages(|code| code == WarningCode::NotModelled);
    simulation.warnings = remarks.warnings.into_iter().map(as_a_sentence).collect();
    // What spoils a result comes before what was merely assumed.
    simulation
        .warnings
        .sort_by_key(|warning| warning.code.is_note() || warning.code == WarningCode::NotModelled);
    Ok(simulation)
}

fn judge_agreement(findings: Findings, simulation: &mut Simulation, remarks: &mut Remarks) {
    let spacing = findings.measured[findings.hops.len() - 1]
        .eye
        .levels
        .spacing;
    if let Some(conflict) = agreement::conflict(findings, simulation, spacing) {
        let message = format!("the flows disagree: {}", conflict.figures);
        remarks.warn(WarningCode::FlowsDisagree, message);
        simulation.trial.conflict = Some(conflict);
        simulation.trial.suspects = diagnosis::suspects(findings);
    }
}

/// So that no comparison in a user's program can take them for a good link's.
fn void_the_counts(simulation: &mut Simulation) {
    simulation.errors = usize::MAX;
    simulation.slicer_errors = usize::MAX;
    simulation.bit_errors = None;
    simulation.bit_error_rate = None;
    simulation.bit_error_rate_bound = None;
    simulation.eye_height = 0.0;
    simulation.eye_width_ui = 0.0;
    simulation.margin = f64::MIN;
    simulation.snr_db = -MOST_SNR_DB;
    simulation.eyes.clear();
    simulation.extrapolated = None;
    simulation.fec = None;
}

fn as_a_sentence(warning: Warning) -> Warning {
    match warning.code {
        WarningCode::NotModelled => {
            Warning::new(warning.code, format!("not modelled: {}", warning.message))
        }
        _ => warning,
    }
}

/// In the order of the signal, and then those of the features.
fn visit_models(hops: &[Hop], features: &Features, visit: &mut dyn FnMut(&Terminal, bool)) {
    for hop in hops {
        visit(&hop.tx, hop.route.uses_buffers);
        visit(&hop.rx, hop.route.uses_buffers);
    }
    features
        .iter()
        .for_each(|feature| feature.visit_models(visit));
}

pub(super) fn settings(link: &Link, hops: &[Hop], features: &Features) -> Vec<[String; 2]> {
    let mut rows = settings::of_link(link);
    visit_models(hops, features, &mut |terminal, uses_buffer| {
        rows.extend(settings::of_end(terminal, uses_buffer));
    });
    rows
}

fn figures(findings: Findings) -> Simulation {
    let Findings { setup, hops, .. } = findings;
    let last = hops.len() - 1;
    let (eye, latch) = (&findings.measured[last].eye, &findings.latches[last]);

    let bits = eye.symbols as f64 * f64::from(setup.modulation.bits().unwrap_or(0));
    let names: Vec<&str> = hops.iter().map(|hop| &*hop.route.name).collect();
    let probe =
        |Terminal { side, .. }: &Terminal| Some(format!("{}.{}", side.label, side.probe.as_ref()?));
    let output_is_held = eye.is_held && hops[last].can_hold_output(setup);
    // Decisions have no tails, however near to wrong they were.
    let is_decided = output_is_held && eye.snr_db > DECIDED_SNR_DB;
    let extrapolation = eye.extrapolation().filter(|_| !is_decided);
    let bathtub = |pick: fn(&Extrapolation) -> &Vec<(f64, f64)>| {
        extrapolation.into_iter().flat_map(pick).copied().collect()
    };
    let rates = eye
        .errors
        .bounds_of_bits()
        .map(|wrong| wrong.map(|wrong| (wrong / bits).min(1.0)));
    let evidence = Evidence {
        least_bit_error_rate: rates.map_or(0.0, |[least, _]| least),
        init_lacks_a_model: terminals(hops)
            .any(|end| end.is_unseen_in_init() || end.uses_get_wave() && !end.repeats_init()),
        ..agreement::evidence(eye, &latch.eye, findings)
    };
    let of_eye = |(number, opening): (usize, &Opening)| EyeFigures {
        threshold: eye.thresholds[number],
        eye_height: eye.spans[number].as_ref().map(|_| opening.height),
        eye_width_ui: opening.width_ui,
        output_is_held,
        margin: opening.margin,
        errors: eye.errors.by_eye[number],
        extrapolated: extrapolation.map(|all| all.eyes[number]),
        statistical: Statistical::of(&latch.eye, Some(number)),
        evidence,
    };

    Simulation {
        data_found: findings
            .measured
            .iter()
            .all(|measured| measured.eye.symbols > 0),
        eye_height: eye.all.height,
        eye_width_ui: eye.all.width_ui,
        margin: eye.all.margin,
        eyes: eye.eyes.iter().enumerate().map(of_eye).collect(),
        extrapolated: extrapolation.map(|extrapolation| extrapolation.all),
        extrapolated_time_bathtub: if output_is_held {
            Curve::default()
        } else {
            bathtub(|all| &all.time_bathtub)
        },
        extrapolated_voltage_bathtub: bathtub(|all| &all.voltage_bathtub),
        evidence,
        trial: Trial {
            starts: findings
                .measured
                .iter()
                .map(|measured| measured.start.clone())
                .collect(),
            ..Trial::default()
        },
        output_is_held,
        errors: eye.errors.symbols,
        bit_errors: eye.errors.bits,
        bit_error_rate: eye.errors.bits.map(|wrong| wrong as f64 / bits),
        bit_error_rate_bound: rates.map(|[_, most]| most),
        slicer_errors: eye.errors.at_slicer,
        errors_by_eye: eye.errors.by_eye.clone(),
        bursts: eye.errors.bursts.clone(),
        fec: eye.errors.codewords.clone(),
        pattern: setup.link.pattern.to_string(),
        symbols: eye.symbols,
        ignored_symbols: hops[last].ignored_ui(),
        snr_db: eye.snr_db,
        channel_loss_db: hops.iter().map(|hop| hop.route.loss_db).sum(),
        modulation: setup.modulation,
        used_clock_ticks: eye.used_ticks,
        statistical: Statistical::of(&latch.eye, None),
        channel: names.join(", a repeater, "),
        aggressors: hops[last].route.responses.len() - 1,
        sampled_at: match latch.sampling.aim {
            _ if eye.used_ticks => SampledAt::Ticks,
            Aim::Best | Aim::BestNear { .. } => SampledAt::BestPhase,
            Aim::Centre | Aim::CentreNear(_) => SampledAt::Centre,
            Aim::At(_) => SampledAt::DecisionTime,
        },
        sample_interval: setup.timing.sample_interval(),
        responses: responses(findings),
        time_bathtub: latch.eye.time_bathtub().into_iter().collect(),
        voltage_bathtub: latch.eye.voltage_bathtub().into_iter().collect(),
        probe: terminals(hops).find_map(probe),
        repeaters: Vec::new(),
        training: None,
        warnings: Vec::new(),
        notes: Vec::new(),
        not_modelled: Vec::new(),
        models: Vec::new(),
        waves: None,
        settings: Vec::new(),
        pictures: Pictures::default(),
    }
}

fn pictures(findings: Findings) -> Pictures {
    let last = findings.hops.len() - 1;
    let (eye, own_rate) = (&findings.latches[last].eye, findings.setup.link.error_rate);

    let higher = CONTOUR_RATES
        .into_iter()
        .filter(|rate| *rate > 2.0 * own_rate);
    let rates = [own_rate].into_iter().chain(higher);
    Pictures {
        eyes: findings.measured[last].pictures(),
        statistical: eye.picture(),
        contours: rates.map(|rate| (rate, eye.contours(rate))).collect(),
        ..Pictures::default()
    }
}

/// All are as long as the longest.
fn responses(findings: Findings) -> Vec<Response> {
    let hops = findings.statistical_hops;
    let repeaters = findings.setup.link.repeaters.len();
    let name = |end: &Terminal| format!("With {}", end.side.end.title(repeaters));

    let mut points = vec![("Channel".to_owned(), &hops[0].init.analog[0])];
    for Hop { tx, rx, init, .. } in hops {
        let ends = [(tx, &init.into_rx[0]), (rx, &init.after_rx[0])].into_iter();
        let with_models = ends.filter(|(end, _)| end.caller.is_some());
        points.extend(with_models.map(|(end, response)| (name(end), response)));
    }

    let rows = points
        .iter()
        .map(|(_, response)| response.len())
        .max()
        .unwrap_or(0);
    let padded = |(name, response): &(String, &Vec<f64>)| {
        let mut response = Response::new(name, response, findings.setup.timing);
        response.impulse.resize(rows, 0.0);
        response
    };
    points.iter().map(padded).collect()
}

/// After the link's first transmitter, and around its last receiver.
pub(super) fn take_waves(measured: &mut [Measured]) -> Option<Waves> {
    let mut waves = measured.last_mut()?.waves.take()?;
    if let Some(first) = measured[0].waves.take() {
        waves.tx_output = first.tx_output;
    }
    Some(waves)
}

pub(super) fn take_inside(hops: &mut [Hop]) -> Vec<Inside> {
    let inside = |terminal: &mut Terminal| {
        let eyes = terminal
            .eyes
            .take()
            .map(BlockEyes::finish)
            .unwrap_or_default();
        let (caller, lane) = terminal.caller.as_ref().zip(terminal.lanes.first())?;
        Some(Inside::of_end(&terminal.side.label, caller, lane, &eyes))
    };
    let terminals = hops.iter_mut().flat_map(|hop| [&mut hop.tx, &mut hop.rx]);
    terminals.filter_map(inside).flatten().collect()
}
