//! What a transmitter is fed in the time-domain flow.

use super::block::Block;
use crate::signal::{Stimulus, Symbols};

/// Where a transmitter's symbols come from.
pub(crate) trait SymbolSource {
    /// Sees each block, as the hop before left it, ahead of that block's symbols.
    fn observe(&mut self, _block: &Block) {}

    /// Whether it runs on the clock of the link's transmitter.
    fn is_stressed(&self) -> bool {
        true
    }

    /// The numbers come in order, from 0.
    fn symbol(&mut self, number: u64) -> u8;
}

impl SymbolSource for Symbols {
    fn symbol(&mut self, _: u64) -> u8 {
        self.next_symbol()
    }
}

pub(crate) enum Source {
    Symbols(Box<Stimulus>, Box<dyn SymbolSource>),
    /// The wave as the stage before left it.
    Passed,
    /// The last stimulus upstream.
    Launched,
}

impl Source {
    pub(super) fn fill(&mut self, block: &mut Block, path: usize) {
        match self {
            Self::Symbols(stimulus, symbols) => {
                if let Some((stress, position)) =
                    block.stress.filter(|_| path == 0 && symbols.is_stressed())
                {
                    stimulus.stress(stress, position);
                }
                symbols.observe(block);
                stimulus.fill(&mut block.waves[path], |number| symbols.symbol(number));
            }
            Self::Passed => {}
            Self::Launched => block.waves[path].clone_from(&block.launched),
        }
    }

    pub(super) fn makes_a_stimulus(&self) -> bool {
        matches!(self, Self::Symbols(..))
    }
}
