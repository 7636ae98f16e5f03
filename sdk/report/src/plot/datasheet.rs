//! The pictures of a customer's guide.

use ami_format::ami::Role;
use ami_host::Family;
use maud::{Markup, html};

use super::axis::{Axis, shortened};
use super::frame::{CHARACTER, Frame, Series, svg, tenths, text};

const MOST_WIDTH: f64 = 1080.0;
const ROW: f64 = 64.0;
const BOX_HEIGHT: f64 = 40.0;
const ARROW: f64 = 30.0;
/// A plot shows this much below its peak, in dB.
const DEPTH: f64 = 40.0;

/// `blocks` are the paths of a chain, in which a group follows its members. A model that is no chain is one box.
pub fn block_diagram(role: Option<Role>, model: &str, blocks: &[String]) -> Markup {
    let is_a_group = |path: &str| {
        let start = format!("{path}.");
        blocks.iter().any(|other| other.starts_with(&start))
    };
    let mut boxes: Vec<&str> = blocks.iter().map(String::as_str).collect();
    boxes.retain(|path| !is_a_group(path));
    if boxes.is_empty() {
        boxes.push(model);
    }
    let [input, output] = match role {
        Some(Role::Tx) => ["Data", "Channel"],
        _ => ["Channel", "Decision point"],
    };

    let names: Vec<&str> = [input].into_iter().chain(boxes).chain([output]).collect();
    let mut parts = Vec::new();
    let mut left = 4.0;
    let mut middle = ROW / 2.0;
    let mut right = 0f64;

    for (index, name) in names.iter().enumerate() {
        let name = shortened(name, 40);
        let width = 24.0 + CHARACTER * name.chars().count() as f64;
        if left + ARROW + width > MOST_WIDTH {
            left = 4.0;
            middle += ROW;
        }

        if index > 0 {
            parts.push(arrow(left, middle));
            left += ARROW;
        }
        if (1..names.len() - 1).contains(&index) {
            let top = middle - BOX_HEIGHT / 2.0;
            parts.push(html! { rect x=(tenths(left)) y=(top) width=(tenths(width)) height=(BOX_HEIGHT) rx="4" fill="#e8f1f8" stroke="#0072b2" {} });
        }
        parts.push(text(left + width / 2.0, middle + 4.0, "middle", &name));

        left += width;
        right = right.max(left);
    }
    let content = html! { @for part in parts { (part) } };
    svg((right + 4.0).ceil(), middle + ROW / 2.0, content)
}

fn arrow(left: f64, middle: f64) -> Markup {
    let shaft = ARROW - 8.0;
    html! { path d=(format!("M{left:.1} {middle}h{shaft}m0 -4l8 4l-8 4z")) stroke="#1c2330" {} }
}

/// The gain for each value of a CTLE's parameter.
pub fn family(family: &Family) -> Markup {
    let points = family.curves.iter().flat_map(|(_, points)| points);
    let floor = points.map(|point| point.1).fold(f64::MIN, f64::max) - DEPTH;

    let curve = |(value, points): &(String, Vec<(f64, f64)>)| {
        let shown = points.iter().filter(|(_, decibels)| *decibels >= floor);
        let placed = shown.map(|(hertz, decibels)| ((hertz / 1e9).log10(), *decibels));
        (value.clone(), placed.collect())
    };
    let series: Vec<Series> = family.curves.iter().map(curve).collect();

    let shown = || series.iter().flat_map(|(_, points)| points);
    let lowest = shown().map(|point| point.0).fold(f64::MAX, f64::min);
    let highest = shown().map(|point| point.0).fold(f64::MIN, f64::max);
    let x = Axis::of_decades("Frequency (GHz)", lowest, highest);
    let y = Axis::around("Gain (dB)", shown().map(|point| point.1), 0.06);
    Frame::new(x, y).lines(&family.parameter, &series, None)
}
