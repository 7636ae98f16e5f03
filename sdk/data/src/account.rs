//! Tells a user how a file was understood.

use std::collections::HashSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::rows::Column;
use crate::traces::{Outline, Trace};

/// The most names in one list.
const SHOWN: usize = 4;

/// How a file was understood. It is shown as one line, such as `` `t` as time in ns; left out: `i` ``.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Account {
    /// The columns that were taken.
    pub used: Vec<Use>,
    /// Columns, runs and lines, in words.
    pub left_out: Vec<String>,
}

/// Columns that are taken alike.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Use {
    /// Their headings in quotes, or their numbers.
    pub columns: Vec<String>,
    /// With the unit, as in `time in ns`.
    pub meaning: String,
}

impl Account {
    /// Records what a column was taken for.
    pub fn take(&mut self, column: &Column, meaning: impl Into<String>) {
        self.take_named(column.quoted(), meaning.into());
    }

    /// Records what a part of the file was taken for.
    pub fn take_named(&mut self, name: String, meaning: String) {
        match self.used.iter_mut().find(|known| known.meaning == meaning) {
            Some(known) => push_once(&mut known.columns, name),
            None => self.used.push(Use {
                columns: vec![name],
                meaning,
            }),
        }
    }

    /// Lists as left out all that is not `used`.
    pub fn close(mut self, outline: &Outline, used: &[&Trace]) -> Self {
        for label in &outline.labels {
            self.take_named(label.clone(), "the name of the run".into());
        }

        let ids: HashSet<usize> = used.iter().map(|trace| trace.id).collect();
        let is_unused = |trace: &&Trace| !ids.contains(&trace.id);
        for trace in outline.traces.iter().filter(is_unused) {
            let has_column = used.iter().any(|used| used.column == trace.column);
            let has_namesake = || used.iter().any(|used| used.heading() == trace.heading());
            let name = match trace.column.number {
                _ if has_column => trace.run.clone(),
                Some(number) if has_namesake() => format!("column {number}"),
                _ => trace.column.quoted(),
            };
            push_once(&mut self.left_out, name);
        }

        self.left_out.extend(outline.left_out.iter().cloned());
        self
    }
}

fn push_once(names: &mut Vec<String>, name: String) {
    if !names.contains(&name) {
        names.push(name);
    }
}

/// `a, b and c`, cut short when the list is long.
fn listed(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [first @ .., last] if names.len() <= SHOWN => format!("{} and {last}", first.join(", ")),
        _ => format!(
            "{} and {} more",
            names[..SHOWN - 1].join(", "),
            names.len() + 1 - SHOWN
        ),
    }
}

impl fmt::Display for Account {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let used = self.used.iter();
        let used = used.map(|each| format!("{} as {}", listed(&each.columns), each.meaning));

        let left_out = Some(listed(&self.left_out)).filter(|names| !names.is_empty());
        let left_out = left_out.map(|names| format!("left out: {names}"));
        formatter.write_str(&used.chain(left_out).collect::<Vec<_>>().join("; "))
    }
}
