//! A declaration flattened into the form that reading, writing and the .ami file all use.

use super::budgets;
use super::field::{Field, Slot};
use super::node::{Content, Node};
use super::written::Written;
use crate::ami::reserved::Name;
use crate::ami::{AmiFile, Branch, Entry, Format, Parameter, Role, Type, Usage, Value};
use crate::error::ParamsError;

/// The parameters of one model.
#[derive(Debug)]
pub struct Schema {
    pub(super) name: String,
    description: String,
    /// `None` shows the parameters of both sides.
    role: Option<Role>,
    /// Every leaf, hidden ones too, in the order of declaration.
    pub(super) slots: Vec<Slot>,
    /// What the simulator sees under the root: reserved parameters first.
    pub(super) visible: Vec<Visible>,
    /// Remarks for the author.
    pub advice: Vec<String>,
}

#[derive(Debug)]
pub(super) enum Visible {
    Slot(usize),
    Branch {
        name: String,
        description: String,
        children: Vec<Visible>,
    },
}

impl Schema {
    /// Fails on a mistake in the declaration that the compiler could not see.
    pub fn new<P: Field>(name: &str) -> Result<Self, ParamsError> {
        Self::for_role::<P>(name, None)
    }

    /// As [`new`](Self::new), without the parameters that are for the other side of a link.
    pub fn for_role<P: Field>(name: &str, role: Option<Role>) -> Result<Self, ParamsError> {
        let mut root = P::declare();
        if P::REPORTS_CLOCK {
            budgets::settle(&mut root);
        }
        Self::of(name, role, root).map_err(ParamsError::Declaration)
    }

    #[inline(never)]
    fn of(name: &str, role: Option<Role>, root: Node) -> Result<Self, String> {
        let mut schema = Self {
            name: name.into(),
            description: root.description,
            role,
            slots: Vec::new(),
            visible: Vec::new(),
            advice: Vec::new(),
        };
        if let Content::Branch(children) = &root.content {
            let specific = schema.add(children, "", false)?;
            schema.visible.extend(specific);
        }
        schema.require_distinct_names(&schema.visible)?;
        Ok(schema)
    }

    fn add(
        &mut self,
        nodes: &[Node],
        prefix: &str,
        parent_is_hidden: bool,
    ) -> Result<Vec<Visible>, String> {
        let mut visible = Vec::new();
        for node in nodes {
            let path = format!("{prefix}{}", node.name);
            let is_other_side = node.side.zip(self.role).is_some_and(|(a, b)| a != b);
            let hidden = parent_is_hidden || node.hidden || is_other_side;
            let wrong = |problem: &str| format!("the declaration of `{path}` is wrong: {problem}");
            if let Some(mistake) = &node.mistake {
                return Err(wrong(mistake));
            }
            if let Some(advice) = &node.advice {
                let group = prefix.strip_suffix('.').unwrap_or(&self.name);
                self.advice.push(format!("`{group}` {advice}"));
            }

            match &node.content {
                Content::Branch(children) => {
                    let children = self.add(children, &format!("{path}."), hidden)?;
                    if !children.is_empty() {
                        self.require_distinct_names(&children)?;
                        let (name, description) = (node.name.clone(), node.description.clone());
                        visible.push(Visible::Branch {
                            name,
                            description,
                            children,
                        });
                    }
                }
                Content::Leaf(leaf) => {
                    let parameter = leaf
                        .parameter(&node.name, &node.description)
                        .map_err(|problem| wrong(&problem))?;
                    let shared = if leaf.reserved && !hidden {
                        self.share(&parameter, leaf.is_shared)
                    } else {
                        None
                    };
                    if !hidden && shared.is_none() {
                        // A reserved parameter stands under the root, however deep the block that brings it.
                        let siblings = if leaf.reserved {
                            &mut self.visible
                        } else {
                            &mut visible
                        };
                        siblings.push(Visible::Slot(self.slots.len()));
                    }
                    let path = if leaf.reserved {
                        node.name.clone()
                    } else {
                        path
                    };
                    let source = shared.unwrap_or(self.slots.len());
                    self.slots.push(Slot {
                        parameter,
                        path,
                        reserved: leaf.reserved,
                        is_shared: leaf.is_shared,
                        is_constant: leaf.is_constant,
                        limits: leaf.limits,
                        source,
                    });
                }
            }
        }
        Ok(visible)
    }

