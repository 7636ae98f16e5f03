//! A List that is made from an enum.

use super::field::Reader;
use super::node::{Node, Shape};
use super::sink::Sink;
use crate::ami::{Type, Value};

/// One variant: its value, and its List_Tip, which may be empty.
#[derive(Clone, Copy, Debug)]
pub enum Entry {
    Text(&'static str, &'static str),
    Number(f64, &'static str),
}

impl Entry {
    fn with_tip(self) -> (Value, String) {
        match self {
            Self::Text(text, tip) => (Value::String(text.into()), tip.into()),
            Self::Number(number, tip) => (Value::Number(number), tip.into()),
        }
    }

    /// The index of the one that the simulator sent.
    #[inline(never)]
    pub fn read(entries: &[Self], reader: &mut Reader) -> usize {
        let value = reader.value();
        let is_sent = |entry: &Self| entry.with_tip().0 == *value;
        entries.iter().position(is_sent).unwrap_or(0)
    }

    pub fn write(self, sink: &mut dyn Sink) {
        match self {
            _ if !sink.leaf() => {}
            Self::Text(text, _) => sink.string(text),
            Self::Number(number, _) => sink.number(number),
        }
    }
}

impl Node {
    /// `default` is an index.
    #[inline(never)]
    pub fn choice(description: &str, entries: &[Entry], default: usize) -> Self {
        let values: Vec<Value> = entries.iter().map(|entry| entry.with_tip().0).collect();
        let kind = match entries[0] {
            Entry::Text(..) => Type::String,
            Entry::Number(..) => Type::Integer,
        };
        let mut node = Self::leaf(
            vec![kind],
            vec![values[default].clone()],
            Shape::List(values),
        );
        node.leaves()[0].tips = entries.iter().map(|entry| entry.with_tip()).collect();
        node.description = description.into();
        node
    }
}
