//! The figures of one run, in words.

use ami_format::wording::{Hertz, Number, counted};
use ami_host::{AtRepeater, Codewords, End, SampledAt, Simulation};
use ami_lab::metrics::{LINK, Shown};
use ami_lab::{Run, Sim, TolerancePoint};
use itertools::Itertools;

use crate::form::text::{Row, figure, height, millivolts, probability, row, shown};

pub fn rows(run: &Run) -> Vec<Row> {
    let simulation = &run.simulation;
    let mut rows = conditions(run);
    if simulation.data_found {
        rows.extend(counted_rows(run));
    } else {
        rows.push(row("Errors", "not counted, as the data cannot be found"));
    }

    let statistical = &simulation.statistical;
    let mut opening = height(statistical.eye_height);
    if !simulation.output_is_held {
        opening += &format!(", {:.3} UI", statistical.eye_width_ui);
    }
    let rate = probability(statistical.error_rate);
    rows.push(row!(
        "Statistical eye",
        "{opening} at {:e}; error rate {rate}",
        run.sim.error_rate
    ));
    rows
}

/// Those of the time domain.
fn counted_rows(run: &Run) -> Vec<Row> {
    let simulation = &run.simulation;
    let Simulation {
        errors,
        symbols,
        ignored_symbols,
        ..
    } = simulation;
    let width = if simulation.output_is_held {
        "none, as the receiver holds its output; ‹jtol› shows its timing margin".into()
    } else {
        format!("{:.3} UI", simulation.eye_width_ui)
    };

    let mut rows = vec![
        row!(
            "Eye height",
            "{}, {}",
            height(simulation.eye_height),
            place_of(simulation.sampled_at)
        ),
        row("Eye width", width),
        row!(
            "Margin",
            "{} from the nearest threshold",
            millivolts(simulation.margin)
        ),
    ];
    if simulation.eyes.len() > 1 {
        let eyes = || simulation.eyes.iter();
        let heights = eyes()
            .map(|eye| {
                eye.eye_height
                    .map_or("none".into(), |volts| format!("{:.1}", 1e3 * volts))
            })
            .join(", ");
        let margins = eyes()
            .map(|eye| format!("{:.1}", 1e3 * eye.margin))
            .join(", ");
        rows.push(row!(
            "Each eye",
            "heights of {heights} mV and margins of {margins} mV, from the lowest"
        ));
    }
    rows.push(row!(
        "Errors",
        "{errors} in {symbols} symbols, after {ignored_symbols} ignored"
    ));
    rows.extend(error_rows(&run.sim, simulation));
    for metric in shown(LINK, &[Shown::Summary]) {
        rows.push(row(metric.label, figure(metric, run)));
    }

    if let Some(eye) = simulation.extrapolated {
        let mut opening = "closed".to_owned();
        if eye.eye_height > 0.0 {
            opening = format!(
                "{:.1} ± {}",
                1e3 * eye.eye_height,
                millivolts(eye.eye_height_uncertainty)
            );
        }
        if eye.eye_height > 0.0 && !simulation.output_is_held {
            opening += &format!(
                ", {:.3} ± {:.3} UI",
                eye.eye_width_ui, eye.eye_width_uncertainty_ui
            );
        }
        rows.push(row!(
            "Extrapolated eye",
            "{opening} at {:e}",
            run.sim.error_rate
        ));
    }
    rows
}

fn conditions(run: &Run) -> Vec<Row> {
    let (sim, simulation) = (&run.sim, &run.simulation);
    let end = |end: End| {
        simulation
            .model(end)
            .map_or("ideal".into(), super::model::title)
    };

    let gigabaud = sim.rate.unwrap_or_default() / 1e9;
    let mut signal = format!(
        "{} at {gigabaud} GBd, {} samples per UI, {} corner",
        simulation.modulation, sim.samples_per_ui, sim.corner
    );
    if sim.pattern != Sim::default().pattern {
        signal += &format!(", {}", simulation.pattern);
    }
    signal.extend(sim.precode.then_some(", precoded"));
    signal.extend(
        sim.ssc
            .map(|spread| format!(", spread by {} ppm", spread.ppm)),
    );
    signal.extend(sim.without.iter().map(|part| format!(", without {part}")));

    let mut channel = format!(
        "{}, {:.2} dB at Nyquist",
        simulation.channel, simulation.channel_loss_db
    );
    if simulation.aggressors > 0 {
        channel += &format!(", {}", counted(simulation.aggressors, "aggressor"));
    }

    let mut rows = vec![
        row("Signal", signal),
        row("Tx", end(End::Tx)),
        row("Channel", channel),
    ];
    for repeater in &simulation.repeaters {
        rows.push(row("Repeater", of_repeater(repeater)));
    }
    rows.push(row("Rx", end(End::Rx)));
    if sim.strobe.is_some() {
        rows.push(row("Strobe", end(End::Strobe)));
    }
    if let Some(training) = &simulation.training {
        rows.push(row!(
            "Training",
            "{} after {} UI",
            training.state,
            training.symbols
        ));
    }
    if let Some(block) = &simulation.probe {
        rows.push(row!("Probe", "all figures are taken after {block}"));
    }
    rows
}

