//! The filters or the saturation curve that a circuit's data gave.

mod filters;
mod saturation;

pub use filters::fit_failure;
