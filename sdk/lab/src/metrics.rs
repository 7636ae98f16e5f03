//! The table of metrics. The JSON, the CSV, a plan's limits and the reports all take their figures from it.
//!
//! ```
//! use ami_lab::metrics::{EYE_HEIGHT, Figure};
//! use ami_lab::{Lab, Sim};
//!
//! let mut sim = Sim::new(10e9);
//! sim.loss = 0.0;
//! let run = Lab::in_process().simulate(&sim)?;
//! assert!(matches!(EYE_HEIGHT.of(&run), Figure::Value(volts) if volts > 0.99));
//! # Ok::<(), ami_lab::Error>(())
//! ```

use std::cmp::Ordering;

use ami_host::{AtRepeater, Codewords, End, ModelResult, Training};

use crate::result::{Correlation, Run, TolerancePoint};
use Better::{Higher, Lower, Neither};
use Shown::{Case, Csv, CsvEnd, Plot, Summary, Sweep, SweepWithFec};
use Unit::{Count, Decibels, Flag, Hertz, Percent, Probability, Seconds, Ui, Volts};

/// What a run shows of one metric.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Figure {
    /// A number in the metric's unit.
    Value(f64),
    /// Nothing was counted in so many symbols, which shows only that a rate is below `bound`.
    #[allow(missing_docs)]
    Below { bound: f64, symbols: usize },
    /// The run does not give it, for this reason.
    Absent(&'static str),
}

impl Figure {
    /// As it was counted, so 0 for a bound.
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Value(value) => Some(value),
            Self::Below { .. } => Some(0.0),
            Self::Absent(_) => None,
        }
    }
}

fn value(number: f64) -> Figure {
    if number.is_finite() {
        Figure::Value(number)
    } else {
        Figure::Absent("it is not finite")
    }
}

fn count(count: usize) -> Figure {
    Figure::Value(count as f64)
}

fn flag(flag: bool) -> Figure {
    Figure::Value(flag.into())
}

/// What a metric's numbers are in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Unit {
    Volts,
    Ui,
    Decibels,
    Seconds,
    Hertz,
    Percent,
    Probability,
    Count,
    /// 1 for true, and 0 for false.
    Flag,
}

/// Which way a metric is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Better {
    Higher,
    Lower,
    Neither,
}

/// Where a metric stands, besides the JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shown {
    /// A column of the CSV, before the returned parameters.
    Csv,
    /// One after them, where a new column moves no other.
    CsvEnd,
    /// A line to itself in the summary of one run.
    Summary,
    /// A column of a sweep's table.
    Sweep,
    /// The same, if codewords are counted.
    SweepWithFec,
    /// A plot across a sweep.
    Plot,
    /// A column of a case's runs, in the report of a plan.
    Case,
}

/// One figure of a result of type `R`.
#[non_exhaustive]
pub struct Metric<R> {
    /// Its dotted path in the JSON, by which a limit names it too.
    pub name: &'static str,
    /// Its name for people.
    pub label: &'static str,
    /// What its numbers are in.
    pub unit: Unit,
    /// Which way it is better.
    pub better: Better,
    /// Where it stands, besides the JSON.
    pub shown: &'static [Shown],
    read: fn(&R) -> Figure,
}

impl<R> Metric<R> {
    /// Its figure in this result.
    pub fn of(&self, result: &R) -> Figure {
        (self.read)(result)
    }

    /// The better of two results comes first, and one without the figure last.
    pub fn rank(&self, a: &R, b: &R) -> Ordering {
        let cost = |result: &R| match (self.of(result).number(), self.better) {
            (None, _) => f64::INFINITY,
            (Some(number), Higher) => -number,
            (Some(number), Lower) => number,
            (Some(_), Neither) => 0.0,
        };
        cost(a).total_cmp(&cost(b))
    }
}

const fn metric<R>(
    name: &'static str,
    label: &'static str,
    unit: Unit,
    better: Better,
    shown: &'static [Shown],
    read: fn(&R) -> Figure,
) -> Metric<R> {
    Metric {
        name,
        label,
        unit,
        better,
        shown,
        read,
    }
}

const NO_BITS: Figure =
    Figure::Absent("a symbol of this modulation carries no whole number of bits");

fn bit_error_rate(Run { simulation, .. }: &Run) -> Figure {
    match simulation.bit_error_rate_bound {
        Some(bound) => Figure::Below {
            bound,
            symbols: simulation.symbols,
        },
        None => simulation.bit_error_rate.map_or(NO_BITS, value),
    }
}

fn bit_error_rate_bound(run: &Run) -> Figure {
    let absent = Figure::Absent("only a run with no wrong bit has it");
    run.simulation.bit_error_rate_bound.map_or(absent, value)
}

fn of_fec(run: &Run, read: fn(&Codewords) -> Figure) -> Figure {
    let absent = Figure::Absent("add `fec` to the case");
    run.simulation.fec.as_ref().map_or(absent, read)
}

