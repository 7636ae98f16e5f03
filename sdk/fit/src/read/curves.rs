//! Works out which columns of a frequency response belong together.

use ami_data::{Columns, Curve, Legs, Listing, Part, Probe, Trace};

use super::options::{Format, Reading};
use crate::error::Error;

fn pair<'a>([first, second]: [&'a Trace; 2]) -> Curve<'a> {
    let second = Some(second);
    Curve { first, second }
}

/// Run by run, and in each from left to right.
pub(super) fn curves<'a>(traces: &[&'a Trace], reading: &Reading) -> Result<Vec<Curve<'a>>, Error> {
    let given = reading.format;
    let mut curves = Vec::new();
    for run in grouped(traces, |trace| trace.run.clone()) {
        let by_heading = paired_by_name(&run, given).or_else(|| paired_in_order(&run, given));
        let in_twos = || {
            let (twos, rest) = run.as_chunks::<2>();
            let is_given = given.is_some_and(Format::has_phase) && rest.is_empty();
            is_given.then(|| twos.iter().copied().map(pair).collect())
        };

        let to_choose = || {
            let mut curves = paired_with_neighbours(&run);
            if given.is_some_and(Format::has_phase) {
                curves.retain(|curve| curve.second.is_some());
                if curves.is_empty() {
                    curves = paired_from_choices(&run, reading);
                }
            }
            Some(curves).filter(|curves| !reading.columns.is_empty() && !curves.is_empty())
        };
        let found = by_heading.or_else(in_twos).or_else(to_choose);
        curves.extend(found.ok_or_else(|| unpaired(&run, given))?);
    }
    Ok(curves)
}

fn grouped<'a>(traces: &[&'a Trace], key: impl Fn(&Trace) -> String) -> Vec<Vec<&'a Trace>> {
    let mut groups: Vec<(String, Vec<&Trace>)> = Vec::new();
    for trace in traces {
        let key = key(trace);
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, group)) => group.push(trace),
            None => groups.push((key, vec![trace])),
        }
    }
    groups.into_iter().map(|(_, group)| group).collect()
}

/// If the columns of each name make one curve.
fn paired_by_name<'a>(run: &[&'a Trace], given: Option<Format>) -> Option<Vec<Curve<'a>>> {
    let names = grouped(run, |trace| trace.heading().stem().to_lowercase());
    let curve = |columns: &Vec<&'a Trace>| match paired_in_order(columns, given)?[..] {
        [only] => Some(only),
        _ => None,
    };
    let mut curves: Vec<Curve> = names.iter().map(curve).collect::<Option<_>>()?;

    // A column that says nothing of itself is no curve beside those that have a phase.
    let is_bare = |curve: &Curve| curve.second.is_none() && curve.first.heading().part().is_none();
    let has_phase = curves.iter().any(|curve| curve.second.is_some());
    curves.retain(|curve| !has_phase || !is_bare(curve));
    Some(curves)
}

/// The first gain with the first phase, and so on. Columns in another unit may repeat the same curves.
fn paired_in_order<'a>(traces: &[&'a Trace], given: Option<Format>) -> Option<Vec<Curve<'a>>> {
    let with = |parts: &[Option<Part>]| -> Vec<&'a Trace> {
        let has_part = |trace: &&Trace| parts.contains(&trace.heading().part());
        traces.iter().copied().filter(has_part).collect()
    };
    let zipped = |firsts: &[&'a Trace], seconds: &[&'a Trace]| -> Option<Vec<Curve<'a>>> {
        let pairs = firsts.iter().zip(seconds).map(|(a, b)| pair([a, b]));
        (!firsts.is_empty() && firsts.len() == seconds.len()).then(|| pairs.collect())
    };

    let [real, imaginary] = [Part::Real, Part::Imaginary].map(|part| with(&[Some(part)]));
    let has_parts = !real.is_empty() || !imaginary.is_empty();
    if given.map_or(has_parts, |format| format == Format::RealImaginary) {
        return zipped(&real, &imaginary);
    }

    let mut kinds = [Some(Part::Decibels), Some(Part::Magnitude), None];
    if given.is_some_and(|format| !format.is_in_decibels()) {
        kinds.swap(0, 1);
    }
    let mut gains: Vec<Vec<&Trace>> = kinds.iter().map(|kind| with(&[*kind])).collect();
    gains.push(with(&kinds));

    let kinds = [Some(Part::Degrees), Some(Part::Radians), Some(Part::Phase)];
    let mut phases = vec![with(&kinds)];
    phases.extend(kinds.iter().map(|kind| with(&[*kind])));

    if given.map_or(phases[0].is_empty(), |format| !format.has_phase()) {
        let stem = |trace: &&Trace| trace.heading().stem();
        let is_one_curve = |traces: &&Vec<&Trace>| {
            traces.len() == 1 && gains[3].iter().all(|other| stem(other) == stem(&traces[0]))
        };
        let gains = gains.iter().find(is_one_curve).unwrap_or(&gains[3]);
        return (!gains.is_empty()).then(|| gains.iter().copied().map(Curve::alone).collect());
    }
    let with_gains = |phases: &Vec<_>| gains.iter().find_map(|gains| zipped(gains, phases));
    phases.iter().find_map(with_gains)
}

/// Each gain with a phase that follows it, for a user to choose from.
fn paired_with_neighbours<'a>(run: &[&'a Trace]) -> Vec<Curve<'a>> {
    let seconds = [Part::Imaginary, Part::Degrees, Part::Radians, Part::Phase].map(Some);
    let part = |trace: &Trace| trace.heading().part();
    let curve = |place: usize| {
        let first = run[place];
        let is_real = part(first) == Some(Part::Real);
        let is_partner = |next: &&Trace| {
            seconds.contains(&part(next)) && (part(next) == Some(Part::Imaginary)) == is_real
        };
        let second = run.get(place + 1).copied().filter(is_partner);

        let is_whole = !seconds.contains(&part(first)) && (second.is_some() || !is_real);
        is_whole.then_some(Curve { first, second })
    };
    (0..run.len()).filter_map(curve).collect()
}

/// Each column that the user chose with the one after it, where no heading says which belong together.
fn paired_from_choices<'a>(run: &[&'a Trace], reading: &Reading) -> Vec<Curve<'a>> {
    let columns = Columns::new(run.iter().copied().map(Curve::alone), Listing::ByRun);
    let choices = reading.columns.iter().chain(&reading.input_column);
    let chosen = choices.flat_map(|choice| columns.fitting(choice));
    let places: Vec<usize> = chosen.flat_map(Legs::places).collect();

    let mut curves = Vec::new();
    let mut place = 0;
    while place + 1 < run.len() {
        if places.contains(&place) {
            curves.push(pair([run[place], run[place + 1]]));
            place += 1;
        }
        place += 1;
    }
    curves
}

fn unpaired(run: &[&Trace], given: Option<Format>) -> Error {
    let has_parts =
        |trace: &&Trace| matches!(trace.heading().part(), Some(Part::Real | Part::Imaginary));
    let form = match given {
        Some(format) => format.to_string(),
        None if run.iter().any(has_parts) => Format::RealImaginary.to_string(),
        None => "gains and phases".into(),
    };
    let count = run.len();
    Error::Unpaired { count, form }
}
