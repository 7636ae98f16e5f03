//! Dependency tables, by which a simulator works out some parameters from others.
//!
//! They were proposed as BIRD 124 and never ratified, but vendors' kits have them. A table is a group `Dependency`. Its
//! list `Parameter` heads the columns, as in `"strength In" "gain Out_Match"`, and each other list is a row.

use std::fmt;

use super::file::{AmiFile, Branch, Entry};
use super::names::Name;
use super::parameter::{Format, Parameter, Type, Value};
use super::reserved::GENERATED;
use crate::tree::parse_number;
use crate::wording::{Number, excerpt};

const GROUP: &str = "Dependency";
const HEADINGS: &str = "Parameter";
const DEFAULT_ROW: &str = "Default_Row";

/// One table, with its cells as text.
#[derive(Clone, Debug, PartialEq)]
pub struct DependencyTable {
    /// The dotted path of its group `Dependency`.
    pub path: String,
    /// The name of each parameter that is looked up.
    pub inputs: Vec<String>,
    /// The name of each that is given a value, and the word for how.
    pub outputs: Vec<(String, String)>,
    /// The inputs and then the outputs of each row.
    pub rows: Vec<[Vec<String>; 2]>,
    /// The outputs where no row fits.
    default_row: Option<Vec<String>>,
    is_ragged: bool,
}

/// What a table may depend on besides parameters.
#[derive(Clone, Copy, Debug)]
pub struct Situation<'a> {
    /// The `[Model]` name.
    pub model: &'a str,
    /// 0, 1 or 2 for typical, slow or fast.
    pub corner: usize,
    /// In seconds, if it is known.
    pub symbol_time: Option<f64>,
}

/// A parameter with the value that a table gives it.
#[derive(Clone, Debug)]
pub struct Dependent<'a> {
    /// The table's name.
    pub table: String,
    /// The parameter's dotted path.
    pub path: String,
    /// Its declaration.
    pub parameter: &'a Parameter,
    /// Without quotes.
    pub value: String,
}

/// What all the tables of a file give.
#[derive(Clone, Debug, Default)]
pub struct Dependents<'a> {
    /// In the order of the file.
    pub values: Vec<Dependent<'a>>,
    /// The name of each table that left a parameter at its declared value, and why.
    pub unused: Vec<(String, TableFault)>,
}

/// Why a table gives no value.
#[derive(Clone, Debug, PartialEq)]
pub enum TableFault {
    /// Its rows and its headings differ in length.
    Ragged,
    /// A heading names no parameter, or several.
    UnknownName(String),
    /// A heading has an unknown word after its name.
    UnknownRule(String),
    /// The parameter is needed before any table is read.
    Fixed(String),
    /// The inputs, as `name = value`.
    NoRow(String),
}

impl fmt::Display for TableFault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ragged => write!(formatter, "a row does not have a value for each heading"),
            Self::UnknownName(name) => write!(formatter, "`{name}` names no one parameter"),
            Self::UnknownRule(rule) => write!(
                formatter,
                "`{rule}` is not In, Out_Match, Out_Closest, Out_Range or Out_PWL"
            ),
            Self::Fixed(name) => write!(formatter, "no table can change {name}"),
            Self::NoRow(inputs) => write!(formatter, "it has no row for {inputs}"),
        }
    }
}

impl AmiFile {
    /// In the order of the file.
    #[doc(hidden)]
    pub fn dependency_tables(&self) -> Vec<DependencyTable> {
        fn collect(entries: &[Entry], prefix: &str, found: &mut Vec<DependencyTable>) {
            for entry in entries {
                if let Entry::Branch(branch) = entry {
                    let path = format!("{prefix}{}", branch.name);
                    found.extend(DependencyTable::of(branch, &path));
                    collect(&branch.entries, &(path + "."), found);
                }
            }
        }
        let mut found = Vec::new();
        collect(&self.specific, "", &mut found);
        found
    }

    /// Looks up each table in turn, so that one may feed the next. A parameter that `is_fixed` keeps its value.
    ///
    /// `chosen` has pairs of a dotted path and a value, of which the later counts.
    #[doc(hidden)]
    pub fn dependents(
        &self,
        chosen: &[(String, String)],
        is_fixed: impl Fn(&str) -> bool,
        situation: Situation,
    ) -> Dependents<'_> {
        let mut known = Known {
            parameters: self.parameters(),
            chosen: chosen.into(),
            situation,
        };
        let mut found = Dependents::default();

        for table in self.dependency_tables() {
            for column in 0..table.outputs.len() {
                match known.look_up(&table, column, &is_fixed) {
                    Ok(Some(dependent)) => {
                        let setting = (dependent.path.clone(), dependent.value.clone());
                        known.chosen.push(setting);
                        found.values.push(dependent);
                    }
                    Ok(None) => {}
                    Err(fault) => found.unused.push((table.name().into(), fault)),
                }
            }
        }
        found
    }
}

