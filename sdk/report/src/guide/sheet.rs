//! The tables of a model's parameters.

use ami_format::ami::{AmiFile, Entry, Format, Parameter};
use itertools::Itertools;
use maud::{Markup, html};

use crate::form::html::table;

pub fn parameters(ami: &AmiFile) -> Markup {
    let parameters = ami.parameters();
    let (reserved, specific) = parameters.split_at(ami.reserved.len());
    let table = |parameters: &[(String, &Parameter)]| {
        table(
            &["Name", "Usage", "Type", "Default", "Values", "Description"],
            parameters.iter().map(|entry| row(entry, ami)),
        )
    };
    html! {
        @if !specific.is_empty() { h3 { "Parameters" } "\n" (table(specific)) }
        h3 { "Reserved parameters" } "\n"
        (table(reserved))
        @if ami.has_draft_version() {
            p { "AMI_Version \"2.0\" means the IBIS 5.1 language. The value was never ratified, and ibischk rejects it." }
        }
    }
}

pub fn default_of(parameter: &Parameter) -> String {
    let values = parameter.default_values();
    values.iter().join(" ")
}

fn row((path, parameter): &(String, &Parameter), ami: &AmiFile) -> [String; 6] {
    let joined = |texts: Vec<String>| texts.join(" ");
    let values = match &parameter.format {
        Format::Value(_) if !parameter.usage.is_input() => String::new(),
        Format::Corner([typical, slow, fast]) => {
            format!("typical {typical}, slow {slow}, fast {fast}")
        }
        Format::List(entries) if !parameter.tips.is_empty() => entries
            .iter()
            .zip(&parameter.tips)
            .map(|(entry, tip)| format!("{entry}: {}", tip.trim_end_matches('.')))
            .join("; "),
        _ => parameter.allowed(),
    };
    let types = joined(parameter.types.iter().map(ToString::to_string).collect());
    [
        path.clone(),
        parameter.usage.to_string(),
        types,
        default_of(parameter),
        values,
        match &*parameter.description {
            "" => description_of_group(&ami.specific, path).into(),
            own => own.into(),
        },
    ]
}

/// That of the innermost group around a path that has one. A tap has no other.
fn description_of_group<'a>(entries: &'a [Entry], path: &str) -> &'a str {
    let within = |entry: &'a Entry| {
        let Entry::Branch(branch) = entry else {
            return None;
        };
        let rest = path.strip_prefix(&branch.name)?.strip_prefix('.')?;
        Some(match description_of_group(&branch.entries, rest) {
            "" => &*branch.description,
            inner => inner,
        })
    };
    entries.iter().find_map(within).unwrap_or_default()
}
