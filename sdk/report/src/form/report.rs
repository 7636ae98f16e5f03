//! What every result can be turned into.

use std::path::PathBuf;

/// A result, in the forms that people and programs read.
pub trait Report {
    /// What its command prints.
    fn text(&self) -> String;

    /// What its command prints with JSON asked for.
    fn json(&self) -> serde_json::Value;

    /// A self-contained page.
    fn html(&self) -> String;

    /// What a user should know beside the text, one warning each.
    fn remarks(&self) -> Vec<String> {
        Vec::new()
    }

    /// The path and the contents of each file that its spec names. Nothing is written.
    fn files(&self) -> Vec<(PathBuf, String)> {
        Vec::new()
    }
}

/// A result that has runs.
pub trait Table {
    /// A row for each, with its swept values, its figures and what its models returned.
    fn csv(&self) -> String;
}
