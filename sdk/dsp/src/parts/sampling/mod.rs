//! From the wave to one sample a UI, and back to a wave.

mod aperture;
mod held_output;
mod history;
mod instants;
mod jittered_sampler;
mod sample_and_hold;
mod sample_loop;
mod sampler;
mod strobe;
mod summing_node;

pub use aperture::Aperture;
pub use held_output::HeldOutput;
pub use history::WaveHistory;
pub(crate) use instants::LARGEST_MOVE_UI;
pub use jittered_sampler::JitteredSampler;
pub use sample_and_hold::SampleAndHold;
pub use sample_loop::{NextUi, SampleLoop, Timebase};
pub use sampler::{IdealSampler, Sampler, Window};
pub use strobe::{ForwardedClock, Strobe};
pub use summing_node::SummingNode;
