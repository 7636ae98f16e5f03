//! Which block of a chain is running.

use std::fmt::{self, Display};

/// Deeper blocks go by the name of the one around them.
const MAX_DEPTH: usize = 8;

/// The names of the blocks that have been entered and not yet left. After a panic it still names the guilty one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    names: [&'static str; MAX_DEPTH],
    depth: usize,
}

impl Place {
    pub(crate) fn enter(&mut self, name: &'static str) {
        if let Some(slot) = self.names.get_mut(self.depth) {
            *slot = name;
        }
        self.depth += 1;
    }

    /// The place of `inner`, which was counted from here.
    pub(crate) fn joined(mut self, inner: Self) -> Self {
        inner
            .names
            .iter()
            .take(inner.depth)
            .for_each(|name| self.enter(name));
        self
    }

    pub(crate) fn leave(&mut self) {
        self.depth -= 1;
    }

    /// The dotted path of a block that lies here.
    pub fn path_of(self, block: &str) -> String {
        self.names
            .iter()
            .take(self.depth)
            .flat_map(|name| [name, "."])
            .chain([block])
            .collect()
    }
}

/// As it stands before a message: `afe: ctle: `, or nothing.
impl Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.names
            .iter()
            .take(self.depth)
            .try_for_each(|name| write!(formatter, "{name}: "))
    }
}
