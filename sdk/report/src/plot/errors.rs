//! How the counted errors are distributed.

use ami_host::Codewords;
use maud::Markup;

use super::axis::Axis;
use super::frame::Frame;

/// The first count is of single errors.
pub fn bursts(counts: &[usize]) -> Markup {
    let bursts = points(1, counts);
    frame("Length (symbols)", "Bursts", &bursts, 9.0).bars(
        "Bursts of wrong decisions",
        &bursts,
        None,
    )
}

pub fn codewords(fec: &Codewords) -> Markup {
    let counts = points(0, &fec.histogram);
    let limit = fec.code.corrects() as f64 + 0.5;
    let name = format!("{} corrects {}", fec.code, fec.code.corrects());

    let frame = frame("Wrong 10-bit symbols", "Codewords", &counts, limit);
    frame.bars("Wrong symbols in a codeword", &counts, Some((limit, &name)))
}

/// As powers of ten. The first count is for the value `first`.
fn points(first: usize, counts: &[usize]) -> Vec<(f64, f64)> {
    let seen = (first..).zip(counts).filter(|(_, count)| **count > 0);
    seen.map(|(value, count)| (value as f64, (*count as f64).log10()))
        .collect()
}

/// It reaches at least to `shortest`.
fn frame(x_label: &str, y_label: &str, points: &[(f64, f64)], shortest: f64) -> Frame {
    let longest = points.iter().map(|point| point.0).fold(shortest, f64::max);
    let most = points.iter().map(|point| point.1).fold(1.0, f64::max);
    Frame::new(
        Axis::between(x_label, -0.5, longest + 1.0),
        Axis::of_decades(y_label, -0.3, (most + 0.2).ceil()),
    )
}