/// All that a table may read.
struct Known<'a, 's> {
    parameters: Vec<(String, &'a Parameter)>,
    chosen: Vec<(String, String)>,
    situation: Situation<'s>,
}

impl<'a> Known<'a, '_> {
    /// `None` where the parameter of that output is fixed.
    fn look_up(
        &self,
        table: &DependencyTable,
        column: usize,
        is_fixed: impl Fn(&str) -> bool,
    ) -> Result<Option<Dependent<'a>>, TableFault> {
        let (path, parameter) = self.parameter(&table.outputs[column].0, table)?;
        if is_fixed(&path) {
            return Ok(None);
        }
        let modulations = [Name::Modulation, Name::Modulation_Levels].map(Name::text);
        if GENERATED.contains(&&*path) || modulations.contains(&&*path) {
            return Err(TableFault::Fixed(path));
        }

        let inputs = table.inputs.iter().map(|name| self.value(name, table));
        let mut value = table.output(column, &inputs.collect::<Result<Vec<_>, _>>()?)?;
        if let Some(number) = parse_number(&value).filter(|_| parameter.types == [Type::Integer]) {
            value = number.round().to_string();
        }
        Ok(Some(Dependent {
            table: table.name().into(),
            path,
            parameter,
            value,
        }))
    }

    /// By its path from the table's own group or from the root, or else by a name that only one has.
    fn parameter(
        &self,
        name: &str,
        table: &DependencyTable,
    ) -> Result<(String, &'a Parameter), TableFault> {
        let beside = table.name().rsplit_once('.');
        let beside = beside.map(|(group, _)| format!("{group}.{name}"));
        let at = |path: &str| self.parameters.iter().find(|(known, _)| known == path);
        let by_name = || {
            let mut named = self.parameters.iter().filter(|(_, each)| each.name == name);
            named.next().filter(|_| named.next().is_none())
        };

        let found = beside.and_then(|path| at(&path)).or_else(|| at(name));
        let found = found.or_else(by_name).cloned();
        found.ok_or_else(|| TableFault::UnknownName(excerpt(name)))
    }

    fn value(&self, name: &str, table: &DependencyTable) -> Result<String, TableFault> {
        if let Some(value) = self.situation.value(name) {
            return Ok(value);
        }

        let (path, parameter) = self.parameter(name, table)?;
        let given = self.chosen.iter().rfind(|(set, _)| *set == path);
        let values = match (given, &parameter.format) {
            // A user may give an entry of a list by its tip.
            (Some((_, text)), _) => parameter
                .accept_text(text)
                .unwrap_or_else(|_| vec![Value::String(text.clone())]),
            (None, Format::Corner(values)) => vec![values[self.situation.corner].clone()],
            (None, _) => parameter.default_values(),
        };
        Ok(values.first().map(text_of).unwrap_or_default())
    }
}

impl Situation<'_> {
    fn value(self, name: &str) -> Option<String> {
        let number = match &*name.to_ascii_lowercase() {
            "[corner]" => return Some(["Typ", "Slow", "Fast"][self.corner].into()),
            "[model]" => return Some(self.model.into()),
            "[bit_time]" => self.symbol_time?,
            "[baud]" => 1.0 / self.symbol_time?,
            "[gbaud]" => 1e-9 / self.symbol_time?,
            _ => return None,
        };
        Some(Number::rounded(number, 12).to_string())
    }
}

impl DependencyTable {
    fn of(group: &Branch, path: &str) -> Option<Self> {
        let list = |entry: &'_ Entry| match entry {
            Entry::Parameter(list) => {
                let cells = list.format.listed_values().into_iter().map(text_of);
                Some((list.name.clone(), cells.collect::<Vec<_>>()))
            }
            Entry::Branch(_) => None,
        };
        let entries = Some(&group.entries).filter(|_| group.name == GROUP)?;
        let mut lists: Vec<(String, Vec<String>)> = entries.iter().filter_map(list).collect();
        let (_, headings) = lists.remove(lists.iter().position(|(name, _)| name == HEADINGS)?);

        let split = |heading: &String| {
            let (name, rule) = heading
                .trim()
                .split_once([' ', '\t'])
                .unwrap_or((heading, ""));
            (name.to_owned(), rule.trim().to_owned())
        };
        let columns: Vec<(String, String)> = headings.iter().map(split).collect();
        let is_input = |(_, rule): &(String, String)| rule.eq_ignore_ascii_case("In");
        let (inputs, outputs): (Vec<_>, Vec<_>) = columns.iter().cloned().partition(is_input);
        let mut table = Self {
            path: path.into(),
            inputs: inputs.into_iter().map(|(name, _)| name).collect(),
            outputs,
            rows: Vec::new(),
            default_row: None,
            is_ragged: lists.iter().any(|(_, cells)| cells.len() != columns.len()),
        };

