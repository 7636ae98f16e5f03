//! A curve from a table of output against input.

use ami_data::{Account, Columns, Curve, Legs, Listing, Probe, Request, Trace, Traces};
use ami_format::fitted::Filter;

use super::spline::{self, Saturation};
use crate::error::Error;

/// The columns that a user has named.
#[derive(Clone, Copy, Debug, Default)]
pub struct SweepColumns<'a> {
    /// By its heading or its number.
    pub input: Option<&'a str>,
    /// Likewise.
    pub output: Option<&'a str>,
}

/// With `filter`, the curve is to follow that.
pub fn saturation_of_sweep(
    table: &Traces,
    columns: SweepColumns,
    filter: Option<&Filter>,
) -> Result<(Saturation, Account), Error> {
    let mut traces = table.outline.traces.clone();
    traces.retain(|trace| trace.heading().foreign_quantity().is_none());
    let axes = axes_of(&traces);
    let curves = traces.iter().chain(&axes).map(Curve::alone);
    let sweep = Sweep {
        table,
        columns: Columns::new(curves, Listing::First(traces.len() + 1)),
        traces: traces.len(),
    };
    let runs = sweep.select(columns)?;

    let places = || runs.iter().flatten().flat_map(|legs| legs.places());
    for trace in places().map(|place| &sweep.columns[place]) {
        if let Some(quantity) = trace.heading().other_than_volts() {
            let column = trace.column.quoted();
            return Err(Error::NotVolts { column, quantity });
        }
    }

    let mut account = Account::default();
    let rows = runs.iter().flat_map(|run| sweep.rows(*run, &mut account));
    let rows: Vec<[f64; 2]> = rows.collect();
    if rows.len() < 4 {
        return Err(Error::NoSharedRows);
    }

    let dc_gain = filter.map_or(1.0, |filter| 10f64.powf(filter.dc_gain_db / 20.0));
    let mut inputs: Vec<f64> = rows.iter().map(|[input, _]| dc_gain * input).collect();
    let mut outputs: Vec<f64> = rows.iter().map(|[_, output]| *output).collect();

    let used: Vec<&Trace> = places().filter_map(|place| traces.get(place)).collect();
    let mut notes: Vec<String> = used.iter().filter_map(|trace| trace.gap_note()).collect();
    let given = [columns.input, columns.output].into_iter().flatten();
    notes.extend(given.filter_map(|choice| sweep.columns.clash(choice)));
    if runs.len() > 1 {
        notes.push(format!(
            "the sweep starts anew {} times, and one curve is fitted to all; ‹column› 'run 1' takes the first",
            runs.len() - 1
        ));
    }
    // A sweep of one leg from 0 V to its supply has its middle elsewhere.
    let largest = outputs
        .iter()
        .fold(0.0, |most, output| output.abs().max(most));
    let is_origin = |[input, output]: &[f64; 2]| *input == 0.0 && output.abs() <= 0.1 * largest;
    if rows.iter().any(is_origin) && inputs.iter().all(|input| *input >= 0.0) {
        notes.push(
            "the sweep has no negative inputs, so the circuit is taken to be symmetric".into(),
        );
        for volts in [&mut inputs, &mut outputs] {
            volts.extend(volts.clone().iter().map(|volts| -volts));
        }
    }

    let mut data = |visit: &mut dyn FnMut(&[f64], &[f64])| {
        visit(&inputs, &outputs);
        Ok(())
    };
    let curve = spline::fit(&mut data, notes)?;

    Ok((curve, account.close(&table.outline, &used)))
}

/// Each axis of each run, as a trace of its own.
fn axes_of(traces: &[Trace]) -> Vec<Trace> {
    let mut axes: Vec<Trace> = Vec::new();
    for trace in traces {
        let is_known = |known: &Trace| known.column == trace.axis && known.run == trace.run;
        if !axes.iter().any(is_known) {
            let mut axis = trace.clone();
            axis.column = trace.axis.clone();
            axes.push(axis);
        }
    }
    axes
}

struct Sweep<'a> {
    table: &'a Traces,
    /// The traces, and then their axes, since either may be the input or the output.
    columns: Columns<'a>,
    traces: usize,
}

