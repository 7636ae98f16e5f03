//! What the guide says of the .ibs file: its pins, its selectors and its libraries.

use std::path::Path;

use ami_format::ibs::{Document, Executable, Section};
use ami_format::library::Library;
use ami_lab::Checked;
use itertools::Itertools;
use maud::{Markup, html};

use crate::form::html::table;

const PIN_HEADINGS: [&str; 7] = [
    "Pin",
    "Paired with",
    "Signal",
    "Model or selector",
    "R (ohms)",
    "L (H)",
    "C (F)",
];

pub fn pins_and_selectors(document: &Document) -> Markup {
    let named = |keyword: &'static str| {
        let sections = document.sections();
        sections.filter(move |section| section.keyword() == keyword)
    };
    html! {
        @for component in named("Component") { (pins(component)) }
        @for section in named("Model Selector") { (selector(section)) }
    }
}

fn rows(section: Option<Section<'_>>) -> Vec<Vec<&str>> {
    let lines = section.into_iter().flat_map(Section::lines);
    let rows = lines.map(|line| line.split_ascii_whitespace().collect::<Vec<_>>());
    rows.filter(|words| words.len() > 1).collect()
}

fn pins(component: Section) -> Markup {
    let pairs = rows(component.child("Diff Pin"));
    let partner = |pin: &str| {
        let of_pair = |pair: &Vec<&str>| match pair[..2] {
            [positive, negative] if positive == pin => Some(format!("{negative} (inverting)")),
            [positive, negative] if negative == pin => Some(format!("{positive} (true)")),
            _ => None,
        };
        pairs.iter().find_map(of_pair).unwrap_or_default()
    };

    let pins = rows(component.child("Pin"));
    let has_own_values = pins.iter().any(|pin| pin.len() > 3);
    let columns = if has_own_values { 7 } else { 4 };
    let row = |pin: &Vec<&str>| {
        let mut cells: Vec<String> = pin.iter().map(|word| (*word).to_owned()).collect();
        cells.insert(1, partner(pin[0]));
        cells.resize(columns, String::new());
        cells
    };

    let package = rows(component.child("Package"));
    let package = package.iter().map(|row| row[..2].join(" ")).join(", ");
    html! {
        h2 { "Pins of " (component.argument()) } "\n"
        (table(&PIN_HEADINGS[..columns], pins.iter().map(row)))
        p { "A pin without values of its own has those of the package, which typically are: " (package) "." }
    }
}

fn selector(section: Section) -> Markup {
    let rows = rows(Some(section));
    let choices = rows
        .iter()
        .map(|words| [words[0].to_owned(), words[1..].join(" ")]);
    html! {
        h2 { "Selector " (section.argument()) } "\n"
        p { "Choose one of these models in your simulator. The first is the default." }
        (table(&["Model", "Description"], choices))
    }
}

pub fn platforms(document: &Document, folder: &Path, check: &Checked) -> Markup {
    let mut lines = document.executables();
    lines.sort_by(|a, b| a.library.cmp(&b.library));
    lines.dedup_by(|a, b| a.library == b.library);

    let row = |line: &Executable| {
        let library = Library::open(&folder.join(&line.library)).ok();
        let processor = library.as_ref().map_or("", |library| library.arch);
        let glibc = library.as_ref().and_then(|library| library.glibc.as_ref());
        let needs = glibc.map(|parts| format!("glibc {} or later", parts.iter().join(".")));
        [
            line.library.clone(),
            format!("{}, {} bits, {processor}", line.system, line.bits),
            needs.unwrap_or_default(),
            how_it_was_run(line, check),
        ]
    };
    html! {
        h2 { "Platforms" } "\n"
        (table(&["Library", "System", "Needs", "Tested"], lines.iter().map(row)))
    }
}

fn how_it_was_run(line: &Executable, check: &Checked) -> String {
    let all = check.models.iter();
    let models = all.filter(|checked| checked.model == line.model);
    let mut libraries = models.clone().flat_map(|checked| &checked.library);
    if libraries.any(|path| path.ends_with(&line.library)) {
        return "It passed the conformance checks.".into();
    }

    let mut under_wine = models.flat_map(|checked| &checked.under_wine);
    match under_wine.find(|(dll, _)| *dll == line.library) {
        Some((_, evidence)) => {
            format!("It was run under Wine: {evidence}. It was not run on Windows itself.")
        }
        None => "It was not run.".into(),
    }
}
