//! What differs between two releases of a kit.

use std::collections::HashMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::result::Origin;

/// One thing that a customer may notice.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// A parameter's dotted path, or what else differs, such as `[Pin] A1`.
    pub path: String,
    /// How it differs.
    pub message: String,
}

/// What differs between two releases of a kit.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// What stops a customer's saved simulation from working, or changes what it means.
    pub breaking: Vec<Difference>,
    /// Everything else.
    pub changes: Vec<Difference>,
    /// What was not compared.
    pub notes: Vec<String>,
    /// The file of the later release.
    pub new_ibs: PathBuf,
    /// The old kit, the new one, and the files of any plan.
    pub origin: Origin,
}

impl Comparison {
    pub(super) fn add(&mut self, is_breaking: bool, path: &str, message: impl Into<String>) {
        let (path, message) = (path.into(), message.into());
        let difference = Difference { path, message };
        let list = if is_breaking {
            &mut self.breaking
        } else {
            &mut self.changes
        };
        if !list.contains(&difference) {
            list.push(difference);
        }
    }

    pub(super) fn breaks(&mut self, path: &str, message: impl Into<String>) {
        self.add(true, path, message);
    }

    pub(super) fn changes(&mut self, path: &str, message: impl Into<String>) {
        self.add(false, path, message);
    }
}

/// The entries of two lists, by their names.
pub enum Pair<'a, T> {
    Removed(&'a T),
    Kept { old: &'a T, new: &'a T },
    Added(&'a T),
}

/// In the order of the old list, and then those that are new.
pub fn pairs<'a, T>(old: &'a [(String, T)], new: &'a [(String, T)]) -> Vec<(&'a str, Pair<'a, T>)> {
    let by_name = |list: &'a [(String, T)]| -> HashMap<&'a str, &'a T> {
        let last_first = list.iter().rev();
        last_first.map(|(name, entry)| (&**name, entry)).collect()
    };
    let old_by_name = by_name(old);
    let new_by_name = by_name(new);

    let of_old = old.iter().map(|(name, old)| {
        let pair = new_by_name
            .get(&**name)
            .map_or(Pair::Removed(old), |new| Pair::Kept { old, new });
        (&**name, pair)
    });
    let added = new
        .iter()
        .filter(|(name, _)| !old_by_name.contains_key(&**name));
    of_old
        .chain(added.map(|(name, new)| (&**name, Pair::Added(new))))
        .collect()
}
