//! Any vendor's model: found in its kit, set up, loaded and called.

mod analog;
mod budgets;
mod choices;
mod corner;
mod dependents;
mod facts;
mod find;
mod lane;
#[allow(unsafe_code)]
pub mod loader;
mod model;
mod package;
mod probes;
mod returned;
mod scratch;
mod series;

pub(crate) use analog::Buffer;
pub(crate) use choices::{Choices, offered};
pub use choices::{Settings, quantity};
pub use corner::Corner;
pub(crate) use dependents::Resolved;
pub(crate) use facts::Facts;
pub use find::{KitModel, Pin};
pub(crate) use lane::ClockInput;
pub use lane::{Call, Lane};
pub(crate) use model::BciState;
pub use model::Model;
pub(crate) use package::Package;
pub(crate) use probes::Probes;
pub(crate) use returned::{OutString, out_leaves, returned_values, words_of};
pub(crate) use scratch::Scratch;
