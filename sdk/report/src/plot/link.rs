//! The responses, bathtubs and adaptation of a link.

use ami_format::wording::Number;
use ami_host::{Curve, Response, Simulation};
use maud::{Markup, html};

use super::axis::Axis;
use super::frame::{Frame, Series};

/// Their pulse and their frequency responses.
pub fn responses(responses: &[&Response]) -> Markup {
    let pulse = |response: &Response| {
        let pulse = response.pulse();
        let peak = pulse.peak();
        let times = (-4 * 32..=14 * 32).map(|step| f64::from(step) / 32.0);
        let volts = |time: f64| pulse.at(peak + time * response.timing.samples_per_ui());
        times.map(|time| (time, volts(time))).collect()
    };
    let gain = |response: &Response| {
        let gains = response.gains().into_iter();
        gains.map(|(hertz, gain)| (hertz / 1e9, gain)).collect()
    };

    let plot = |title: &str,
                x_label: &str,
                y_label: &str,
                points: &dyn Fn(&Response) -> Vec<(f64, f64)>| {
        let series: Vec<Series> = responses
            .iter()
            .map(|response| (response.name.clone(), points(response)))
            .collect();
        Frame::around(x_label, y_label, &series).lines(title, &series, None)
    };
    html! {
        (plot("Pulse response", "Time from the peak (UI)", "Voltage (V)", &pulse))
        (plot("Frequency response", "Frequency (GHz)", "Gain (dB)", &gain))
    }
}

/// In time and in voltage, each with a line at `error_rate`.
pub fn bathtubs(simulation: &Simulation, error_rate: f64) -> Markup {
    let floor = (error_rate.log10().floor() - 3.0).min(-8.0);
    let bathtub = |title: &str, label: &str, scale: f64, curves: [&Curve; 2]| {
        let in_decades = |curve: &Curve| -> Vec<(f64, f64)> {
            let points = curve.points().into_iter();
            points
                .map(|(at, rate)| (scale * at, rate.log10().max(floor)))
                .collect()
        };
        let [statistical, mut extrapolated] = curves.map(in_decades);
        let ends = [statistical[0].0, statistical[statistical.len() - 1].0];
        extrapolated.retain(|(at, _)| (ends[0]..=ends[1]).contains(at));

        let mut series = vec![
            ("Statistical".into(), statistical),
            (
                Number(error_rate).to_string(),
                ends.map(|at| (at, error_rate.log10())).into(),
            ),
            ("Time domain".into(), extrapolated),
        ];
        series.retain(|(_, points)| !points.is_empty());
        let x = Axis::around(label, ends.into_iter(), 0.0);
        Frame::new(x, Axis::of_decades("Symbol error rate", floor, 0.0)).lines(title, &series, None)
    };
    let in_time = [
        &simulation.time_bathtub,
        &simulation.extrapolated_time_bathtub,
    ];
    let in_volts = [
        &simulation.voltage_bathtub,
        &simulation.extrapolated_voltage_bathtub,
    ];
    html! {
        (bathtub("Bathtub in time", "Time from the sampling instant (UI)", 1.0, in_time))
        (bathtub("Bathtub in voltage", "Shift of the thresholds (mV)", 1e3, in_volts))
    }
}

/// Returned numbers against the count of symbols.
pub fn adaptation(title: &str, series: &[Series]) -> Markup {
    Frame::around("Time (symbols)", "Value (in the parameter's unit)", series)
        .lines(title, series, None)
}
