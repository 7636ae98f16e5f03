//! The taps of an FFE or a DFE: how they are held, limited, rounded and adapted.

mod dac;
mod feedback_taps;
mod floating;
mod forward_taps;
mod limits;
mod number_format;
mod placed_taps;
mod rule;
mod shift_register;
mod tail;
mod weights;

pub use dac::{Codes, Dac, DacLevels, UnsignedDac};
pub use feedback_taps::FeedbackTaps;
pub use floating::{Floating, FloatingFfe, FloatingTaps};
pub use forward_taps::ForwardTaps;
pub use limits::TapLimits;
pub use number_format::{FixedPoint, NumberFormat};
pub use placed_taps::PlacedTaps;
pub use rule::{AdaptationRule, Damped, Lms, SignSign};
pub use tail::{Tail, TailTap};