/// What a bit error tester shows.
fn error_rows(sim: &Sim, simulation: &Simulation) -> Vec<Row> {
    let mut rows = Vec::new();
    let rates = simulation
        .bit_error_rate
        .zip(simulation.bit_error_rate_bound);
    rows.extend(
        simulation
            .bit_errors
            .zip(rates)
            .map(|(bits, (rate, bound))| match bits {
                0 => row!(
                    "Bit errors",
                    "0, so the BER is below {bound:.1e} with 95% confidence"
                ),
                _ => row!(
                    "Bit errors",
                    "{bits}, a BER of {rate:.1e}, and below {bound:.1e} with 95% confidence"
                ),
            }),
    );

    let wrong = simulation.slicer_errors;
    if wrong > 0 && simulation.errors_by_eye.len() > 1 {
        let counts = simulation.errors_by_eye.iter().join(", ");
        rows.push(row!("By eye", "{counts}, from the lowest"));
    }
    if wrong > 0 {
        let bursts: usize = simulation.bursts.iter().sum();
        let mean = wrong as f64 / bursts as f64;
        let longest = simulation.bursts.len();
        let place = if sim.precode { " before decoding" } else { "" };
        rows.push(row!(
            "Bursts",
            "{bursts}{place}, of {mean:.2} symbols on average and at most {longest}"
        ));
    }

    if let Some(fec) = &simulation.fec {
        rows.push(row("FEC", of_codewords(fec)));
    }
    rows
}

pub fn of_tolerance(point: &TolerancePoint) -> Row {
    let mut figure = format!(
        "{:.3} UI peak to peak at {}",
        point.amplitude_ui,
        Hertz(point.hertz)
    );
    if let Some(mask) = point.mask_ui {
        let verdict = if point.misses_mask() { "missed" } else { "met" };
        figure += &format!("; the mask of {} UI is {verdict}", Number(mask));
    }
    if point.is_closed_at_mask {
        figure += ", as the extrapolated eye is closed there";
    }
    row("Jitter tolerance", figure)
}

fn of_repeater(at: &AtRepeater) -> String {
    let kind = if at.is_retimer { "retimer" } else { "redriver" };
    if !at.data_found {
        return format!(
            "{} ({kind}); the data cannot be found in its output",
            at.model
        );
    }
    let mut opening = height(at.eye_height);
    if !at.output_is_held {
        opening += &format!(", {:.3} UI", at.eye_width_ui);
    }
    format!(
        "{} ({kind}); its own eye: {opening}, {}",
        at.model,
        counted(at.errors, "error")
    )
}

fn of_codewords(fec: &Codewords) -> String {
    let mut code = fec.code.to_string();
    if fec.interleave > 1 {
        code += &format!(", {} interleaved", fec.interleave);
    }
    code += &match fec.bit_mux {
        1 => ", no bit multiplexing".into(),
        lanes => format!(", bits multiplexed {lanes}:1"),
    };
    let tally = match fec.codewords {
        0 => format!("{code}: the run has no whole codeword"),
        all => format!("{code}: {} of {all} codewords failed", fec.failed),
    };
    let bound = format!(
        "below {} with 95% confidence",
        probability(fec.codeword_error_rate_bound)
    );
    let events = counted(fec.error_events, "error event");
    match fec.codeword_error_rate.map(probability) {
        None => format!("{tally}, so the rate is {bound}"),
        Some(rate) if fec.is_estimated => {
            format!("{tally}; the rate is about {rate} by {events}, and {bound}")
        }
        Some(rate) => format!("{tally}, a rate of {rate}, and {bound}"),
    }
}

fn place_of(sampled_at: SampledAt) -> &'static str {
    match sampled_at {
        SampledAt::Ticks => "at the receiver's clock",
        SampledAt::Centre => "midway between the median edges",
        SampledAt::DecisionTime => "at Rx_Decision_Time",
        _ => "at the best fixed phase",
    }
}
