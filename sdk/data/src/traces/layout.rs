//! Which columns of a block are axes, which say what run a row is of, and which hold the values.

use ami_format::sheet::Heading;

use crate::error::Error;
use crate::probe::Probe;
use crate::rows::Column;

/// The fewest rows of a run.
pub const FEWEST_ROWS: usize = 4;

const COUNTERS: [&str; 11] = [
    "index", "idx", "unnamed", "i", "n", "no", "row", "point", "sample", "samples", "sequence",
];
#[rustfmt::skip]
const LABELS: [&str; 11] = [
    "code", "setting", "config", "run", "corner", "process", "index", "idx", "temp", "temperature", "trace",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Axis,
    Counter,
    /// A `key` sorts rows into runs. Any other label only names the run that it stands in.
    Label {
        is_key: bool,
    },
    Value {
        axis: usize,
    },
}

/// The first rows of a block, or all of them, column by column.
pub struct Sample<'a> {
    pub columns: &'a [Column],
    pub values: Vec<Vec<f64>>,
}

impl Sample<'_> {
    /// One for each column.
    pub fn roles(&self) -> Result<Vec<Role>, Error> {
        let all = 0..self.columns.len();
        let is_counter: Vec<bool> = all.clone().map(|column| self.is_counter(column)).collect();
        let has_numbers = |column: &usize| !is_counter[*column] && !self.columns[*column].is_text;
        let numeric: Vec<usize> = all.clone().filter(has_numbers).collect();

        let first_axis = self.first_axis(&numeric).ok_or(Error::NoAxis)?;
        let axis_values = self.distinct(first_axis);

        let mut roles = Vec::new();
        let mut axis = first_axis;
        for column in all {
            roles.push(match () {
                () if is_counter[column] => Role::Counter,
                () if column == first_axis => Role::Axis,
                () if self.columns[column].is_text => self.label(column, axis_values),
                () if self.is_twin(column, first_axis) => Role::Axis,
                () if self.is_label(column, first_axis, axis_values) => {
                    self.label(column, axis_values)
                }
                () => Role::Value { axis },
            });
            if roles[column] == Role::Axis {
                axis = column;
            }
        }

        // Where the values come first, each axis follows its own.
        if matches!(roles[0], Role::Value { .. }) && roles.last() == Some(&Role::Axis) {
            for (column, role) in roles.iter_mut().enumerate().rev() {
                match role {
                    Role::Axis => axis = column,
                    Role::Value { axis: own } => *own = axis,
                    _ => {}
                }
            }
        }

        if roles.iter().any(|role| matches!(role, Role::Value { .. })) {
            Ok(roles)
        } else if is_counter.contains(&true) && !is_named_axis(self.heading(first_axis)) {
            Err(Error::NoAxis)
        } else {
            Err(Error::NoValues)
        }
    }

    /// Whether the axis mostly falls from row to row.
    pub fn falls(&self, axis: usize) -> bool {
        let [rises, falls] = self.moves(axis);
        falls > rises
    }

    /// How often it rises from row to row, and how often it falls.
    fn moves(&self, column: usize) -> [usize; 2] {
        let steps = || self.values[column].windows(2);
        [f64::lt, f64::gt].map(|test| steps().filter(|two| test(&two[0], &two[1])).count())
    }

    fn heading(&self, column: usize) -> &Heading {
        &self.columns[column].heading
    }

    fn rows(&self) -> usize {
        self.values.first().map_or(0, Vec::len)
    }

    fn distinct(&self, column: usize) -> usize {
        // Adding 0 makes one value of both zeros.
        let mut values: Vec<f64> = self.values[column].iter().map(|x| x + 0.0).collect();
        values.sort_by(f64::total_cmp);
        values.dedup_by_key(|value| value.to_bits());
        values.len()
    }

    /// It may start anew with each run.
    fn is_counter(&self, column: usize) -> bool {
        let heading = self.heading(column);
        let values = &self.values[column];
        let is_unnamed =
            heading.is_blank() && self.columns.iter().any(|other| !other.heading.is_blank());
        let is_named = heading.has_any(&COUNTERS) && !is_named_axis(heading);
        if self.columns[column].is_text || !is_unnamed && !is_named {
            return false;
        }

        let counts = |two: &[f64]| two[1] == two[0] + 1.0;
        let restarts = values.windows(2).filter(|two| !counts(two));
        let is_whole = values.iter().all(|value| value.fract() == 0.0);
        is_whole && restarts.count() * FEWEST_ROWS < values.len()
    }

    fn first_axis(&self, numeric: &[usize]) -> Option<usize> {
        let first = |test: &dyn Fn(&Heading) -> bool| {
            let mut columns = numeric.iter().copied();
            columns.find(|column| test(self.heading(*column)) && self.distinct(*column) > 1)
        };
        // `S21` is no unit of time, and `gain_fs` is a corner.
        let has_unit = |heading: &Heading| {
            let is_time = heading.is_time() && heading.seconds() != Some(1e-15);
            (is_time || heading.is_frequency())
                && heading.part().is_none()
                && heading.foreign_quantity().is_none()
        };
        let is_plain = |heading: &Heading| !heading.is_output() && !heading.has_any(&LABELS);

        let lead = numeric.first().copied();
        let is_sweep = |column: &usize| self.heading(*column).is_of_unnamed_axis();
        first(&is_named_axis)
            .or(lead.filter(|lead| is_named_axis(self.heading(*lead)) || is_sweep(lead)))
            .or(first(&has_unit))
            .or(first(&is_plain))
            .or(lead)
    }

    /// Some simulators put a column of times or frequencies before each trace.
    fn is_twin(&self, column: usize, axis: usize) -> bool {
        let [heading, first] = [column, axis].map(|column| self.heading(column));
        let [values, axis_values] = [column, axis].map(|column| &self.values[column]);
        if heading.is_of_unnamed_axis() && first.is_of_unnamed_axis() {
            return true;
        }

        let letters = |heading: &Heading| heading.text().replace(|c: char| !c.is_alphabetic(), "");
        let is_named_alike = !first.is_blank() && letters(heading) == letters(first)
            || heading.names_time() && first.is_time()
            || heading.names_frequency() && first.is_frequency();
        let is_last = column + 1 == self.columns.len();

        let is_signal = heading.is_input() || heading.is_output();
        let is_copy = values == axis_values && !is_signal && (!is_last || is_named_axis(first));

        // Without headings, only their likeness to the first tells such times from a wave.
        let last = |values: &[f64]| values.iter().copied().rfind(|value| !value.is_nan());
        let ends = last(values).zip(last(axis_values));
        let ends_alike = ends.is_some_and(|(a, b)| (0.5..2.0).contains(&(a / b)));
        let is_alike = heading.is_blank() && ends_alike && column > axis + 1;

        is_copy
            || (is_named_alike || is_alike && !is_last)
                && (!is_last || axis > 0 || is_named_axis(heading))
                && self.is_swept(column)
    }

    /// Whether it moves one way, but for the starts of runs.
    fn is_swept(&self, column: usize) -> bool {
        let [rises, falls] = self.moves(column);
        rises.min(falls) * FEWEST_ROWS < rises.max(falls) && self.distinct(column) >= FEWEST_ROWS
    }

    fn is_named_label(&self, column: usize) -> bool {
        let heading = self.heading(column);
        // `code0` and `code1` are curves.
        let is_named =
            heading.has_any(&LABELS) && !heading.text().contains(|c: char| c.is_ascii_digit());
        is_named && self.distinct(column) * FEWEST_ROWS <= self.rows().max(FEWEST_ROWS)
    }

    /// Whether a column of numbers says which setting its row is of.
    fn is_label(&self, column: usize, axis: usize, axis_values: usize) -> bool {
        let heading = self.heading(column);
        if heading.part().is_some() || heading.is_input() || heading.is_output() {
            return false;
        }
        if self.is_named_label(column) {
            return true;
        }

        let labels = self.distinct(column);
        let rows = self.rows();
        let is_full_grid = 3 * axis_values < 2 * rows && labels * axis_values <= 2 * rows;

        let falls = self.falls(axis);
        let mut steps = self.values[column]
            .windows(2)
            .zip(self.values[axis].windows(2));
        let changes_between_runs =
            steps.all(|(label, place)| label[0] == label[1] || (place[1] < place[0]) != falls);

        let is_filled = self.values[column].iter().all(|value| !value.is_nan());
        let is_apart = changes_between_runs || is_full_grid && self.holds_for_a_point(column, axis);
        labels > 1 && labels * FEWEST_ROWS <= rows && is_filled && is_apart
    }

    /// Whether each point of the axis has several rows, which begin with the same label.
    fn holds_for_a_point(&self, column: usize, axis: usize) -> bool {
        let [labels, places] = [column, axis].map(|column| &self.values[column]);
        let repeats = places.windows(2).filter(|two| two[0] == two[1]).count();

        let steps = places.windows(2).zip(&labels[1..]);
        let others = steps.filter(|(two, label)| two[0] != two[1] && **label != labels[0]);
        3 * repeats >= labels.len() && (others.count() == 0 || self.is_interleaved(column))
    }

    /// Whether its few values take turns.
    fn is_interleaved(&self, column: usize) -> bool {
        let changes = self.values[column]
            .windows(2)
            .filter(|two| two[0] != two[1]);
        let labels = self.distinct(column);
        labels * FEWEST_ROWS <= self.rows() && changes.count() >= labels * FEWEST_ROWS
    }

    fn label(&self, column: usize, axis_values: usize) -> Role {
        // Remarks take turns too, but on an axis that goes on.
        let axis_repeats = 3 * axis_values < 2 * self.rows();
        let is_key = self.is_named_label(column) || self.is_interleaved(column) && axis_repeats;
        Role::Label { is_key }
    }
}

fn is_named_axis(heading: &Heading) -> bool {
    heading.names_time() || heading.names_frequency()
}