fn codeword_error_rate(fec: &Codewords) -> Figure {
    let absent = Figure::Absent(
        "no error was counted to estimate it from; raise `symbols`, or limit fec.failed",
    );
    fec.codeword_error_rate.map_or(absent, value)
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

/// The smallest of the counted eyes.
#[rustfmt::skip]
pub const EYE_HEIGHT: Metric<Run> =
    metric("eye_height", "Eye height", Volts, Higher, &[Csv, Sweep, Plot, Case], |run| value(run.simulation.eye_height));
/// The wrong symbols.
#[rustfmt::skip]
pub const ERRORS: Metric<Run> =
    metric("errors", "Errors", Count, Lower, &[Csv, Sweep, Case], |run| count(run.simulation.errors));
/// At the slicer.
#[rustfmt::skip]
pub const SNR: Metric<Run> =
    metric("snr_db", "SNR", Decibels, Higher, &[Csv, Summary, Sweep, Plot, Case], |run| value(run.simulation.snr_db));

/// Those of a link, in the order of their columns.
#[rustfmt::skip]
pub const LINK: &[Metric<Run>] = &[
    EYE_HEIGHT,
    metric("eye_width_ui", "Eye width", Ui, Higher, &[Csv, Sweep], |run| value(run.simulation.eye_width_ui)),
    ERRORS,
    metric("symbols", "Symbols", Count, Neither, &[Csv, Case], |run| count(run.simulation.symbols)),
    SNR,
    metric("channel_loss_db", "Insertion loss", Decibels, Neither, &[Csv, Case], |run| value(run.simulation.channel_loss_db)),
    metric("statistical.eye_height", "Statistical eye", Volts, Higher, &[Csv, Sweep, Case], |run| value(run.simulation.statistical.eye_height)),
    metric("statistical.eye_width_ui", "Statistical width", Ui, Higher, &[Csv], |run| value(run.simulation.statistical.eye_width_ui)),
    metric("statistical.error_rate", "Statistical rate", Probability, Lower, &[Csv, Sweep, Case], |run| value(run.simulation.statistical.error_rate)),
    metric("statistical.worst_case_eye_height", "Worst-case eye", Volts, Higher, &[], |run| value(run.simulation.statistical.worst_case_eye_height)),
    metric("bit_errors", "Bit errors", Count, Lower, &[CsvEnd], |run| run.simulation.bit_errors.map_or(NO_BITS, count)),
    metric("bit_error_rate", "BER", Probability, Lower, &[SweepWithFec], bit_error_rate),
    metric("bit_error_rate_bound", "BER bound", Probability, Lower, &[], bit_error_rate_bound),
    metric("slicer_errors", "Wrong decisions", Count, Lower, &[], |run| count(run.simulation.slicer_errors)),
    metric("ignored_symbols", "Ignored symbols", Count, Neither, &[], |run| count(run.simulation.ignored_symbols)),
    metric("used_clock_ticks", "Sampled at the clock", Flag, Neither, &[], |run| flag(run.simulation.used_clock_ticks)),
    metric("output_is_held", "Output held", Flag, Neither, &[], |run| flag(run.simulation.output_is_held)),
    metric("fec.codeword_error_rate", "Codeword rate", Probability, Lower, &[CsvEnd, SweepWithFec], |run| of_fec(run, codeword_error_rate)),
    metric("fec.codewords", "Codewords", Count, Neither, &[], |run| of_fec(run, |fec| count(fec.codewords))),
    metric("fec.failed", "Failed codewords", Count, Lower, &[], |run| of_fec(run, |fec| count(fec.failed))),
    metric("fec.error_events", "Error events", Count, Lower, &[], |run| of_fec(run, |fec| count(fec.error_events))),
    metric("fec.is_estimated", "Codeword rate estimated", Flag, Neither, &[], |run| of_fec(run, |fec| flag(fec.is_estimated))),
    metric("training.symbols", "Training time", Count, Lower, &[], |run| of_training(run, |training| count(training.symbols))),
];

/// The name of a list of counts, and what reads it.
pub type Counts = (&'static str, fn(&Run) -> Option<&[usize]>);

/// The lists that spell out the errors of a link.
pub const COUNTS: [Counts; 3] = [
    ("errors_by_eye", |run| Some(&run.simulation.errors_by_eye)),
    ("bursts", |run| Some(&run.simulation.bursts)),
    ("fec.histogram", |run| {
        Some(&run.simulation.fec.as_ref()?.histogram)
    }),
];

/// Those of each entry of a link's `repeaters`.
#[rustfmt::skip]
pub const REPEATER: &[Metric<AtRepeater>] = &[
    metric("is_retimer", "Retimer", Flag, Neither, &[], |at| flag(at.is_retimer)),
    metric("eye_height", "Eye height", Volts, Higher, &[], |at| value(at.eye_height)),
    metric("eye_width_ui", "Eye width", Ui, Higher, &[], |at| value(at.eye_width_ui)),
    metric("errors", "Errors", Count, Lower, &[], |at| count(at.errors)),
    metric("snr_db", "SNR", Decibels, Higher, &[], |at| value(at.snr_db)),
    metric("statistical.eye_height", "Statistical eye", Volts, Higher, &[], |at| value(at.statistical.eye_height)),
    metric("statistical.eye_width_ui", "Statistical width", Ui, Higher, &[], |at| value(at.statistical.eye_width_ui)),
    metric("statistical.error_rate", "Statistical rate", Probability, Lower, &[], |at| value(at.statistical.error_rate)),
    metric("statistical.worst_case_eye_height", "Worst-case eye", Volts, Higher, &[], |at| value(at.statistical.worst_case_eye_height)),
];

/// Those of each entry of a link's `jtol`.
#[rustfmt::skip]
pub const TOLERANCE: &[Metric<TolerancePoint>] = &[
    metric("frequency", "Jitter frequency", Hertz, Neither, &[], |point| value(point.hertz)),
    metric("amplitude_ui_pp", "Jitter tolerance", Ui, Higher, &[], |point| value(point.amplitude_ui)),
    metric("mask_ui_pp", "Mask", Ui, Neither, &[], |point| of_mask(point, value(point.mask_ui.unwrap_or_default()))),
    metric("meets_mask", "Meets the mask", Flag, Higher, &[], |point| of_mask(point, flag(!point.misses_mask()))),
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

/// A limit on this holds their number.
const WARNINGS: &str = "warnings";

/// One figure of a result, by the path that a limit names it by.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub path: String,
    pub figure: Figure,
    pub source: Source,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    Metric(Unit),
    /// One of a list that only spells out another result.
    Listed,
    /// A model's own value, with its path as a setting would have it.
    Returned(String),
}

/// A result that limits can be held against.
pub(crate) trait Measured {
    /// The paths that every such result has. One that ends in a dot has others below it, which only a run shows.
    fn paths() -> Vec<String>;

    fn entries(&self) -> Vec<Entry>;
}

impl Measured for Run {
    fn paths() -> Vec<String> {
        let others = [
            WARNINGS,
            "tx.values.",
            "rx.values.",
            "strobe.values.",
            "repeaters.",
            "jtol.",
        ];
        let names = LINK
            .iter()
            .map(|metric| metric.name)
            .chain(others)
            .map(String::from);
        names
            .chain(COUNTS.map(|(name, _)| format!("{name}.")))
            .collect()
    }

    fn entries(&self) -> Vec<Entry> {
        let entry = |path: String, figure: Figure, source: Source| Entry {
            path,
            figure,
            source,
        };
        let mut entries = entries_of(LINK, "", self);
        let warnings = count(self.warnings().len());
        entries.push(entry(WARNINGS.into(), warnings, Source::Metric(Count)));

        for (name, read) in COUNTS {
            let counts = read(self).unwrap_or_default().iter().enumerate();
            entries.extend(counts.map(|(index, times)| {
                entry(format!("{name}.{index}"), count(*times), Source::Listed)
            }));
        }
        for (index, repeater) in self.simulation.repeaters.iter().enumerate() {
            let prefix = format!("repeaters.{index}.");
            entries.extend(entries_of(REPEATER, &prefix, repeater));
        }
        for (index, point) in self.jitter_tolerance.iter().enumerate() {
            entries.extend(entries_of(TOLERANCE, &format!("jtol.{index}."), point));
        }
        if self.jitter_tolerance.is_empty() {
            let absent = Figure::Absent("add `jtol` to the case");
            for Metric { name, unit, .. } in TOLERANCE {
                let path = format!("jtol.0.{name}");
                entries.push(entry(path, absent, Source::Metric(*unit)));
            }
        }

        entries.extend(self.simulation.models.iter().flat_map(returned_by));
        entries
    }
}

impl Measured for Correlation {
    fn paths() -> Vec<String> {
        let names = CORRELATION.iter().map(|metric| metric.name);
        names
            .chain(["tx.values.", "rx.values."])
            .map(String::from)
            .collect()
    }

    fn entries(&self) -> Vec<Entry> {
        let returned = returned_by(&self.measured.model);
        [entries_of(CORRELATION, "", self), returned].concat()
    }
}

fn entries_of<R>(metrics: &[Metric<R>], prefix: &str, result: &R) -> Vec<Entry> {
    let entry = |metric: &Metric<R>| Entry {
        path: format!("{prefix}{}", metric.name),
        figure: metric.of(result),
        source: Source::Metric(metric.unit),
    };
    metrics.iter().map(entry).collect()
}

/// Its numbers and its Booleans.
fn returned_by(model: &ModelResult) -> Vec<Entry> {
    let place = match model.end {
        End::RepeaterRx(number) => format!("repeaters.{}.rx", number - 1),
        End::RepeaterTx(number) => format!("repeaters.{}.tx", number - 1),
        _ => model.label.clone(),
    };
    let entry = |(path, text): &(String, String)| {
        let figure = match &**text {
            "True" => flag(true),
            "False" => flag(false),
            _ => value(text.parse().ok()?),
        };
        Some(Entry {
            path: format!("{place}.values.{path}"),
            figure,
            source: Source::Returned(format!("{place}.{path}")),
        })
    };
    model.values.iter().filter_map(entry).collect()
}
