//! The changes that `#[ami(...)]` attributes make to the declared tree.

use super::node::{Content, Grid, Leaf, Node, Shape};
use std::marker::PhantomData;

use super::field::{Field, Sink};
use crate::ami::rates::SYMBOL_RATES;
use crate::ami::{Role, Type, Usage, Value};

/// How a value of a field's type may be written in an attribute.
#[diagnostic::on_unimplemented(
    message = "a `{L}` is no value for a parameter of type `{Self}`",
    label = "write a value of the field's type here"
)]
pub trait Literal<L> {
    fn convert(literal: L) -> Self;
}

impl<T> Literal<T> for T {
    fn convert(literal: T) -> T {
        literal
    }
}

/// A field that can have a range.
#[diagnostic::on_unimplemented(
    message = "a parameter of type `{Self}` cannot have a range",
    note = "`range` is for numbers and Taps; for other types use `list = [...]`"
)]
pub trait Numeric {}

/// A field of type `T` while its attributes are applied.
pub struct Declare<T>(Node, PhantomData<T>);

impl<T: Field> Declare<T> {
    pub fn field(field: &'static str) -> Self {
        Self(
            Node {
                field,
                name: field.into(),
                ..T::declare()
            },
            PhantomData,
        )
    }

    /// A whole struct, from the branch of its fields.
    pub fn group(branch: Node) -> Self {
        Self(branch, PhantomData)
    }

    pub fn finish(self) -> Node {
        self.0
    }

    fn each_leaf(mut self, mut change: impl FnMut(usize, &mut Leaf)) -> Self {
        self.0
            .leaves()
            .into_iter()
            .enumerate()
            .for_each(|(index, leaf)| change(index, leaf));
        self
    }

    pub fn description(mut self, text: &str) -> Self {
        self.0.description = text.into();
        self
    }

    pub fn rename(mut self, name: &str) -> Self {
        self.0.name = name.into();
        self
    }

    pub fn hide_if(mut self, is_hidden: bool) -> Self {
        self.0.hidden = is_hidden;
        self
    }

    pub fn reserved(self, name: &str) -> Self {
        self.rename(name).each_leaf(|_, leaf| leaf.reserved = true)
    }

    pub fn shared(self) -> Self {
        self.each_leaf(|_, leaf| leaf.is_shared = true)
    }

    pub fn safeguard(self) -> Self {
        self.each_leaf(|_, leaf| leaf.is_safeguard = true)
    }

    pub fn constant(self) -> Self {
        self.each_leaf(|_, leaf| leaf.is_constant = true)
    }

    pub fn side(mut self, role: Role) -> Self {
        self.0.side = Some(role);
        self
    }

    /// It stands for this jitter budget, or for none.
    pub fn takes(self, budget: Option<&'static str>) -> Self {
        self.each_leaf(|_, leaf| leaf.takes = budget)
    }

    /// For the last name of a path in `show`.
    pub fn listed(mut self) -> Self {
        self.0.is_listed = true;
        self.hide_if(false)
    }

    pub fn hide_unlisted(mut self) -> Self {
        self.0.hide_unlisted();
        self
    }

    pub fn usage(self, usage: Usage) -> Self {
        self.each_leaf(|_, leaf| leaf.usage = Some(usage))
    }

    /// One type for every numeric column, or one type for each column.
    pub fn types(self, types: &[Type]) -> Self {
        self.each_leaf(|_, leaf| {
            let columns = leaf.types.iter_mut().zip(types.iter().cycle());
            columns
                .filter(|(column, _)| **column == Type::Float)
                .for_each(|(column, kind)| *column = *kind);
        })
    }

    pub fn default<L>(mut self, literal: L) -> Self
    where
        T: Literal<L>,
    {
        let mut values = leaf_values(T::convert(literal));
        if !self.0.takes("default", values.len()) {
            return self;
        }
        self.each_leaf(|index, leaf| {
            (leaf.default, leaf.default_is_given) = (std::mem::take(&mut values[index]), true)
        })
    }

    pub fn range(self, min: f64, max: f64) -> Self
    where
        T: Numeric,
    {
        self.each_leaf(|_, leaf| leaf.shape = Shape::Range(min, max, Grid::None))
    }

