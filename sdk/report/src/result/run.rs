//! One run of a link.

use std::path::PathBuf;

use ami_host::{AtRepeater, End, Flow, Simulation};
use ami_lab::metrics::{COUNTS, EYE, LINK, REPEATER, TOLERANCE};
use ami_lab::{Run, Sim};
use maud::{Markup, html};
use serde_json::{Value, json};

use super::{model, rows, saved, summary};
use crate::form::html::{headed_list, list, origin, page, table};
use crate::form::json::{self, with_figures};
use crate::form::text::{labelled, printable};
use crate::form::{Report, Table};
use crate::plot;

pub(super) const TITLE: &str = "Link simulation";

/// The eyes before and after the receiver, as an SVG file. `None` unless the run was kept [in full](Sim::in_full).
pub fn eye_svg(run: &Run) -> Option<String> {
    let eyes = run.simulation.pictures.eyes.as_ref()?;
    Some(printable(plot::eye::measured(eyes).0))
}

impl Report for Run {
    fn text(&self) -> String {
        let mut rows = summary::rows(self);
        rows.extend(self.jitter_tolerance.iter().map(summary::of_tolerance));
        labelled(&rows, self.simulation.models.iter().flat_map(model::lines))
    }

    fn json(&self) -> Value {
        let simulation = &self.simulation;
        let model = |end: End| simulation.model(end).map(json::model);
        let repeater = |(number, at): (usize, &AtRepeater)| {
            let halves = json!({ "model": at.model, "rx": model(End::RepeaterRx(number)), "tx": model(End::RepeaterTx(number)) });
            with_figures(halves, REPEATER, at)
        };

        let others = json!({
            "rate": self.sim.rate,
            "modulation": simulation.modulation.to_string(),
            "pattern": simulation.pattern,
            "sampled_at": simulation.sampled_at,
            "fec": simulation.fec.as_ref().map(|fec| json!({ "code": fec.code, "interleave": fec.interleave, "bit_mux": fec.bit_mux })),
            "eyes": simulation.eyes.iter().map(|eye| with_figures(json!({}), EYE, eye)).collect::<Value>(),
            "tx": model(End::Tx),
            "rx": model(End::Rx),
            "strobe": model(End::Strobe),
            "repeaters": (1..).zip(&simulation.repeaters).map(repeater).collect::<Value>(),
            "training": simulation.training.as_ref().map(|training| json!({ "state": training.state })),
            "probe": simulation.probe,
            "warnings": self.warnings(),
            "notes": simulation.notes,
            "not_modelled": simulation.not_modelled,
        });
        let mut all = with_figures(others, LINK, self);
        for (name, counts) in COUNTS {
            json::put(&mut all, name, json!(counts(self)));
        }
        if !self.jitter_tolerance.is_empty() {
            all["jtol"] = self
                .jitter_tolerance
                .iter()
                .map(|point| with_figures(json!({}), TOLERANCE, point))
                .collect();
        }
        all
    }

    fn html(&self) -> String {
        page(
            TITLE,
            html! { (tolerance(self)) (sections(self)) (origin(&self.origin)) },
        )
    }

    fn remarks(&self) -> Vec<String> {
        self.warnings()
            .into_iter()
            .map(|warning| warning.message)
            .collect()
    }

    fn files(&self) -> Vec<(PathBuf, String)> {
        files(&self.sim, self, Some(self))
    }
}

impl Table for Run {
    fn csv(&self) -> String {
        rows::csv(&[], &[(&[], Ok(self))], Some(0), &[])
    }
}

/// Those that `sim` names. The picture and the saved tables are of `run`.
pub(super) fn files(
    sim: &Sim,
    result: &(impl Report + Table),
    run: Option<&Run>,
) -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    files.extend(sim.csv.clone().map(|path| (path, result.csv())));
    files.extend(sim.report.clone().map(|path| (path, result.html())));
    let Some(run) = run else { return files };

    files.extend(sim.eye.clone().and_then(|path| Some((path, eye_svg(run)?))));
    if let Some(folder) = sim.save.as_ref().filter(|_| run.simulation.waves.is_some()) {
        files.extend(
            saved::tables(run)
                .into_iter()
                .map(|(name, table)| (folder.join(name), table)),
        );
    }
    files
}

fn tolerance(run: &Run) -> Markup {
    let warning = run
        .tolerance_warning()
        .map(|warning| format!("Warning: {}", warning.message));
    html! {
        @if !run.jitter_tolerance.is_empty() {
            h2 { "Jitter tolerance" } "\n"
            (list(warning.as_slice()))
            p { (plot::tolerance::plot(&run.jitter_tolerance)) }
            (table(&[], run.jitter_tolerance.iter().map(summary::of_tolerance)))
            h2 { "Without added jitter" } "\n"
        }
    }
}

pub(super) fn sections(run: &Run) -> Markup {
    let simulation = &run.simulation;
    let warnings = simulation
        .warnings
        .iter()
        .map(|warning| format!("{} ({})", warning.message, warning.code));
    html! {
        (table(&[], summary::rows(run)))
        (headed_list("Warnings", &Vec::from_iter(warnings)))
        (eyes(simulation))
        @if let Some(training) = &simulation.training { (model::training(training)) }
        (errors(simulation))
        // A row of a sweep has only its figures.
        @if !simulation.responses.is_empty() {
            h2 { "Statistical eye and bathtubs" } "\n"
            (statistical_eye(run))
            (plot::link::bathtubs(simulation, run.sim.error_rate))
            @if simulation.extrapolated.is_some() {
                p { "The time domain's curves are counted at high rates, and extrapolated at low ones." }
            }
            h2 { "Responses from Init" } "\n"
            (plot::link::responses(&Vec::from_iter(&simulation.responses)))
        }
        (model::inside(&simulation.pictures.inside))
        @for result in &simulation.models { (model::section(result)) }
        (model::settings(&simulation.settings))
    }
}

fn eyes(simulation: &Simulation) -> Markup {
    let acts_through_init = simulation
        .model(End::Rx)
        .is_some_and(|rx| rx.flow == Flow::Init);
    html! {
        h2 { "Eye" } "\n"
        @if let Some(eyes) = &simulation.pictures.eyes {
            (plot::eye::measured(eyes))
            p {
                "Brighter cells are crossed more often."
                @if acts_through_init { " This receiver acts through its impulse response, so both eyes include it." }
            }
        } @else if !simulation.data_found {
            p { "There is no eye to draw, as the data cannot be found." }
        } @else {
            p { "This run was not kept in full, so it has no pictures of its eyes." }
        }
        @for (label, eyes) in &simulation.pictures.at_repeaters {
            h2 { "Eye at " (label) } "\n"
            (plot::eye::measured(eyes))
        }
    }
}

fn errors(simulation: &Simulation) -> Markup {
    html! {
        @if simulation.data_found && simulation.slicer_errors > 0 {
            h2 { "Errors" } "\n"
            (plot::errors::bursts(&simulation.bursts))
            @if let Some(fec) = simulation.fec.as_ref().filter(|fec| fec.codewords > 0) { (plot::errors::codewords(fec)) }
        }
    }
}

fn statistical_eye(run: &Run) -> Markup {
    let pictures = &run.simulation.pictures;
    let rates: Vec<String> = pictures
        .contours
        .iter()
        .map(|(rate, _)| format!("{rate:e}"))
        .collect();
    html! {
        @if !rates.is_empty() {
            (plot::eye::statistical(pictures, run.sim.error_rate))
            p { "Contours from the inside out: " (rates.join(", ")) ". The first is red; a closed one is absent." }
        }
    }
}
