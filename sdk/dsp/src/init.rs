//! The context of Init.

use std::fmt::Display;

use crate::{Impulse, Timing};

/// What the simulator hands to Init.
#[derive(Debug)]
pub struct Init<'a> {
    /// The responses to equalise.
    pub impulse: Impulse<'a>,
    /// The time base, which also holds for every later wave.
    pub timing: Timing,
    log: &'a mut Vec<String>,
}

impl<'a> Init<'a> {
    /// `samples` holds whole columns of `rows` each.
    #[doc(hidden)]
    pub fn new(samples: &'a mut [f64], rows: usize, timing: Timing, log: &'a mut Vec<String>) -> Self {
        Self { impulse: Impulse { samples, rows, timing }, timing, log }
    }

    /// Adds a line to the message that the simulator shows or logs.
    pub fn log(&mut self, line: impl Display) {
        self.log.push(line.to_string());
    }
}
