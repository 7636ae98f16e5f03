//! LTspice's exports.

use super::dialect::Dialect;
use crate::cells::cell::{Cell, Notation};

pub struct Ltspice;

impl Dialect for Ltspice {
    /// Of `(-3dB,12°)`, whose degree sign is seldom UTF-8.
    fn pair(&self, cell: &str) -> Option<Cell> {
        let (decibels, degrees) = cell.split_once("dB,")?;
        let degrees = degrees.trim_end_matches(|c: char| !c.is_ascii() || c == '?');
        Cell::pair(decibels, degrees, Notation::DbDegrees)
    }

    /// Of `Step Information: Rs=1K  (Run: 1/2)`.
    fn run_title<'a>(&self, line: &'a str) -> Option<&'a str> {
        line.strip_prefix("Step Information:")?.split("  (").next()
    }
}
