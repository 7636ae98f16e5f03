//! The places in a link where a model can stand.

use std::fmt;

use ami_format::ami::Role;
use serde::{Deserialize, Serialize};

/// Where in a link a model stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum End {
    /// The link's transmitter.
    Tx,
    /// The link's receiver.
    Rx,
    /// The receiving half of the repeater with this number, from 1.
    RepeaterRx(usize),
    /// Its transmitting half.
    RepeaterTx(usize),
    /// The receiver of a forwarded clock.
    Strobe,
}

impl End {
    pub(crate) fn role(self) -> Role {
        match self {
            Self::Tx | Self::RepeaterTx(_) => Role::Tx,
            Self::Rx | Self::RepeaterRx(_) | Self::Strobe => Role::Rx,
        }
    }

    /// What the path of a setting may begin with. A repeater's half has two, of which the first names every repeater.
    pub(crate) fn prefixes(self) -> impl Iterator<Item = Ends> {
        let every = match self {
            Self::RepeaterRx(_) => Some(Ends::EveryRepeaterRx),
            Self::RepeaterTx(_) => Some(Ends::EveryRepeaterTx),
            _ => None,
        };
        every.into_iter().chain([Ends::One(self)])
    }

    /// What begins the paths of its results, in a link with so many repeaters.
    pub(crate) fn label(self, repeaters: usize) -> String {
        let shortest = self.prefixes().next().filter(|_| repeaters <= 1);
        shortest.unwrap_or(Ends::One(self)).to_string()
    }

    /// The same for a legend, such as `Tx` or `repeater2 Rx`.
    pub(crate) fn title(self, repeaters: usize) -> String {
        let role = self.role();
        match self {
            Self::Tx | Self::Rx | Self::Strobe => format!("{role:?}"),
            _ if repeaters <= 1 => format!("repeater {role:?}"),
            Self::RepeaterRx(number) | Self::RepeaterTx(number) => {
                format!("repeater{number} {role:?}")
            }
        }
    }
}

/// The models that a setting is for. Its `Display` is what begins the setting's path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ends {
    /// Such as `tx`, `strobe` or `repeater2.rx`.
    One(End),
    /// `repeater.rx`.
    EveryRepeaterRx,
    /// `repeater.tx`.
    EveryRepeaterTx,
}

impl Ends {
    /// Whether `end` is among them.
    pub fn includes(self, end: End) -> bool {
        end.prefixes().any(|ends| ends == self)
    }
}

impl fmt::Display for Ends {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::One(End::Tx) => write!(formatter, "tx"),
            Self::One(End::Rx) => write!(formatter, "rx"),
            Self::One(End::Strobe) => write!(formatter, "strobe"),
            Self::One(End::RepeaterRx(number)) => write!(formatter, "repeater{number}.rx"),
            Self::One(End::RepeaterTx(number)) => write!(formatter, "repeater{number}.tx"),
            Self::EveryRepeaterRx => write!(formatter, "repeater.rx"),
            Self::EveryRepeaterTx => write!(formatter, "repeater.tx"),
        }
    }
}

/// The path of a setting, such as `repeater2.rx.ctle.mode`, split after its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SettingPath<'a> {
    /// The models that it is for.
    pub ends: Ends,
    /// The path within each, such as `ctle.mode`.
    pub parameter: &'a str,
}

/// Why a path is not that of a setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadPath {
    /// As in `ctle.mode`.
    #[error("it names no end of a link")]
    NoEnd,
    /// As in `repeater.ctle.mode`.
    #[error("it names no half of a repeater")]
    NoRepeaterHalf,
}

impl<'a> SettingPath<'a> {
    /// Whether a link has that end is known only when it is run.
    pub fn parse(path: &'a str) -> Result<Self, BadPath> {
        let (ends, otherwise) = match path.strip_prefix("repeater") {
            None => ([End::Tx, End::Rx, End::Strobe].to_vec(), BadPath::NoEnd),
            Some(rest) => {
                let number = rest.split('.').next().and_then(|text| text.parse().ok());
                let number = number.unwrap_or(1).max(1);
                let halves = vec![End::RepeaterRx(number), End::RepeaterTx(number)];
                (halves, BadPath::NoRepeaterHalf)
            }
        };
        let found = ends.into_iter().flat_map(End::prefixes).find_map(|ends| {
            let parameter = path.strip_prefix(&format!("{ends}."))?;
            Some(Self { ends, parameter })
        });
        found.ok_or(otherwise)
    }

    /// The rest of `path`, if it is for `end`.
    pub(crate) fn within(path: &'a str, end: End) -> Option<&'a str> {
        let path = Self::parse(path).ok()?;
        path.ends.includes(end).then_some(path.parameter)
    }
}
