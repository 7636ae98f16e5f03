//! Each result of the lab in each form.

pub mod case;
pub mod checked;
mod comparison;
mod correlation;
mod fitted;
mod junit;
mod model;
mod qualification;
mod rows;
mod run;
mod saved;
mod summary;
mod sweep;

pub use fitted::fit_failure;
pub use junit::junit;
pub use run::eye_svg;
