//! The Rust types that can be parameters.

use std::ops::{Deref, DerefMut, RangeInclusive};

use super::declare::{Literal, Numeric};
use super::field::{Field, PlainValue, Reader};
use super::node::{Node, Shape};
use super::sink::Sink;
use super::watcher::{Allowed, Watcher};
use crate::ami::{Format, Parameter, Type, Value};

/// A plain value: a parameter by itself, or a column of a table.
pub trait Cell: Sized {
    const TYPE: Type;
    fn zero() -> Value;
    fn from_value(value: &Value) -> Self;
    fn put(&self, sink: &mut dyn Sink);
}

macro_rules! cell {
    ($rust:ty, $kind:ident, $zero:expr, |$value:ident| $from:expr, |$this:ident, $sink:ident| $put:expr) => {
        impl Cell for $rust {
            const TYPE: Type = Type::$kind;
            fn zero() -> Value {
                $zero
            }
            fn from_value($value: &Value) -> Self {
                $from
            }
            fn put(&self, $sink: &mut dyn Sink) {
                let $this = self;
                $put
            }
        }
    };
}
cell!(
    f64,
    Float,
    Value::Number(0.0),
    |value| number(value),
    |this, sink| sink.number(*this)
);
cell!(
    i32,
    Integer,
    Value::Number(0.0),
    |value| number(value) as i32,
    |this, sink| sink.number((*this).into())
);
cell!(
    bool,
    Boolean,
    Value::Boolean(false),
    |value| *value == Value::Boolean(true),
    |this, sink| sink.boolean(*this)
);
cell!(
    String,
    String,
    Value::String(String::new()),
    |value| value.as_str().unwrap_or("").into(),
    |this, sink| sink.string(this)
);

fn number(value: &Value) -> f64 {
    value.as_number().unwrap_or_default()
}

macro_rules! watch_number {
    () => {
        #[inline]
        fn watch(&mut self, watcher: &mut Watcher) {
            *self = watcher.held(*self as f64) as Self;
        }
    };
}

macro_rules! plain_fields {
    ($($rust:ty $(: $watch:ident)?),*) => {$(
        impl Field for $rust {
            #[inline(never)]
            fn declare() -> Node {
                Node::leaf(vec![Self::TYPE], vec![Self::zero()], Shape::Value)
            }
            fn read(reader: &mut Reader) -> Self {
                Self::from_value(reader.value())
            }
            fn write(&self, sink: &mut dyn Sink) {
                if sink.leaf() {
                    self.put(sink);
                }
            }
            $($watch!();)?
        }

        impl Row for $rust {
            const TYPES: &[Type] = &[Self::TYPE];
            fn zeros() -> Vec<Value> {
                vec![Self::zero()]
            }
            fn from_values(values: &[Value]) -> Self {
                Self::from_value(&values[0])
            }
            fn put_all(&self, sink: &mut dyn Sink) {
                self.put(sink);
            }
        }
    )*};
}
plain_fields!(f64: watch_number, i32: watch_number, bool, String);

macro_rules! integer_fields {
    ($($rust:ty)*) => {$(
        impl Field for $rust {
            fn declare() -> Node {
                let mut node = i32::declare();
                node.leaves()[0].limits = (Self::MIN as f64, Self::MAX as f64);
                node
            }
            fn read(reader: &mut Reader) -> Self {
                f64::read(reader) as Self
            }
            fn write(&self, sink: &mut dyn Sink) {
                (*self as f64).write(sink);
            }
            fn watch(&mut self, watcher: &mut Watcher) {
                // A 64-bit count need not survive the way through f64.
                let held = watcher.held(*self as f64);
                if held != *self as f64 {
                    *self = held as Self;
                }
            }
        }

        impl Numeric for $rust {}
    )*};
}
integer_fields!(i8 i16 i64 u8 u16 u32 u64 usize);
impl Numeric for f64 {}
impl Numeric for i32 {}

impl Literal<i32> for f64 {
    fn convert(literal: i32) -> Self {
        literal.into()
    }
}

impl Literal<&str> for String {
    fn convert(literal: &str) -> Self {
        literal.into()
    }
}

