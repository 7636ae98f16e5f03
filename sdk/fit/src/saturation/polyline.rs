//! Straight lines that are short where the data bend, for a knee that is too sharp for evenly spaced ones.

use crate::algebra::{Matrix, Vector, median, solve};

const BINS: usize = 1 << 14;
const MOST_KNOTS: usize = 400;
/// With fewer inputs, noise cannot be told from the curve's own bends.
const FEWEST_FOR_NOISE: usize = 24;
/// How close the lines are to come, as shares of the swing. They are tried in turn.
const AIMS: [f64; 5] = [1e-4, 3e-4, 1e-3, 3e-3, 1e-2];
/// A miss of so many standard deviations is no noise.
const SIGNIFICANT: f64 = 5.0;

/// The output of a table whose inputs rise. Its end lines go on.
pub(super) fn at(rows: &[[f64; 2]], input: f64) -> f64 {
    let above = rows.partition_point(|row| row[0] < input);
    let above = above.clamp(1, rows.len() - 1);
    let [[start, from], [end, to]] = [rows[above - 1], rows[above]];
    from + (to - from) * (input - start) / (end - start)
}

/// Whether the slope rises and falls more than twice, as it does in lines that follow the errors of a repeating wave.
fn wanders(rows: &[[f64; 2]], swing: f64) -> bool {
    let slope = |from: &[f64; 2], to: &[f64; 2]| (to[1] - from[1]) / (to[0] - from[0]);
    // Over a good part of the swing, so that one short line cannot set the scale.
    let steepness = |(index, from): (usize, &[f64; 2])| {
        let is_far = |to: &&[f64; 2]| (to[1] - from[1]).abs() > 0.1 * swing;
        Some(slope(from, rows[index..].iter().find(is_far)?).abs())
    };
    let steepest = rows
        .iter()
        .enumerate()
        .filter_map(steepness)
        .fold(0.0, f64::max);

    let bend =
        |three: &[[f64; 2]]| (slope(&three[1], &three[2]) - slope(&three[0], &three[1])).abs();
    rows.windows(3).map(bend).sum::<f64>() > 4.5 * steepest
}

/// The data at one input.
#[derive(Clone, Copy, Default)]
struct Mean {
    input: f64,
    output: f64,
    count: f64,
}

impl Mean {
    fn include(&mut self, other: Self) {
        self.count += other.count;
        self.input += (other.input - self.input) * other.count / self.count;
        self.output += (other.output - self.output) * other.count / self.count;
    }
}

/// Sorts any number of pairs into narrow ranges of the input.
pub(super) struct Bins {
    means: Vec<Mean>,
    lowest: f64,
    width: f64,
    squares: f64,
}

impl Bins {
    pub(super) fn across([lowest, highest]: [f64; 2]) -> Self {
        Self {
            means: vec![Mean::default(); BINS + 1],
            lowest,
            width: (highest - lowest) / BINS as f64,
            squares: 0.0,
        }
    }

    pub(super) fn add(&mut self, input: f64, output: f64) {
        let bin = ((input - self.lowest) / self.width).round() as usize;
        self.means[bin.min(BINS)].include(Mean {
            input,
            output,
            count: 1.0,
        });
        self.squares += output * output;
    }

    pub(super) fn profile(self) -> Profile {
        let mut means = self.means;
        means.retain(|mean| mean.count > 0.0);
        // One input may fall on both sides of a bin's edge.
        means.dedup_by(|next, last| {
            let is_same = next.input - last.input < 0.1 * self.width;
            if is_same {
                last.include(*next);
            }
            is_same
        });

        let of_means = means.iter().map(|mean| mean.count * mean.output.powi(2));
        Profile {
            scatter: (self.squares - of_means.sum::<f64>()).max(0.0),
            noise: noise_of(&means),
            means,
        }
    }
}

/// The rms of one pair's noise, from how far each mean lies off the line through its neighbours.
fn noise_of(means: &[Mean]) -> f64 {
    /// The median of that distance, for Gaussian noise of rms 1.
    const MEDIAN: f64 = 0.826;
    if means.len() < FEWEST_FOR_NOISE {
        return 0.0;
    }
    let distance = |three: &[Mean]| {
        let line = [three[0], three[2]].map(|mean| [mean.input, mean.output]);
        (three[1].output - at(&line, three[1].input)).abs() * three[1].count.sqrt()
    };
    median(means.windows(3).map(distance).collect()) / MEDIAN
}

/// The mean output at each input that the data have.
pub(super) struct Profile {
    means: Vec<Mean>,
    /// The sum of the squares about those means, which no curve can follow.
    scatter: f64,
    noise: f64,
}

