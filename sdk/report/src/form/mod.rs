//! The forms that a result can take, and the pieces that each is made of.

pub mod csv;
pub mod html;
pub mod json;
mod report;
pub mod text;

pub use report::{Report, Table};
