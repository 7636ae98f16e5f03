//! One parameter: its usage, type and format, and which values it takes.

use super::names::Name;
use std::fmt;
use std::ops::Range;

use crate::tree::{Atom, parse_number};
use crate::wording::{Number, excerpt, one_of};

/// Which way a parameter travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Usage {
    /// From the simulator to the model.
    In,
    /// From the model to the simulator.
    Out,
    /// Both ways.
    InOut,
    /// Neither way: the simulator or the user reads it in the file.
    Info,
    /// Returned by `AMI_Resolve`.
    Dep,
}

impl Usage {
    #[cfg(feature = "files")]
    pub(crate) const ALL: [Self; 5] = [Self::In, Self::Out, Self::InOut, Self::Info, Self::Dep];

    /// Whether the simulator sends it to Init.
    pub fn is_input(self) -> bool {
        matches!(self, Self::In | Self::InOut)
    }

    /// Whether Init and GetWave return it.
    pub fn is_output(self) -> bool {
        matches!(self, Self::Out | Self::InOut)
    }
}

/// The type of a parameter's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Type {
    /// A double.
    Float,
    /// A signed 32-bit whole number.
    Integer,
    /// `True` or `False`.
    Boolean,
    /// Quoted ASCII text.
    String,
    /// A tap weight; the parameter's name is the tap's number.
    Tap,
    /// A time in unit intervals.
    UI,
}

impl Type {
    #[cfg(feature = "files")]
    pub(crate) const ALL: [Self; 6] = [
        Self::Float,
        Self::Integer,
        Self::Boolean,
        Self::String,
        Self::Tap,
        Self::UI,
    ];

    /// Reads a value as leniently as is safe: `1e5` is an Integer and `true` a Boolean, but `1n` is nothing.
    pub(crate) fn read(self, text: &str) -> Option<Value> {
        match self {
            Self::String => Some(Value::String(text.to_owned())),
            Self::Boolean => text.to_ascii_lowercase().parse().ok().map(Value::Boolean),
            _ => parse_number(text.trim())
                .map(Value::Number)
                .filter(|value| self.holds(value)),
        }
    }

    pub(crate) fn holds(self, value: &Value) -> bool {
        match (self, value) {
            (Self::Integer, Value::Number(number)) => f64::from(*number as i32) == *number,
            (Self::Float | Self::Tap | Self::UI, Value::Number(number)) => number.is_finite(),
            (Self::Boolean, Value::Boolean(_)) | (Self::String, Value::String(_)) => true,
            _ => false,
        }
    }

    pub(crate) fn atom(self, value: &Value) -> Atom {
        match value {
            Value::String(text) => Atom::string(text),
            Value::Number(number) if self == Self::Integer && number.is_finite() => {
                Atom::word(number.to_string())
            }
            _ => Atom::word(value.to_string()),
        }
    }

    pub(crate) fn expectation(self) -> &'static str {
        match self {
            Self::Integer => "a whole number",
            Self::Boolean => "True or False",
            Self::String => "a string",
            _ => "a number",
        }
    }
}

impl fmt::Display for Usage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

/// One value of a parameter.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A Float, Integer, Tap or UI.
    Number(f64),
    /// A Boolean.
    Boolean(bool),
    /// A String.
    String(String),
}

impl Value {
    /// The number, if it is one.
    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = self {
            Some(*number)
        } else {
            None
        }
    }

    /// The text, if it is a String.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self {
            Some(text)
        } else {
            None
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) if number.is_infinite() => formatter.write_str("NA"),
            Self::Number(number) => Number(*number).fmt(formatter),
            Self::Boolean(flag) => formatter.write_str(if *flag { "True" } else { "False" }),
            Self::String(text) => write!(formatter, "\"{text}\""),
        }
    }
}

/// The values a parameter may take. A bound that an IBIS 5.0 file gives as `NA` is infinite.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Format {
    /// Any value of the type; this is the default.
    Value(Value),
    /// Any number between two bounds.
    Range {
        /// The typical value, which is the default.
        typ: f64,
        /// The lower bound.
        min: f64,
        /// The upper bound.
        max: f64,
    },
    /// One of these.
    List(Vec<Value>),
    /// Typical, slow and fast; the simulator picks by its corner.
    Corner([Value; 3]),
    /// `typ` plus a whole number of `delta`, between two bounds.
    Increment {
        /// The typical value, which is the default.
        typ: f64,
        /// The lower bound.
        min: f64,
        /// The upper bound.
        max: f64,
        /// The size of a step.
        delta: f64,
    },
    /// As `Increment`, with `(max - min) / count` for `delta`.
    Steps {
        /// The typical value, which is the default.
        typ: f64,
        /// The lower bound.
        min: f64,
        /// The upper bound.
        max: f64,
        /// The number of steps between the bounds.
        count: f64,
    },
    /// Rows of values.
    Table {
        /// The heading of each column, or none.
        labels: Vec<String>,
        /// Each has a value for every column.
        rows: Vec<Vec<Value>>,
    },
    /// Mean and sigma.
    Gaussian([f64; 2]),
    /// Two means and a sigma.
    DualDirac([f64; 3]),
    /// Least and greatest deterministic jitter, and a sigma.
    DjRj([f64; 3]),
}