    /// A range for each tap.
    pub fn ranges<L>(mut self, minima: L, maxima: L) -> Self
    where
        T: Numeric + Literal<L>,
    {
        let [minima, maxima] =
            [minima, maxima].map(|bounds| leaf_values(T::convert(bounds)).concat());
        if !self.0.takes("ranges", minima.len()) {
            return self;
        }
        let number = |value: &Value| value.as_number().unwrap_or_default();
        self.each_leaf(|i, leaf| {
            leaf.shape = Shape::Range(number(&minima[i]), number(&maxima[i]), Grid::None)
        })
    }

    fn grid(self, grid: Grid) -> Self {
        self.each_leaf(|_, leaf| {
            if let Shape::Range(_, _, old) = &mut leaf.shape {
                *old = grid;
            }
        })
    }

    pub fn increment(self, delta: f64) -> Self {
        self.grid(Grid::Increment(delta))
    }

    pub fn steps(self, count: u32) -> Self {
        self.grid(Grid::Steps(count))
    }

    pub fn list<L, const N: usize>(mut self, entries: [L; N], tips: &[&str]) -> Self
    where
        T: Literal<L>,
    {
        let entries = entries.map(|entry| leaf_values(T::convert(entry)));
        if !entries
            .iter()
            .all(|entry| self.0.takes("list", entry.len()))
        {
            return self;
        }
        self.each_leaf(|index, leaf| {
            let values: Vec<Value> = entries
                .iter()
                .flat_map(|entry| entry[index].clone())
                .collect();
            if !tips.is_empty() {
                leaf.tips = values
                    .iter()
                    .cloned()
                    .zip(tips.iter().map(|&tip| tip.into()))
                    .collect();
            }
            leaf.shape = Shape::List(values);
        })
    }

    pub fn corner<L>(mut self, corners: [L; 3]) -> Self
    where
        T: Literal<L>,
    {
        let corners = corners.map(|corner| leaf_values(T::convert(corner)));
        if !corners
            .iter()
            .all(|corner| self.0.takes("corner", corner.len()))
        {
            return self;
        }
        self.each_leaf(|index, leaf| {
            leaf.default_is_given = false;
            leaf.shape = Shape::Corner(corners.each_ref().map(|corner| corner[index][0].clone()));
        })
    }

    pub fn labels(self, labels: &[&str]) -> Self {
        self.each_leaf(|_, leaf| {
            if let Shape::Table(old) = &mut leaf.shape {
                *old = labels.iter().map(|&label| label.into()).collect();
            }
        })
    }

    /// Changes a nested field. `_access` makes the compiler check its name and infer its type.
    pub fn with<U: Field>(
        mut self,
        field: &str,
        _access: fn(&T) -> &U,
        change: fn(Declare<U>) -> Declare<U>,
    ) -> Self {
        if !self.change_child(field, change) {
            self.0.lacks(field);
        }
        self
    }

    /// Changes the part that is called `field`, if this block holds that one itself.
    pub fn part<U: Field>(mut self, field: &str, change: fn(Declare<U>) -> Declare<U>) -> Self {
        self.change_child(field, change);
        self
    }

    fn change_child<U>(&mut self, field: &str, change: fn(Declare<U>) -> Declare<U>) -> bool {
        let Content::Branch(children) = &mut self.0.content else {
            return false;
        };
        let Some(child) = children.iter_mut().find(|child| child.field == field) else {
            return false;
        };
        let original = std::mem::replace(child, Node::branch("", Vec::new()));
        *child = change(Declare(original, PhantomData)).0;
        true
    }
}

/// The parameter that tells a host at which symbol rates a model runs.
pub fn symbol_rates(rates: &[(f64, f64)]) -> Node {
    Declare::<Vec<(f64, f64)>>::field(SYMBOL_RATES)
        .description("The symbol rates that the model runs at, in baud.")
        .usage(Usage::Info)
        .labels(&["lowest", "highest"])
        .default(rates.to_vec())
        .safeguard()
        .finish()
}

fn leaf_values(field: impl Field) -> Vec<Vec<Value>> {
    let mut leaves = Collector(Vec::new());
    field.write(&mut leaves);
    leaves.0
}

struct Collector(Vec<Vec<Value>>);

impl Collector {
    fn push(&mut self, value: Value) {
        if let Some(leaf) = self.0.last_mut() {
            leaf.push(value);
        }
    }
}

impl Sink for Collector {
    fn leaf(&mut self) -> bool {
        self.0.push(Vec::new());
        true
    }
    fn number(&mut self, value: f64) {
        self.push(Value::Number(value));
    }
    fn boolean(&mut self, value: bool) {
        self.push(Value::Boolean(value));
    }
    fn string(&mut self, value: &str) {
        self.push(Value::String(value.into()));
    }
}
