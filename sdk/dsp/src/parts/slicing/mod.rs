//! Deciding which symbols were sent.

mod pam;
mod sequence_detector;
mod slicer;

pub use pam::{Modulations, Pam, Pam4, Pam4Slicer};
pub use sequence_detector::{SequenceDetector, Viterbi};
pub use slicer::{Nrz, Slicer};
