//! Where the runs of a study take place, and how they are watched.

mod job;
mod lab;
mod lifeline;
mod progress;
mod snapshot;
mod worker;

pub(crate) use job::{Job, Watcher};
pub use lab::{Lab, Project};
pub use progress::Progress;
pub(crate) use worker::{WORKER_WORD, serve};
