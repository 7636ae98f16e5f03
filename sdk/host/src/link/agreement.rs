//! Whether the counted and the statistical results can both be true.

use super::features::Findings;
use super::results::{Conflict, Evidence, Simulation, Worse};
use crate::measure::{Eye, StatisticalEye, surprise};

/// Error rates that lie within this factor agree: a percent of eye height can make it.
const FACTOR: f64 = 4.0;
/// A count that is less likely than this is no accident.
const CHANCE: f64 = 1e-4;
/// Where both flows are this wrong, nobody is misled.
const HOPELESS: f64 = 0.01;
/// Eyes agree unless they differ by more than this share of the statistical one, and of the level spacing or the UI.
const HEIGHT_TOLERANCE: [f64; 2] = [0.15, 0.02];
const WIDTH_TOLERANCE: [f64; 2] = [0.25, 0.1];
/// The tails in time are fitted without knowing the ISI, which can make them too long by so many UI.
const WIDTH_BIAS_UI: f64 = 0.05;
/// A Gaussian that is fitted to something bounded carries a border too far by at most so many of its sigmas.
const BOUNDED_BIAS: f64 = 4.0;

/// What the time domain has shown of the figures at the link's error rate.
pub(super) fn evidence(eye: &Eye, statistical: &StatisticalEye, findings: Findings) -> Evidence {
    let link = findings.setup.link;
    let mut evidence = Evidence {
        sensitivity: eye.sensitivity,
        pessimism: BOUNDED_BIAS * statistical.unfitted_rms,
        most_eye_height: f64::MAX,
        most_eye_width_ui: f64::MAX,
        ..Evidence::default()
    };
    // A rate that the run can count leaves some symbols outside its eye.
    if link.error_rate * (eye.symbols as f64) < 0.01 {
        evidence.most_eye_height = eye.all.height;
        evidence.most_eye_width_ui = eye.all.width_ui;
    }
    let Some(tails) = &eye.tails else {
        return evidence;
    };
    evidence.height_scatter = tails.height_scatter;
    evidence.width_scatter_ui = tails.width_scatter;
    let Some(extrapolation) = &tails.extrapolation else {
        return evidence;
    };
    let extrapolated = extrapolation.all;

    let mut doubt = extrapolated.eye_height_uncertainty + 2.0 * evidence.pessimism;
    if link.pattern.is_random() {
        // What the eye lacks at a rate that was counted, it lacks at a lower one too.
        let lack = statistical.height_at(tails.counted_rate) - tails.most_height;
        let by_lack = statistical.opening(None).height - lack - extrapolated.eye_height;
        doubt = doubt.min(by_lack.max(0.0));
    }
    // An edge takes about a UI from one level to the next.
    let of_pessimism = 2.0 * evidence.pessimism / eye.levels.spacing.max(f64::MIN_POSITIVE);
    evidence.width_pessimism_ui = WIDTH_BIAS_UI + of_pessimism;
    let width_doubt = extrapolated.eye_width_uncertainty_ui + evidence.width_pessimism_ui;

    Evidence {
        most_eye_height: evidence
            .most_eye_height
            .min(extrapolated.eye_height + doubt),
        most_eye_width_ui: evidence
            .most_eye_width_ui
            .min(extrapolated.eye_width_ui + width_doubt),
        least_error_rate: extrapolation
            .rate_with_room(extrapolated.margin_uncertainty + evidence.pessimism),
        ..evidence
    }
}

/// `spacing` is the volts between two levels.
pub(super) fn conflict(
    findings: Findings,
    simulation: &Simulation,
    spacing: f64,
) -> Option<Conflict> {
    let link = findings.setup.link;
    let statistical = &simulation.statistical;
    let errors = simulation.slicer_errors as f64;
    let symbols = simulation.symbols as f64;
    if statistical.error_rate.min(errors / symbols) > HOPELESS {
        return None;
    }
    let conflict = |worse: Worse, figures: String| Some(Conflict { worse, figures });

    let expected = statistical.error_rate * symbols;
    let rates = match statistical.error_rate {
        ..1e-25 => "under 1e-25".into(),
        rate => format!("of {rate:.1e}"),
    };
    let rates =
        format!("{errors} errors were counted in {symbols} symbols, at a statistical rate {rates}");
    let is_unlikely =
        |fewer: f64, more: f64, surprise: f64| fewer < more && surprise > -CHANCE.ln();

    // The statistical flow takes every decision of a DFE as right, so it counts a burst once.
    let bursts = simulation.bursts.iter().sum::<usize>() as f64;
    let most = FACTOR * expected;
    if is_unlikely(most, bursts, surprise(bursts, most)) {
        return conflict(Worse::Errors, rates);
    }
    // A short pattern lacks the worst sequences.
    let fewest = expected / FACTOR;
    if link.pattern.is_random() && is_unlikely(errors, fewest, surprise(errors, fewest)) {
        return conflict(Worse::StatisticalErrors, rates);
    }

    let is_beyond = |promised: f64, most: f64, [of_eye, of_unit]: [f64; 2], unit: f64| {
        promised - most > (of_eye * promised).max(of_unit * unit)
    };
    let at_rate = format!(
        "at {:e} the time domain allows an eye of at most",
        link.error_rate
    );
    let (promised, most) = (statistical.eye_height, simulation.evidence.most_eye_height);
    if is_beyond(promised, most, HEIGHT_TOLERANCE, spacing) {
        let [most, promised] = [most, promised].map(|volts| 1e3 * volts);
        let figures =
            format!("{at_rate} {most:.1} mV, and the statistical one is {promised:.1} mV");
        return conflict(Worse::Height, figures);
    }
    let (promised, most) = (
        statistical.eye_width_ui,
        simulation.evidence.most_eye_width_ui,
    );
    if simulation.output_is_held || !is_beyond(promised, most, WIDTH_TOLERANCE, 1.0) {
        return None;
    }
    let figures = format!("{at_rate} {most:.2} UI, and the statistical one is {promised:.2} UI");
    conflict(Worse::Width, figures)
}