impl Sweep<'_> {
    fn is_trace(&self, place: usize) -> bool {
        place < self.traces
    }

    /// The input and the output, of each run.
    fn select(&self, given: SweepColumns) -> Result<Vec<[Legs; 2]>, Error> {
        let columns = &self.columns;
        if columns.curves.iter().all(|curve| curve.first.points < 4) {
            return Err(Error::ShortSweep);
        }
        if columns[0].axis.heading.is_frequency() {
            return Err(Error::FrequencyResponse);
        }

        let inputs = columns.choose(Request::input(given.input), &[])?;
        let is_free = |place| {
            !inputs
                .iter()
                .flat_map(|legs| legs.places())
                .any(|leg| leg == place)
        };
        let is_named = |place| is_free(place) && columns.heading(place).is_output();
        let is_other = |place| is_free(place) && !columns.heading(place).is_input();
        let request = Request::output(given.output);
        let mut outputs = columns.choose(
            request,
            &[&|place| is_named(place) && self.is_trace(place), &is_other],
        )?;
        // `/out` names the axis `/out X` too.
        Columns::prefer(&mut outputs, |place| self.is_trace(place));

        let is_repeat = |legs: &Legs| {
            let trace = &columns[legs.positive];
            trace.is_repeat && trace.column == columns[outputs[0].positive].column
        };
        if outputs.is_empty() || outputs.len() > 1 && !outputs.iter().all(is_repeat) {
            return Err(columns.unclear("its output", request).into());
        }
        let run = |output: &Legs| Ok([self.input_of(*output, given.input)?, *output]);
        outputs.iter().map(run).collect()
    }

    fn input_of(&self, output: Legs, choice: Option<&str>) -> Result<Legs, Error> {
        let columns = &self.columns;
        let of_output = &columns[output.positive];
        let is_beside = |place: usize| {
            columns[place].run == of_output.run && !output.places().any(|leg| leg == place)
        };
        let is_named = |place| is_beside(place) && columns.heading(place).is_input();
        let is_own_axis = |place: usize| columns[place].column == of_output.axis;
        let is_leg = |place| columns.heading(place).is_input_leg();

        let request = Request::input(choice);
        let usual: [&dyn Fn(usize) -> bool; 4] = [
            &|place| is_named(place) && self.is_trace(place),
            &|place| is_named(place) && is_own_axis(place),
            &|place| is_beside(place) && (is_leg(place) || is_own_axis(place)),
            &is_beside,
        ];
        let mut inputs = columns.choose(request, &usual)?;
        inputs.retain(|legs| is_beside(legs.positive));
        Columns::prefer(&mut inputs, |place| self.is_trace(place));

        let has_other_leg = |place| is_leg(place) && columns.places(is_leg).len() > 1;
        match inputs[..] {
            [input] if choice.is_some() || !has_other_leg(input.positive) => Ok(input),
            _ => Err(columns.unclear("its input", request).into()),
        }
    }

    /// In volts, of the lines that have all their columns.
    fn rows(&self, run: [Legs; 2], account: &mut Account) -> Vec<[f64; 2]> {
        let lines = &self.table.points(&self.columns[run[1].positive]).lines;
        let mut rows: Vec<Option<[f64; 2]>> = vec![Some([0.0; 2]); lines.len()];

        for (side, role) in ["input", "output"].into_iter().enumerate() {
            let legs = [(1.0, ""), (-1.0, "'s negative leg")];
            for (place, (sign, leg)) in run[side].places().zip(legs) {
                let trace = &self.columns[place];
                let (unit, scale) = trace.heading().voltage_unit();
                account.take(&trace.column, format!("the {role}{leg} in {unit}"));

                let points = self.table.points(trace);
                let is_trace = self.is_trace(place);
                let values = if is_trace { &points.y } else { &points.x };
                for (row, line) in rows.iter_mut().zip(lines) {
                    match (row.as_mut(), points.lines.binary_search(line)) {
                        (Some(row), Ok(index)) => row[side] += sign * scale * values[index],
                        _ => *row = None,
                    }
                }
            }
        }
        rows.into_iter().flatten().collect()
    }
}
