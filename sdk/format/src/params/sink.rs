//! Where a field writes its values.

/// Receives the current values of a [`Field`](super::Field), leaf by leaf.
pub trait Sink {
    /// Starts the next leaf, and says whether its values are wanted.
    fn leaf(&mut self) -> bool;
    fn number(&mut self, value: f64);
    fn boolean(&mut self, value: bool);
    fn string(&mut self, value: &str);
}
