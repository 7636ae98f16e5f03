//! Stored tap weights, and the transmitter presets of PCI Express from public figures.

use crate::context::{Field, Params};

/// Stored tap weights for an [`Ffe`](super::Ffe). Implement it for an enum with `#[derive(Params)]`.
pub trait Preset: Field {
    /// The weights from the first tap to the last, or `None` for the entry that leaves the taps to the user.
    fn taps(&self) -> Option<&[f64]>;

    /// The entries that an FFE with a [fixed swing](super::FixedSwing) chooses among when it adapts. With none, it chooses its taps.
    fn all() -> Vec<Self> {
        Vec::new()
    }
}

impl Preset for () {
    fn taps(&self) -> Option<&[f64]> {
        None
    }
}

macro_rules! presets {
    ($(#[$doc:meta])* $name:ident { $($entry:ident $text:literal $taps:expr,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Params)]
        #[non_exhaustive]
        pub enum $name {
            /// The taps as they are given.
            Custom,
            $(#[doc = $text] $entry,)+
        }

        impl Preset for $name {
            fn taps(&self) -> Option<&[f64]> {
                match self {
                    Self::Custom => None,
                    $(Self::$entry => Some(&$taps),)+
                }
            }

            fn all() -> Vec<Self> {
                vec![$(Self::$entry),+]
            }
        }
    };
}

presets! {
    /// PCI Express at 8 to 32 GT/s, for the taps -1 to 1.
    PciePreset {
        P0 "6 dB of de-emphasis." [0.0, 0.75, -0.25],
        P1 "3.5 dB of de-emphasis." [0.0, 0.833, -0.167],
        P2 "4.4 dB of de-emphasis." [0.0, 0.8, -0.2],
        P3 "2.5 dB of de-emphasis." [0.0, 0.875, -0.125],
        P4 "No equalisation." [0.0, 1.0, 0.0],
        P5 "1.9 dB of preshoot." [-0.1, 0.9, 0.0],
        P6 "2.5 dB of preshoot." [-0.125, 0.875, 0.0],
        P7 "3.5 dB of preshoot and 6 dB of de-emphasis." [-0.1, 0.7, -0.2],
        P8 "3.5 dB of each." [-0.125, 0.75, -0.125],
        P9 "3.5 dB of preshoot." [-0.167, 0.833, 0.0],
        P10 "9.5 dB of de-emphasis." [0.0, 0.667, -0.333],
    }
}

presets! {
    /// PCI Express at 64 GT/s, for the taps -2 to 1.
    Pcie6Preset {
        Q0 "No equalisation." [0.0, 0.0, 1.0, 0.0],
        Q1 "A light precursor." [0.0, -0.083, 0.917, 0.0],
        Q2 "A strong precursor." [0.0, -0.167, 0.833, 0.0],
        Q3 "A light postcursor." [0.0, 0.0, 0.917, -0.083],
        Q4 "A strong postcursor." [0.0, 0.0, 0.833, -0.167],
        Q5 "Two light precursors." [0.042, -0.208, 0.75, 0.0],
        Q6 "Two light precursors and a postcursor." [0.042, -0.125, 0.708, -0.125],
        Q7 "Two precursors." [0.083, -0.208, 0.709, 0.0],
        Q8 "Two strong precursors." [0.083, -0.25, 0.667, 0.0],
        Q9 "Two strong precursors and a postcursor." [0.083, -0.25, 0.625, -0.042],
    }
}