        for (name, cells) in lists {
            let [inputs, outputs] = [true, false].map(|wanted| {
                let own = cells.iter().zip(&columns);
                let own = own.filter(|(_, column)| is_input(column) == wanted);
                own.map(|(cell, _)| cell.clone()).collect()
            });
            if name == DEFAULT_ROW {
                table.default_row = Some(outputs);
            } else {
                table.rows.push([inputs, outputs]);
            }
        }
        Some(table)
    }

    /// The path of the group around it.
    pub fn name(&self) -> &str {
        self.path
            .rsplit_once('.')
            .map_or(&self.path, |(name, _)| name)
    }

    /// The value in one column of the outputs, for these values of the inputs.
    pub fn output(&self, column: usize, inputs: &[String]) -> Result<String, TableFault> {
        if self.is_ragged {
            return Err(TableFault::Ragged);
        }
        let rule = &self.outputs[column].1;
        let between = match &*rule.to_ascii_lowercase() {
            "out_match" => None,
            "out_closest" => self.neighbours(column, inputs).closest(),
            "out_range" => self
                .neighbours(column, inputs)
                .below
                .map(|row| row.cell.into()),
            "out_pwl" => self.neighbours(column, inputs).interpolated(),
            _ => return Err(TableFault::UnknownRule(excerpt(rule))),
        };

        let matching = self.rows.iter().find(|[own, _]| are_equal(own, inputs));
        let matching = matching.map(|[_, outputs]| outputs[column].clone());
        let default = || Some(self.default_row.as_ref()?[column].clone());
        matching.or(between).or_else(default).ok_or_else(|| {
            let pairs = self.inputs.iter().zip(inputs);
            let pairs = pairs.map(|(name, value)| format!("{name} = {value}"));
            TableFault::NoRow(pairs.collect::<Vec<_>>().join(", "))
        })
    }

    /// Of the rows that match in every other input, those on either side of the last input.
    fn neighbours(&self, column: usize, inputs: &[String]) -> Neighbours<'_> {
        let rows = self.rows.iter().filter_map(|[own, outputs]| {
            let (own_last, own_others) = own.split_last()?;
            let (last, others) = inputs.split_last()?;
            let offset = parse_number(own_last)? - parse_number(last)?;
            let cell = &outputs[column];
            are_equal(own_others, others).then_some(Neighbour { offset, cell })
        });

        let (below, above): (Vec<_>, Vec<_>) = rows.partition(|row| row.offset <= 0.0);
        let nearer = |a: &Neighbour, b: &Neighbour| a.offset.abs().total_cmp(&b.offset.abs());
        Neighbours {
            below: below.into_iter().min_by(nearer),
            above: above.into_iter().min_by(nearer),
        }
    }
}

#[derive(Clone, Copy)]
struct Neighbour<'a> {
    /// How far its last input lies above the one that is looked up.
    offset: f64,
    cell: &'a str,
}

struct Neighbours<'a> {
    below: Option<Neighbour<'a>>,
    above: Option<Neighbour<'a>>,
}

impl Neighbours<'_> {
    /// Of two that are equally close, the higher.
    fn closest(self) -> Option<String> {
        let both = self.above.into_iter().chain(self.below);
        let closest = both.min_by(|a, b| a.offset.abs().total_cmp(&b.offset.abs()))?;
        Some(closest.cell.into())
    }

    fn interpolated(self) -> Option<String> {
        let (below, above) = self.below.zip(self.above)?;
        let (low, high) = parse_number(below.cell).zip(parse_number(above.cell))?;
        let share = below.offset / (below.offset - above.offset);
        Some(Number::rounded(low + share * (high - low), 12).to_string())
    }
}

fn text_of(value: &Value) -> String {
    value.as_str().map_or(value.to_string(), String::from)
}

/// A row has one type for all its cells, so a number may stand there as a string. It may have only six digits.
fn are_equal(cells: &[String], values: &[String]) -> bool {
    let is_equal =
        |(cell, value): (&String, &String)| match parse_number(cell).zip(parse_number(value)) {
            Some((cell, value)) if value.fract() == 0.0 => cell == value,
            Some((cell, value)) => (cell - value).abs() <= 5e-6 * value.abs(),
            None => cell.eq_ignore_ascii_case(value),
        };
    cells.iter().zip(values).all(is_equal)
}
