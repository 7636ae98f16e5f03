//! Cells of rows and of headings, as every tool writes them.

pub mod cell;
pub mod cut;
pub mod titles;
