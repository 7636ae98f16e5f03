//! Jitter tolerance against frequency.

use ami_lab::TolerancePoint;
use maud::Markup;

use super::axis::Axis;
use super::frame::{Frame, Series};

pub fn plot(points: &[TolerancePoint]) -> Markup {
    let in_decades = |size: fn(&TolerancePoint) -> Option<f64>| -> Vec<(f64, f64)> {
        let place = |point: &TolerancePoint| {
            Some(((point.hertz / 1e6).log10(), size(point)?.max(1e-3).log10()))
        };
        points.iter().filter_map(place).collect()
    };
    let survived = in_decades(|point| Some(point.amplitude_ui));
    let mask = in_decades(|point| point.mask_ui);
    let mut series: Vec<Series> = vec![("Survived".into(), survived), ("Mask".into(), mask)];
    series.retain(|(_, points)| !points.is_empty());

    let axis = |label: &str, part: fn(&(f64, f64)) -> f64| {
        let values = || series.iter().flat_map(|(_, points)| points).map(part);
        let lowest = (values().fold(f64::MAX, f64::min) - 0.01).floor();
        let highest = (values().fold(f64::MIN, f64::max) + 0.01).ceil();
        Axis::of_decades(label, lowest, highest)
    };
    let frame = Frame::new(
        axis("Jitter frequency (MHz)", |point| point.0),
        axis("Jitter (UI peak to peak)", |point| point.1),
    );
    frame.lines("Jitter tolerance", &series, None)
}
