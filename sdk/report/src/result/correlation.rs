//! How closely a model follows its circuit.

use std::path::PathBuf;

use ami_lab::metrics::CORRELATION;
use ami_lab::{Correlation, files};
use maud::html;
use serde_json::{Value, json};

use super::model;
use crate::form::Report;
use crate::form::html::{headed_list, origin, page, table};
use crate::form::json::{self, with_figures};
use crate::form::text::{Row, labelled, row};
use crate::plot;

impl Report for Correlation {
    fn text(&self) -> String {
        labelled(&rows(self), model::lines(&self.measured.model))
    }

    fn json(&self) -> Value {
        let measured = &self.measured;
        let others = json!({
            "passed": self.passed(),
            "probe": measured.probe.as_ref().map(|block| format!("{}.{block}", measured.end)),
            &measured.end: json::model(&measured.model),
            "read": json::files_read(&self.read),
            "notes": measured.notes,
        });
        with_figures(others, CORRELATION, self)
    }

    fn html(&self) -> String {
        let measured = &self.measured;
        let body = html! {
            (table(&[], rows(self)))
            (headed_list("Notes", &measured.notes))
            p {
                "The waves are aligned in time, and neither is scaled or shifted in voltage. "
                "Errors are shares of the reference's peak to peak."
            }
            h2 { "Waves" } "\n"
            (plot::correlation::waves(measured))
            @if let Some([reference, model]) = &measured.eyes {
                h2 { "Eyes" } "\n"
                (plot::eye::single("Reference", reference))
                (plot::eye::single("Model", model))
            }
            (model::inside(&measured.inside))
            (model::section(&measured.model))
            (model::settings(&measured.settings))
            (origin(&self.origin))
        };
        page(&format!("Correlation of {}", measured.model.model), body)
    }

    fn remarks(&self) -> Vec<String> {
        [&self.measured.notes[..], &self.measured.model.warnings].concat()
    }

    fn files(&self) -> Vec<(PathBuf, String)> {
        Vec::from_iter(self.spec.report.clone().map(|path| (path, self.html())))
    }
}

/// Files go by their names alone, since the report is for customers.
fn rows(correlation: &Correlation) -> Vec<Row> {
    let Correlation { spec, measured, .. } = correlation;
    let difference = &measured.difference;
    let (model, flow) = (&measured.model.model, measured.model.flow);
    let probes = measured.probe.iter();
    let place: String = probes.map(|block| format!(", after {block}")).collect();
    let (gigabaud, samples, corner) = (spec.rate / 1e9, spec.samples_per_ui, spec.corner);
    let reference = files::name_of(&spec.reference);
    let millivolts = 1e3 * difference.peak_to_peak();
    let (compared, ignored) = (correlation.symbols(), measured.ignored_ui);
    let delay = 1e12 * measured.delay.abs();
    let is_early = measured.delay < 0.0;
    let order = if is_early { "earlier" } else { "later" };
    let error = |percent: f64| format!("{percent:.3}%, {:.3} mV", percent * millivolts / 100.0);
    let peak = error(difference.peak_percent());

    let mut rows = vec![
        row!("Model", "{model} ({flow}){place}"),
        row!(
            "Signal",
            "{gigabaud} GBd, {samples} samples per UI, {corner} corner"
        ),
        row("Input", files::name_of(&spec.input)),
        row!("Reference", "{reference}, {millivolts:.1} mV peak to peak"),
        row!("Compared", "{compared} UI, after {ignored} ignored"),
        row!("Delay", "{delay:.2} ps, by which the reference is {order}"),
        row("RMS error", error(difference.rms_percent())),
        row!(
            "Peak error",
            "{peak}, at {:.3} ns",
            1e9 * measured.peak_time()
        ),
    ];
    if let Some((limit, passed)) = spec.max_error.zip(correlation.passed()) {
        let verdict = if passed { "met" } else { "missed" };
        let percent = measured.judged_percent();
        rows.push(row!("Limit", "{limit}% rms, {verdict} with {percent:.3}%"));
    }
    rows
}
