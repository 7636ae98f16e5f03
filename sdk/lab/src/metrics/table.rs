//! Each metric, with what reads it.

use ami_host::{
    AtRepeater, Codewords, Evidence, Extrapolated, EyeFigures, Simulation, Training, WarningCode,
    poisson_bounds,
};

use super::metric::Better::{Higher, Lower, Neither};
use super::metric::Shown::{Case, Csv, CsvEnd, Plot, Summary, Sweep, SweepWithFec};
use super::metric::Unit::{Count, Decibels, Flag, Hertz, Percent, Probability, Seconds, Ui, Volts};
use super::metric::{Doubt, Figure, Metric, metric};
use crate::result::{Correlation, Run, TolerancePoint};

const NO_DATA: Figure = Figure::Absent("the data cannot be found in the receiver's output");
const NO_BITS: Figure =
    Figure::Absent("a symbol of this modulation carries no whole number of bits");
const NO_CODEWORD: Figure = Figure::Absent("the run has no whole codeword; raise `symbols`");
const NO_TAILS: Figure = Figure::Absent(
    "it needs 2,000 symbols of each level, and an output that is more than decisions",
);
const NO_LEVEL: Figure = Figure::Absent("the pattern has no level on one side of that eye");
const HELD: Figure = Figure::Absent(
    "the receiver holds its output, so a width says nothing of its timing; use `jtol`",
);

pub(super) fn value(number: f64) -> Figure {
    if number.is_finite() {
        Figure::Value(number)
    } else {
        Figure::Absent("it is not finite")
    }
}

pub(super) fn count(count: usize) -> Figure {
    Figure::Value(count as f64)
}

pub(super) fn flag(flag: bool) -> Figure {
    Figure::Value(flag.into())
}

fn about(value: f64, uncertainty: f64) -> Figure {
    Figure::Within {
        value,
        low: value - uncertainty,
        high: value + uncertainty,
    }
}

/// A figure of the time domain.
fn counted(run: &Run, read: impl Fn(&Simulation) -> Figure) -> Figure {
    if run.simulation.data_found {
        read(&run.simulation)
    } else {
        NO_DATA
    }
}

fn at_repeater(at: &AtRepeater, figure: Figure) -> Figure {
    if at.data_found { figure } else { NO_DATA }
}

fn width(run: &Run, figure: Figure) -> Figure {
    if run.simulation.output_is_held {
        HELD
    } else {
        figure
    }
}

fn extrapolated(run: &Run, read: fn(Extrapolated) -> Figure) -> Figure {
    counted(run, |run| run.extrapolated.map_or(NO_TAILS, read))
}

fn extrapolated_height(eye: Extrapolated) -> Figure {
    about(eye.eye_height, eye.eye_height_uncertainty)
}

fn extrapolated_width(eye: Extrapolated) -> Figure {
    about(eye.eye_width_ui, eye.eye_width_uncertainty_ui)
}

fn extrapolated_margin(eye: Extrapolated) -> Figure {
    about(eye.margin, eye.margin_uncertainty)
}

fn bit_error_rate(run: &Simulation) -> Figure {
    let within = |(value, high): (f64, f64)| Figure::Within {
        value,
        low: run.evidence.least_bit_error_rate,
        high,
    };
    run.bit_error_rate
        .zip(run.bit_error_rate_bound)
        .map_or(NO_BITS, within)
}

fn of_fec(run: &Run, read: fn(&Codewords) -> Figure) -> Figure {
    let absent = Figure::Absent("add `fec` to the case");
    counted(run, |run| run.fec.as_ref().map_or(absent, read))
}

fn failed_codewords(fec: &Codewords) -> Figure {
    if fec.codewords == 0 {
        NO_CODEWORD
    } else {
        count(fec.failed)
    }
}

fn codeword_error_rate(fec: &Codewords) -> Figure {
    let high = fec.codeword_error_rate_bound;
    let low = poisson_bounds(fec.failed as f64)[0] / fec.codewords.max(1) as f64;
    let within = |value: f64| Figure::Within { value, low, high };
    fec.codeword_error_rate.map_or(Figure::Below(high), within)
}

fn of_training(run: &Run, read: fn(&Training) -> Figure) -> Figure {
    let absent = Figure::Absent("add `train` to the case");
    run.simulation.training.as_ref().map_or(absent, read)
}

fn of_mask(point: &TolerancePoint, figure: Figure) -> Figure {
    point
        .mask_ui
        .map_or(Figure::Absent("give `jtol` a mask"), |_| figure)
}

