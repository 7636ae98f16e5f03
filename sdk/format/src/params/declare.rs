//! The changes that `#[ami(...)]` attributes make to the declared tree.

use super::node::{Content, Grid, Leaf, Node, Shape};
use std::marker::PhantomData;

use super::field::Field;
use super::sink::Sink;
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
///
/// Its methods are compiled into every model for each type, so they only pass a pointer on to code that is not.
pub struct Declare<T>(Box<Node>, PhantomData<T>);

impl<T: Field> Declare<T> {
    pub fn field(field: &'static str) -> Self {
        Self(T::declare().into_field(field), PhantomData)
    }

    /// A whole type, from its finished declaration.
    pub fn group(branch: Node) -> Self {
        Self(branch.into_field(""), PhantomData)
    }

    /// A struct, before its fields.
    pub fn branch(description: &str) -> Self {
        Self(Node::empty_branch(description), PhantomData)
    }

    /// Adds a field to it.
    pub fn and<U>(mut self, field: Declare<U>) -> Self {
        self.0.push(field.0);
        self
    }

    #[inline(never)]
    pub fn finish(self) -> Node {
        *self.0
    }

    fn each_leaf(mut self, mut change: impl FnMut(usize, &mut Leaf)) -> Self {
        self.0.each_leaf(&mut change);
        self
    }

    pub fn description(mut self, text: &str) -> Self {
        self.0.describe(text);
        self
    }

    pub fn rename(mut self, name: &str) -> Self {
        self.0.rename(name);
        self
    }

    pub fn hide_if(mut self, is_hidden: bool) -> Self {
        self.0.hidden = is_hidden;
        self
    }

    /// The caller looks up its `usual` usage, so that a model holds no table of the reserved parameters.
    pub fn reserved(self, name: &str, usual: Usage) -> Self {
        self.rename(name).each_leaf(|_, leaf| {
            leaf.reserved = true;
            leaf.usage = leaf.usage.or(Some(usual));
        })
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

    /// It stands for this jitter budget.
    pub fn takes(self, budget: &'static str) -> Self {
        self.each_leaf(|_, leaf| leaf.takes = Some(budget))
    }

    /// For a clock: only that of an ADC takes the declared jitter, and it must.
    pub fn of_adc(self, is_of_adc: bool) -> Self {
        self.each_leaf(|_, leaf| leaf.is_of_adc = is_of_adc)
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
        self.0.set_default(&leaf_values(T::convert(literal)));
        self
    }

    pub fn range(mut self, min: f64, max: f64) -> Self
    where
        T: Numeric,
    {
        self.0.set_range(min, max);
        self
    }

    /// A range for each tap.
    pub fn ranges<L>(mut self, minima: L, maxima: L) -> Self
    where
        T: Numeric + Literal<L>,
    {
        self.0.set_ranges(
            &leaf_values(T::convert(minima)),
            &leaf_values(T::convert(maxima)),
        );
        self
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
        self.0.set_list(&entries, tips);
        self
    }

    pub fn corner<L>(mut self, corners: [L; 3]) -> Self
    where
        T: Literal<L>,
    {
        let corners = corners.map(|corner| leaf_values(T::convert(corner)));
        self.0.set_corners(&corners);
        self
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
        self.0
            .change_child(field, &|child| change(Declare(child, PhantomData)).0)
    }
}

/// The values of each leaf.
type LeafValues = Vec<Vec<Value>>;

impl Node {
    #[inline(never)]
    fn empty_branch(description: &str) -> Box<Self> {
        Box::new(Self::branch(description, Vec::new()))
    }

    #[inline(never)]
    #[allow(clippy::boxed_local, reason = "its callers only pass a pointer")]
    fn push(&mut self, child: Box<Self>) {
        if let Content::Branch(children) = &mut self.content {
            children.push(*child);
        }
    }

    #[inline(never)]
    fn into_field(self, field: &'static str) -> Box<Self> {
        let name = field.into();
        Box::new(Self {
            field,
            name,
            ..self
        })
    }

    #[inline(never)]
    fn each_leaf(&mut self, change: &mut dyn FnMut(usize, &mut Leaf)) {
        for (index, leaf) in self.leaves().into_iter().enumerate() {
            change(index, leaf);
        }
    }

    #[inline(never)]
    fn describe(&mut self, text: &str) {
        self.description = text.into();
    }

    #[inline(never)]
    fn rename(&mut self, name: &str) {
        self.name = name.into();
    }

    #[inline(never)]
    fn set_default(&mut self, values: &LeafValues) {
        if self.takes("default", values.len()) {
            self.each_leaf(&mut |index, leaf| {
                leaf.default = values[index].clone();
                leaf.default_is_given = true;
            });
        }
    }

    #[inline(never)]
    fn set_range(&mut self, min: f64, max: f64) {
        self.each_leaf(&mut |_, leaf| leaf.shape = Shape::Range(min, max, Grid::None));
    }

    fn set_ranges(&mut self, minima: &LeafValues, maxima: &LeafValues) {
        let number = |values: &[Value]| values[0].as_number().unwrap_or_default();
        if self.takes("ranges", minima.len()) {
            self.each_leaf(&mut |tap, leaf| {
                leaf.shape = Shape::Range(number(&minima[tap]), number(&maxima[tap]), Grid::None);
            });
        }
    }

    fn set_list(&mut self, entries: &[LeafValues], tips: &[&str]) {
        if !entries.iter().all(|entry| self.takes("list", entry.len())) {
            return;
        }
        self.each_leaf(&mut |index, leaf| {
            let values: Vec<Value> = entries
                .iter()
                .flat_map(|entry| entry[index].clone())
                .collect();
            if !tips.is_empty() {
                let tips = tips.iter().map(|&tip| tip.into());
                leaf.tips = values.iter().cloned().zip(tips).collect();
            }
            leaf.shape = Shape::List(values);
        });
    }

    fn set_corners(&mut self, corners: &[LeafValues; 3]) {
        if corners
            .iter()
            .all(|corner| self.takes("corner", corner.len()))
        {
            self.each_leaf(&mut |index, leaf| {
                leaf.default_is_given = false;
                leaf.shape =
                    Shape::Corner(corners.each_ref().map(|corner| corner[index][0].clone()));
            });
        }
    }

    /// Says whether it has that child.
    #[inline(never)]
    fn change_child(&mut self, field: &str, change: &dyn Fn(Box<Self>) -> Box<Self>) -> bool {
        let Content::Branch(children) = &mut self.content else {
            return false;
        };
        let Some(child) = children.iter_mut().find(|child| child.field == field) else {
            return false;
        };
        let original = std::mem::replace(child, Self::branch("", Vec::new()));
        *child = *change(Box::new(original));
        true
    }
}

/// The parameter that tells a host at which symbol rates a model runs.
pub fn symbol_rates(rates: &[(f64, f64)]) -> Declare<Vec<(f64, f64)>> {
    Declare::<Vec<(f64, f64)>>::field(SYMBOL_RATES)
        .description("The symbol rates that the model runs at, in baud.")
        .usage(Usage::Info)
        .labels(&["lowest", "highest"])
        .default(rates.to_vec())
        .safeguard()
}

fn leaf_values(field: impl Field) -> LeafValues {
    let mut leaves = Collector(Vec::new());
    field.write(&mut leaves);
    leaves.0
}

struct Collector(LeafValues);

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