/// A row of a table.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a row of a table",
    note = "use f64, i32, bool or String, a tuple of up to twelve of them, or an array of one of them"
)]
pub trait Row: Sized {
    const TYPES: &[Type];
    fn zeros() -> Vec<Value>;
    fn from_values(values: &[Value]) -> Self;
    fn put_all(&self, sink: &mut dyn Sink);
}

/// A row as an attribute spells it: `&str` for `String`.
pub trait RowLiteral<L> {
    fn convert_row(literal: L) -> Self;
}

impl<C: Cell + Literal<L>, L> RowLiteral<L> for C {
    fn convert_row(literal: L) -> Self {
        C::convert(literal)
    }
}

macro_rules! tuple_rows {
    ($_last:tt) => {};
    (($first:ident $first_literal:ident) $($rest:tt)+) => {
        tuple_rows!(@one ($first $first_literal) $($rest)+);
        tuple_rows!($($rest)+);
    };
    (@one $(($cell:ident $literal:ident))+) => {
        #[allow(non_snake_case)]
        impl<$($cell: Cell),+> Row for ($($cell,)+) {
            const TYPES: &[Type] = &[$($cell::TYPE),+];
            fn zeros() -> Vec<Value> {
                vec![$($cell::zero()),+]
            }
            fn from_values(values: &[Value]) -> Self {
                let [$($cell),+] = std::array::from_fn(|column| &values[column]);
                ($($cell::from_value($cell),)+)
            }
            fn put_all(&self, sink: &mut dyn Sink) {
                let ($($cell,)+) = self;
                $($cell.put(sink);)+
            }
        }

        #[allow(non_snake_case)]
        impl<$($cell: Literal<$literal>, $literal),+> RowLiteral<($($literal,)+)> for ($($cell,)+) {
            fn convert_row(($($literal,)+): ($($literal,)+)) -> Self {
                ($($cell::convert($literal),)+)
            }
        }
    };
}
tuple_rows!((A La) (B Lb) (C Lc) (D Ld) (E Le) (F Lf) (G Lg) (H Lh) (I Li) (J Lj) (K Lk) (M Lm));

impl<C: Cell, const N: usize> Row for [C; N] {
    const TYPES: &[Type] = &[C::TYPE; N];
    fn zeros() -> Vec<Value> {
        vec![C::zero(); N]
    }
    fn from_values(values: &[Value]) -> Self {
        std::array::from_fn(|column| C::from_value(&values[column]))
    }
    fn put_all(&self, sink: &mut dyn Sink) {
        self.iter().for_each(|cell| cell.put(sink));
    }
}

impl<C: Literal<L>, L, const N: usize> RowLiteral<[L; N]> for [C; N] {
    fn convert_row(literal: [L; N]) -> Self {
        literal.map(C::convert)
    }
}

impl<R: Row> Field for Vec<R> {
    fn declare() -> Node {
        Node::leaf(R::TYPES.to_vec(), R::zeros(), Shape::Table(Vec::new()))
    }
    fn read(reader: &mut Reader) -> Self {
        reader
            .leaf()
            .1
            .chunks_exact(R::TYPES.len())
            .map(R::from_values)
            .collect()
    }
    fn write(&self, sink: &mut dyn Sink) {
        if sink.leaf() {
            self.iter().for_each(|row| row.put_all(sink));
        }
    }
}

impl<R: RowLiteral<L>, L, const N: usize> Literal<[L; N]> for Vec<R> {
    fn convert(literal: [L; N]) -> Self {
        literal.into_iter().map(R::convert_row).collect()
    }
}

macro_rules! distribution {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident),+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: f64),+
        }

        impl Field for $name {
            fn declare() -> Node {
                let zeros = [$(Self::default().$field),+];
                Node::leaf(vec![Type::Float], zeros.map(Value::Number).into(), Shape::Distribution(Format::$name(zeros)))
            }
            fn read(reader: &mut Reader) -> Self {
                let mut numbers = reader.leaf().1.iter().map(number);
                Self { $($field: numbers.next().unwrap_or_default()),+ }
            }
            fn write(&self, sink: &mut dyn Sink) {
                if sink.leaf() {
                    $(sink.number(self.$field);)+
                }
            }
        }
    };
}

