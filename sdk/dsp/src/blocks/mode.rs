//! The `mode` of a block, whose value Off bypasses it.

use crate::context::{Params, Result, bail};

/// Whether a block acts, and who chooses its setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Params)]
#[non_exhaustive]
pub enum Mode {
    /// Bypassed.
    Off,
    /// Uses the values given.
    Fixed,
    /// Finds its own values and reports them.
    Adapt,
}

/// Whether a block that has nothing to adapt acts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Params)]
#[non_exhaustive]
pub enum Switch {
    /// Bypassed.
    Off,
    /// In use.
    On,
}

/// The mode that Init saw, in a block that adapts only there.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FirstMode {
    has_adapted: bool,
}

impl FirstMode {
    pub(super) fn new(mode: Mode) -> Self {
        Self {
            has_adapted: mode == Mode::Adapt,
        }
    }

    pub(super) fn require_possible(self, mode: Mode) -> Result<()> {
        if mode == Mode::Adapt && !self.has_adapted {
            bail!(
                "mode cannot change to Adapt while the wave runs, as this block adapts only in Init; write its setting instead"
            );
        }
        Ok(())
    }
}
