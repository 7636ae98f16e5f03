//! Work that calls a model, and so may crash or hang.

use std::cell::Cell;
use std::fmt::Arguments;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

pub trait Job: Serialize + DeserializeOwned {
    /// Tells a worker which kind of job to read.
    const NAME: &str;
    type Output: Serialize + DeserializeOwned + Send;

    fn carry_out(&self, watcher: &Watcher) -> Self::Output;
}

/// What a job is about to do, so that a crash or a hang can be traced to it.
#[derive(Default)]
pub struct Step {
    pub words: String,
    /// The work that is done, and all of it. Both are 0 where that is not known.
    pub share: [usize; 2],
}

impl Step {
    pub fn to_line(&self) -> String {
        let [done, total] = self.share;
        format!("{done} {total} {}\n", self.words.replace('\n', " "))
    }

    pub fn from_line(line: &str) -> Option<Self> {
        let mut parts = line.splitn(3, ' ');
        let share = [parts.next()?.parse().ok()?, parts.next()?.parse().ok()?];
        Some(Self {
            words: parts.next()?.into(),
            share,
        })
    }
}

/// A job's line to whoever runs it.
pub struct Watcher<'a> {
    hear: &'a dyn Fn(Step),
    pub is_stopped: &'a dyn Fn() -> bool,
    last_beat: Cell<Instant>,
}

impl<'a> Watcher<'a> {
    pub fn new(hear: &'a dyn Fn(Step), is_stopped: &'a dyn Fn() -> bool) -> Self {
        Self {
            hear,
            is_stopped,
            last_beat: Cell::new(Instant::now()),
        }
    }

    pub fn step(&self, words: &str) {
        (self.hear)(Step {
            words: words.into(),
            ..Step::default()
        });
    }

    /// Tells now and then that a long job is alive.
    pub fn beat(&self, share: [usize; 2], words: Arguments) {
        if self.last_beat.get().elapsed() > Duration::from_millis(200) {
            (self.hear)(Step {
                words: words.to_string(),
                share,
            });
            self.last_beat.set(Instant::now());
        }
    }
}