distribution! {
    /// A parameter of format Gaussian.
    Gaussian {
        /// The mean.
        mean,
        /// The standard deviation.
        sigma
    }
}

distribution! {
    /// A parameter of format Dual-Dirac: two Gaussians with one sigma.
    DualDirac {
        /// The first mean.
        mean_1,
        /// The second mean.
        mean_2,
        /// The standard deviation of both.
        sigma
    }
}

distribution! {
    /// A parameter of format DjRj: a uniform distribution convolved with a Gaussian.
    DjRj {
        /// The least deterministic jitter.
        min_dj,
        /// The greatest deterministic jitter.
        max_dj,
        /// The standard deviation of the random jitter.
        sigma
    }
}

fn limits(format: &Format) -> RangeInclusive<f64> {
    let listed = || {
        let numbers = || format.listed_values().into_iter().map(number);
        Some((numbers().reduce(f64::min)?, numbers().reduce(f64::max)?))
            .filter(|_| !matches!(format, Format::Value(_)))
    };
    let (min, max) = format
        .ends()
        .or_else(listed)
        .unwrap_or((f64::MIN, f64::MAX));
    min..=max
}

/// Simulators send every parameter, so only a value other than the default shows that a user chose it.
fn was_set(parameter: &Parameter, values: &[Value]) -> bool {
    !matches!(parameter.format, Format::Corner(_)) && parameter.default_values() != values
}

/// The weights of a delay line, from tap `FIRST` to tap `LAST`: a group of parameters of Type Tap.
///
/// Tap 0 is the main cursor, so `Taps<-1, 2>` has one precursor and two postcursors. It dereferences to a slice
/// that starts at tap `FIRST`. Unless `default` says otherwise, the main cursor is 1 and the others are 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Taps<const FIRST: i32, const LAST: usize> {
    weights: Vec<f64>,
    limits: Vec<RangeInclusive<f64>>,
    was_set: bool,
}

impl<const FIRST: i32, const LAST: usize> Taps<FIRST, LAST> {
    /// The weight of a tap by its number, as the .ami file has it. Square brackets count from the first tap instead.
    pub fn tap(&self, number: i32) -> f64 {
        self.weights[Self::index_of(number)]
    }

    /// As [`tap`](Self::tap), to write it: `*taps.tap_mut(-1) = 0.1`.
    pub fn tap_mut(&mut self, number: i32) -> &mut f64 {
        &mut self.weights[Self::index_of(number)]
    }

    fn index_of(number: i32) -> usize {
        assert!(
            (FIRST..=LAST as i32).contains(&number),
            "there is no tap {number}; the taps are {FIRST} to {LAST}"
        );
        (number - FIRST) as usize
    }

    /// The range declared for each tap, for adaptation to stay within.
    pub fn limits(&self) -> &[RangeInclusive<f64>] {
        &self.limits
    }

    /// Whether the simulator sent anything but the defaults. Only the first call says so.
    pub fn take_was_set(&mut self) -> bool {
        std::mem::take(&mut self.was_set)
    }
}

impl<const FIRST: i32, const LAST: usize> Deref for Taps<FIRST, LAST> {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.weights
    }
}

impl<const FIRST: i32, const LAST: usize> DerefMut for Taps<FIRST, LAST> {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.weights
    }
}

// These two are apart from the type, so that they are compiled here, for size, and not in the model's crate.
#[inline(never)]
fn declare_taps(first: i32, last: i32) -> Node {
    let tap = |index: i32| {
        let default = Value::Number(f64::from(index == 0));
        let mut node = Node::leaf(vec![Type::Tap], vec![default], Shape::Value);
        node.name = index.to_string();
        node
    };
    Node::branch("", (first..=last).map(tap).collect())
}

/// Says whether the tap was set.
#[inline(never)]
fn read_tap(
    reader: &mut Reader,
    weights: &mut Vec<f64>,
    ranges: &mut Vec<RangeInclusive<f64>>,
) -> bool {
    let (tap, values) = reader.leaf();
    weights.push(number(&values[0]));
    ranges.push(limits(&tap.format));
    was_set(tap, values)
}