/// The errors of one burst come together.
fn scatter_of_errors(errors: usize, run: &Run) -> f64 {
    let bursts: usize = run.simulation.bursts.iter().sum();
    1.5 * errors as f64 / (bursts.max(1) as f64).sqrt()
}

/// Neither the height of an eye nor its margin says anything of a slicer that misses it.
fn if_missed(volts: f64, is_missed: bool) -> Option<Doubt> {
    (volts > 0.0 && is_missed).then_some(Doubt {
        code: WarningCode::Threshold,
        supported: None,
        reason: "the eye does not clear a threshold by the receiver's sensitivity",
    })
}

/// The same at the link's error rate.
fn if_missed_rarely(
    eye: Option<Extrapolated>,
    evidence: Evidence,
    volts: fn(Extrapolated) -> f64,
) -> Option<Doubt> {
    if_missed(
        volts(eye?),
        most_margin(eye, evidence) < evidence.sensitivity,
    )
}

/// The same in the statistical flow.
fn if_missed_by_init(eye: &EyeFigures, volts: f64) -> Option<Doubt> {
    if_missed(volts, eye.statistical.margin < eye.evidence.sensitivity)
}

fn contradicted(supported: f64) -> Doubt {
    Doubt {
        code: WarningCode::FlowsDisagree,
        supported: Some(supported),
        reason: "the time domain supports only",
    }
}

/// `supported` is what the time domain allows in place of a statistical figure.
fn of_init(run: &Run, supported: Option<f64>) -> Option<Doubt> {
    if run.simulation.evidence.init_lacks_a_model {
        return Some(Doubt {
            code: WarningCode::NoInitModel,
            supported: None,
            reason: "the statistical flow lacks a model",
        });
    }
    supported
        .filter(|_| run.simulation.data_found)
        .map(contradicted)
}

/// For a statistical height or margin of so many volts.
fn of_opening(run: &Run, volts: f64, supported: Option<f64>) -> Option<Doubt> {
    let Simulation {
        statistical,
        evidence,
        ..
    } = &run.simulation;
    let missed = if_missed(volts, statistical.margin < evidence.sensitivity);
    let lacking = of_init(run, None);
    lacking.or(missed).or(of_init(run, supported))
}

/// What is supported of a figure of which more is better.
fn at_most(promised: f64, most: f64) -> Option<f64> {
    (most < promised).then_some(most)
}

fn most_margin(eye: Option<Extrapolated>, evidence: Evidence) -> f64 {
    eye.map_or(f64::MAX, |eye| {
        eye.margin + eye.margin_uncertainty + evidence.pessimism
    })
}

fn least_error_rate(run: &Simulation) -> Option<f64> {
    let bursts: usize = run.bursts.iter().sum();
    let counted = poisson_bounds(bursts as f64)[0] / run.symbols as f64;
    let least = counted.max(run.evidence.least_error_rate);
    (least > run.statistical.error_rate).then_some(least)
}

/// It lacks what the statistical eye does.
fn most_worst_case(run: &Simulation) -> Option<f64> {
    let lack = run.statistical.eye_height - run.evidence.most_eye_height;
    (lack > 0.0).then_some((run.statistical.worst_case_eye_height - lack).max(0.0))
}

/// `pessimism` is by how much the extrapolated figure may be too small, beyond its uncertainty.
fn of_eye(
    eye: &EyeFigures,
    promised: f64,
    read: fn(Extrapolated) -> Figure,
    pessimism: f64,
) -> Option<Doubt> {
    let [_, most] = read(eye.extrapolated?).bounds()?;
    at_most(promised, most + pessimism).map(contradicted)
}

fn if_untrained(run: &Run) -> Option<Doubt> {
    let training = run.simulation.training.as_ref()?;
    (!training.has_converged).then_some(Doubt {
        code: WarningCode::Training,
        supported: None,
        reason: "training did not converge",
    })
}

/// The smallest of the counted eyes.
#[rustfmt::skip]
pub const EYE_HEIGHT: Metric<Run> =
    metric("eye_height", "Eye height", Volts, Higher, &[Csv, Sweep, Plot, Case], |run| counted(run, |run| value(run.eye_height)))
        .scattering(|run: &Run| run.simulation.evidence.height_scatter)
        .doubted(|run| if_missed(run.simulation.eye_height, run.simulation.slicer_errors > 0));
/// The wrong symbols.
#[rustfmt::skip]
pub const ERRORS: Metric<Run> =
    metric("errors", "Errors", Count, Lower, &[Csv, Sweep, Case], |run| counted(run, |run| count(run.errors)))
        .scattering(|run| scatter_of_errors(run.simulation.errors, run));
