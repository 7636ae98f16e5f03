//! What a study is asked to do.

mod axis;
mod check;
mod correlate;
mod fit;
mod keys;
mod models;
mod sim;
mod values;

pub use axis::Axis;
pub(crate) use axis::{Swept, require_few, steps};
pub use check::{Check, Rigour};
pub use correlate::{Columns, Correlate};
pub use fit::Fit;
pub use keys::{Key, Keyed, Takes};
pub use models::{Kit, Models, Seat};
pub use sim::{Aggressor, Jtol, Repeater, Sim, USUAL_TIMEOUT};
pub use values::{Spread, Time};
