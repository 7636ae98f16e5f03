//! What any table of text is made of: separators, numbers, units and headings.
//!
//! The fitted tables that models read are built on it, and so is `ami-data`, which reads other tools' tables.

mod heading;
mod marks;
mod numbers;
mod separator;
mod titles;
mod units;

pub use heading::{Heading, Part};
pub use marks::{DecimalMarks, THOUSANDS_MARKS, has_thousands_marks};
pub use numbers::{complex_number, measure, number};
pub use separator::{SEPARATORS, Separator, unquoted};
pub use titles::{add_units, are_units, cut_title, readings, without_marks};
pub use units::{LOST_UNIT, Quantity, Unit, is_unit};
