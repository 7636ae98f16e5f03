//! Finds a file's blocks of rows and their headings, and reads each row.

mod cursor;
mod head;
mod precision;
mod profile;
mod row;
mod shape;
mod source;
mod titles;

pub use cursor::{Found, Interlude, Rows};
pub use precision::Precision;
pub use shape::Column;
