//! The equaliser of an ADC-based receiver.

mod digital;
mod equaliser;
mod taps;

pub use equaliser::AdcEqualiser;
