//! Finds the axes, the runs and the values in each block of rows, which gives traces.

mod block;
mod layout;
mod outline;
mod reader;
mod runs;

pub use block::Point;
pub use outline::{Gaps, Outline, Trace};
pub use reader::{Points, Reader, Traces};
