//! The plots of a fit over its data.

use ami_fit::{Complex, Fit, Response, Saturation, gain_of};
use ami_format::fitted::Filter;
use maud::{Markup, html};

use super::axis::Axis;
use super::frame::{Frame, Series};

/// More lines than this cannot be told apart.
const LINES_IN_A_PLOT: usize = 8;
const MOST_POINTS: usize = 600;

/// A setting's name and filter, and what it was fitted to.
pub type Curve<'a> = (String, &'a Filter, Option<(&'a Response, &'a Fit)>);

/// Decades of frequency with the gain there.
type Gains = Vec<(f64, Complex)>;

pub fn filters(curves: &[Curve]) -> Markup {
    html! { @for some in curves.chunks(LINES_IN_A_PLOT) { (plots(some)) } }
}

fn plots(curves: &[Curve]) -> Markup {
    let [lowest, highest] = decades(curves);
    let axis = || Axis::of_decades("Frequency (Hz)", lowest, highest);
    let lines =
        |gains: &dyn Fn(&Curve) -> Gains, part: fn(Gains) -> Vec<(f64, f64)>| -> Vec<Series> {
            curves
                .iter()
                .map(|curve| (curve.0.clone(), part(gains(curve))))
                .collect()
        };
    let frame = |unit: &str, series: &[&[Series]]| {
        let values = series
            .iter()
            .copied()
            .flatten()
            .flat_map(|(_, points)| points)
            .map(|point| point.1);
        Frame::new(axis(), Axis::around(unit, values, 0.06))
    };

    let fitted = |(_, filter, _): &Curve| {
        let places = (0..=300).map(|step| lowest + (highest - lowest) * f64::from(step) / 300.0);
        places
            .map(|place| (place, gain_of(filter, 10f64.powf(place))))
            .collect()
    };
    let recorded = |curve: &Curve| data_of(curve, 10f64.powf(highest));
    let missed = |curve: &Curve| {
        let within = data_of(curve, curve.2.map_or(0.0, |(_, fit)| fit.band[1]));
        within
            .into_iter()
            .map(|(place, gain)| (place, gain_of(curve.1, 10f64.powf(place)) / gain))
            .collect()
    };

    let draw = |what: &str, unit: &str, part: fn(Gains) -> Vec<(f64, f64)>| {
        let data = lines(&recorded, part);
        let fits = lines(&fitted, part);
        let errors = lines(&missed, part);
        html! {
            (frame(&format!("{what} ({unit})"), &[&data, &fits]).overlaid(what, &data, &fits))
            @if errors.iter().any(|(_, points)| !points.is_empty()) {
                (frame(&format!("Fit less data ({unit})"), &[&errors]).lines(&format!("{what} error"), &errors, None))
            }
        }
    };
    let have_phase = curves
        .iter()
        .all(|curve| curve.2.is_none_or(|(response, _)| response.has_phase));
    html! {
        (draw("Gain", "dB", decibels))
        @if have_phase { (draw("Phase", "degrees", degrees)) }
    }
}

/// The bands and a little beyond, or without data the roots.
fn decades(curves: &[Curve]) -> [f64; 2] {
    let ends = |(_, filter, source): &Curve| match source {
        Some((_, fit)) => vec![fit.band[0], 5.0 * fit.band[1]],
        None => filter
            .all_roots()
            .concat()
            .iter()
            .map(|[re, im]| re.hypot(*im).min(1e11))
            .flat_map(|hertz| [hertz / 30.0, 10.0 * hertz])
            .collect(),
    };
    let all = || curves.iter().flat_map(ends).map(f64::log10);
    let highest = all().reduce(f64::max).unwrap_or(11.0);
    [all().fold(highest - 2.0, f64::min), highest]
}

fn data_of(curve: &Curve, highest: f64) -> Gains {
    let mut points = curve
        .2
        .map(|(response, fit)| fit.comparable(response))
        .unwrap_or_default();
    points.retain(|(hertz, _)| *hertz > 0.0 && *hertz <= highest);

    let mut points: Gains = points
        .into_iter()
        .map(|(hertz, gain)| (hertz.log10(), gain))
        .collect();
    if let [(first, _), .., (last, _)] = points[..] {
        points.dedup_by_key(|(place, _)| {
            ((*place - first) / (last - first) * MOST_POINTS as f64) as usize
        });
    }
    points
}

fn decibels(gains: Gains) -> Vec<(f64, f64)> {
    gains
        .into_iter()
        .map(|(place, gain)| (place, 20.0 * gain.norm().max(1e-15).log10()))
        .collect()
}

/// Without the jumps of a whole turn.
fn degrees(gains: Gains) -> Vec<(f64, f64)> {
    let mut phase = 0.0;
    let next = |(place, gain): (f64, Complex)| {
        phase += (gain * Complex::cis(-phase)).arg();
        (place, phase.to_degrees())
    };
    gains.into_iter().map(next).collect()
}

pub fn saturation(curve: &Saturation) -> Markup {
    let mut shown = curve.shown.clone();
    shown.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let against_input = |value: fn(&[f64; 3]) -> f64| -> Vec<(f64, f64)> {
        shown
            .iter()
            .map(|point| (1e3 * point[0], 1e3 * value(point)))
            .collect()
    };

    let data = [(String::new(), against_input(|point| point[1]))];
    let fit = [(
        "Curve, over the pale band of the data".into(),
        against_input(|point| point[2]),
    )];
    let error = [(String::new(), against_input(|point| point[2] - point[1]))];
    html! {
        (Frame::around("Input (mV)", "Output (mV)", &data).overlaid("Saturation", &data, &fit))
        (Frame::around("Input (mV)", "Curve less data (mV)", &error).lines("Error", &error, None))
    }
}