impl Profile {
    /// Of the data about a curve.
    pub(super) fn rms_about(&self, rows: &[[f64; 2]]) -> f64 {
        let square = |mean: &Mean| mean.count * (mean.output - at(rows, mean.input)).powi(2);
        let squares = self.scatter + self.means.iter().map(square).sum::<f64>();
        let count: f64 = self.means.iter().map(|mean| mean.count).sum();
        (squares / count).sqrt()
    }

    /// The furthest that a mean lies from a curve.
    pub(super) fn largest_miss(&self, rows: &[[f64; 2]]) -> f64 {
        let miss = |mean: &Mean| (mean.output - at(rows, mean.input)).abs();
        self.means.iter().map(miss).fold(0.0, f64::max)
    }

    /// How far a curve swings out and back between two neighbouring inputs, where no data hold it.
    pub(super) fn overshoot(&self, rows: &[[f64; 2]]) -> f64 {
        let of_row = |[input, output]: &[f64; 2]| {
            let above = self.means.partition_point(|mean| mean.input < *input);
            let around = self.means.get(above.checked_sub(1)?..=above)?;
            let [before, after] = [around[0], around[1]].map(|mean| at(rows, mean.input));
            let is_sparse = around[1].input - around[0].input > rows[1][0] - rows[0][0];
            is_sparse.then(|| (output - before.max(after)).max(before.min(after) - output))
        };
        rows.iter().filter_map(of_row).fold(0.0, f64::max)
    }

    /// By how much the output changes between the two inputs around this one.
    pub(super) fn step_at(&self, input: f64) -> f64 {
        let above = self.means.partition_point(|mean| mean.input < input);
        let above = above.clamp(1, self.means.len() - 1);
        (self.means[above].output - self.means[above - 1].output).abs()
    }

    /// The closest one whose slope does not wander.
    pub(super) fn polyline(&self, swing: f64) -> Option<Vec<[f64; 2]>> {
        let mut candidates = AIMS.iter().filter_map(|aim| self.within(aim * swing));
        candidates.find(|rows| !wanders(rows, swing))
    }

    /// Halves each line until the data lie within `aim` of it, as far as their noise shows.
    fn within(&self, aim: f64) -> Option<Vec<[f64; 2]>> {
        let mut knots = vec![0, self.means.len() - 1];
        loop {
            let rows = self.through(&knots)?;
            let is_loose = |ends: &&[usize]| {
                let means = &self.means[ends[0]..=ends[1]];
                means.len() > 2 && self.strays(means, &rows, aim)
            };
            let middles = knots.windows(2).filter(is_loose);
            let middles: Vec<usize> = middles.map(|ends| ends[0].midpoint(ends[1])).collect();

            if middles.is_empty() {
                return Some(rows);
            }
            if knots.len() + middles.len() > MOST_KNOTS {
                return None;
            }
            knots.extend(middles);
            knots.sort_unstable();
        }
    }

    /// Whether one of the `means` misses the curve, or a quarter of them does on average.
    fn strays(&self, means: &[Mean], rows: &[[f64; 2]], aim: f64) -> bool {
        let is_off = |group: &[Mean]| {
            let miss = |mean: &Mean| mean.count * (mean.output - at(rows, mean.input));
            let count: f64 = group.iter().map(|mean| mean.count).sum();
            let mean_miss = group.iter().map(miss).sum::<f64>().abs() / count;
            mean_miss > aim.max(SIGNIFICANT * self.noise / count.sqrt())
        };
        let quarters = means.chunks(means.len().div_ceil(4));
        means.chunks(1).chain(quarters).any(is_off)
    }

    /// By least squares, with a knot at each of these means.
    fn through(&self, knots: &[usize]) -> Option<Vec<[f64; 2]>> {
        let inputs: Vec<f64> = knots.iter().map(|knot| self.means[*knot].input).collect();
        let mut products = Matrix::zeros(knots.len(), knots.len());
        let mut targets = Vector::zeros(knots.len());

        for mean in &self.means {
            let above = inputs.partition_point(|input| *input < mean.input).max(1);
            let share = (mean.input - inputs[above - 1]) / (inputs[above] - inputs[above - 1]);
            let weights = [(above - 1, 1.0 - share), (above, share)];
            for (row, weight) in weights {
                targets[row] += mean.count * weight * mean.output;
                for (column, other) in weights {
                    products[(row, column)] += mean.count * weight * other;
                }
            }
        }

        let outputs = solve(products, &targets)?;
        let rows = inputs.iter().zip(&outputs);
        Some(rows.map(|(input, output)| [*input, *output]).collect())
    }
}
