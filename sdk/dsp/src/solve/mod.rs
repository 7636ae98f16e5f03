//! What Init computes: the MMSE taps of a [`Designer`], and behind [`Init`](crate::Init) the SNR and the joint search.
//! A [`ChannelEstimate`] finds the same from the wave, where Init was not told the truth.

mod band_edge;
mod blind;
mod capture;
mod channel_estimate;
mod converter_input;
mod cursors;
mod descent;
mod design;
mod inverse_ffe;
mod least_squares;
pub(crate) mod mmse;
mod placement;
mod redesign;
pub(crate) mod search;
mod sequence;
mod snr;

pub use channel_estimate::ChannelEstimate;
pub use converter_input::{Clipping, ConverterInput, jitter_noise_power};
pub use design::{Design, Designer, FeedbackTap, Reach};
pub use inverse_ffe::undo_ffe;
pub use placement::Groups;
pub use sequence::SlicerInput;
