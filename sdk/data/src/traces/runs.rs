//! Sorts the rows of one axis into runs: by their labels, and wherever the axis starts anew.

use super::layout::FEWEST_ROWS;
use crate::error::Error;

const MAX_RUNS: usize = 2048;

/// One sweep of the axis.
#[derive(Clone, Debug, Default)]
pub struct Run {
    key: Vec<f64>,
    /// The labels of its first row, in words.
    pub name: String,
    /// Those of them that are numbers, by which runs are put in order.
    pub rank: Vec<f64>,
    pub title: Option<String>,
    /// Whether a label says more of it than its number.
    pub is_labelled: bool,
    pub rows: usize,
    first_line: usize,
    /// The first line that is out of order.
    pub stray_line: Option<usize>,
    pub steps: Steps,
    last: f64,
    /// The places of its first, second, fourth, eighth row and so on.
    milestones: Vec<f64>,
    /// Where the run with the same key ended.
    end_before: Option<f64>,
}

/// How evenly a run's rows are spaced.
#[derive(Clone, Copy, Debug, Default)]
pub struct Steps {
    first: f64,
    even: usize,
    uneven: usize,
    /// The first line that follows a far longer step.
    after_leap: Option<usize>,
}

impl Steps {
    fn add(&mut self, step: f64, line: usize) {
        if self.first == 0.0 {
            self.first = step;
        }
        if (step - self.first).abs() <= 0.2 * self.first {
            self.even += 1;
        } else {
            self.uneven += 1;
        }
        if step > 1.8 * self.first {
            self.after_leap.get_or_insert(line);
        }
    }

    /// The line before which rows are missing from an even grid.
    pub fn hole(self) -> Option<usize> {
        self.after_leap.filter(|_| self.even >= 50 * self.uneven)
    }
}

pub struct Runs {
    pub all: Vec<Run>,
    /// -1 for an axis that falls.
    direction: f64,
    current: usize,
}

impl Runs {
    pub fn new(falls: bool) -> Self {
        Self {
            all: Vec::new(),
            direction: if falls { -1.0 } else { 1.0 },
            current: 0,
        }
    }

    pub fn falls(&self) -> bool {
        self.direction < 0.0
    }

    /// The run of a row that has this key, at `x` on the axis.
    pub fn assign(&mut self, key: &[f64], x: f64, line: usize) -> Result<usize, Error> {
        let place = self.direction * x;
        let is_same = |(a, b): (&f64, &f64)| a.to_bits() == b.to_bits();
        let has_key = |run: &Run| run.key.iter().zip(key).all(is_same);

        let known = match self.all.get(self.current) {
            Some(run) if has_key(run) => Some(self.current),
            _ => self.all.iter().rposition(has_key),
        };
        self.current = match known {
            Some(run) if !self.all[run].ends_before(place) => run,
            _ if self.all.len() == MAX_RUNS => return Err(Error::TooManyRuns(line, MAX_RUNS)),
            _ => {
                self.all.push(Run {
                    key: key.into(),
                    first_line: line,
                    last: place,
                    end_before: known.map(|run| self.all[run].last),
                    ..Run::default()
                });
                self.all.len() - 1
            }
        };

        self.all[self.current].add(place, line);
        Ok(self.current)
    }
}

impl Run {
    /// Whether a row at this place goes back to about where the run began.
    fn ends_before(&self, place: f64) -> bool {
        let early = self.milestones.iter().rev().nth(2);
        place < self.last && self.stray_line.is_none() && early.is_some_and(|early| place <= *early)
    }

    fn add(&mut self, place: f64, line: usize) {
        if place < self.last {
            self.stray_line.get_or_insert(line);
        }
        // One row with a wrong exponent begins no run.
        if self.rows == 1 && self.end_before.is_some_and(|end| place > end) {
            self.stray_line.get_or_insert(self.first_line);
        }

        if self.rows > 0 {
            self.steps.add(place - self.last, line);
        }
        self.rows += 1;
        self.last = place;
        if self.rows.is_power_of_two() {
            self.milestones.push(place);
        }
    }

    /// A few rows after a whole run are strays too.
    pub fn first_stray(&self) -> Option<usize> {
        let is_fragment = self.end_before.is_some() && self.rows < FEWEST_ROWS;
        is_fragment.then_some(self.first_line).or(self.stray_line)
    }
}
