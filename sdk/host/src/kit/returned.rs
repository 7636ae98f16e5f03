//! The values that a model returns in its out string.

use crate::error::{Error, ModelError};
use ami_format::ami::{Format, Parameter};
use ami_format::tree::Tree;
use ami_sdk::__private::Reply;

/// The leaves of an out string with their dotted paths.
pub(crate) fn out_leaves(tree: &Tree) -> Vec<(String, &Tree)> {
    let mut found = Vec::new();
    collect_leaves(tree, "", &mut found);
    found
}

fn collect_leaves<'a>(tree: &'a Tree, prefix: &str, found: &mut Vec<(String, &'a Tree)>) {
    for child in tree.children() {
        let path = format!("{prefix}{}", child.name);
        if child.children().next().is_some() {
            collect_leaves(child, &(path + "."), found);
        } else {
            found.push((path, child));
        }
    }
}

/// A leaf's values without quotes, between blanks.
pub(crate) fn words_of(leaf: &Tree) -> String {
    leaf.atoms()
        .map(|atom| &*atom.text)
        .collect::<Vec<_>>()
        .join(" ")
}

/// The leaves of a call's out string, by their dotted paths. A string that is missing or malformed has none.
pub(crate) fn returned_values(reply: &Reply) -> Vec<(String, String)> {
    let tree = reply.output.as_deref().map(Tree::parse);
    let leaves = tree.iter().flatten().flat_map(out_leaves);
    leaves.map(|(path, leaf)| (path, words_of(leaf))).collect()
}

/// An out string with the function that gave it, which its faults name.
pub(crate) struct OutString<'a> {
    function: &'a str,
    text: &'a str,
}

impl<'a> OutString<'a> {
    pub(crate) fn new(function: &'a str, text: &'a str) -> Self {
        Self { function, text }
    }

    pub(crate) fn fault(&self, cause: String) -> Error {
        Error::Model(ModelError::BadOutString {
            function: self.function.into(),
            text: self.text.into(),
            cause,
        })
    }

    pub(crate) fn parse(&self) -> Result<Tree, Error> {
        Tree::parse(self.text).map_err(|error| self.fault(format!("is malformed: {error}")))
    }

    /// Only its type binds a returned value, and not its range.
    pub(crate) fn require_type(
        &self,
        path: &str,
        of: &Parameter,
        leaf: &Tree,
    ) -> Result<(), Error> {
        let mut unbounded = of.clone();
        if let [value] = &of.default_values()[..]
            && !matches!(of.format, Format::Table { .. })
        {
            unbounded.format = Format::Value(value.clone());
        }

        let words: Vec<&str> = leaf.atoms().map(|atom| &*atom.text).collect();
        let fault = |problem| self.fault(format!("has a bad `{path}`: {problem}"));
        unbounded.accept(&words).map(drop).map_err(fault)
    }
}
