//! The smoothest curve that is nearly as close to the data as any.

use ami_host::Difference;

use super::smoothing::Folds;
use crate::algebra::Vector;
use crate::error::Error;

const LINES: usize = 64;
/// Of the pairs that a report shows.
const MOST_SHOWN: usize = 1500;

/// Goes through all the data once, showing stretches of inputs with their outputs.
pub(super) type Data<'a> = dyn FnMut(&mut dyn FnMut(&[f64], &[f64])) -> Result<(), Error> + 'a;

/// Errors are percent of the output's peak to peak.
#[derive(Clone, Debug)]
pub struct Saturation {
    /// Input and output in volts. The first and the last row continue the curve to twice the data's range.
    pub rows: Vec<[f64; 2]>,
    /// Of the inputs in the data.
    pub range: [f64; 2],
    /// Of the data about the curve.
    pub rms_error_percent: f64,
    /// The largest of those errors.
    pub peak_error_percent: f64,
    /// With the curve's slope at 0 V in its place.
    pub linear_rms_error_percent: f64,
    /// Some of the data, each with the curve's output.
    pub shown: Vec<[f64; 3]>,
    /// What the user should know of the fit.
    pub notes: Vec<String>,
}

/// Evenly spaced inputs, one of which would be 0 V.
struct Knots {
    first: f64,
    spacing: f64,
    count: usize,
}

impl Knots {
    fn across([lowest, highest]: [f64; 2]) -> Self {
        let rough = (highest - lowest) / LINES as f64;
        let spacing = format!("{rough:.1e}").parse().unwrap_or(rough);
        let first = (lowest / spacing + 1e-6).floor();
        let last = (highest / spacing - 1e-6).ceil();
        Self {
            first,
            spacing,
            count: (last - first) as usize + 1,
        }
    }

    /// The knot below an input, and the input's share of the way to the next.
    fn place(&self, input: f64) -> (usize, f64) {
        let position = input / self.spacing - self.first;
        let below = (position as usize).min(self.count - 2);
        (below, position - below as f64)
    }

    fn at(&self, outputs: &Vector, input: f64) -> f64 {
        let (below, share) = self.place(input);
        outputs[below] + share * (outputs[below + 1] - outputs[below])
    }
}

fn folds_of(data: &mut Data, knots: &Knots, count: usize) -> Result<Folds, Error> {
    let mut folds = Folds::new(knots.count, count);
    data(&mut |inputs, outputs| {
        for (input, output) in inputs.iter().zip(outputs) {
            let (below, share) = knots.place(*input);
            folds.add(below, share, *output);
        }
    })?;
    Ok(folds)
}

pub(super) fn fit(data: &mut Data, mut notes: Vec<String>) -> Result<Saturation, Error> {
    let [mut range, mut swing] = [[f64::MAX, f64::MIN]; 2];
    let mut count = 0;
    let widened = |[low, high]: [f64; 2], value: &f64| [value.min(low), value.max(high)];
    data(&mut |inputs, outputs| {
        range = inputs.iter().fold(range, widened);
        swing = outputs.iter().fold(swing, widened);
        count += inputs.len();
    })?;
    let is_odd = |[low, high]: [f64; 2]| high - low < 1e-9 || low.abs().max(high.abs()) > 100.0;
    if is_odd(range) || is_odd(swing) {
        return Err(Error::ImplausibleSwing);
    }

    let knots = Knots::across(range);
    let mut outputs = folds_of(data, &knots, count)?
        .smoothest(swing[1] - swing[0])
        .ok_or(Error::TooFewInputs)?;

    // An offset that is nothing beside these signals would be a large error beside small ones.
    let middle = 0f64.clamp(range[0], range[1]);
    let offset = knots.at(&outputs, middle);
    if middle == 0.0 && offset.abs() <= 0.005 * (swing[1] - swing[0]) {
        outputs.add_scalar_mut(-offset);
    } else {
        notes.push(
            "the curve does not pass through 0 V; a model sees differential volts, so are these of one leg?".into(),
        );
    }

    let small = 1e-3 * knots.spacing;
    let slope =
        (knots.at(&outputs, middle + small) - knots.at(&outputs, middle - small)) / (2.0 * small);
    let straight_line = |input: f64| knots.at(&outputs, middle) + slope * (input - middle);

    let mut curved = Difference::new(count);
    let mut straight = Difference::new(count);
    let mut shown = Vec::new();
    data(&mut |inputs, recorded| {
        for (&input, &output) in inputs.iter().zip(recorded) {
            let fitted = knots.at(&outputs, input);
            if curved.samples.is_multiple_of(count.div_ceil(MOST_SHOWN)) {
                shown.push([input, output, fitted]);
            }
            curved.push(&[fitted], &[output]);
            straight.push(&[straight_line(input)], &[output]);
        }
    })?;

    let sign = outputs[knots.count - 1].total_cmp(&outputs[0]) as i8 as f64;
    if sign < 0.0 {
        notes.push("the circuit inverts, and the curve leaves that out".into());
    }

    let row = |knot: usize| {
        let input = (knots.first + knot as f64) * knots.spacing;
        [input, sign * outputs[knot]]
    };
    Ok(Saturation {
        rows: continued((0..knots.count).map(row).collect()),
        range,
        rms_error_percent: curved.rms_percent(),
        peak_error_percent: curved.peak_percent(),
        linear_rms_error_percent: straight.rms_percent(),
        shown,
        notes,
    })
}

/// A block's curve is flat beyond its ends, which would clip a signal just larger than the data.
fn continued(rows: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    let last = rows.len() - 1;
    let reach = (rows[last][0] - rows[0][0]) / 2.0;
    let beyond = |[end, output]: [f64; 2], [inner, inner_output]: [f64; 2]| {
        let distance = reach.copysign(end - inner);
        let slope = ((output - inner_output) / (end - inner)).max(0.0);
        [end + distance, output + slope * distance]
    };
    let below = beyond(rows[0], rows[1]);
    let above = beyond(rows[last], rows[last - 1]);
    [&[below], &rows[..], &[above]].concat()
}
