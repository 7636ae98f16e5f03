//! The parts that blocks are made of. Each is written for one symbol or one filter, and a block makes it fast.
//!
//! [`Parts`] names those of a clocked block. For a block of your own there are the sample loops [`SummingNode`],
//! [`SampleAndHold`] and [`HeldOutput`], the taps [`FeedbackTaps`], [`ForwardTaps`] and [`PlacedTaps`], and the filters
//! [`AnalogFilter`] and [`DelayLine`]. [`Recovery`] watches over its loops.

mod adc;
mod clock;
mod filters;
mod list;
mod sampling;
mod slicing;
mod taps;
mod white_noise;

pub use adc::*;
pub use clock::*;
pub use filters::*;
pub use list::{AdcReceiver, AnalogReceiver, Parts, ReceiverKind, Strobed};
pub use sampling::*;
pub use slicing::*;
pub use taps::*;
pub use white_noise::WhiteNoise;

pub use crate::context::{Decision, Dither, Levels};
pub use crate::kernel::vectorised;

/// Small sums that the SDK's blocks use, and yours may.
///
/// Take `exp`, `sin`, `hypot` and the like from [`libm`]. The methods of `f64` call the system's own, which
/// give other bits on Windows than on Linux, and can need a newer glibc.
pub mod arithmetic {
    pub use crate::context::{level_count_of, symbol_power};
    pub use crate::kernel::{
        SILENCE, first_non_finite, from_decibels, libm, limit, map_samples, power_decibels, rounded,
    };
}
