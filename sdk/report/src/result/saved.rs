//! The tables of a run that are saved. Each has one row of headings, and SI units.

use ami_host::{Curve, Response, Simulation};
use ami_lab::{Run, Sim};

use crate::form::csv;

type Column = (String, Vec<f64>);

fn column(heading: &str, values: impl IntoIterator<Item = f64>) -> Column {
    (heading.into(), values.into_iter().collect())
}

/// Each with its name. That of the jitter tolerance is there only if it was searched.
pub fn tables(run: &Run) -> Vec<(&'static str, String)> {
    let simulation = &run.simulation;
    let waves_kept = simulation.waves.iter();
    let ticks = waves_kept.flat_map(|waves| waves.ticks.clone());
    let bathtub = |heading: &str, Curve { x, y, .. }: &Curve| {
        vec![column(heading, x.clone()), column("error_rate", y.clone())]
    };

    let mut tables = vec![
        responses(simulation),
        gains(simulation),
        waves(simulation),
        vec![column("tick_s", ticks)],
        bathtub("offset_ui", &simulation.time_bathtub),
        bathtub("offset_v", &simulation.voltage_bathtub),
        bathtub("offset_ui", &simulation.extrapolated_time_bathtub),
        bathtub("offset_v", &simulation.extrapolated_voltage_bathtub),
    ];
    let points = || run.jitter_tolerance.iter();
    if points().len() > 0 {
        tables.push(vec![
            column("frequency_hz", points().map(|point| point.hertz)),
            column("amplitude_ui_pp", points().map(|point| point.amplitude_ui)),
        ]);
    }
    let texts = tables.iter().map(|columns| csv::columns(columns));
    Sim::SAVED.into_iter().zip(texts).collect()
}

fn times(simulation: &Simulation, first: usize, count: usize) -> Column {
    let time = |sample: usize| sample as f64 * simulation.sample_interval;
    column("time_s", (first..first + count).map(time))
}

fn heading(response: &Response, what: &str) -> String {
    format!("{}_{what}", response.name.to_lowercase().replace(' ', "_"))
}

fn responses(simulation: &Simulation) -> Vec<Column> {
    let mut columns = vec![times(simulation, 0, simulation.responses[0].impulse.len())];
    for response in &simulation.responses {
        let impulse = response.impulse.clone();
        columns.push((heading(response, "impulse_v_per_s"), impulse));
        let pulse = response.pulse().samples().to_vec();
        columns.push((heading(response, "pulse_v"), pulse));
    }
    columns
}

fn gains(simulation: &Simulation) -> Vec<Column> {
    let first = simulation.responses[0].gains().into_iter();
    let mut columns = vec![column("frequency_hz", first.map(|(hertz, _)| hertz))];
    for response in &simulation.responses {
        let decibels = response.gains().into_iter().map(|(_, decibels)| decibels);
        columns.push(column(&heading(response, "db"), decibels));
    }
    columns
}

fn waves(simulation: &Simulation) -> Vec<Column> {
    let Some(waves) = &simulation.waves else {
        return Vec::new();
    };
    vec![
        times(simulation, waves.first_sample, waves.rx_output.len()),
        ("tx_output_v".into(), waves.tx_output.clone()),
        ("rx_input_v".into(), waves.rx_input.clone()),
        ("rx_output_v".into(), waves.rx_output.clone()),
    ]
}
