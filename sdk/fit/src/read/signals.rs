//! Which of a file's curves are settings to fit, and what each is divided by.

use ami_data::{Columns, Heading, Legs, Probe, Request, Trace};
use ami_format::wording::excerpt;

use super::nodes::{are_legs, is_numbered_node, s_parameter};
use super::table::{Domain, Table};
use crate::error::Error;

/// One setting, as the places of its curves.
pub(super) struct Signal {
    pub name: String,
    pub output: Legs,
    pub input: Option<Legs>,
}

/// The places of all their curves.
pub(super) fn places(signals: &[Signal]) -> impl Iterator<Item = usize> {
    let legs = |signal: &Signal| [signal.output].into_iter().chain(signal.input);
    signals.iter().flat_map(legs).flat_map(Legs::places)
}

pub(super) fn traces<'a>(columns: &Columns<'a>, signals: &[Signal]) -> Vec<&'a Trace> {
    let curves = places(signals).map(|place| columns.curves[place]);
    curves.flat_map(|curve| curve.traces()).collect()
}

pub(super) fn select(table: &mut Table, columns: &Columns) -> Result<Vec<Signal>, Error> {
    let reading = table.reading;
    // An input beside a step response has one use only.
    let is_step_input = |place| table.domain == Domain::Time && columns.heading(place).is_input();
    let inputs = columns.choose(
        Request::input(reading.input_column.as_deref()),
        &[&is_step_input],
    )?;
    let is_output = |place| {
        !inputs
            .iter()
            .flat_map(|legs| legs.places())
            .any(|leg| leg == place)
    };

    let mut outputs = Vec::new();
    for choice in &reading.columns {
        let found = columns.choose(Request::output(Some(choice)), &[])?;
        outputs.extend(
            found
                .iter()
                .filter(|legs| found.len() == 1 || is_output(legs.positive)),
        );
    }
    // A user may name both columns of one curve.
    outputs.dedup();
    if reading.columns.is_empty() {
        require_settings(columns, columns.places(is_output))?;
        outputs = columns.choose(Request::output(None), &[&is_output])?;
    }
    if outputs.is_empty() {
        return Err(Error::OnlyInput);
    }

    let given = reading.columns.iter().chain(&reading.input_column);
    table
        .remarks
        .extend(given.filter_map(|choice| columns.clash(choice)));
    let unused = columns.places(|place| inputs.is_empty() && is_of_input(columns.heading(place)));
    if let Some(input) = unused.first().map(|place| columns.name(*place)) {
        let remark = format!("the output is not divided by `{input}`; ‹input_column› does that");
        table.remarks.push(remark);
    }
    let is_lone_leg =
        |legs: &&Legs| legs.negative.is_none() && columns.heading(legs.positive).is_output_leg();
    if let Some(legs) = outputs.iter().find(is_lone_leg) {
        table.remarks.push(format!(
            "`{}` is one leg, but a model sees both; ‹column› A-B takes their difference",
            columns.name(legs.positive)
        ));
    }

    let signal = |output: &Legs| {
        let input = input_of(columns, *output, &outputs, &inputs)?;
        Ok(Signal {
            name: name_of(columns, *output, &outputs),
            output: *output,
            input: input.filter(|input| input != output),
        })
    };
    outputs.iter().map(signal).collect()
}

fn is_of_input(heading: &Heading) -> bool {
    heading.is_input() || heading.is_input_leg()
}

/// The only input of its run, or else the one that stands in the same place among the inputs.
fn input_of(
    columns: &Columns,
    output: Legs,
    outputs: &[Legs],
    inputs: &[Legs],
) -> Result<Option<Legs>, Error> {
    if inputs.len() <= 1 {
        return Ok(inputs.first().copied());
    }
    let in_run = |legs: &Legs| columns[legs.positive].run == columns[output.positive].run;
    let [inputs, outputs]: [Vec<Legs>; 2] =
        [inputs, outputs].map(|all| all.iter().copied().filter(in_run).collect());

    let heading = |legs: &Legs| columns.heading(legs.positive);
    let settings = |legs: &Legs| -> Vec<String> {
        let is_setting = |word: &&str| word.contains(|c: char| c == '=' || c.is_ascii_digit());
        let value = |word: &str| word.trim_start_matches(char::is_alphabetic).into();
        let stem = heading(legs).stem();
        stem.split(' ').filter(is_setting).map(value).collect()
    };
    let mut namesakes = inputs.clone();
    namesakes.retain(|input| settings(input) == settings(&output));

    let are_twins = inputs
        .iter()
        .all(|input| heading(input) == heading(&inputs[0]));
    let place = outputs.iter().position(|legs| *legs == output);
    match (&inputs[..], &namesakes[..], place) {
        ([only], ..) | (_, [only], _) => Ok(Some(*only)),
        (_, _, Some(place)) if are_twins && inputs.len() == outputs.len() => {
            Ok(Some(inputs[place]))
        }
        _ => {
            let subject = format!("the input of {}", columns.typed(output.positive, None));
            Err(columns.unclear(&subject, Request::input(None)).into())
        }
    }
}

fn name_of(columns: &Columns, output: Legs, outputs: &[Legs]) -> String {
    let own = &columns[output.positive];
    let is_needed = outputs
        .iter()
        .any(|other| columns[other.positive].column != own.column);
    let stems = output
        .places()
        .map(|place| excerpt(&columns.heading(place).stem()));
    let stems: Vec<String> = stems.filter(|_| is_needed).collect();
    format!("{} {}", own.run, stems.join("-")).trim().into()
}

/// Asks, unless these can only be settings of one circuit.
fn require_settings(columns: &Columns, mut places: Vec<usize>) -> Result<(), Error> {
    let first_run = places.first().map(|place| &columns[*place].run);
    places.retain(|place| Some(&columns[*place].run) == first_run);
    let headings: Vec<&Heading> = places.iter().map(|place| columns.heading(*place)).collect();

    for (first, heading) in headings.iter().enumerate() {
        let is_other_leg = |second: &usize| are_legs(heading, headings[*second]);
        if !is_of_input(heading)
            && let Some(second) = (first + 1..places.len()).find(is_other_leg)
        {
            return Err(two_legs(columns, places[first], places[second]));
        }
    }
    if let Some(input) = headings.iter().copied().position(is_of_input) {
        return Err(input_beside_output(columns, places[input], "is an input"));
    }

    let parameters: Vec<String> = headings.iter().copied().filter_map(s_parameter).collect();
    let is_reflection = |name: &str| matches!(name.as_bytes(), [.., to, from] if to == from);
    let is_unclear = |name: &String| is_reflection(name) || *name != parameters[0];
    if parameters.iter().any(is_unclear) {
        return Err(Error::SParameters(columns.choices()));
    }

    let outputs = headings.iter().filter(|heading| heading.is_output());
    let has_other_nodes = (1..places.len()).contains(&outputs.count());
    if places.len() > 1 && (has_other_nodes || headings.into_iter().all(is_numbered_node)) {
        return Err(Error::SettingsOrNodes(columns.choices()));
    }
    Ok(())
}

pub(super) fn two_legs(columns: &Columns, first: usize, second: usize) -> Error {
    Error::TwoLegs {
        first: columns.name(first),
        second: columns.name(second),
        difference: columns.typed(first, Some(second)),
    }
}

/// `sign` says why it is taken for one.
pub(super) fn input_beside_output(columns: &Columns, input: usize, sign: &'static str) -> Error {
    Error::InputBesideOutput {
        input: columns.name(input),
        sign,
        choice: columns.typed(input, None),
        choices: columns.choices(),
    }
}
