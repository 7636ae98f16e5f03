//! Analog-to-digital converters.

mod calibration;
mod converter;
mod interleaved;

pub use calibration::Calibration;
pub use converter::{Adc, Converter};
pub use interleaved::Interleaved;
