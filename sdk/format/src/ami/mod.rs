//! The .ami file: a model's parameters, as the generator writes them and the reader returns them.

#[cfg(feature = "files")]
pub mod conventions;
#[cfg(feature = "files")]
mod defaults;
#[cfg(feature = "files")]
mod dependency;
#[doc(hidden)]
pub mod description;
mod file;
mod input;
#[allow(missing_docs)] // As `reserved`, through which it is reached.
mod names;
mod parameter;
#[doc(hidden)]
pub mod rates;
#[cfg(feature = "files")]
mod read;
#[cfg(feature = "files")]
mod relations;
#[doc(hidden)]
pub mod reserved;
#[cfg(feature = "files")]
mod rules;
mod versioning;
mod write;

#[cfg(feature = "files")]
#[doc(hidden)]
pub use dependency::{DependencyTable, Dependent, Dependents, Situation, TableFault};
pub use file::{AmiFile, Branch, Entry, Role};
pub use parameter::{Format, Parameter, Type, Usage, Value};
#[cfg(feature = "files")]
#[doc(hidden)]
pub use read::{FORMATS, OTHER_LEAVES};
pub use versioning::VersionChoice;
