//! The declared tree of parameters.

use crate::ami::{Format, Parameter, Role, Type, Usage, Value};

/// A declared parameter or group.
#[derive(Debug)]
pub struct Node {
    /// The Rust field, by which `with(...)` finds it whatever it is renamed to.
    pub(super) field: &'static str,
    pub(super) name: String,
    pub(super) description: String,
    pub(super) hidden: bool,
    /// Whether the `show` of a struct around it has just named it.
    pub(super) is_listed: bool,
    /// The only kind of model that shows it, if there is one.
    pub(super) side: Option<Role>,
    pub(super) content: Content,
    /// What is wrong with its attributes, where only its type could show that.
    pub(super) mistake: Option<String>,
    /// What the build should tell the author about the group that holds this node.
    pub(super) advice: Option<String>,
}

#[derive(Debug)]
pub(super) enum Content {
    Leaf(Leaf),
    Branch(Vec<Node>),
}

#[derive(Clone, Debug)]
pub(super) struct Leaf {
    pub(super) usage: Option<Usage>,
    pub(super) types: Vec<Type>,
    pub(super) default: Vec<Value>,
    pub(super) default_is_given: bool,
    pub(super) shape: Shape,
    /// A label for each list entry that has one.
    pub(super) tips: Vec<(Value, String)>,
    pub(super) reserved: bool,
    /// Whether several blocks may declare it, as all return the same value.
    pub(super) is_shared: bool,
    /// Whether it stays in view where a `show` leaves it out, as a host needs it for a true result.
    pub(super) is_safeguard: bool,
    /// Whether only Init can use it.
    pub(super) is_constant: bool,
    /// The name of the jitter budget that it stands for, if the model declares that.
    pub(super) takes: Option<&'static str>,
    /// Whether it is of a clock whose samples are held, so that a simulator's jitter does not move them.
    pub(super) is_of_adc: bool,
    /// What the Rust type can hold.
    pub(super) limits: (f64, f64),
}

#[derive(Clone, Debug)]
pub(super) enum Shape {
    Value,
    Range(f64, f64, Grid),
    List(Vec<Value>),
    Corner([Value; 3]),
    Table(Vec<String>),
    Distribution(Format),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Grid {
    None,
    Increment(f64),
    Steps(u32),
}

impl Node {
    fn new(description: &str, content: Content) -> Self {
        let description = description.into();
        Self {
            field: "",
            name: String::new(),
            description,
            hidden: false,
            is_listed: false,
            side: None,
            content,
            mistake: None,
            advice: None,
        }
    }

    /// No parameter, but a remark on a declaration that is legal and probably not meant.
    pub fn advice(advice: String) -> Self {
        Self {
            advice: Some(advice),
            ..Self::branch("", Vec::new())
        }
    }

    /// Whether `option` has one value for each leaf. If not, that is this node's mistake.
    pub(super) fn takes(&mut self, option: &str, given: usize) -> bool {
        let taps = self.leaves().len();
        if given != taps {
            self.mistake = Some(format!(
                "`{option}` has {given} values, but there are {taps} taps; give one for each"
            ));
        }
        given == taps
    }

    /// Notes that `with` names a field which is no parameter.
    #[cold]
    pub(super) fn lacks(&mut self, field: &str) {
        self.mistake = Some(format!(
            "`with` cannot change `{field}`, which is no parameter; give it `hide` for `skip`"
        ));
    }

    pub fn branch(description: &str, children: Vec<Node>) -> Self {
        Self::new(description, Content::Branch(children))
    }

    /// This group with more members.
    pub fn followed_by(mut self, more: Vec<Node>) -> Self {
        if let Content::Branch(children) = &mut self.content {
            children.extend(more);
        }
        self
    }

    pub(super) fn leaf(types: Vec<Type>, default: Vec<Value>, shape: Shape) -> Self {
        let (usage, tips, limits) = (None, Vec::new(), (f64::MIN, f64::MAX));
        let leaf = Leaf {
            usage,
            types,
            default,
            default_is_given: false,
            shape,
            tips,
            reserved: false,
            is_shared: false,
            is_safeguard: false,
            is_constant: false,
            takes: None,
            is_of_adc: false,
            limits,
        };
        Self::new("", Content::Leaf(leaf))
    }

