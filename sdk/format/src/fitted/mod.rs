//! The tables that `cargo ami fit` writes and that models take: filters, and saturation curves.
//!
//! Users keep these files, so whatever format 1 accepts must always be read alike.

mod curve;
mod filters;
mod frame;
mod roles;

pub use curve::{read_curve, write_curve};
pub use filters::{
    Filter, has_headings_of_filters, read_filters, read_filters_with_roles, write_filters,
    write_gpz,
};
pub use frame::{declares_curve, declares_filters, open};
pub use roles::Role;
