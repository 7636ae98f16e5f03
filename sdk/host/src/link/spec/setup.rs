//! A link whose numbers have been checked.

use ami_sdk::Timing;

use super::link::Link;
use crate::error::{Error, Limit, SettingError};
use crate::measure::{Counting, Layout};
use crate::signal::{Clock, Coding, Modulation, Symbols};

const MOST_SYMBOLS: usize = 1_000_000_000_000;

impl Link {
    /// Also refuses every number that is out of range.
    pub(crate) fn timing(&self) -> Result<Timing, Error> {
        let interleave = self.fec.map_or(1, |(_, interleave)| interleave);
        let saved_samples = self.recorded_ui.saturating_mul(self.samples_per_ui);
        let limit = |holds: bool, limit: Limit| if holds { Ok(()) } else { Err(limit) };

        limit((1e6..=1e13).contains(&self.symbol_rate), Limit::Rate)?;
        limit(
            (4..=256).contains(&self.samples_per_ui),
            Limit::SamplesPerUi,
        )?;
        let symbols = self.symbols.unwrap_or(MOST_SYMBOLS);
        limit((100..=MOST_SYMBOLS).contains(&symbols), Limit::Symbols)?;
        limit(
            (0.0..=1.0).contains(&self.noise_density),
            Limit::NoiseDensity,
        )?;
        limit(self.ppm.abs() <= 1e4, Limit::Ppm)?;
        limit((1e-20..=0.1).contains(&self.error_rate), Limit::ErrorRate)?;
        if let Some(ssc) = self.ssc {
            limit((0.0..=1e4).contains(&ssc.ppm), Limit::SscPpm)?;
            let frequencies = 1.0..=1e-3 * self.symbol_rate;
            limit(frequencies.contains(&ssc.hertz), Limit::SscFrequency)?;
        }
        limit((1..=64).contains(&interleave), Limit::Interleave)?;
        limit(
            matches!(self.bit_mux, None | Some(1 | 2 | 4)),
            Limit::BitMux,
        )?;
        limit(self.recorded_ui <= symbols.max(4096), Limit::SavedUi)?;
        limit(saved_samples <= 1 << 25, Limit::SavedSamples)?;
        if self.skew != 0.0 && self.strobe.is_none() {
            return Err(SettingError::SkewWithoutStrobe.into());
        }
        limit((self.skew * self.symbol_rate).abs() <= 100.0, Limit::Skew)?;
        if self.strobe.is_some() && !self.repeaters.is_empty() {
            return Err(SettingError::StrobeThroughRepeater.into());
        }

        let sample_rate = self.symbol_rate * self.samples_per_ui as f64;
        Timing::new(1.0 / sample_rate, 1.0 / self.symbol_rate)
            .map_err(|error| SettingError::Timing(error.to_string()).into())
    }
}

/// What every part of a run goes by.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub link: &'a Link,
    pub timing: Timing,
    pub modulation: Modulation,
    pub coding: Coding,
}

impl Setup<'_> {
    /// The data of the victim, which is path 0, or of an aggressor.
    pub(crate) fn symbols(self, path: usize) -> Symbols {
        let seed = self
            .link
            .seed
            .wrapping_mul(65_537)
            .wrapping_add(path as u32);
        match path {
            0 => Symbols::of(&self.link.pattern, self.coding, seed),
            _ => Symbols::new(self.modulation, seed),
        }
    }

    /// That of every transmitter.
    pub(crate) fn clock(self) -> Clock {
        let link = self.link;
        let steady = Clock::steady(link.samples_per_ui as f64 / (1.0 + link.ppm * 1e-6));
        link.ssc.map_or(steady, |ssc| {
            steady.spread(
                ssc.ppm * 1e-6,
                1.0 / (ssc.hertz * self.timing.sample_interval()),
            )
        })
    }

    /// Of the codewords, if they are counted.
    pub(crate) fn layout(self) -> Option<Layout> {
        let (code, interleave) = self.link.fec?;
        let bit_rate = self.link.symbol_rate * f64::from(self.modulation.bits()?);
        Some(Layout {
            code,
            interleave,
            bit_mux: self.link.bit_mux.unwrap_or(Layout::usual_bit_mux(bit_rate)),
        })
    }

    /// At the link's receiver, in a run of so many symbols.
    pub(crate) fn counting(self, symbols: usize) -> Counting {
        let allowed = (self.link.error_rate * symbols as f64) as usize;
        Counting {
            coding: self.coding,
            fec: self.layout(),
            most_errors: self.link.stress.map_or(usize::MAX, |_| allowed),
        }
    }

    /// The seed for the jitter and the noise of the hop with this number.
    pub(crate) fn seed(self, hop: usize) -> u32 {
        self.link
            .seed
            .wrapping_add((hop as u32).wrapping_mul(0x9e37_79b9))
    }
}
