//! What `#[derive(Params)]` builds on. `ami-sdk` re-exports the parts meant for authors; the rest may change.
//!
//! A type declares a tree of parameters once. Reading and writing then walk its leaves in that same order, so the
//! generated code holds no names and no rules.

mod budgets;
mod choice;
mod declare;
mod field;
mod fields;
mod lookup;
mod node;
mod output;
mod resolve;
mod schema;
mod sink;
mod watcher;
mod written;

pub use choice::Entry;
pub use declare::{Declare, Literal, Numeric, symbol_rates};
pub use field::{Field, PlainValue, Reader};
pub use fields::{DjRj, DualDirac, Gaussian, Taps, Tunable};
pub use node::Node;
pub use output::OutputWriter;
pub use schema::Schema;
pub use sink::Sink;
pub use watcher::{Watcher, cannot_change};
pub use written::{Watched, Written};

/// A model's or a block's parameters. Derive it; `()` stands for none.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a struct of AMI parameters",
    note = "put #[derive(Params)] on a struct with named fields, or use `()` for a model without parameters"
)]
pub trait Params: Field {
    /// Reads a tree as Init would, to use parameters or blocks outside a model. `""` gives the defaults.
    ///
    /// Unlike Init, this takes an unknown name for an error.
    fn from_tree(text: &str) -> Result<Self, String> {
        let mut warnings = Vec::new();
        let params = Schema::new::<Self>("")?.read(text, &mut warnings)?;
        warnings.into_iter().next().map_or(Ok(params), Err)
    }
}

impl Params for () {}