/// At the slicer.
#[rustfmt::skip]
pub const SNR: Metric<Run> =
    metric("snr_db", "SNR", Decibels, Higher, &[Csv, Summary, Sweep, Plot, Case], |run| counted(run, |run| value(run.snr_db)))
        .scattering(|run: &Run| 13.0 / (run.simulation.symbols as f64).sqrt());

/// Those of a link, in the order of their columns.
#[rustfmt::skip]
pub const LINK: &[Metric<Run>] = &[
    EYE_HEIGHT,
    metric("eye_width_ui", "Eye width", Ui, Higher, &[Csv, Sweep], |run| width(run, counted(run, |run| value(run.eye_width_ui))))
        .scattering(|run| run.simulation.evidence.width_scatter_ui),
    ERRORS,
    metric("symbols", "Symbols", Count, Neither, &[Csv, Case], |run| count(run.simulation.symbols)),
    SNR,
    metric("channel_loss_db", "Insertion loss", Decibels, Neither, &[Csv, Case], |run| value(run.simulation.channel_loss_db)),
    metric("statistical.eye_height", "Statistical eye", Volts, Higher, &[Csv, Sweep, Case], |run: &Run| value(run.simulation.statistical.eye_height))
        .doubted(|run| of_opening(run, run.simulation.statistical.eye_height, at_most(run.simulation.statistical.eye_height, run.simulation.evidence.most_eye_height))),
    metric("statistical.eye_width_ui", "Statistical width", Ui, Higher, &[Csv], |run| width(run, value(run.simulation.statistical.eye_width_ui)))
        .doubted(|run| of_init(run, at_most(run.simulation.statistical.eye_width_ui, run.simulation.evidence.most_eye_width_ui))),
    metric("statistical.error_rate", "Statistical rate", Probability, Lower, &[Csv, Sweep, Case], |run: &Run| value(run.simulation.statistical.error_rate))
        .doubted(|run| of_init(run, least_error_rate(&run.simulation))),
    metric("statistical.margin", "Statistical margin", Volts, Higher, &[], |run: &Run| value(run.simulation.statistical.margin))
        .doubted(|run| of_opening(run, run.simulation.statistical.margin, at_most(run.simulation.statistical.margin, most_margin(run.simulation.extrapolated, run.simulation.evidence)))),
    metric("statistical.worst_case_eye_height", "Worst-case eye", Volts, Higher, &[], |run: &Run| value(run.simulation.statistical.worst_case_eye_height))
        .doubted(|run| of_opening(run, run.simulation.statistical.eye_height, most_worst_case(&run.simulation))),
    metric("bit_errors", "Bit errors", Count, Lower, &[CsvEnd], |run| counted(run, |run| run.bit_errors.map_or(NO_BITS, count)))
        .scattering(|run| scatter_of_errors(run.simulation.bit_errors.unwrap_or(0), run)),
    metric("bit_error_rate", "BER", Probability, Lower, &[SweepWithFec], |run| counted(run, bit_error_rate)),
    metric("bit_error_rate_bound", "BER bound", Probability, Lower, &[], |run| counted(run, |run| run.bit_error_rate_bound.map_or(NO_BITS, value))),
    metric("slicer_errors", "Wrong decisions", Count, Lower, &[], |run| counted(run, |run| count(run.slicer_errors)))
        .scattering(|run| scatter_of_errors(run.simulation.slicer_errors, run)),
    metric("ignored_symbols", "Ignored symbols", Count, Neither, &[], |run| count(run.simulation.ignored_symbols)),
    metric("used_clock_ticks", "Sampled at the clock", Flag, Neither, &[], |run| flag(run.simulation.used_clock_ticks)),
    metric("output_is_held", "Output held", Flag, Neither, &[], |run| flag(run.simulation.output_is_held)),
    metric("fec.codeword_error_rate", "Codeword rate", Probability, Lower, &[CsvEnd, SweepWithFec], |run| of_fec(run, codeword_error_rate)),
    metric("fec.codeword_error_rate_bound", "Codeword rate bound", Probability, Lower, &[], |run| of_fec(run, |fec| value(fec.codeword_error_rate_bound))),
    metric("fec.codewords", "Codewords", Count, Neither, &[], |run| of_fec(run, |fec| count(fec.codewords))),
    metric("fec.failed", "Failed codewords", Count, Lower, &[], |run| of_fec(run, failed_codewords))
        .scattering(|run| run.simulation.fec.as_ref().map_or(0.0, |fec| 1.5 * (fec.failed as f64).sqrt())),
    metric("fec.error_events", "Error events", Count, Lower, &[], |run| of_fec(run, |fec| count(fec.error_events)))
        .scattering(|run| run.simulation.fec.as_ref().map_or(0.0, |fec| 1.5 * (fec.error_events as f64).sqrt())),
    metric("fec.is_estimated", "Codeword rate estimated", Flag, Neither, &[], |run| of_fec(run, |fec| flag(fec.is_estimated))),
    metric("training.symbols", "Training time", Count, Lower, &[], |run| of_training(run, |training| count(training.symbols)))
        .doubted(if_untrained),
    metric("margin", "Margin", Volts, Higher, &[CsvEnd, Case], |run| counted(run, |run| value(run.margin)))
        .scattering(|run: &Run| run.simulation.evidence.height_scatter)
        .doubted(|run| if_missed(run.simulation.margin, run.simulation.slicer_errors > 0)),
    metric("extrapolated.eye_height", "Extrapolated eye", Volts, Higher, &[CsvEnd, Case], |run| extrapolated(run, extrapolated_height))
        .doubted(|run| if_missed_rarely(run.simulation.extrapolated, run.simulation.evidence, |eye| eye.eye_height)),
    metric("extrapolated.eye_width_ui", "Extrapolated width", Ui, Higher, &[CsvEnd], |run| width(run, extrapolated(run, extrapolated_width))),
    metric("extrapolated.margin", "Extrapolated margin", Volts, Higher, &[CsvEnd], |run| extrapolated(run, extrapolated_margin))
        .doubted(|run| if_missed_rarely(run.simulation.extrapolated, run.simulation.evidence, |eye| eye.margin)),
    metric("extrapolated.eye_height_uncertainty", "Uncertainty of the height", Volts, Neither, &[CsvEnd], |run| extrapolated(run, |eye| value(eye.eye_height_uncertainty))),
    metric("extrapolated.eye_width_uncertainty_ui", "Uncertainty of the width", Ui, Neither, &[CsvEnd], |run| width(run, extrapolated(run, |eye| value(eye.eye_width_uncertainty_ui)))),
    metric("extrapolated.margin_uncertainty", "Uncertainty of the margin", Volts, Neither, &[CsvEnd], |run| extrapolated(run, |eye| value(eye.margin_uncertainty))),
];

