//! Turns the rows under one set of headings into the points of traces.

use ami_format::wording::{Number, excerpt};

use super::layout::{Role, Sample};
use super::outline::{Gaps, Outline, Trace};
use super::runs::{Run, Runs};
use crate::dialects::GRID_HEADINGS;
use crate::error::{Error, Fault};
use crate::rows::{Column, Interlude, Precision};

const MAX_TRACES: usize = 1 << 14;

/// One value of a row, in the units of the headings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// The `id` of its trace.
    pub trace: usize,
    /// Its place on the axis.
    pub x: f64,
    /// Its value.
    pub y: f64,
}

/// A row, with what stands around it.
pub struct Entry<'a> {
    pub values: &'a [f64],
    pub line: usize,
    pub interlude: Option<Interlude>,
    /// The texts that its labels stand for.
    pub labels: &'a [String],
}

/// What is known of a trace so far.
#[derive(Clone, Copy, Default)]
struct Tally {
    id: Option<usize>,
    points: usize,
    end: f64,
    gaps: Option<Gaps>,
}

/// An axis, with the columns that are plotted against it.
struct Sweep {
    axis: usize,
    values: Vec<usize>,
    runs: Runs,
    /// For each run, one for each of `values`.
    tallies: Vec<Vec<Tally>>,
    /// Rows that have values but no place on the axis.
    unplaced: Option<Gaps>,
    precision: Precision,
}

pub struct Block {
    pub columns: Vec<Column>,
    roles: Vec<Role>,
    sweeps: Vec<Sweep>,
    keys: Vec<usize>,
    key: Vec<f64>,
    first_line: usize,
}

impl Block {
    pub fn new(sample: &Sample, first_line: usize) -> Result<Self, Error> {
        let roles = sample.roles()?;
        let with_role = |role: Role| -> Vec<usize> {
            let columns = 0..roles.len();
            columns.filter(|column| roles[*column] == role).collect()
        };

        let sweep = |axis: usize| Sweep {
            axis,
            values: with_role(Role::Value { axis }),
            runs: Runs::new(sample.falls(axis)),
            tallies: Vec::new(),
            unplaced: None,
            precision: Precision::default(),
        };
        Ok(Self {
            columns: sample.columns.into(),
            sweeps: with_role(Role::Axis).into_iter().map(sweep).collect(),
            keys: with_role(Role::Label { is_key: true }),
            key: Vec::new(),
            first_line,
            roles,
        })
    }

    /// Adds the row's points. `traces` counts those of all blocks.
    pub fn take(
        &mut self,
        entry: Entry,
        traces: &mut usize,
        points: &mut Vec<Point>,
    ) -> Result<(), Error> {
        let Entry { values, line, .. } = entry;
        self.key.clear();
        self.key.extend(self.keys.iter().map(|key| values[*key]));
        let mut begins_run = false;

        for sweep in &mut self.sweeps {
            let x = values[sweep.axis];
            if !x.is_finite() {
                let has_value = |column: &usize| values[*column].is_finite();
                if sweep.values.iter().any(has_value) {
                    count(&mut sweep.unplaced, line, 1);
                }
                continue;
            }

            let run = sweep.runs.assign(&self.key, x, line)?;
            if run == sweep.tallies.len() {
                begins_run = true;
                name(&mut sweep.runs.all[run], &entry, &self.columns, &self.roles);
                let tallies = vec![Tally::default(); sweep.values.len()];
                sweep.tallies.push(tallies);
            }

            for (tally, column) in sweep.tallies[run].iter_mut().zip(&sweep.values) {
                points.extend(tally.take(x, values[*column], line, traces));
            }
            if sweep.tallies.len() * sweep.values.len() > MAX_TRACES {
                return Err(Error::TooMany(line, MAX_TRACES, "traces"));
            }
        }

        match entry.interlude.and_then(|text| text.unknown) {
            Some(remark) if !begins_run => Err(remark.fault(Fault::NotNumbers)),
            _ => Ok(()),
        }
    }

    pub fn set_precisions(&mut self, of_column: impl Fn(usize) -> Precision) {
        for sweep in &mut self.sweeps {
            sweep.precision = of_column(sweep.axis);
        }
    }

    pub fn names_its_axis(&self) -> bool {
        let heading = |sweep: &Sweep| &self.columns[sweep.axis].heading;
        let mut headings = self.sweeps.iter().map(heading);
        headings.any(|heading| heading.is_time() || heading.is_frequency())
    }

    pub fn leave_out(&self, outline: &mut Outline) {
        let line = self.first_line;
        outline.left_out.push(format!(
            "the numbers from line {line}, which have no time or frequency"
        ));
    }

