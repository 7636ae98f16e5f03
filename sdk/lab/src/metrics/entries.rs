//! The figures of a result by their paths, for limits and comparisons.

use ami_host::{End, ModelResult};

use super::metric::Unit::Count;
use super::metric::{Doubt, Figure, Metric, Unit};
use super::table::{CORRELATION, COUNTS, EYE, LINK, REPEATER, TOLERANCE, count, flag, value};
use crate::result::{Correlation, Run};

/// A limit on this holds their number.
const WARNINGS: &str = "warnings";

/// One figure of a result, by the path that a limit names it by.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub path: String,
    pub figure: Figure,
    pub source: Source,
    pub doubt: Option<Doubt>,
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
            "eyes.",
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
            doubt: None,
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
        for (index, eye) in self.simulation.eyes.iter().enumerate() {
            let of_eye = entries_of(EYE, &format!("eyes.{index}."), eye).into_iter();
            entries.extend(of_eye.map(|entry| Entry {
                source: Source::Listed,
                ..entry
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
        doubt: (metric.doubt)(result),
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
            doubt: None,
        })
    };
    model.values.iter().filter_map(entry).collect()
}
