//! The test patterns of a lab, and a user's own.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use ami_format::TextFile;
use ami_format::wording::excerpt;

use super::modulation::Modulation;
use super::pattern_file::{self, Unit};
use crate::error::{ChannelError, Error, FileKind, SettingError};

/// Each new bit is the XOR of the bits at these lags. The last is the order.
const LAGS: [&[u32]; 7] = [
    &[6, 7],
    &[5, 9],
    &[9, 11],
    &[1, 2, 12, 13],
    &[14, 15],
    &[18, 23],
    &[28, 31],
];

/// What the transmitter sends. It is parsed from a name, as in `"prbs13q".parse()`, or read with [`Pattern::open`].
///
/// The names are `random`, which is the default; `prbs7`, `prbs9`, `prbs11`, `prbs13`, `prbs15`, `prbs23` and
/// `prbs31`; `prbs13q` and `prbs31q`; and `clock`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pattern(pub(super) Kind);

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Kind {
    /// PRBS31, whose bits count the levels in binary.
    #[default]
    Random,
    Prbs(&'static [u32]),
    /// The PAM4 patterns of IEEE 802.3.
    Quaternary(&'static [u32]),
    Clock,
    Listed {
        name: String,
        digits: Arc<[u8]>,
        unit: Option<Unit>,
    },
}

impl Pattern {
    /// Reads a file of digits, which are repeated. A digit is a symbol from 0 for the lowest level, or a bit if a first
    /// line says `bits`. Blanks and commas are free, and `#` starts a comment. The limit is 2^24 digits.
    ///
    /// Of a table it takes the one column beside an index, or the one that is headed `symbol` or `bits`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.file_name().unwrap_or_default().to_string_lossy();

        let file = TextFile::open(path)
            .map_err(|error| ChannelError::Unreadable(error.to_string()).into());
        let pattern = file.and_then(|file| Self::parse_file(&name, file.text()));
        pattern.map_err(|error| error.in_file(FileKind::Pattern, path.display()))
    }

    #[doc(hidden)]
    pub fn parse_file(name: &str, text: &str) -> Result<Self, Error> {
        let (digits, unit) = pattern_file::read(text)?;
        if digits.iter().all(|digit| *digit == digits[0]) {
            return Err(Error::content(
                "it needs at least two different digits".into(),
            ));
        }
        let (name, digits) = (name.into(), digits.into());
        Ok(Self(Kind::Listed { name, digits, unit }))
    }

    /// Whether every run of a few dozen symbols is as likely as in random data, as the statistical flow assumes.
    pub(crate) fn is_random(&self) -> bool {
        match &self.0 {
            Kind::Random => true,
            Kind::Prbs(lags) | Kind::Quaternary(lags) => lags[lags.len() - 1] >= 23,
            Kind::Clock | Kind::Listed { .. } => false,
        }
    }

    pub(crate) fn is_quaternary(&self) -> bool {
        matches!(self.0, Kind::Quaternary(_))
    }

    pub(crate) fn require_fit(&self, modulation: Modulation) -> Result<(), Error> {
        let cause = match &self.0 {
            Kind::Quaternary(_) if modulation != Modulation::PAM4 => {
                "is for PAM4; choose another, or give ‹modulation› pam4".into()
            }
            Kind::Prbs(_)
            | Kind::Listed {
                unit: Some(Unit::Bits),
                ..
            } if modulation.bits().is_none() => {
                format!(
                    "is of bits, but a symbol of {modulation} carries no whole number of them; leave out ‹pattern›, or give a file of symbols"
                )
            }
            Kind::Listed { digits, unit, .. } => {
                match (digits.iter().copied().max().unwrap_or(0), unit) {
                    (highest @ 2.., Some(Unit::Bits)) => {
                        format!("says `bits`, but has the digit {highest:x}")
                    }
                    (1, None) if modulation != Modulation::NRZ => {
                        format!(
                            "has only 0 and 1, which could be bits or the two lowest levels of {modulation}; put `bits` or `symbols` on its first line"
                        )
                    }
                    (highest, _) if usize::from(highest) >= modulation.levels() => {
                        format!(
                            "has the digit {highest:x}, but the symbols of {modulation} run from 0 to {:x}; see ‹modulation›",
                            modulation.levels() - 1
                        )
                    }
                    _ => return Ok(()),
                }
            }
            _ => return Ok(()),
        };
        let pattern = self.to_string();
        Err(SettingError::PatternMisfit { pattern, cause }.into())
    }
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let name = name.to_lowercase();
        let prbs = LAGS.into_iter().map(Kind::Prbs);
        let quaternary = [LAGS[3], LAGS[6]].into_iter().map(Kind::Quaternary);

        let mut all = [Kind::Random, Kind::Clock]
            .into_iter()
            .chain(prbs)
            .chain(quaternary)
            .map(Self);
        let found = all.find(|pattern| pattern.to_string().to_lowercase() == name);
        found.ok_or_else(|| SettingError::UnknownPattern(excerpt(&name).to_string()).into())
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Random => formatter.write_str("random"),
            Kind::Prbs(lags) => write!(formatter, "PRBS{}", lags[lags.len() - 1]),
            Kind::Quaternary(lags) => write!(formatter, "PRBS{}Q", lags[lags.len() - 1]),
            Kind::Clock => formatter.write_str("clock"),
            Kind::Listed { name, .. } => formatter.write_str(name),
        }
    }
}
