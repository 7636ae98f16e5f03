//! Symbols, jitter, noise and transforms. Nothing here knows a model or a file.

mod band_filter;
mod budget;
mod clock;
mod coding;
mod colour;
mod convolver;
mod modulation;
mod parallel;
mod path_filter;
mod pattern;
mod pattern_file;
mod random;
mod rows;
pub(crate) mod spectrum;
mod stimulus;
mod symbols;
mod white_noise;

pub(crate) use band_filter::BandFilter;
pub(crate) use budget::{Budget, Term};
pub(crate) use clock::{Clock, Stress};
pub(crate) use coding::Coding;
pub(crate) use colour::Colour;
pub(crate) use convolver::Convolver;
pub use modulation::Modulation;
pub(crate) use parallel::on_two_threads;
pub(crate) use path_filter::PathFilter;
pub use pattern::Pattern;
pub(crate) use random::{Purpose, Random};
pub(crate) use stimulus::Stimulus;
pub(crate) use symbols::Symbols;
pub(crate) use white_noise::WhiteNoise;
