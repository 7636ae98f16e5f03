//! What a customer will notice between two releases.

use ami_format::wording::counted;
use ami_lab::{Comparison, Difference, files};
use maud::{Markup, html};
use serde_json::{Value, json};

use crate::form::Report;
use crate::form::html::{headed_list, origin, page, table};
use crate::form::text::{printable, row};

impl Report for Comparison {
    fn text(&self) -> String {
        let mut lines = Vec::new();
        for (kind, differences) in [("breaking", &self.breaking), ("changed", &self.changes)] {
            lines.extend(
                differences.iter().map(|Difference { path, message, .. }| {
                    format!("{kind:>8}  {path}: {message}")
                }),
            );
        }
        lines.push(tally(self));
        printable(lines.join("\n"))
    }

    fn json(&self) -> Value {
        json!({ "breaking": self.breaking, "changes": self.changes, "notes": self.notes })
    }

    fn html(&self) -> String {
        let body = html! {
            p { (tally(self)) "." }
            (section("Breaking changes", &self.breaking))
            (section("Other changes", &self.changes))
            (headed_list("Notes", &self.notes))
            (origin(&self.origin))
            p { "The first kit is the old one." }
        };
        page(
            &format!("Changes to {}", files::name_of(&self.new_ibs)),
            body,
        )
    }

    fn remarks(&self) -> Vec<String> {
        self.notes.clone()
    }
}

fn tally(found: &Comparison) -> String {
    format!(
        "{}, {}",
        counted(found.breaking.len(), "breaking change"),
        counted(found.changes.len(), "other change")
    )
}

fn section(heading: &str, differences: &[Difference]) -> Markup {
    let rows = differences
        .iter()
        .map(|difference| row(&difference.path, &difference.message));
    html! { @if !differences.is_empty() { h2 { (heading) } "\n" (table(&["What", "How"], rows)) } }
}