    /// Any block may read files, so what names them is declared once for all. Gives the slot that has it already.
    fn share(&mut self, parameter: &Parameter, is_shared: bool) -> Option<usize> {
        let may_repeat = is_shared
            || [Name::DLL_Path.text(), Name::Supporting_Files.text()].contains(&&*parameter.name);
        let first = self
            .visible
            .iter()
            .find(|known| may_repeat && self.name_of(known) == parameter.name);
        let &Visible::Slot(index) = first? else {
            return None;
        };
        if is_shared && !self.slots[index].is_shared {
            return None;
        }

        if let (Format::Table { rows, .. }, Format::Table { rows: more, .. }) =
            (&mut self.slots[index].parameter.format, &parameter.format)
        {
            for row in more {
                if !rows.contains(row) {
                    rows.push(row.clone());
                }
            }
        }
        Some(index)
    }

    fn require_distinct_names(&self, siblings: &[Visible]) -> Result<(), String> {
        let names: Vec<&str> = siblings
            .iter()
            .map(|sibling| self.name_of(sibling))
            .collect();
        match names
            .iter()
            .enumerate()
            .find_map(|(index, name)| names[..index].contains(name).then_some(name))
        {
            Some(&name) if name == Name::Rx_Noise.text() => Err(
                "two parameters are called `Rx_Noise`; remove one. A noise block or an ADC returns it by itself, so raise that block's noise instead".into(),
            ),
            Some(name) => Err(format!(
                "two parameters are called `{name}`; `rename` or `hide` one of them"
            )),
            None => Ok(()),
        }
    }

    pub(super) fn name_of<'a>(&'a self, visible: &'a Visible) -> &'a str {
        match visible {
            Visible::Slot(index) => &self.slots[*index].parameter.name,
            Visible::Branch { name, .. } => name,
        }
    }

    /// Whether a field is this reserved parameter, even a hidden one.
    pub fn declares(&self, name: Name) -> bool {
        let mut slots = self.slots.iter();
        slots.any(|slot| slot.reserved && slot.path == name.text())
    }

    /// For all of its fields.
    pub fn written(&self) -> Written {
        Written::of(&self.slots, 0)
    }

    /// The path of a parameter of Usage Dep, if there is one.
    pub fn first_dependent(&self) -> Option<&str> {
        self.slots
            .iter()
            .find(|slot| slot.parameter.usage == Usage::Dep)
            .map(|slot| &*slot.path)
    }

    /// The .ami file, still without `AMI_Version`.
    pub fn ami_file(&self, init_returns_impulse: bool, get_wave_exists: bool) -> AmiFile {
        let flags = [
            (Name::Init_Returns_Impulse.text(), init_returns_impulse),
            (Name::GetWave_Exists.text(), get_wave_exists),
        ];
        let flags = flags.into_iter().chain(
            self.first_dependent()
                .map(|_| (Name::Resolve_Exists.text(), true)),
        );
        let reserved = flags
            .map(|(name, flag)| Parameter::info(name, Type::Boolean, Value::Boolean(flag)))
            .collect();
        let mut file = AmiFile {
            name: self.name.clone(),
            description: self.description.clone(),
            reserved,
            ..AmiFile::default()
        };
        for visible in &self.visible {
            match visible {
                &Visible::Slot(index) if self.slots[index].reserved => {
                    file.reserved.push(self.slots[index].parameter.clone())
                }
                _ => file.specific.push(self.entry(visible)),
            }
        }
        file
    }

    fn entry(&self, visible: &Visible) -> Entry {
        match visible {
            Visible::Slot(index) => Entry::Parameter(self.slots[*index].parameter.clone()),
            Visible::Branch {
                name,
                description,
                children,
            } => Entry::Branch(Branch {
                name: name.clone(),
                description: description.clone(),
                entries: children.iter().map(|child| self.entry(child)).collect(),
            }),
        }
    }
}
