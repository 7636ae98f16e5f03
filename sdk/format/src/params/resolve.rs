//! Turns the string a simulator sent into a value for every parameter.

use super::field::{Field, Reader, Slot};
use super::schema::{Schema, Visible};
use crate::ami::{Format, Type, Value, reserved};
use crate::error::ParamsError;
use crate::tree::{Item, Tree};
use crate::wording::{excerpt, nearest};

/// More messages than this help nobody, and would let a long input make a long `msg`.
const MAX_MESSAGES: usize = 20;

/// What an .ami file can have without a field for it.
const UNDECLARED: [&str; 3] = [
    "Description",
    reserved::Name::Ignore_Bits.text(),
    reserved::Name::Max_Init_Aggressors.text(),
];

impl Schema {
    /// Reads `AMI_parameters_in`. What is missing takes its default; what is unknown adds to `warnings`.
    pub fn read<P: Field>(&self, text: &str, warnings: &mut Vec<String>) -> Result<P, ParamsError> {
        let values = self.values(text, warnings).map_err(ParamsError::Input)?;
        Ok(P::read(&mut Reader {
            slots: &self.slots,
            values: &values,
            next: 0,
        }))
    }

    /// Apart from `read`, so that it is compiled here, for size, and not in the model's crate.
    #[inline(never)]
    fn values(&self, text: &str, warnings: &mut Vec<String>) -> Result<Vec<Vec<Value>>, String> {
        let trees = Tree::parse_all(text)
            .map_err(|error| format!("cannot read AMI_parameters_in: {error}"))?;
        let given = vec![None; self.slots.len()];
        let mut resolver = Resolver {
            schema: self,
            text,
            given,
            warnings,
            errors: Vec::new(),
        };
        trees.iter().for_each(|tree| resolver.root(tree));
        if !resolver.errors.is_empty() {
            return Err(resolver.errors.join("\n"));
        }
        let value_of = |slot: &Slot| {
            resolver.given[slot.source]
                .clone()
                .unwrap_or_else(|| slot.parameter.default_values())
        };
        Ok(self.slots.iter().map(value_of).collect())
    }
}

struct Resolver<'a> {
    schema: &'a Schema,
    text: &'a str,
    given: Vec<Option<Vec<Value>>>,
    warnings: &'a mut Vec<String>,
    errors: Vec<String>,
}

fn report(messages: &mut Vec<String>, message: impl FnOnce() -> String) {
    if messages.len() < MAX_MESSAGES {
        messages.push(message());
    } else if messages.len() == MAX_MESSAGES {
        messages.push("more of these are not shown".into());
    }
}

impl<'a> Resolver<'a> {
    fn root(&mut self, tree: &Tree) {
        let Schema { name, visible, .. } = self.schema;
        let holds_values = tree.atoms().next().is_some();
        let is_ours = tree.name.is_empty() || tree.name == *name;
        // Some simulators leave the root out, so that the outermost group is already a parameter.
        let names_parameter =
            self.lookup(visible, &tree.name).is_some() && (holds_values || !is_ours);
        if names_parameter || (holds_values && !is_ours) {
            return self.entry(tree, visible, "");
        }
        if !is_ours && !name.is_empty() {
            report(self.warnings, || {
                format!(
                    "the root is `{}` but this model is `{name}`; is the right .ami file in use?",
                    excerpt(&tree.name)
                )
            });
        }
        self.branch(tree, visible, "");
    }

    fn branch(&mut self, tree: &Tree, known: &'a [Visible], prefix: &str) {
        if let Some(atom) = tree.atoms().next() {
            report(&mut self.errors, || {
                let example = known
                    .first()
                    .map_or("name", |first| self.schema.name_of(first));
                let (group, value) = (excerpt(&tree.name), excerpt(&atom.text));
                format!(
                    "`{group}` is a group and cannot take `{value}`; name each value, as in ({group} ({example} ...))"
                )
            });
        }
        tree.children()
            .for_each(|child| self.entry(child, known, prefix));
    }

