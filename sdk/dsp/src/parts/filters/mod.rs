//! What acts on the whole wave: analog filters, delay lines and curves, and the loops that steer them.

mod analog_filter;
mod boost;
mod curve;
mod delay_line;
mod power_meter;
mod transfer;

pub use analog_filter::AnalogFilter;
pub use analog_filter::OwnedTransfer;
pub use boost::{BoostRule, TailIsi};
pub use curve::PiecewiseLinear;
pub use delay_line::DelayLine;
pub use power_meter::PowerMeter;
pub use transfer::{Root, Transfer};