/// Those of each entry of a link's `eyes`.
#[rustfmt::skip]
pub const EYE: &[Metric<EyeFigures>] = &[
    metric("threshold", "Threshold", Volts, Neither, &[], |eye| value(eye.threshold)),
    metric("eye_height", "Eye height", Volts, Higher, &[], |eye: &EyeFigures| eye.eye_height.map_or(NO_LEVEL, value))
        .doubted(|eye| if_missed(eye.eye_height?, eye.errors > 0)),
    metric("eye_width_ui", "Eye width", Ui, Higher, &[], |eye| eye_width(eye, value(eye.eye_width_ui))),
    metric("margin", "Margin", Volts, Higher, &[], |eye: &EyeFigures| value(eye.margin))
        .doubted(|eye| if_missed(eye.margin, eye.errors > 0)),
    metric("errors", "Errors", Count, Lower, &[], |eye| count(eye.errors)),
    metric("extrapolated.eye_height", "Extrapolated eye", Volts, Higher, &[], |eye: &EyeFigures| eye.extrapolated.map_or(NO_TAILS, extrapolated_height))
        .doubted(|eye| if_missed_rarely(eye.extrapolated, eye.evidence, |eye| eye.eye_height)),
    metric("extrapolated.eye_width_ui", "Extrapolated width", Ui, Higher, &[], |eye| eye_width(eye, eye.extrapolated.map_or(NO_TAILS, extrapolated_width))),
    metric("extrapolated.margin", "Extrapolated margin", Volts, Higher, &[], |eye: &EyeFigures| eye.extrapolated.map_or(NO_TAILS, extrapolated_margin))
        .doubted(|eye| if_missed_rarely(eye.extrapolated, eye.evidence, |eye| eye.margin)),
    metric("statistical.eye_height", "Statistical eye", Volts, Higher, &[], |eye: &EyeFigures| value(eye.statistical.eye_height))
        .doubted(|eye| if_missed_by_init(eye, eye.statistical.eye_height).or(of_eye(eye, eye.statistical.eye_height, extrapolated_height, 2.0 * eye.evidence.pessimism))),
    metric("statistical.eye_width_ui", "Statistical width", Ui, Higher, &[], |eye| eye_width(eye, value(eye.statistical.eye_width_ui)))
        .doubted(|eye| of_eye(eye, eye.statistical.eye_width_ui, extrapolated_width, eye.evidence.width_pessimism_ui)),
    metric("statistical.margin", "Statistical margin", Volts, Higher, &[], |eye: &EyeFigures| value(eye.statistical.margin))
        .doubted(|eye| if_missed_by_init(eye, eye.statistical.margin).or(of_eye(eye, eye.statistical.margin, extrapolated_margin, eye.evidence.pessimism))),
];

