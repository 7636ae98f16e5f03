//! One model with its analog end, its budgets and what it returns.

mod block_eyes;
mod caller;
mod health;
mod log;
pub(crate) mod modulation;
mod own_noise;
mod partner_noise;
pub(crate) mod sampler;
mod sampler_jitter;
mod seating;
mod side;
mod signalling;
mod tables;
mod terminal;
mod unused;

pub(crate) use block_eyes::BlockEyes;
pub(crate) use caller::Caller;
pub(crate) use log::Log;
pub(crate) use side::{Feed, Side, SuppliedClock};
pub(crate) use terminal::Terminal;
