//! The frame of a page, and its tables and lists.

use std::time::SystemTime;

use ami_lab::{Origin, files};
use maud::{DOCTYPE, Markup, PreEscaped, Render, html};

use super::text::{printable, row};

const STYLE: &str = "
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2330; background: #fff; max-width: 1130px; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 1.6em; border-bottom: 1px solid #d5d9e0 }
table { border-collapse: collapse; display: block; overflow-x: auto; margin: .8em 0 }
th, td { text-align: left; vertical-align: top; padding: .25em 1.4em .25em 0; border-bottom: 1px solid #e8eaee }
pre { background: #f4f5f7; padding: .7em; white-space: pre-wrap; overflow-wrap: anywhere }
svg { max-width: 100%; height: auto; vertical-align: top }
.fail { color: #c00; font-weight: bold }
";

pub fn page(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body { h1 { (title) } "\n" (body) }
        }
        "\n"
    };
    printable(page.0)
}

/// Without `headings`, it has no head.
pub fn table<Cell: Render>(
    headings: &[&str],
    rows: impl IntoIterator<Item = impl AsRef<[Cell]>>,
) -> Markup {
    html! {
        table {
            @if !headings.is_empty() {
                tr { @for heading in headings { th { (heading) } } } "\n"
            }
            @for row in rows {
                tr { @for cell in row.as_ref() { td { (cell) } } } "\n"
            }
        }
    }
}

/// Nothing if there are no items.
pub fn list(items: &[impl Render]) -> Markup {
    html! { @if !items.is_empty() { ul { @for item in items { li { (item) } "\n" } } } }
}

/// Nothing if there are no items.
pub fn headed_list(heading: &str, items: &[String]) -> Markup {
    html! { @if !items.is_empty() { h2 { (heading) } "\n" (list(items)) } }
}

/// What was run. Files go by their names alone, since reports go to customers.
pub fn origin(origin: &Origin) -> Markup {
    let date = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
    let mut rows = vec![
        row("Date", date.replace('T', " ").replace('Z', " UTC")),
        row("SDK", concat!("ami-sdk ", env!("CARGO_PKG_VERSION"))),
    ];

    for (revision, kit) in &origin.kits {
        let revision = revision.as_deref().unwrap_or("unknown");
        let (file, model) = (files::name_of(&kit.ibs), &kit.name);
        rows.push(row!("Kit", "{file}, version {revision}, model {model}"));
    }
    for (size, path) in &origin.files {
        rows.push(row!("File", "{}, {size} bytes", files::name_of(path)));
    }
    rows.extend(origin.command.iter().map(|command| row("Command", command)));
    html! { h2 { "What was run" } "\n" (table(&[], rows)) }
}
