//! What a retimer sends.

use crate::signal::Clock;
use ami_sdk::Pulse;

use crate::link::spec::Setup;
use crate::link::statistical::Hop;
use crate::link::time::{Block, SymbolSource, UI_PER_CALL};
use crate::measure::Decider;

/// How long its decisions wait to be sent, which is room for its clock to wander.
pub(super) const LATENCY_UI: usize = 64;

/// Holds a receiver's decisions until a clean clock sends them.
pub(super) struct Retimer {
    decider: Decider,
    samples_per_ui: usize,
    clock: Clock,
    /// False until enough decisions wait, and again once they have run out.
    is_sending: bool,
    last: u8,
}

impl Retimer {
    /// For the receiver of the hop with this number.
    pub(super) fn new(hop: &Hop, number: usize, setup: Setup) -> Self {
        let link = setup.link;
        let modulation = setup.modulation;
        let pulse = Pulse::new(&hop.init.after_rx[0], setup.timing);
        let midway = |eye: u8| {
            pulse.at(pulse.peak()).abs() * (modulation.level(eye) + modulation.level(eye + 1)) / 2.0
        };
        let thresholds = (0..modulation.levels() as u8 - 1).map(midway).collect();

        let decider = Decider::new(
            link.samples_per_ui,
            thresholds,
            hop.rx.log.facts.rx_jitter(),
            setup.seed(number),
        );
        Self {
            decider,
            samples_per_ui: link.samples_per_ui,
            clock: setup.clock(),
            is_sending: false,
            last: 0,
        }
    }
}

impl SymbolSource for Retimer {
    fn is_stressed(&self) -> bool {
        false
    }

    fn observe(&mut self, block: &Block) {
        for (piece, call) in block.waves[0]
            .chunks(UI_PER_CALL * self.samples_per_ui)
            .zip(&block.decisions)
        {
            self.decider.push(piece, &call.instants, &call.slicer);
        }
    }

    /// A clock that has lost lock gives too few or too many decisions, and the wait then starts anew.
    fn symbol(&mut self, number: u64) -> u8 {
        let (latency, waiting) = (LATENCY_UI as f64, &mut self.decider.decided);
        let age = |(instant, _): &(f64, u8)| number as f64 - self.clock.symbol_at(*instant);

        if waiting
            .front()
            .is_some_and(|oldest| age(oldest) > 2.0 * latency)
        {
            while waiting
                .pop_front_if(|oldest| age(oldest) > latency)
                .is_some()
            {}
        }
        let least_age = if self.is_sending { 0.0 } else { latency };
        let next = waiting.pop_front_if(|oldest| age(oldest) >= least_age);

        self.is_sending = next.is_some();
        self.last = next.map_or(self.last, |(_, symbol)| symbol);
        self.last
    }
}