    /// Hides all but what is listed, and what a simulator needs: reserved parameters, safeguards, corners and results of Resolve.
    pub(super) fn hide_unlisted(&mut self) {
        match &mut self.content {
            _ if std::mem::take(&mut self.is_listed) => {}
            Content::Branch(children) => children.iter_mut().for_each(Node::hide_unlisted),
            Content::Leaf(leaf) => {
                let is_needed = leaf.reserved
                    || leaf.is_safeguard
                    || leaf.usage == Some(Usage::Dep)
                    || matches!(leaf.shape, Shape::Corner(_));
                self.hidden |= !is_needed;
            }
        }
    }

    pub(super) fn leaves(&mut self) -> Vec<&mut Leaf> {
        match &mut self.content {
            Content::Leaf(leaf) => vec![leaf],
            Content::Branch(children) => children.iter_mut().flat_map(Node::leaves).collect(),
        }
    }
}

impl Leaf {
    /// The parameter as the .ami file shows it, or what is wrong with its declaration.
    pub(super) fn parameter(&self, name: &str, description: &str) -> Result<Parameter, String> {
        let usage = self.usage.unwrap_or(Usage::In);
        let mut parameter = Parameter::new(name, usage, self.types[0], self.format(usage)?);
        parameter.types.clone_from(&self.types);
        if self.types.iter().all(|kind| *kind == self.types[0]) {
            parameter.types.truncate(1);
        }
        parameter.description = description.into();
        if let Shape::List(values) = &self.shape {
            let given = Some(&self.default[0])
                .filter(|value| self.default_is_given || values.contains(value));
            parameter.default = given
                .filter(|value| usage != Usage::Out && **value != values[0])
                .cloned();
            let tip = |value| {
                self.tips
                    .iter()
                    .find(|(entry, tip)| entry == value && !tip.is_empty())
            };
            parameter.tips = values
                .iter()
                .map(|v| Some(tip(v)?.1.clone()))
                .collect::<Option<_>>()
                .unwrap_or_default();
        } else if let Shape::Corner(values) = &self.shape {
            parameter.default =
                Some(self.default[0].clone()).filter(|v| self.default_is_given && *v != values[0]);
        }
        for (index, value) in parameter.default_values().into_iter().enumerate() {
            if !parameter.type_at(index).holds(&value)
                || parameter.format.admit(value.clone()).is_none()
            {
                return Err(format!(
                    "the default {value} is not allowed; give {}",
                    parameter.allowed()
                ));
            }
        }
        Ok(parameter)
    }

    fn format(&self, usage: Usage) -> Result<Format, String> {
        let first = self
            .default
            .first()
            .ok_or("a table needs a row; give one with `default = [(...)]`")?;
        Ok(match &self.shape {
            Shape::Value => Format::Value(first.clone()),
            &Shape::Range(min, max, grid) => {
                let mut typ = first.as_number().unwrap_or_default();
                if usage == Usage::Out && !self.default_is_given {
                    typ = typ.max(min).min(max);
                }
                match grid {
                    Grid::None => Format::Range { typ, min, max },
                    Grid::Increment(delta) => Format::Increment {
                        typ,
                        min,
                        max,
                        delta,
                    },
                    Grid::Steps(count) => Format::Steps {
                        typ,
                        min,
                        max,
                        count: count.into(),
                    },
                }
            }
            Shape::List(values) if values.is_empty() => return Err("a list needs an entry".into()),
            Shape::List(values) => Format::List(values.clone()),
            Shape::Corner(values) => Format::Corner(values.clone()),
            Shape::Table(labels) => {
                let rows = self
                    .default
                    .chunks(self.types.len())
                    .map(<[Value]>::to_vec)
                    .collect();
                Format::Table {
                    labels: labels.clone(),
                    rows,
                }
            }
            Shape::Distribution(format) => {
                let number = |index: usize| self.default[index].as_number().unwrap_or_default();
                match format {
                    Format::Gaussian(_) => Format::Gaussian(std::array::from_fn(number)),
                    Format::DualDirac(_) => Format::DualDirac(std::array::from_fn(number)),
                    _ => Format::DjRj(std::array::from_fn(number)),
                }
            }
        })
    }
}
