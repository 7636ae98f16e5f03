//! A curve of output against input, from a DC sweep or from waveforms.

mod pairs;
mod polyline;
mod smoothing;
mod spline;
mod sweep;

pub use pairs::saturation_of_waves;
pub use spline::Saturation;
pub use sweep::{SweepColumns, saturation_of_sweep};
