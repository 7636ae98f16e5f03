//! Counts wrong symbols as a bit error tester does: as bits, by eye, and in bursts.

use super::confidence::poisson_bounds;
use super::fec::{CodewordCounter, Codewords, tally};
use super::layout::Layout;
use crate::signal::Coding;

/// Longer bursts count as this long.
const LONGEST_BURST: usize = 1024;
/// Errors that lie at most so many UI apart belong to one event.
const EVENT_GAP: u64 = 2;

/// What is counted, and when that stops.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counting {
    pub coding: Coding,
    pub fec: Option<Layout>,
    /// With one more, the run has shown enough.
    pub most_errors: usize,
}

impl Counting {
    pub(crate) fn of(coding: Coding) -> Self {
        Self {
            coding,
            fec: None,
            most_errors: usize::MAX,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Errors {
    /// The wrong decisions.
    pub at_slicer: usize,
    /// The wrong symbols, once any precoding is undone.
    pub symbols: usize,
    /// `None` unless a symbol carries whole bits.
    pub bits: Option<usize>,
    /// The wrong decisions across each threshold, from the lowest.
    pub by_eye: Vec<usize>,
    /// How many runs of wrong decisions had a length of one, two and so on.
    pub bursts: Vec<usize>,
    pub codewords: Option<Codewords>,
    /// The sum of the squared numbers of wrong bits in each event.
    squared_events: f64,
}

impl Errors {
    /// The least and the most wrong bits that such a run has on average, each with a confidence of 95%.
    ///
    /// The bits of one event are no independent evidence, so they count together.
    pub(crate) fn bounds_of_bits(&self) -> Option<[f64; 2]> {
        let bits = self.bits? as f64;
        let per_event = (self.squared_events / bits).max(1.0);
        Some(poisson_bounds(bits / per_event).map(|events| events * per_event))
    }
}

#[derive(Clone, Debug)]
pub(super) struct ErrorCounter {
    coding: Coding,
    /// The last level that was sent, and what it was taken for.
    before: [u8; 2],
    burst: usize,
    last_error: Option<u64>,
    bits_in_event: usize,
    codewords: Option<CodewordCounter>,
    pub errors: Errors,
}

impl ErrorCounter {
    pub(super) fn new(Counting { coding, fec, .. }: Counting) -> Self {
        Self {
            coding,
            before: [0; 2],
            burst: 0,
            last_error: None,
            bits_in_event: 0,
            codewords: fec.map(|layout| CodewordCounter::new(layout, coding)),
            errors: Errors {
                bits: coding.modulation.bits().map(|_| 0),
                by_eye: vec![0; coding.modulation.levels() - 1],
                ..Errors::default()
            },
        }
    }

    /// `index` counts the symbols from 0.
    #[inline(always)]
    pub(super) fn take(&mut self, index: u64, sent: u8, decided: u8) {
        if sent != decided || self.burst > 0 {
            self.count(index, sent, decided);
        }
        self.before = [sent, decided];
    }

    /// Of a wrong decision, or of the right one after it.
    #[cold]
    fn count(&mut self, index: u64, sent: u8, decided: u8) {
        if sent == decided {
            self.end_burst();
        } else {
            self.burst += 1;
            self.errors.at_slicer += 1;
            let crossed = usize::from(sent.min(decided))..usize::from(sent.max(decided));
            self.errors.by_eye[crossed]
                .iter_mut()
                .for_each(|errors| *errors += 1);

            let is_new_event = self
                .last_error
                .replace(index)
                .is_none_or(|last| index - last > EVENT_GAP);
            if is_new_event {
                self.bits_in_event = 0;
                self.codewords
                    .iter_mut()
                    .for_each(CodewordCounter::begin_event);
            }
        }

        let meant = self.coding.decoded(sent, self.before[0]);
        let received = self.coding.decoded(decided, self.before[1]);
        self.errors.symbols += usize::from(meant != received);

        let wrong = self.coding.bits_of(meant) ^ self.coding.bits_of(received);
        let width = self.coding.modulation.bits().unwrap_or(0);
        for place in (0..width).filter(|place| wrong >> (width - 1 - place) & 1 == 1) {
            self.errors.bits = self.errors.bits.map(|bits| bits + 1);
            self.errors.squared_events += (2 * self.bits_in_event + 1) as f64;
            self.bits_in_event += 1;
            if let Some(codewords) = &mut self.codewords {
                codewords.wrong_bit(index * u64::from(width) + u64::from(place));
            }
        }
    }

    fn end_burst(&mut self) {
        if let Some(beyond_first) = std::mem::take(&mut self.burst)
            .min(LONGEST_BURST)
            .checked_sub(1)
        {
            tally(&mut self.errors.bursts, beyond_first);
        }
    }

    pub(super) fn finish(mut self, symbols: usize) -> Errors {
        self.end_burst();
        let bits = symbols as u64 * u64::from(self.coding.modulation.bits().unwrap_or(0));
        Errors {
            codewords: self.codewords.map(|codewords| codewords.finish(bits)),
            ..self.errors
        }
    }
}
