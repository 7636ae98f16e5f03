//! The levels that a symbol can take.

use std::fmt;

/// How many levels a symbol has: from 2, which is NRZ, to 16.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
pub struct Modulation(u8);

impl Modulation {
    /// Two levels.
    pub const NRZ: Self = Self(2);
    /// Four levels.
    pub const PAM4: Self = Self(4);

    /// `None` unless `levels` is from 2 to 16.
    pub fn pam(levels: u8) -> Option<Self> {
        (2..=16).contains(&levels).then_some(Self(levels))
    }

    /// The number of levels.
    pub fn levels(self) -> usize {
        self.0.into()
    }

    /// `None` unless a symbol carries whole bits.
    pub(crate) fn bits(self) -> Option<u32> {
        self.0.is_power_of_two().then(|| self.0.ilog2())
    }

    /// The standard's stimulus for a symbol, from -0.5 to 0.5 V.
    pub(crate) fn level(self, symbol: u8) -> f64 {
        f64::from(symbol) / f64::from(self.0 - 1) - 0.5
    }

    /// The mean square of the levels.
    pub(crate) fn power(self) -> f64 {
        let squares = (0..self.levels()).map(|symbol| self.level(symbol as u8).powi(2));
        squares.sum::<f64>() / self.levels() as f64
    }
}

impl std::str::FromStr for Modulation {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.to_ascii_lowercase();
        let levels = if text == "nrz" {
            "2"
        } else {
            text.strip_prefix("pam").unwrap_or(&text)
        };
        levels
            .parse()
            .ok()
            .and_then(Self::pam)
            .ok_or("only nrz and pam3 to pam16 are simulated")
    }
}

impl fmt::Display for Modulation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::NRZ {
            formatter.write_str("NRZ")
        } else {
            write!(formatter, "PAM{}", self.0)
        }
    }
}
