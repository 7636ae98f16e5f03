//! The smoothest curve that is nearly as close to the data as any, with shorter lines if they bend sharply.

use ami_host::Difference;

use super::polyline::{Bins, Profile, at};
use super::smoothing::{FOURTH_DIFFERENCE, Folds};
use crate::algebra::median;
use crate::error::Error;

const LINES: usize = 64;
/// Of the pairs that a report shows.
const MOST_SHOWN: usize = 1500;
/// A smooth curve that is wrong by less is kept, as a share of the swing.
const NEGLIGIBLE: f64 = 5e-4;
/// With fewer pairs, noise cannot be told from a poor fit.
const FEWEST_FOR_NOISE: usize = 24;
/// The pairs in which memory is looked for, and how far back.
const MOST_CORRELATED: usize = 8192;
const MOST_MEMORY: usize = 512;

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
    /// The rms of the part of those errors that differs from each pair to the next.
    noise_percent: f64,
    /// With the curve's slope at 0 V in its place.
    pub linear_rms_error_percent: f64,
    /// Some of the data, each with the curve's output.
    pub shown: Vec<[f64; 3]>,
    /// What the user should know of the fit.
    pub notes: Vec<String>,
}

impl Saturation {
    /// Whether the data's noise accounts for all that the errors exceed this tolerance by.
    pub fn leaves_only_noise(&self, tolerance_percent: f64) -> bool {
        /// Resampling a waveform smooths its noise, of which the measure then finds down to this share.
        const LEAST_FOUND: f64 = 0.4;
        /// Data that scatter by more say too little of any curve.
        const MOST_NOISE_PERCENT: f64 = 5.0;
        /// Gaussian noise stays within so many times its rms.
        const CREST: f64 = 5.0;

        let noise = (self.noise_percent / LEAST_FOUND).min(self.rms_error_percent);
        noise <= MOST_NOISE_PERCENT
            && self.rms_error_percent <= noise + noise.min(tolerance_percent / 2.0)
            && self.peak_error_percent <= tolerance_percent + CREST * noise
    }

    /// Whether large inputs have more gain than small ones, as in the inverse of a saturation.
    pub fn expands(&self) -> bool {
        let middle = self.range[0].midpoint(self.range[1]);
        let gain_within = |share: f64| {
            let reach = share * (self.range[1] - middle);
            (at(&self.rows, middle + reach) - at(&self.rows, middle - reach)) / share
        };
        gain_within(1.0) > 1.03 * gain_within(0.3)
    }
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

    fn input(&self, knot: usize) -> f64 {
        (self.first + knot as f64) * self.spacing
    }
}

/// The smooth curve, unless it misses a knee or swings between the data.
fn closest_rows(
    smooth: Vec<[f64; 2]>,
    profile: &Profile,
    swing: f64,
    notes: &mut Vec<String>,
) -> Vec<[f64; 2]> {
    let overshoots = profile.overshoot(&smooth) > NEGLIGIBLE * swing;
    if !overshoots && profile.largest_miss(&smooth) <= NEGLIGIBLE * swing {
        return smooth;
    }
    // Short lines follow any error a little better, and would let the slope wander.
    let is_better = |rows: &Vec<[f64; 2]>| {
        let [own, of_smooth] = [rows, &smooth].map(|rows| profile.rms_about(rows));
        let gaps = rows.iter().map(|row| (row[1] - at(&smooth, row[0])).abs());
        let finds_knee = gaps.fold(0.0, f64::max) > (2.0 * own).max(0.005 * swing);
        overshoots || 4.0 * own < of_smooth || finds_knee && own < of_smooth
    };
    let Some(rows) = profile.polyline(swing).filter(is_better) else {
        return smooth;
    };

    if profile.step_at(0.0) > 0.15 * swing {
        notes.push(
            "the inputs around 0 V lie too far apart to show the small-signal gain; sweep more finely there".into(),
        );
    }
    rows
}

/// How the data lie about a curve.
struct Errors {
    curved: Difference,
    straight: Difference,
    shown: Vec<[f64; 3]>,
    /// The sizes of the fourth differences at the pairs that are shown. Noise has them, and a poor fit errs smoothly.
    roughness: Vec<f64>,
    /// The first inputs, each with its error.
    first: Vec<[f64; 2]>,
}

