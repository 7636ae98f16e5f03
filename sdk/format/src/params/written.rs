//! Notices what was written to a struct's fields while the wave runs, and holds it to what was declared.

use std::sync::Arc;

use super::field::{Field, Reader, Slot};
use super::watcher::{Allowed, Rule, Watcher};

/// As a field of a struct with `#[derive(Params)]`, it makes that struct [`Watched`]. It is no parameter.
#[derive(Clone, Debug, Default)]
pub struct Written {
    /// Shared by the copies of a search. It is `None` only during a walk.
    rules: Option<Arc<[Rule]>>,
    /// The bits of each number, or a hash of any other value.
    seen: Vec<u64>,
}

/// A block that has a field of type [`Written`]. `#[derive(Params)]` implements it.
pub trait Watched: Field {
    #[doc(hidden)]
    fn written(&mut self) -> &mut Written;

    /// Takes the fields as they are for those in use. Call it at the end of `init`.
    fn watch_fields(&mut self) {
        let mut written = std::mem::take(self.written());
        written.start(self);
        *self.written() = written;
    }

    /// Says whether an input has changed since the last call. Call it at the start of `process`.
    ///
    /// A number that has changed is moved to the nearest value that is declared for it. The error names a field that
    /// is `constant` and has changed, or that is infinite or NaN.
    fn take_written(&mut self) -> Result<bool, String> {
        let mut written = std::mem::take(self.written());
        let outcome = written.hold(self);
        *self.written() = written;
        outcome
    }
}

impl Written {
    /// For the leaves that `reader` has handed out from number `first` on.
    #[doc(hidden)]
    #[inline(never)]
    pub fn since(reader: &Reader, first: usize) -> Self {
        let slots = &reader.slots[first..reader.next];
        // A chain names the block in an error, so the paths count from there.
        let own = slots.iter().filter(|slot| !slot.reserved);
        let groups = own.map(|slot| slot.path.rfind('.').map_or(0, |dot| dot + 1));
        Self::of(slots, groups.min().unwrap_or(0))
    }

    /// `group` is the length of what begins each path that is not reserved.
    pub(super) fn of(slots: &[Slot], group: usize) -> Self {
        let mut rules = Vec::new();
        for slot in slots {
            let parameter = &slot.parameter;
            rules.push(Rule {
                path: slot
                    .path
                    .get(group..)
                    .filter(|_| !slot.reserved)
                    .unwrap_or(&slot.path)
                    .into(),
                usage: parameter.usage,
                is_constant: slot.is_constant,
                allowed: Allowed::of(&parameter.format, parameter.types[0]),
            });
        }
        Self {
            seen: vec![0; rules.len()],
            rules: Some(rules.into()),
        }
    }

    /// As [`Watched::watch_fields`], for a struct that does not hold this.
    #[doc(hidden)]
    pub fn start(&mut self, fields: &mut impl Field) {
        fields.watch(&mut self.watcher(false));
    }

    /// As [`Watched::take_written`], for a struct that does not hold this.
    #[doc(hidden)]
    pub fn hold(&mut self, fields: &mut impl Field) -> Result<bool, String> {
        let mut watcher = self.watcher(true);
        fields.watch(&mut watcher);
        watcher.outcome()
    }

    fn watcher(&mut self, holds: bool) -> Watcher<'_> {
        Watcher::new(
            self.rules.as_deref().unwrap_or_default(),
            &mut self.seen,
            holds,
        )
    }
}
