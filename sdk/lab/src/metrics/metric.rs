//! What a metric is, and what a run can show of one.

use std::cmp::Ordering;

use ami_host::WarningCode;

/// What a run shows of one metric. Its bounds have a confidence of 95%.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Figure {
    /// A number in the metric's unit.
    Value(f64),
    /// A number that was counted or extrapolated, and what the true one lies between.
    #[allow(missing_docs)]
    Within { value: f64, low: f64, high: f64 },
    /// The run shows only that a rate is below this.
    Below(f64),
    /// The run does not give it, for this reason.
    Absent(&'static str),
}

impl Figure {
    /// `None` where there is only a bound, or nothing.
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Value(value) | Self::Within { value, .. } => Some(value),
            Self::Below(_) | Self::Absent(_) => None,
        }
    }

    /// The least and the most that the true number can be.
    pub fn bounds(self) -> Option<[f64; 2]> {
        match self {
            Self::Value(value) => Some([value; 2]),
            Self::Within { low, high, .. } => Some([low, high]),
            Self::Below(high) => Some([0.0, high]),
            Self::Absent(_) => None,
        }
    }
}

/// Why a limit cannot rest on a figure as it stands, unless its case accepts `code`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Doubt {
    pub code: WarningCode,
    /// What the rest of the run supports in its place, if anything.
    pub supported: Option<f64>,
    pub reason: &'static str,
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
    /// How far it would stray with other data and noise.
    scatter: fn(&R) -> f64,
    pub(super) doubt: fn(&R) -> Option<Doubt>,
}

impl<R> Metric<R> {
    /// Its figure in this result.
    pub fn of(&self, result: &R) -> Figure {
        (self.read)(result)
    }

    /// The better of two results comes first, and one without the figure last.
    pub fn rank(&self, a: &R, b: &R) -> Ordering {
        // A rate that a run never met is below every one that was counted.
        let number = |figure: Figure| figure.number().or(figure.bounds().map(|[low, _]| low));
        let cost = |result: &R| match (number(self.of(result)), self.better) {
            (None, _) => f64::INFINITY,
            (Some(number), Better::Higher) => -number,
            (Some(number), Better::Lower) => number,
            (Some(_), Better::Neither) => 0.0,
        };
        cost(a).total_cmp(&cost(b))
    }

    /// Whether chance could have put two results in either order.
    pub fn ties(&self, a: &R, b: &R) -> bool {
        let range = |result: &R| {
            let [low, high] = self.of(result).bounds()?;
            let scatter = (self.scatter)(result) + 1e-9 * high.abs();
            Some([low - scatter, high + scatter])
        };
        let both = range(a).zip(range(b));
        both.is_some_and(|(a, b)| a[0] <= b[1] && b[0] <= a[1])
    }

    pub(super) const fn scattering(self, scatter: fn(&R) -> f64) -> Self {
        Self { scatter, ..self }
    }

    pub(super) const fn doubted(self, doubt: fn(&R) -> Option<Doubt>) -> Self {
        Self { doubt, ..self }
    }
}

pub(super) const fn metric<R>(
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
        scatter: |_| 0.0,
        doubt: |_| None,
    }
}
