//! A model's wave over that of its circuit, and their difference.

use ami_host::replay::Correlation;
use maud::{Markup, html};

use super::frame::{Frame, Series};

pub fn waves(found: &Correlation) -> Markup {
    let (excerpt, difference) = (&found.excerpt, &found.difference);
    let nanoseconds =
        |first: f64, sample: usize| 1e9 * (first + sample as f64 * found.timing.sample_interval());
    let in_time = |values: Vec<f64>| -> Vec<(f64, f64)> {
        let times = (0..).map(|sample| nanoseconds(excerpt.time, sample));
        times.zip(values).collect()
    };
    let percent = |volts: f64| 100.0 * volts / difference.peak_to_peak();
    let plot = |title: &str, unit: &str, series: &[Series]| {
        Frame::around("Time (ns)", unit, series).lines(title, series, None)
    };

    let in_millivolts = |wave: &[f64]| in_time(wave.iter().map(|volts| 1e3 * volts).collect());
    let legend = "Model, over the pale band of the reference";
    let both = [
        (String::new(), in_millivolts(&excerpt.reference)),
        (legend.into(), in_millivolts(&excerpt.model)),
    ];
    let gaps = excerpt
        .model
        .iter()
        .zip(&excerpt.reference)
        .map(|(model, reference)| percent(model - reference));
    let edge = |side: usize| {
        let times = (0..).map(|index| nanoseconds(found.start, index * difference.stretch));
        let ends = difference.envelope.iter().map(|ends| percent(ends[side]));
        times.zip(ends).collect()
    };

    let there = [(String::new(), in_time(gaps.collect()))];
    let throughout = [("Highest".into(), edge(1)), ("Lowest".into(), edge(0))];
    html! {
        (Frame::around("Time (ns)", "Voltage (mV)", &both).overlaid("Around the largest difference", &both[..1], &both[1..]))
        (plot("Model less reference, there", "Difference (%)", &there))
        (plot("Model less reference, throughout", "Difference (%)", &throughout))
    }
}
