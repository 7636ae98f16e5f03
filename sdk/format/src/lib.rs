//! Parameter trees, .ami files and .ibs, .pkg and .ebd files: their data types, readers, writers and rules.
//!
//! Model authors depend on `ami-sdk`, which re-exports what they need. This crate is for tools. It never loads code.
//! Whole-file support is behind the default feature `files`, so that a model library links none of it.

#![forbid(unsafe_code)]

pub mod ami;
#[cfg(feature = "files")]
pub mod check;
#[doc(hidden)]
pub mod decode;
mod error;
#[cfg(feature = "files")]
mod finding;
#[doc(hidden)]
pub mod fitted;
#[cfg(feature = "files")]
pub mod ibs;
#[cfg(feature = "files")]
#[doc(hidden)]
pub mod library;
#[doc(hidden)]
pub mod params;
#[doc(hidden)]
pub mod sheet;
#[cfg(feature = "files")]
mod text;
pub mod tree;
mod version;
#[doc(hidden)]
pub mod wording;

#[doc(hidden)]
pub use error::{IbsError, ParamsError, ReadError};
#[cfg(feature = "files")]
pub use text::TextFile;
pub use version::Version;
