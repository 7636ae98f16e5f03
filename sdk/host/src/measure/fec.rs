//! What a Reed-Solomon decoder would make of the bit errors.

use serde::{Deserialize, Serialize};

use super::bursts::Bursts;
use super::codeword_rate::Evidence;
use super::layout::{Fec, Layout, PcsLanes};
use crate::signal::{Coding, Purpose, Random};

/// The measured bits, cut into codewords.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Codewords {
    /// Which code.
    pub code: Fec,
    /// How many codewords take turns, symbol by symbol.
    pub interleave: usize,
    /// How many PCS lanes take turns, bit by bit.
    pub bit_mux: usize,
    /// The whole ones.
    pub codewords: usize,
    /// Those with more wrong symbols than the code corrects.
    pub failed: usize,
    /// Counted if 30 or more failed, and else estimated so as to agree with the count and the histogram.
    /// `None` without an error.
    pub codeword_error_rate: Option<f64>,
    /// What that rate is below, with a confidence of 95%.
    pub codeword_error_rate_bound: f64,
    /// Whether that rate is an estimate.
    pub is_estimated: bool,
    /// The groups of errors that lie at most 2 UI apart. With fewer than 100, only the count bounds the rate.
    pub error_events: usize,
    /// How many codewords had no wrong symbol, one, two and so on.
    pub histogram: Vec<usize>,
}

/// Takes the wrong bits in their order.
#[derive(Clone, Debug)]
pub(super) struct CodewordCounter {
    layout: Layout,
    lanes: PcsLanes,
    /// `None` with precoding, which leaves only the two ends of a burst wrong however long it is.
    bursts: Option<Bursts>,
    for_skews: Random,
    /// The number of the interleaved codewords that are being filled, and the wrong symbols in each.
    frame: Option<u64>,
    in_frame: Vec<usize>,
    /// The same for the event that is going on.
    in_event: Vec<usize>,
    histogram: Vec<usize>,
    /// How often one event has made one symbol of a codeword wrong, two, and so on. The first is unused.
    hits: Vec<usize>,
    events: usize,
}

pub(super) fn tally(histogram: &mut Vec<usize>, index: usize) {
    histogram.resize(histogram.len().max(index + 1), 0);
    histogram[index] += 1;
}

impl CodewordCounter {
    pub(super) fn new(layout: Layout, coding: Coding) -> Self {
        Self {
            layout,
            lanes: PcsLanes::new(layout),
            bursts: coding
                .modulation
                .bits()
                .filter(|_| !coding.precodes)
                .map(Bursts::new),
            for_skews: Random::new(0, Purpose::Codewords),
            frame: None,
            in_frame: vec![0; layout.interleave],
            in_event: vec![0; layout.interleave],
            histogram: vec![0],
            hits: vec![0],
            events: 0,
        }
    }

    pub(super) fn begin_event(&mut self) {
        self.close_hits();
        self.bursts.iter_mut().for_each(Bursts::end_event);
        self.events += 1;
    }

    pub(super) fn wrong_bit(&mut self, bit: u64) {
        let frame = bit / self.layout.bits_per_frame();
        if self.frame.replace(frame) != Some(frame) {
            self.close_frame();
            // A link comes up with any skew between its PCS lanes, so the rate is the mean over all of them.
            self.lanes.draw_skews(&mut self.for_skews);
        }

        if let Some(bursts) = &mut self.bursts {
            bursts.wrong_bit(bit);
        }
        if let Some(codeword) = self.lanes.newly_wrong(bit) {
            self.in_frame[codeword] += 1;
            self.in_event[codeword] += 1;
        }
    }

    fn close_hits(&mut self) {
        for wrong in self.in_event.iter_mut().filter(|wrong| **wrong > 0) {
            tally(&mut self.hits, std::mem::take(wrong));
        }
    }

    fn close_frame(&mut self) {
        self.close_hits();
        for wrong in self.in_frame.iter_mut().filter(|wrong| **wrong > 0) {
            tally(&mut self.histogram, std::mem::take(wrong));
        }
    }

    pub(super) fn finish(mut self, bits: u64) -> Codewords {
        let Layout {
            code,
            interleave,
            bit_mux,
        } = self.layout;
        let frames = bits / self.layout.bits_per_frame();
        if self.frame < Some(frames) {
            self.close_frame();
        } else {
            self.close_hits();
        }

        let codewords = frames as usize * interleave;
        self.histogram[0] = codewords - self.histogram.iter().sum::<usize>();
        self.bursts.iter_mut().for_each(Bursts::end_event);
        let evidence = Evidence {
            layout: self.layout,
            bursts: self.bursts.as_ref(),
            histogram: &self.histogram,
            hits: &self.hits,
            events: self.events,
            exposure: (bits * interleave as u64) as f64 / self.layout.bits_per_frame() as f64,
        };
        let rate = evidence.rate();
        Codewords {
            code,
            interleave,
            bit_mux,
            codewords,
            failed: self.histogram.iter().skip(code.corrects() + 1).sum(),
            codeword_error_rate: rate.value,
            codeword_error_rate_bound: rate.bound,
            is_estimated: rate.is_estimated,
            error_events: self.events,
            histogram: self.histogram,
        }
    }
}
