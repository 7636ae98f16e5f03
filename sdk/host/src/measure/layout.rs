//! Which symbol of which codeword each bit of a lane belongs to.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, SettingError};
use crate::signal::Random;

const BITS_PER_SYMBOL: u64 = 10;

/// A Reed-Solomon code of IEEE 802.3, with symbols of 10 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fec {
    /// RS(544, 514), which corrects 15 symbols.
    Kp4,
    /// RS(528, 514), which corrects 7.
    Kr4,
}

impl Fec {
    fn length(self) -> usize {
        match self {
            Self::Kp4 => 544,
            Self::Kr4 => 528,
        }
    }

    /// The most wrong symbols that it corrects in a codeword.
    pub fn corrects(self) -> usize {
        (self.length() - 514) / 2
    }
}

impl FromStr for Fec {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let mut all = [Self::Kp4, Self::Kr4].into_iter();
        all.find(|fec| fec.to_string().eq_ignore_ascii_case(name))
            .ok_or(SettingError::UnknownFec.into())
    }
}

impl fmt::Display for Fec {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&format!("{self:?}").to_uppercase())
    }
}

/// How the bits of a lane are shared out among codewords.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub code: Fec,
    /// The codewords that take turns, symbol by symbol.
    pub interleave: usize,
    /// The PCS lanes that take turns, bit by bit.
    pub bit_mux: usize,
}

impl Layout {
    /// That of Ethernet on a lane with so many bits per second: 2:1 at 50 Gb/s and 4:1 at 100 Gb/s.
    ///
    /// Slower lanes carry one PCS lane, and 200 Gb/s lanes multiplex whole symbols.
    pub(crate) fn usual_bit_mux(bit_rate: f64) -> usize {
        match bit_rate {
            40e9..75e9 => 2,
            75e9..150e9 => 4,
            _ => 1,
        }
    }

    /// The bits of the codewords that take turns.
    pub(crate) fn bits_per_frame(self) -> u64 {
        BITS_PER_SYMBOL * (self.code.length() * self.interleave) as u64
    }
}

/// The PCS lanes that share a lane. The symbols of each go to the codewords in turn.
#[derive(Clone, Debug)]
pub(super) struct PcsLanes {
    interleave: u64,
    lanes: Vec<PcsLane>,
}

#[derive(Clone, Copy, Debug, Default)]
struct PcsLane {
    /// The bits by which its symbols begin before those of the first lane.
    skew: u64,
    /// The last wrong symbol, which counts once however many of its bits are wrong.
    last_symbol: Option<u64>,
}

impl PcsLanes {
    pub(super) fn new(layout: Layout) -> Self {
        Self {
            interleave: layout.interleave as u64,
            lanes: vec![PcsLane::default(); layout.bit_mux],
        }
    }

    pub(super) fn draw_skews(&mut self, random: &mut Random) {
        let cycle = (BITS_PER_SYMBOL * self.interleave) as f64;
        for lane in &mut self.lanes[1..] {
            lane.skew = (cycle * random.uniform()) as u64;
            lane.last_symbol = None;
        }
    }

    /// The codeword of a wrong bit, unless its symbol is wrong already. The bits come in their order.
    pub(super) fn newly_wrong(&mut self, bit: u64) -> Option<usize> {
        let lanes = self.lanes.len() as u64;
        let lane = &mut self.lanes[(bit % lanes) as usize];
        let symbol = (bit / lanes + lane.skew) / BITS_PER_SYMBOL;
        let is_new = lane.last_symbol.replace(symbol) != Some(symbol);
        is_new.then_some((symbol % self.interleave) as usize)
    }
}
