//! The statistical flow: the analog responses, each model's Init in turn, and the eye that they imply.

mod hop;
mod init_flow;
mod latch;
mod route;

pub(crate) use hop::{Hop, segments, terminals};
pub(crate) use init_flow::{IDEAL_DELAY_UI, ideal_channel};
pub(crate) use latch::{AtLatch, decision_position};
pub(crate) use route::Route;
