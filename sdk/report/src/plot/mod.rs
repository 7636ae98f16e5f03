//! Every picture, as SVG. Each is drawn in one place.

mod axis;
pub mod correlation;
pub mod datasheet;
pub mod errors;
pub mod eye;
pub mod fit;
mod frame;
pub mod link;
pub mod sweep;
pub mod tolerance;

pub use frame::Series;
