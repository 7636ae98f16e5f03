//! What one model was sent, what it returned, and what lies inside it.

use std::collections::BTreeMap;

use ami_format::ami::reserved::{Budget, Name};
use ami_format::wording::Number;
use ami_host::{End, Inside, ModelResult, Response, Training};
use maud::{Markup, html};

use crate::form::html::table;
use crate::form::text::{Row, row};
use crate::plot::{self, Series};

/// Its name and flow, and what the name leaves open.
pub fn title(model: &ModelResult) -> String {
    let mut title = format!("{} ({})", model.model, model.flow);
    title.extend(model.is_single_ended.then_some(", single-ended"));
    if let Some(component) = &model.component
        && !model.other_components.is_empty()
    {
        let others = model.other_components.join(", ");
        title += &format!(", in the component {component}; its file also has {others}");
    }
    title
}

/// Its values, and the lines of its message that are no warnings.
pub fn lines(model: &ModelResult) -> Vec<String> {
    let end = &model.label;
    let values = returned(model)
        .into_iter()
        .map(|[path, value]| format!("  {end}.{path} = {value}"));
    let remarks = model
        .remarks
        .iter()
        .map(|line| format!("  {end} says: {line}"));
    values.chain(remarks).collect()
}

/// Nothing, unless the model is a trial build.
pub fn inside(blocks: &[Inside]) -> Markup {
    let of_init: Vec<&Response> = blocks
        .iter()
        .filter_map(|block| block.response.as_ref())
        .collect();
    html! {
        @if !blocks.is_empty() { h2 { "After each block" } "\n" }
        @if !of_init.is_empty() { (plot::link::responses(&of_init)) }
        @for block in blocks {
            @if let Some(eye) = &block.eye { (plot::eye::single(&format!("After {}", block.block), eye)) }
        }
    }
}

pub fn settings(rows: &[Row]) -> Markup {
    html! { h2 { "Settings" } "\n" (table(&[], in_tap_order(rows.into()))) }
}

pub fn section(model: &ModelResult) -> Markup {
    let heading = match model.end {
        End::Tx => "Tx",
        End::Rx => "Rx",
        _ => &model.label,
    };
    html! {
        h2 { (heading) ": " (model.model) } "\n"
        (changes("Adaptation of ", model))
        @if !model.values.is_empty() { (table(&["Returned parameter", "Last value"], returned(model))) }
        h3 { "Message" }
        pre { (model.message) }
    }
}

pub fn training(training: &Training) -> Markup {
    html! {
        h2 { "Training" } "\n"
        p { (training.state) " after " (training.symbols) " UI. The plots end there." }
        @for model in &training.models { (changes(&format!("Training of {}.", model.label), model)) }
    }
}

/// What a model returned last, with numbers cut to the digits that matter.
fn returned(model: &ModelResult) -> Vec<Row> {
    let rounded = |word: &str| match word.parse::<f64>() {
        Ok(number) if number.fract() != 0.0 => Number::rounded(number, 4).to_string(),
        _ => word.into(),
    };
    // A table or a distribution is several numbers.
    let short = |(path, text): &(String, String)| {
        let words: Vec<String> = text.split(' ').map(rounded).collect();
        row(path, words.join(" "))
    };
    in_tap_order(model.values.iter().map(short).collect())
}

/// Sorts each run of rows whose names differ only in a last number.
fn in_tap_order(mut rows: Vec<Row>) -> Vec<Row> {
    for taps in rows.chunk_by_mut(|[a, _], [b, _]| stem_and_number(a).0 == stem_and_number(b).0) {
        taps.sort_by_key(|[name, _]| stem_and_number(name).1);
    }
    rows
}

/// So that `taps.-1`, `taps.2` and `taps.10` sort in that order, as do `tap2` and `tap10`.
fn stem_and_number(path: &str) -> (&str, i64) {
    let stem = path.trim_end_matches(|c: char| c.is_ascii_digit());
    let stem = stem.strip_suffix('-').unwrap_or(stem);
    (stem, path[stem.len()..].parse().unwrap_or(0))
}

fn is_of_a_slicer(name: Name) -> bool {
    name.is_eye_offset() || name.budget() == Some(Budget::Threshold)
}

/// One plot for each group of returned numbers that changed, since siblings share a scale.
fn changes(title: &str, model: &ModelResult) -> Markup {
    let mut groups: BTreeMap<&str, Vec<Series>> = BTreeMap::new();
    for (path, points) in model
        .history
        .iter()
        .filter(|(_, points)| points.y.iter().any(|value| *value != points.y[0]))
    {
        let parent = path.rsplit_once('.').map_or(&**path, |(parent, _)| parent);
        let group = if Name::parse(path).is_some_and(is_of_a_slicer) {
            "thresholds and offsets"
        } else {
            parent
        };
        groups
            .entry(group)
            .or_default()
            .push((path.clone(), points.points()));
    }

    for series in groups.values_mut() {
        series.sort_by(|(a, _), (b, _)| stem_and_number(a).cmp(&stem_and_number(b)));
    }
    html! { @for (group, series) in &groups { (plot::link::adaptation(&format!("{title}{group}"), series)) } }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn taps_sort_as_numbers_and_other_rows_keep_their_place() {
        let rows = ["z", "taps.-1", "taps.-2", "taps.10", "taps.2", "a"]
            .map(|name| [name.to_owned(), String::new()]);
        let names: Vec<String> = in_tap_order(rows.into())
            .into_iter()
            .map(|[name, _]| name)
            .collect();
        assert_eq!(names, ["z", "taps.-2", "taps.-1", "taps.2", "taps.10", "a"]);
    }
}
