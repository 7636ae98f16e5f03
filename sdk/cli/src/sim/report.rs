//! The page and the picture of a simulation.

use std::collections::BTreeMap;

use ami_host::sim::{Link, Log, Simulation, Stage};

use super::plot::{self, HEIGHT, Series, WIDTH};
use super::summary;
use crate::html::{self, escape};

/// Both eyes, side by side.
pub fn eye_picture(simulation: &Simulation) -> String {
    let before = plot::eye("Before the receiver", &simulation.eye_before_rx.density);
    let after = plot::eye("After the receiver", &simulation.eye.density);
    plot::svg(2.0 * WIDTH, HEIGHT, &format!("{before}<g transform=\"translate({WIDTH})\">\n{after}</g>\n"))
}

pub fn page(link: &Link, simulation: &Simulation) -> String {
    let mut body = html::table(&[], summary::rows(link, simulation));
    if !simulation.notes.is_empty() {
        body += &format!("<h2>Assumed</h2>\n{}", html::list(&simulation.notes));
    }
    body += &format!("<h2>Eye</h2>\n{}<p>Brighter cells are crossed more often.", eye_picture(simulation));
    if simulation.rx.as_ref().is_some_and(|log| log.flow == "Init") {
        body += " This receiver acts through its impulse response, so both eyes include it.";
    }
    let responses = |of: fn(&Stage) -> &[(f64, f64)]| {
        simulation.stages.iter().map(|stage| (stage.name, of(stage))).collect::<Vec<Series>>()
    };
    body += "</p>\n<h2>Responses from Init</h2>\n";
    body += &plot::lines("Pulse response", "Time from the peak (UI)", "Voltage (V)", &responses(|stage| &stage.pulse));
    body += &plot::lines("Frequency response", "Frequency (GHz)", "Gain (dB)", &responses(|stage| &stage.gain));
    for (end, log) in summary::ends(simulation) {
        body += &format!(
            "<h2>{}: {}</h2>\n{}",
            end.replace('t', "T").replace('r', "R"),
            escape(&log.model),
            adaptation(log)
        );
        if !log.values.is_empty() {
            body += &html::table(&["Returned parameter", "Last value"], summary::returned(log));
        }
        body += &format!("<h3>Message</h3>\n<pre>{}</pre>\n", escape(&log.message));
    }
    body += &format!("<h2>Not modelled</h2>\n{}", html::list(&simulation.not_modelled));
    html::page("Link simulation", &body)
}

/// One plot for each group of returned numbers that changed, since siblings share a scale.
fn adaptation(log: &Log) -> String {
    let mut groups: BTreeMap<&str, Vec<Series>> = BTreeMap::new();
    for (path, points) in log.history.iter().filter(|(_, points)| points.iter().any(|point| point.1 != points[0].1)) {
        let group = if path.starts_with("PAM4_") {
            "PAM4 parameters"
        } else {
            path.rsplit_once('.').map_or(&**path, |(group, _)| group)
        };
        groups.entry(group).or_default().push((path, points));
    }
    let plot = |(group, series): (&&str, &Vec<Series>)| {
        plot::lines(&format!("Adaptation of {group}"), "Time (symbols)", "Value (in the parameter's unit)", series)
    };
    groups.iter().map(plot).collect()
}