    pub fn add_to(&self, outline: &mut Outline) {
        let mut ranked: Vec<(&Run, usize, Trace)> = Vec::new();
        for sweep in &self.sweeps {
            for (index, run) in sweep.runs.all.iter().enumerate() {
                let traces = self.traces_of(sweep, index);
                ranked.extend(traces.map(|trace| (run, index, trace)));
            }
        }
        ranked.sort_by(|(a, a_index, _), (b, b_index, _)| {
            let mut orders = a.rank.iter().zip(&b.rank).map(|(a, b)| a.total_cmp(b));
            let by_rank = orders.find(|order| order.is_ne());
            by_rank.unwrap_or(a_index.cmp(b_index))
        });

        let has_runs = self.sweeps.iter().any(|sweep| sweep.runs.all.len() > 1);
        for (column, role) in self.columns.iter().zip(&self.roles) {
            let has_trace = || ranked.iter().any(|(.., trace)| trace.column == *column);
            let is_grid = GRID_HEADINGS.contains(&column.heading.text());

            match role {
                Role::Label { .. } if has_runs => outline.labels.push(column.quoted()),
                Role::Label { .. } | Role::Counter => outline.left_out.push(column.quoted()),
                Role::Value { .. } if !is_grid && !has_trace() => {
                    outline.empty.push(column.heading.clone());
                    let name = format!("{}, which has no numbers", column.quoted());
                    outline.left_out.push(name);
                }
                _ => {}
            }
        }
        let traces = ranked.into_iter().map(|(.., trace)| trace);
        outline.traces.extend(traces);
    }

    fn traces_of(&self, sweep: &Sweep, index: usize) -> impl Iterator<Item = Trace> {
        let run = &sweep.runs.all[index];
        let name = full_name(&sweep.runs.all, index, !self.keys.is_empty());
        let is_titled = run.name.is_empty() && run.title.is_some();

        let tallies = sweep.tallies[index].iter().zip(&sweep.values);
        tallies.filter_map(move |(tally, column)| {
            let mut gaps = tally.gaps;
            if let Some(more) = sweep.unplaced {
                count(&mut gaps, more.first_line, more.count);
            }

            Some(Trace {
                id: tally.id?,
                column: self.columns[*column].clone(),
                axis: self.columns[sweep.axis].clone(),
                run: name.clone(),
                is_repeat: !name.is_empty() && !run.is_labelled && !is_titled,
                points: tally.points,
                end: tally.end,
                falls: sweep.runs.falls(),
                stray_line: run.first_stray(),
                hole_line: run.steps.hole(),
                gaps,
                axis_precision: sweep.precision,
            })
        })
    }
}

impl Tally {
    fn take(&mut self, x: f64, y: f64, line: usize, traces: &mut usize) -> Option<Point> {
        if y.is_nan() {
            count(&mut self.gaps, line, 1);
            return None;
        }

        self.points += 1;
        self.end = x;
        let trace = *self.id.get_or_insert_with(|| {
            *traces += 1;
            *traces - 1
        });
        Some(Point { trace, x, y })
    }
}

fn count(gaps: &mut Option<Gaps>, first_line: usize, more: usize) {
    let gaps = gaps.get_or_insert(Gaps {
        first_line,
        count: 0,
    });
    gaps.first_line = gaps.first_line.min(first_line);
    gaps.count += more;
}

/// By the labels of its first row.
fn name(run: &mut Run, entry: &Entry, columns: &[Column], roles: &[Role]) {
    let mut names = Vec::new();
    for ((column, role), value) in columns.iter().zip(roles).zip(entry.values) {
        if !matches!(role, Role::Label { .. }) {
            continue;
        }

        let label = if column.is_text {
            entry.labels[*value as usize].clone()
        } else {
            run.rank.push(*value);
            Number(*value).to_string()
        };
        if !label.is_empty() {
            run.is_labelled |= column.is_text || column.heading.text() != "run";
            names.push(format!("{} {label}", excerpt(column.heading.text())));
        }
    }

    run.name = names.join(" ").trim().into();
    run.title = entry.interlude.as_ref().and_then(|text| text.title.clone());
}

/// Runs with the same labels are numbered.
fn full_name(runs: &[Run], index: usize, has_keys: bool) -> String {
    let run = &runs[index];
    let is_namesake = |other: &&Run| other.name == run.name;
    if runs.len() == 1 && !has_keys {
        return String::new();
    }
    if runs.iter().filter(is_namesake).count() == 1 {
        return run.name.clone();
    }

    let number = 1 + runs[..index].iter().filter(is_namesake).count();
    let title = run.title.as_deref().unwrap_or_default();
    format!("{} run {number} {title}", run.name).trim().into()
}
