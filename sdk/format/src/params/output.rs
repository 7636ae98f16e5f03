//! Writes `AMI_parameters_out` without allocating: the names and parentheses are laid out once.

use std::fmt::Write;

use super::field::Field;
use super::schema::{Schema, Visible};
use super::sink::Sink;
use crate::ami::{Type, Usage};
use crate::error::ParamsError;
use crate::tree::MAX_BYTES;
use crate::wording::{Number, push_ascii};

/// The plan of a model's out string.
#[derive(Debug)]
pub struct OutputWriter {
    opening: String,
    /// One for each leaf; `None` where it is not returned.
    leaves: Vec<Option<Output>>,
    /// The parentheses still open after the last leaf, the root's excepted.
    closing: String,
}

#[derive(Debug)]
struct Output {
    /// All that stands between the previous leaf and this one's values.
    prefix: String,
    default: String,
    types: Vec<Type>,
    path: String,
    reserved: bool,
}

impl OutputWriter {
    /// For the string of Init and GetWave.
    pub fn new(schema: &Schema) -> Self {
        Self::of_usages(schema, Usage::is_output)
    }

    #[inline(never)]
    pub fn of_usages(schema: &Schema, is_written: fn(Usage) -> bool) -> Self {
        let mut writer = Self::empty(&schema.name);
        writer.leaves.resize_with(schema.slots.len(), || None);
        writer.plan(schema, &schema.visible, is_written);
        writer
    }

    /// For a model whose declaration cannot be used.
    pub fn empty(name: &str) -> Self {
        Self {
            opening: format!("({name}"),
            leaves: Vec::new(),
            closing: String::new(),
        }
    }

    /// While planning, `closing` holds the text that no leaf has claimed yet.
    fn plan(&mut self, schema: &Schema, entries: &[Visible], is_written: fn(Usage) -> bool) {
        for entry in entries
            .iter()
            .filter(|entry| has_output(schema, entry, is_written))
        {
            self.closing += &format!(" ({}", schema.name_of(entry));
            match entry {
                Visible::Branch { children, .. } => self.plan(schema, children, is_written),
                &Visible::Slot(index) => {
                    let slot = &schema.slots[index];
                    let mut default = String::new();
                    for (column, value) in slot.parameter.default_values().iter().enumerate() {
                        let atom = slot.parameter.type_at(column).atom(value);
                        push_atom(&mut default, &atom.text, atom.quoted);
                    }
                    self.leaves[index] = Some(Output {
                        prefix: std::mem::take(&mut self.closing),
                        default,
                        types: slot.parameter.types.clone(),
                        path: slot.path.clone(),
                        reserved: slot.reserved,
                    });
                }
            }
            self.closing.push(')');
        }
    }

    /// Room for the string whatever its numbers are, as long as its strings and tables do not grow.
    pub fn usual_capacity(&self) -> usize {
        let leaf = |output: &Output| {
            output.prefix.len() + output.default.len() + 25 * output.default.matches(' ').count()
        };
        self.opening.len()
            + self.closing.len()
            + self.leaves.iter().flatten().map(leaf).sum::<usize>()
            + 256
    }

    /// Replaces `text` with the current values. On an error `text` is unusable.
    pub fn write(&self, params: &impl Field, text: &mut String) -> Result<(), ParamsError> {
        self.write_with(&|sink| params.write(sink), text)
            .map_err(ParamsError::Output)
    }

    fn write_with(&self, walk: &dyn Fn(&mut dyn Sink), text: &mut String) -> Result<(), String> {
        text.clone_from(&self.opening);
        for reserved in [true, false] {
            if self
                .leaves
                .iter()
                .flatten()
                .any(|output| output.reserved == reserved)
            {
                let mut pass = Pass {
                    leaves: self.leaves.iter(),
                    reserved,
                    current: None,
                    count: 0,
                    text,
                    problem: None,
                };
                walk(&mut pass);
                pass.finish_leaf();
                pass.problem.map_or(Ok(()), Err)?;
            }
        }
        text.extend([&*self.closing, ")"]);
        if text.len() > MAX_BYTES {
            Err("the Out parameters take more than 16 MiB".into())
        } else {
            Ok(())
        }
    }

    /// The string for a failed call: the cause, then the parameters that the standard demands, at their defaults.
    pub fn failure(&self, cause: &str) -> String {
        let mut text = format!("{} (ami_error", self.opening);
        push_atom(&mut text, &cause[..cause.floor_char_boundary(4096)], true);
        text.push(')');

        for reserved in [true, false] {
            let outputs = self
                .leaves
                .iter()
                .flatten()
                .filter(|output| output.reserved == reserved);
            text.extend(outputs.flat_map(|output| [&*output.prefix, &output.default]));
        }
        text + &self.closing + ")"
    }
}

fn has_output(schema: &Schema, entry: &Visible, is_written: fn(Usage) -> bool) -> bool {
    match entry {
        Visible::Slot(index) => is_written(schema.slots[*index].parameter.usage),
        Visible::Branch { children, .. } => children
            .iter()
            .any(|child| has_output(schema, child, is_written)),
    }
}

fn push_atom(text: &mut String, atom: &str, quoted: bool) {
    let quote = if quoted { "\"" } else { "" };
    text.extend([" ", quote]);
    push_ascii(text, atom);
    text.push_str(quote);
}

/// One walk over the parameters. Reserved ones get a walk of their own, as they leave their branch for the root.
struct Pass<'a> {
    leaves: std::slice::Iter<'a, Option<Output>>,
    reserved: bool,
    current: Option<&'a Output>,
    count: usize,
    text: &'a mut String,
    problem: Option<String>,
}

impl Pass<'_> {
    /// IBIS has no empty table, so an empty one is returned as its template row.
    fn finish_leaf(&mut self) {
        if let (Some(output), 0) = (self.current.take(), self.count) {
            self.text.push_str(&output.default);
        }
    }
}

impl Sink for Pass<'_> {
    fn leaf(&mut self) -> bool {
        self.finish_leaf();
        self.current = self
            .leaves
            .next()
            .and_then(Option::as_ref)
            .filter(|output| output.reserved == self.reserved);
        self.count = 0;
        self.current
            .inspect(|output| self.text.push_str(&output.prefix))
            .is_some()
    }

    fn number(&mut self, value: f64) {
        let Some(output) = self.current else { return };
        let kind = output.types[self.count % output.types.len()];
        self.count += 1;
        // Writing to a String cannot fail.
        let _ = match kind {
            Type::Integer if f64::from(value as i32) == value => {
                write!(self.text, " {}", value as i32)
            }
            _ if kind != Type::Integer && value.is_finite() => {
                write!(self.text, " {}", Number(value))
            }
            _ => {
                let path = &output.path;
                self.problem = Some(format!(
                    "the model set `{path}` to {value}, which an IBIS {kind} cannot hold"
                ));
                Ok(())
            }
        };
    }

    fn boolean(&mut self, value: bool) {
        self.count += 1;
        self.text.push_str(if value { " True" } else { " False" });
    }

    fn string(&mut self, value: &str) {
        self.count += 1;
        push_atom(self.text, value, true);
    }
}
