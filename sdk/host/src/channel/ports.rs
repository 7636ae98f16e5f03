//! Which ports of a file make a lane.

use std::fmt;
use std::str::FromStr;

/// The ports of one lane, counted from 1 as in the file: the pair at the transmitter, then the pair at the receiver.
///
/// As text it is `1,3:2,4`, the true leg first in each pair. `1:2` takes one path as the whole lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
pub struct Ports {
    /// From 0. A single path has the same port twice.
    pub(super) tx: [usize; 2],
    pub(super) rx: [usize; 2],
}

impl Ports {
    /// Port 1 leads to 2, and 3 to 4.
    pub const ODD_TO_EVEN: Self = Self {
        tx: [0, 2],
        rx: [1, 3],
    };
    /// Port 1 leads to 3, and 2 to 4.
    pub const LOW_TO_HIGH: Self = Self {
        tx: [0, 1],
        rx: [2, 3],
    };

    pub(super) const fn single(from: usize, to: usize) -> Self {
        Self {
            tx: [from; 2],
            rx: [to; 2],
        }
    }

    pub(super) fn true_leg(self) -> Self {
        Self::single(self.tx[0], self.rx[0])
    }

    /// Whether the same ports lie together, whatever the direction and the polarity.
    pub(super) fn has_ends_of(self, other: Self) -> bool {
        let is_one_end = |end: &[usize; 2]| self.tx.iter().all(|port| end.contains(port));
        [other.tx, other.rx].iter().any(is_one_end)
    }

    pub(super) fn is_single(self) -> bool {
        self.tx[0] == self.tx[1]
    }

    pub(super) fn all(self) -> [usize; 4] {
        [self.tx[0], self.tx[1], self.rx[0], self.rx[1]]
    }
}

impl FromStr for Ports {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FIX: &str = "give the Tx's pair and then the Rx's, each port once and the true leg first, as in 1,3:2,4";
        let port = |word: &str| {
            word.trim()
                .parse::<u16>()
                .ok()?
                .checked_sub(1)
                .map(usize::from)
        };
        let ports: Vec<usize> = text
            .split([',', ':'])
            .map(port)
            .collect::<Option<_>>()
            .ok_or(FIX)?;

        match ports[..] {
            _ if (1..ports.len()).any(|index| ports[..index].contains(&ports[index])) => Err(FIX),
            [from, to] => Ok(Self::single(from, to)),
            [a, b, c, d] => Ok(Self {
                tx: [a, b],
                rx: [c, d],
            }),
            _ => Err(FIX),
        }
    }
}

impl fmt::Display for Ports {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b, c, d] = self.all().map(|port| port + 1);
        if self.is_single() {
            write!(formatter, "{a}:{c}")
        } else {
            write!(formatter, "{a},{b}:{c},{d}")
        }
    }
}
