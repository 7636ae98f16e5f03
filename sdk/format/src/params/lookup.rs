//! Finds the value of one reserved parameter, whichever field holds it.

use super::field::Field;
use super::schema::{Schema, Visible};
use super::sink::Sink;

impl Schema {
    /// `None` unless the .ami file has it, as a String.
    pub fn reserved_text(&self, name: &str, params: &impl Field) -> Option<String> {
        let &Visible::Slot(slot) = self
            .visible
            .iter()
            .find(|known| self.name_of(known) == name)?
        else {
            return None;
        };
        let mut finder = Finder {
            leaves_left: slot + 1,
            text: None,
        };

        params.write(&mut finder);
        finder.text.filter(|_| self.slots[slot].reserved)
    }
}

struct Finder {
    leaves_left: usize,
    text: Option<String>,
}

impl Sink for Finder {
    fn leaf(&mut self) -> bool {
        self.leaves_left = self.leaves_left.wrapping_sub(1);
        self.leaves_left == 0
    }

    fn number(&mut self, _: f64) {}

    fn boolean(&mut self, _: bool) {}

    fn string(&mut self, value: &str) {
        self.text = Some(value.into());
    }
}
