//! The corner that a link is simulated at.

use std::fmt;

/// It picks the parameters of format Corner and the columns of the .ibs file together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[non_exhaustive]
pub enum Corner {
    /// The typ columns.
    #[default]
    Typical,
    /// The min columns, with the largest capacitances and package.
    Slow,
    /// The max columns, with the smallest capacitances and package.
    Fast,
}

impl Corner {
    const NAMES: [&str; 3] = ["typ", "slow", "fast"];

    /// Its column in an I-V table, a ramp, a voltage or a Corner parameter.
    pub(crate) fn column(self) -> usize {
        self as usize
    }

    /// Of the typ, min and max columns of a capacitance or a package, where larger is slower.
    /// Vendors fill in min and max by size or by corner, so their order says nothing.
    pub(crate) fn by_size(self, column: impl Fn(usize) -> Option<f64>) -> Option<f64> {
        match self {
            Self::Typical => column(0),
            Self::Slow => [1, 2].into_iter().filter_map(column).reduce(f64::max),
            Self::Fast => [1, 2].into_iter().filter_map(column).reduce(f64::min),
        }
    }
}

impl std::str::FromStr for Corner {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match &*text.to_ascii_lowercase() {
            "typ" | "typical" => Ok(Self::Typical),
            "slow" | "min" => Ok(Self::Slow),
            "fast" | "max" => Ok(Self::Fast),
            _ => Err("use typ, slow or fast"),
        }
    }
}

impl fmt::Display for Corner {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(Self::NAMES[self.column()])
    }
}
