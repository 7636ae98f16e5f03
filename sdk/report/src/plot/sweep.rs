//! Plots of a figure across a sweep.

use ami_host::kit::quantity;
use itertools::Itertools;
use maud::Markup;

use super::axis::Axis;
use super::frame::{Frame, Series};

/// More lines than this cannot be told apart.
const MOST_LINES: usize = 16;

/// The runs of a sweep, in an order in which the last name changes fastest.
pub struct Grid<'a> {
    pub axes: &'a [ami_lab::Axis],
    pub best: Option<usize>,
}

impl Grid<'_> {
    /// Along the name with the most values, with a line for each combination of the others. A failed run is `None`.
    pub fn plot(&self, title: &str, unit: &str, figures: &[Option<f64>]) -> Markup {
        let along = (0..self.axes.len())
            .max_by_key(|name| self.axes[*name].values.len())
            .unwrap_or(0);
        let (x, places) = scale(&self.axes[along].name, &self.axes[along].values);
        let point = |run: usize| Some((places[self.index(run, along)], figures[run]?));

        let line = |first: usize| {
            let mut points: Vec<(f64, f64)> = (0..places.len())
                .filter_map(|step| point(first + step * self.stride(along)))
                .collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            (self.label(first, along), points)
        };
        let mut firsts: Vec<usize> = (0..figures.len())
            .filter(|run| self.index(*run, along) == 0)
            .collect();
        let title = match firsts.len() {
            0..=MOST_LINES => title.into(),
            all => format!("{title}: {MOST_LINES} of {all} lines"),
        };

        // The line of the best run is always among those drawn.
        let of_best = self
            .best
            .map(|run| run - self.index(run, along) * self.stride(along));
        firsts.truncate(MOST_LINES);
        if let Some(first) = of_best.filter(|first| !firsts.contains(first)) {
            firsts[MOST_LINES - 1] = first;
        }

        let series: Vec<Series> = firsts.into_iter().map(line).collect();
        let points = series.iter().flat_map(|(_, points)| points);
        let y = Axis::around(unit, points.map(|point| point.1), 0.06);
        Frame::new(x, y).lines(&title, &series, self.best.and_then(point))
    }

    /// The runs from one value of a name to its next.
    fn stride(&self, name: usize) -> usize {
        let faster = self.axes[name + 1..].iter();
        faster.map(|axis| axis.values.len()).product()
    }

    fn index(&self, run: usize, name: usize) -> usize {
        run / self.stride(name) % self.axes[name].values.len()
    }

    fn label(&self, run: usize, along: usize) -> String {
        let all = self.axes.iter().enumerate();
        let others = all.filter(|(name, _)| *name != along);
        others
            .map(|(name, axis)| format!("{}={}", axis.name, axis.values[self.index(run, name)]))
            .join(", ")
    }
}

/// The axis for a name, and where each of its values lies on it.
fn scale(name: &str, values: &[String]) -> (Axis, Vec<f64>) {
    let quantities: Option<Vec<(f64, bool)>> = values.iter().map(|value| quantity(value)).collect();
    let is_in_ui = quantities.iter().flatten().any(|(_, is_in_ui)| *is_in_ui);
    let has_one_unit = |all: &Vec<(f64, bool)>| {
        all.iter()
            .all(|(number, in_ui)| *in_ui == is_in_ui || *number == 0.0)
    };
    let Some(quantities) = quantities.filter(has_one_unit) else {
        let places = (0..values.len()).map(|index| index as f64);
        return (Axis::of_names(name, values), places.collect());
    };

    let label = if is_in_ui {
        format!("{name} (UI)")
    } else {
        name.into()
    };
    let numbers: Vec<f64> = quantities.into_iter().map(|(number, _)| number).collect();
    let min = numbers.iter().copied().fold(f64::MAX, f64::min);
    let max = numbers.iter().copied().fold(f64::MIN, f64::max);
    if min > 0.0 && max >= 100.0 * min {
        let axis = Axis::of_decades(&label, min.log10() - 0.1, max.log10() + 0.1);
        return (axis, numbers.into_iter().map(f64::log10).collect());
    }
    (Axis::around(&label, numbers.iter().copied(), 0.03), numbers)
}
