//! Whether an end has one leg or two.

use ami_format::ami::reserved::Name;

use super::side::Side;

impl Side {
    /// Whether its pin stands alone, so that its link has one leg. A Ts4file always has two.
    pub(crate) fn is_single_ended(&self) -> bool {
        self.is_paired() == Some(false) && self.choices.facts.text(Name::Ts4file).is_none()
    }

    /// `None` at an end that has no pins.
    pub(crate) fn is_paired(&self) -> Option<bool> {
        Some(self.kit.as_ref()?.pin.as_ref()?.is_paired)
    }
}