fn eye_width(eye: &EyeFigures, figure: Figure) -> Figure {
    if eye.output_is_held { HELD } else { figure }
}

/// The name of a list of counts, and what reads it.
pub type Counts = (&'static str, fn(&Run) -> Option<&[usize]>);

/// The lists that spell out the errors of a link.
pub const COUNTS: [Counts; 3] = [
    ("errors_by_eye", |run| {
        run.simulation
            .data_found
            .then_some(&run.simulation.errors_by_eye)
    }),
    ("bursts", |run| {
        run.simulation.data_found.then_some(&run.simulation.bursts)
    }),
    ("fec.histogram", |run| {
        Some(&run.simulation.fec.as_ref()?.histogram)
    }),
];

/// Those of each entry of a link's `repeaters`.
#[rustfmt::skip]
pub const REPEATER: &[Metric<AtRepeater>] = &[
    metric("is_retimer", "Retimer", Flag, Neither, &[], |at| flag(at.is_retimer)),
    metric("eye_height", "Eye height", Volts, Higher, &[], |at| at_repeater(at, value(at.eye_height)))
        .doubted(|at| if_missed(at.eye_height, at.errors > 0)),
    metric("eye_width_ui", "Eye width", Ui, Higher, &[], |at| repeater_width(at, at_repeater(at, value(at.eye_width_ui)))),
    metric("margin", "Margin", Volts, Higher, &[], |at| at_repeater(at, value(at.margin))),
    metric("errors", "Errors", Count, Lower, &[], |at| at_repeater(at, count(at.errors))),
    metric("snr_db", "SNR", Decibels, Higher, &[], |at| at_repeater(at, value(at.snr_db))),
    metric("statistical.eye_height", "Statistical eye", Volts, Higher, &[], |at| value(at.statistical.eye_height)),
    metric("statistical.eye_width_ui", "Statistical width", Ui, Higher, &[], |at| repeater_width(at, value(at.statistical.eye_width_ui))),
    metric("statistical.error_rate", "Statistical rate", Probability, Lower, &[], |at| value(at.statistical.error_rate)),
    metric("statistical.worst_case_eye_height", "Worst-case eye", Volts, Higher, &[], |at| value(at.statistical.worst_case_eye_height)),
];

fn repeater_width(at: &AtRepeater, figure: Figure) -> Figure {
    if at.output_is_held { HELD } else { figure }
}

/// Those of each entry of a link's `jtol`.
#[rustfmt::skip]
pub const TOLERANCE: &[Metric<TolerancePoint>] = &[
    metric("frequency", "Jitter frequency", Hertz, Neither, &[], |point| value(point.hertz)),
    metric("amplitude_ui_pp", "Jitter tolerance", Ui, Higher, &[], |point| value(point.amplitude_ui)),
    metric("mask_ui_pp", "Mask", Ui, Neither, &[], |point| of_mask(point, value(point.mask_ui.unwrap_or_default()))),
    metric("meets_mask", "Meets the mask", Flag, Higher, &[], |point| of_mask(point, flag(!point.misses_mask()))),
    metric("closed_at_mask", "Closed at the mask", Flag, Lower, &[], |point| of_mask(point, flag(point.is_closed_at_mask))),
];

/// Those of a correlation.
#[rustfmt::skip]
pub const CORRELATION: &[Metric<Correlation>] = &[
    metric("rms_error_percent", "RMS error", Percent, Lower, &[], |found| value(found.measured.difference.rms_percent())),
    metric("peak_error_percent", "Peak error", Percent, Lower, &[], |found| value(found.measured.difference.peak_percent())),
    metric("judged_error_percent", "RMS error without spikes", Percent, Lower, &[Case], |found| value(found.measured.judged_percent())),
    metric("delay", "Delay", Seconds, Neither, &[], |found| value(found.measured.delay)),
    metric("reference_peak_to_peak", "Reference", Volts, Neither, &[], |found| value(found.measured.difference.peak_to_peak())),
    metric("symbols", "Symbols", Count, Neither, &[Case], |found| count(found.symbols())),
    metric("ignored_symbols", "Ignored symbols", Count, Neither, &[], |found| count(found.measured.ignored_ui)),
];