impl Format {
    /// The word that introduces the format in an .ami file.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Value(_) => "Value",
            Self::Range { .. } => "Range",
            Self::List(_) => "List",
            Self::Corner(_) => "Corner",
            Self::Increment { .. } => "Increment",
            Self::Steps { .. } => "Steps",
            Self::Table { .. } => "Table",
            Self::Gaussian(_) => "Gaussian",
            Self::DualDirac(_) => "Dual-Dirac",
            Self::DjRj(_) => "DjRj",
        }
    }

    /// The lowest and highest legal value of a Range, Increment or Steps.
    pub fn ends(&self) -> Option<(f64, f64)> {
        let (typ, min, max) = self.bounds()?;
        let Some(delta) = self.delta().filter(|delta| *delta > 0.0) else {
            return Some((min, max));
        };
        let reach = |distance: f64| (distance / delta + 1e-9).floor() * delta;
        Some((
            (typ - reach(typ - min)).max(min),
            (typ + reach(max - typ)).min(max),
        ))
    }

    pub(crate) fn bounds(&self) -> Option<(f64, f64, f64)> {
        match *self {
            Self::Range { typ, min, max }
            | Self::Increment { typ, min, max, .. }
            | Self::Steps { typ, min, max, .. } => Some((typ, min, max)),
            _ => None,
        }
    }

    /// The step of an Increment or Steps.
    #[doc(hidden)]
    pub fn delta(&self) -> Option<f64> {
        match *self {
            Self::Increment { delta, .. } => Some(delta),
            Self::Steps {
                min, max, count, ..
            } => Some((max - min) / count),
            _ => None,
        }
    }

    /// The values that a Value, List, Corner or Table spells out.
    pub fn listed_values(&self) -> Vec<&Value> {
        match self {
            Self::Value(value) => vec![value],
            Self::List(values) => values.iter().collect(),
            Self::Corner(values) => values.iter().collect(),
            Self::Table { rows, .. } => rows.iter().flatten().collect(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn distribution(&self) -> Option<&[f64]> {
        match self {
            Self::Gaussian(numbers) => Some(numbers),
            Self::DualDirac(numbers) | Self::DjRj(numbers) => Some(numbers),
            _ => None,
        }
    }

    /// The legal value that `value` stands for. A simulator may print six digits, so what rounds to those counts too.
    pub(crate) fn admit(&self, value: Value) -> Option<Value> {
        let is_printed_as =
            |legal: &f64, given: f64| parse_number(&format!("{legal:.5e}")) == Some(given);
        if let Some((typ, min, max)) = self.bounds() {
            let given = value.as_number()?;
            let number = [min, max]
                .into_iter()
                .find(|end| is_printed_as(end, given) && !(min..=max).contains(&given))
                .unwrap_or(given);
            let is_on_grid = self
                .delta()
                .filter(|delta| *delta > 0.0)
                .is_none_or(|delta| {
                    let nearest = typ + ((number - typ) / delta).round() * delta;
                    (number - nearest).abs() <= 1e-6 * delta.min(1.0)
                        || is_printed_as(&nearest, number)
                });
            return ((min..=max).contains(&number) && is_on_grid).then_some(Value::Number(number));
        }
        let listed = self.listed_values();
        if !matches!(self, Self::List(_) | Self::Corner(_)) || listed.contains(&&value) {
            return Some(value);
        }
        let given = value.as_number()?;
        listed
            .into_iter()
            .find(|entry| {
                entry
                    .as_number()
                    .is_some_and(|legal| is_printed_as(&legal, given))
            })
            .cloned()
    }
}

/// One parameter of an .ami file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// Which way it travels.
    pub usage: Usage,
    /// Its type, or a table's type for each column. Never empty.
    pub types: Vec<Type>,
    /// Its legal values. A lone `Default` leaf is read as `Format::Value`.
    pub format: Format,
    /// The `Default` leaf.
    pub default: Option<Value>,
    /// The `List_Tip` leaf: a label for each list entry, or none.
    pub tips: Vec<String>,
    /// Free text; may be empty.
    pub description: String,
    pub(crate) place: Place,
}

impl Parameter {
    pub(crate) fn new(name: &str, usage: Usage, kind: Type, format: Format) -> Self {
        let (name, types, place) = (name.to_owned(), vec![kind], Place::default());
        Self {
            name,
            usage,
            types,
            format,
            default: None,
            tips: Vec::new(),
            description: String::new(),
            place,
        }
    }

    #[doc(hidden)]
    pub fn info(name: &str, kind: Type, value: Value) -> Self {
        Self::new(name, Usage::Info, kind, Format::Value(value))
    }

    /// The type of the value at `index`, counting through a table row by row.
    pub(crate) fn type_at(&self, index: usize) -> Type {
        self.types[index % self.types.len()]
    }

    pub(crate) fn names_files(&self) -> bool {
        matches!(
            Name::parse(&self.name),
            Some(Name::Supporting_Files | Name::Ts4file)
        ) && self.usage == Usage::Info
    }

    /// What a simulator sends when the user changes nothing: one value, or several for a table or a distribution.
    pub fn default_values(&self) -> Vec<Value> {
        if let Some(numbers) = self.format.distribution() {
            return numbers.iter().copied().map(Value::Number).collect();
        }
        let listed = self.format.listed_values();
        if matches!(self.format, Format::Table { .. }) {
            return listed.into_iter().cloned().collect();
        }
        let typical = self.format.bounds().map(|(typ, ..)| Value::Number(typ));
        let stated = self.default.as_ref().or(typical.as_ref());
        let first = stated.or(listed.first().copied());
        first.map_or(Vec::new(), |value| vec![value.clone()])
    }

    /// The legal values in words, such as `a number from -12 to 12`.
    pub fn allowed(&self) -> String {
        let kind = self.types[0].expectation();
        if let Some((typ, min, max)) = self.format.bounds() {
            let [typ, min, max] = [typ, min, max].map(Number);
            let grid = self
                .format
                .delta()
                .map(|delta| format!(", in steps of {} from {typ}", Number(delta)));
            return format!("{kind} from {min} to {max}{}", grid.unwrap_or_default());
        }
        match &self.format {
            Format::List(_) | Format::Corner(_) => one_of(self.format.listed_values()),
            Format::Table { .. } => {
                let columns: Vec<String> = (0..self.columns())
                    .map(|i| self.type_at(i).to_string())
                    .collect();
                format!(
                    "one or more rows of ({}), without the parentheses",
                    columns.join(" ")
                )
            }
            Format::Value(_) => kind.to_owned(),
            _ => format!("the {} numbers of a {}", self.columns(), self.format.name()),
        }
    }

    fn columns(&self) -> usize {
        match &self.format {
            Format::Table { rows, .. } => rows.first().map_or(1, Vec::len).max(1),
            format => format.distribution().map_or(1, <[f64]>::len),
        }
    }

    /// Converts the words that a simulator or a user gave, or says what is wrong with them and what is allowed.
    pub fn accept(&self, words: &[&str]) -> Result<Vec<Value>, String> {
        let count_fits = match self.format {
            Format::Table { .. } => !words.is_empty() && words.len().is_multiple_of(self.columns()),
            _ => words.len() == self.columns(),
        };
        let convert = |(index, word): (usize, &&str)| {
            let by_tip = || {
                self.format
                    .listed_values()
                    .get(self.tips.iter().position(|tip| tip == word)?)
                    .copied()
                    .cloned()
            };
            self.type_at(index)
                .read(word)
                .and_then(|value| self.format.admit(value))
                .or_else(by_tip)
        };
        let values: Option<Vec<Value>> = count_fits
            .then(|| words.iter().enumerate().map(convert).collect())
            .flatten();
        values.ok_or_else(|| {
            let given = excerpt(&words[..words.len().min(40)].join(" "));
            format!(
                "`{given}` is not allowed; give {}{}",
                self.allowed(),
                self.notation_hint(&given)
            )
        })
    }

    fn notation_hint(&self, given: &str) -> &'static str {
        if matches!(self.types[0], Type::String | Type::Boolean) {
            ""
        } else if given.contains(',') {
            " (write a decimal point, not a comma)"
        } else if given.starts_with(|c: char| !c.is_ascii_alphabetic())
            && given.ends_with(|c: char| c.is_ascii_alphabetic())
        {
            " (there are no unit suffixes: write 1e-9, not 1n)"
        } else {
            ""
        }
    }
}

/// Where something stood in the file it was read from. All places compare equal, so files compare by content.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "files"), allow(dead_code))]
pub(crate) struct Place(pub(crate) Range<usize>);

impl PartialEq for Place {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