impl Errors {
    /// `middle` is the input at which the straight line touches the curve.
    fn of(data: &mut Data, rows: &[[f64; 2]], middle: f64, count: usize) -> Result<Self, Error> {
        let small = 1e-6 * (rows[rows.len() - 1][0] - rows[0][0]);
        let slope = (at(rows, middle + small) - at(rows, middle - small)) / (2.0 * small);
        let at_middle = at(rows, middle);

        let mut errors = Self {
            curved: Difference::new(count),
            straight: Difference::new(count),
            shown: Vec::new(),
            roughness: Vec::new(),
            first: Vec::new(),
        };
        let mut recent = [0.0; 5];
        data(&mut |inputs, recorded| {
            for (&input, &output) in inputs.iter().zip(recorded) {
                let fitted = at(rows, input);
                recent.rotate_left(1);
                recent[4] = fitted - output;
                if errors.first.len() < MOST_CORRELATED {
                    errors.first.push([input, fitted - output]);
                }
                if errors
                    .curved
                    .samples
                    .is_multiple_of(count.div_ceil(MOST_SHOWN))
                {
                    errors.shown.push([input, output, fitted]);
                    let terms = recent.iter().zip(FOURTH_DIFFERENCE);
                    let difference: f64 = terms.map(|(error, weight)| error * weight).sum();
                    errors.roughness.push(difference.abs());
                }
                errors.curved.push(&[fitted], &[output]);
                let straight = at_middle + slope * (input - middle);
                errors.straight.push(&[straight], &[output]);
            }
        })?;
        Ok(errors)
    }

    /// With few samples in a symbol, a circuit's memory is as rough as noise. But noise owes nothing to the inputs.
    fn follow_earlier_inputs(&self) -> bool {
        let pairs = &self.first;
        let count = pairs.len() as f64;
        let mean = pairs.iter().map(|[input, _]| input).sum::<f64>() / count;
        let of_inputs: f64 = pairs.iter().map(|[input, _]| (input - mean).powi(2)).sum();
        let of_errors: f64 = pairs.iter().map(|[_, error]| error * error).sum();
        let least = (6.0 / count.sqrt()).max(0.25) * (of_inputs * of_errors).sqrt();

        (1..MOST_MEMORY.min(pairs.len() / 4)).any(|lag| {
            let products = pairs.iter().zip(&pairs[lag..]);
            let products = products.map(|([input, _], [_, error])| (input - mean) * error);
            products.sum::<f64>().abs() > least
        })
    }

    fn noise_percent(&self) -> f64 {
        /// The median size of a fourth difference of Gaussian noise of rms 1.
        const MEDIAN: f64 = 5.643;
        if self.roughness.len() < FEWEST_FOR_NOISE || self.follow_earlier_inputs() {
            return 0.0;
        }
        100.0 * median(self.roughness.clone()) / MEDIAN / self.curved.peak_to_peak()
    }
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

    let swing = swing[1] - swing[0];

    let knots = Knots::across(range);
    let mut folds = Folds::new(knots.count, count);
    let mut bins = Bins::across(range);
    data(&mut |inputs, outputs| {
        for (input, output) in inputs.iter().zip(outputs) {
            let (below, share) = knots.place(*input);
            folds.add(below, share, *output);
            bins.add(*input, *output);
        }
    })?;
    let outputs = folds.smoothest(swing).ok_or(Error::TooFewInputs)?;
    let row = |knot: usize| [knots.input(knot), outputs[knot]];
    let smooth = (0..knots.count).map(row).collect();
    let mut rows = closest_rows(smooth, &bins.profile(), swing, &mut notes);

    // An offset that is nothing beside these signals would be a large error beside small ones.
    let middle = 0f64.clamp(range[0], range[1]);
    let offset = at(&rows, middle);
    if middle == 0.0 && offset.abs() <= 0.005 * swing {
        rows.iter_mut().for_each(|row| row[1] -= offset);
    } else {
        notes.push(
            "the curve does not pass through 0 V; a model sees differential volts, so are these of one leg?".into(),
        );
    }
    let errors = Errors::of(data, &rows, middle, count)?;

    if rows[rows.len() - 1][1] < rows[0][1] {
        notes.push("the circuit inverts, and the curve leaves that out".into());
        rows.iter_mut().for_each(|row| row[1] = -row[1]);
    }
    Ok(Saturation {
        rows: continued(rows),
        range,
        rms_error_percent: errors.curved.rms_percent(),
        peak_error_percent: errors.curved.peak_percent(),
        noise_percent: errors.noise_percent(),
        linear_rms_error_percent: errors.straight.rms_percent(),
        shown: errors.shown,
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
