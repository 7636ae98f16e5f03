//! The loop of a recovered clock, and what watches over it.

mod budget;
mod gear_shift;
mod interpolator;
mod lock_detector;
mod loop_filter;
mod phase_detector;
mod recovery;

pub use budget::ClockBudget;
pub use gear_shift::{GearShift, TapGears};
pub use interpolator::{Interpolator, PhaseInterpolator};
pub use lock_detector::LockDetector;
pub use loop_filter::{LoopFilter, LoopGains, ProportionalIntegral, Voting};
pub use phase_detector::{
    Alexander, Detector, LinearMuellerMuller, LockPoint, MuellerMuller, PhaseDetector,
};
pub use recovery::{Reacquisition, Recovery};
