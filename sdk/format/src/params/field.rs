//! What a field of a model does: it declares, reads and writes its leaves.

use super::node::Node;
use super::sink::Sink;
use super::watcher::Watcher;
use crate::ami::{Parameter, Value};

/// A type that can be a field of a [`Params`](super::Params) struct: a number, a string, a table, or anything with `#[derive(Params)]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an AMI parameter",
    label = "not a parameter type",
    note = "use f64, an integer type, bool, String, Taps, a Vec of tuples, or a struct or enum with #[derive(Params)]",
    note = "for a field that is no parameter, add #[ami(skip)]"
)]
pub trait Field: Sized {
    /// Whether it may hold Rx_Use_Clock_Input. Other models then have no code for that.
    const TAKES_CLOCK: bool = false;
    /// The same for the budget of a recovered clock.
    const REPORTS_CLOCK: bool = false;
    /// Whether it is a chain with a control function.
    const HAS_CONTROL: bool = false;

    /// Its parameters. The derive macro writes this method and the next three.
    fn declare() -> Node;
    /// Takes its values from the simulator's string.
    fn read(reader: &mut Reader) -> Self;
    /// Gives its values for the out string.
    fn write(&self, sink: &mut dyn Sink);
    /// Shows its values to a [`Written`](super::Written), which may move a number.
    fn watch(&mut self, watcher: &mut Watcher) {
        self.write(watcher);
        watcher.end_leaf();
    }
}

/// A field that is one parameter, so that a chain does not take it for a block.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a block",
    note = "if `{Self}` is a struct of blocks, it lacks `derive(Chain)`: write #[derive(Params, Chain)] above it",
    note = "if it is a group of parameters, mark the field #[ami(usage = In)]; if it is state, #[ami(skip)]"
)]
pub trait PlainValue {}

impl Field for () {
    fn declare() -> Node {
        Node::branch("", Vec::new())
    }
    fn read(_: &mut Reader) {}
    fn write(&self, _: &mut dyn Sink) {}
}

#[derive(Debug)]
pub(super) struct Slot {
    pub(super) parameter: Parameter,
    pub(super) path: String,
    pub(super) reserved: bool,
    pub(super) is_shared: bool,
    pub(super) is_constant: bool,
    pub(super) limits: (f64, f64),
    /// The slot whose input it takes, which is mostly itself.
    pub(super) source: usize,
}

/// Hands a [`Field`] its validated values, leaf by leaf.
pub struct Reader<'a> {
    pub(super) slots: &'a [Slot],
    pub(super) values: &'a [Vec<Value>],
    pub(super) next: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn leaf(&mut self) -> (&'a Parameter, &'a [Value]) {
        self.next += 1;
        (
            &self.slots[self.next - 1].parameter,
            &self.values[self.next - 1],
        )
    }

    /// How many leaves it has handed out.
    pub fn position(&self) -> usize {
        self.next
    }

    pub fn value(&mut self) -> &'a Value {
        &self.leaf().1[0]
    }
}
