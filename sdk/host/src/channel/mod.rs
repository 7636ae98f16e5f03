//! Networks: their files, the pairing of their ports, cascades, and the analog ends.

mod amplifier;
mod arrivals;
mod band;
mod cascade;
mod crosstalk;
mod ends;
mod file;
mod impulse_text;
mod line;
mod network;
mod pairing;
mod paths;
mod ports;
mod quality;
mod source;
mod touchstone;
mod trace;
mod two_port;

pub(crate) use cascade::Cascade;
pub(crate) use ends::End;
pub(crate) use paths::{Aggressor, paths};
pub use ports::Ports;
pub use source::Channel;