    fn entry(&mut self, tree: &Tree, known: &'a [Visible], prefix: &str) {
        match self.lookup(known, &tree.name) {
            Some(Visible::Slot(index)) => self.leaf(tree, *index),
            Some(Visible::Branch { name, children, .. }) => {
                self.branch(tree, children, &format!("{prefix}{name}."))
            }
            None if prefix.is_empty() && self.is_wrapper(tree) => self.branch(tree, known, prefix),
            None if UNDECLARED.contains(&&*tree.name) => {}
            None if reserved::GENERATED.contains(&&*tree.name) => {}
            None => report(self.warnings, || {
                let hint = nearest(
                    &tree.name,
                    known.iter().map(|entry| self.schema.name_of(entry)),
                );
                let hint = hint.map_or("this model has none".into(), |name| {
                    format!("the nearest is `{prefix}{name}`")
                });
                format!(
                    "unknown parameter `{prefix}{}` is ignored; {hint}",
                    excerpt(&tree.name)
                )
            }),
        }
    }

    fn is_wrapper(&self, tree: &Tree) -> bool {
        [
            "",
            "Model_Specific",
            "Reserved_Parameters",
            &self.schema.name,
        ]
        .contains(&&*tree.name)
    }

    fn lookup(&self, known: &'a [Visible], name: &str) -> Option<&'a Visible> {
        let find = |name: &str| {
            known
                .iter()
                .find(|entry| self.schema.name_of(entry) == name)
        };
        find(name).or_else(|| find(&tap_number(name)?.to_string()))
    }

    fn leaf(&mut self, tree: &Tree, index: usize) {
        let slot = &self.schema.slots[index];
        let Slot {
            parameter, path, ..
        } = slot;
        if !parameter.usage.is_input() {
            return report(self.warnings, || {
                format!(
                    "`{path}` has Usage {} and is ignored as input",
                    parameter.usage
                )
            });
        }
        match self.values(tree, slot) {
            Ok(values) => {
                if self.given[index].replace(values).is_some() {
                    report(self.warnings, || {
                        format!("`{path}` is given more than once; the last value counts")
                    });
                }
            }
            Err(problem) => report(&mut self.errors, || {
                format!("parameter `{path}`: {problem}")
            }),
        }
    }

    fn values(&self, tree: &Tree, slot: &Slot) -> Result<Vec<Value>, String> {
        let parameter = &slot.parameter;
        let is_table = matches!(parameter.format, Format::Table { .. });
        let mut words: Vec<&str> = Vec::new();
        for item in &tree.items {
            match item {
                Item::Atom(atom) => words.push(&atom.text),
                Item::Tree(row) if is_table && row.children().next().is_none() => {
                    words.extend(Some(&*row.name).filter(|name| !name.is_empty()));
                    words.extend(row.atoms().map(|atom| &*atom.text));
                }
                Item::Tree(group) => words.push(&self.text[group.span.clone()]),
            }
        }
        // An unquoted string may hold blanks and parentheses, as a Windows path does.
        let is_bare = tree.atoms().all(|atom| !atom.quoted)
            && !matches!(tree.items.first(), Some(Item::Tree(_)));
        if parameter.types == [Type::String] && !is_table && is_bare {
            words = vec![self.text[tree.name_span.end..tree.span.end - 1].trim()];
        }
        let values = parameter.accept(&words)?;
        let (min, max) = slot.limits;
        match values[0]
            .as_number()
            .filter(|number| !(min..=max).contains(number))
        {
            Some(number) => {
                let (min, max) = (min.max(i32::MIN.into()), max.min(i32::MAX.into()));
                Err(format!(
                    "`{number}` is not allowed; give a whole number from {min} to {max}"
                ))
            }
            None => Ok(values),
        }
    }
}

/// The tap that a simulator means by `pre1`, `main`, `post2` or `+1`.
fn tap_number(name: &str) -> Option<i32> {
    let count = |prefix: &str| {
        name.strip_prefix(prefix)?
            .parse::<u16>()
            .ok()
            .map(i32::from)
    };
    let precursor = count("pre").map(|count| -count);
    precursor
        .or(count("post"))
        .or((name == "main").then_some(0))
        .or(name.parse().ok())
}