impl<const FIRST: i32, const LAST: usize> Field for Taps<FIRST, LAST> {
    fn declare() -> Node {
        const {
            assert!(
                FIRST <= LAST as i32,
                "Taps<FIRST, LAST> needs FIRST <= LAST, as in Taps<-1, 2>"
            )
        };
        declare_taps(FIRST, LAST as i32)
    }
    fn read(reader: &mut Reader) -> Self {
        let mut taps = Self {
            weights: Vec::new(),
            limits: Vec::new(),
            was_set: false,
        };
        for _ in FIRST..=LAST as i32 {
            taps.was_set |= read_tap(reader, &mut taps.weights, &mut taps.limits);
        }
        taps
    }
    fn write(&self, sink: &mut dyn Sink) {
        self.weights.iter().for_each(|weight| weight.write(sink));
    }
    fn watch(&mut self, watcher: &mut Watcher) {
        for weight in &mut self.weights {
            weight.watch(watcher);
        }
    }
}

impl<const FIRST: i32, const LAST: usize> Numeric for Taps<FIRST, LAST> {}

impl<const FIRST: i32, const LAST: usize, const N: usize> Literal<[f64; N]> for Taps<FIRST, LAST> {
    fn convert(literal: [f64; N]) -> Self {
        Self {
            weights: literal.into(),
            limits: Vec::new(),
            was_set: false,
        }
    }
}

/// A number that knows the values declared for it, so that a block adapts within the range its user chose.
#[derive(Clone, Debug, PartialEq)]
pub struct Tunable {
    /// The current value.
    pub value: f64,
    allowed: Allowed,
    limits: RangeInclusive<f64>,
    was_set: bool,
}

impl Tunable {
    /// Whether the simulator sent anything but the default. Only the first call says so.
    pub fn take_was_set(&mut self) -> bool {
        std::mem::take(&mut self.was_set)
    }

    /// The lowest and highest value declared.
    pub fn limits(&self) -> RangeInclusive<f64> {
        self.limits.clone()
    }

    /// The declared value that is nearest to `value`: within the range, and on its grid or in its list.
    pub fn nearest(&self, value: f64) -> f64 {
        self.allowed.nearest(value)
    }

    /// The values to try in a search: every step of a list or a grid, or 41 spread over a plain range.
    pub fn candidates(&self) -> Vec<f64> {
        let Allowed { min, max, step, .. } = self.allowed;
        if !self.allowed.list.is_empty() {
            return self.allowed.list.clone();
        }
        if self.allowed == Allowed::ANY {
            return vec![self.value];
        }

        let step = if step > 0.0 { step } else { (max - min) / 40.0 };
        let steps = ((max - min) / step).round() as usize;
        (0..=steps)
            .step_by(steps / 1024 + 1)
            .map(|index| (min + index as f64 * step).min(max))
            .collect()
    }
}

impl Field for Tunable {
    fn declare() -> Node {
        f64::declare()
    }
    fn read(reader: &mut Reader) -> Self {
        let (parameter, values) = reader.leaf();
        Self {
            value: number(&values[0]),
            allowed: Allowed::of(&parameter.format, parameter.types[0]),
            limits: limits(&parameter.format),
            was_set: was_set(parameter, values),
        }
    }
    fn write(&self, sink: &mut dyn Sink) {
        self.value.write(sink);
    }
    fn watch(&mut self, watcher: &mut Watcher) {
        self.value.watch(watcher);
    }
}

impl Numeric for Tunable {}

impl Literal<f64> for Tunable {
    fn convert(value: f64) -> Self {
        Self {
            value,
            allowed: Allowed::ANY,
            limits: f64::MIN..=f64::MAX,
            was_set: false,
        }
    }
}

impl Literal<i32> for Tunable {
    fn convert(value: i32) -> Self {
        Self::convert(f64::from(value))
    }
}

macro_rules! plain_values {
    ($($rust:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl PlainValue for $rust {}
    )*};
}
plain_values!(f64 bool String i8 i16 i32 i64 u8 u16 u32 u64 usize Tunable Gaussian DualDirac DjRj);

#[diagnostic::do_not_recommend]
impl<R> PlainValue for Vec<R> {}

#[diagnostic::do_not_recommend]
impl<const FIRST: i32, const LAST: usize> PlainValue for Taps<FIRST, LAST> {}
