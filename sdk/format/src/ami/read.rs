//! Reads an .ami text into an [`AmiFile`], reporting what only the text can show.

use crate::ami::reserved::Name;
use std::collections::HashSet;
use std::ops::Range;

use super::file::{AmiFile, Branch, Entry, Role};
use super::parameter::{Format, Parameter, Place, Type, Usage, Value};
use crate::finding::{Code, Findings};
use crate::text::without_end_mark;
use crate::tree::{Atom, Item, Tree};
use crate::wording::{excerpt, nearest, one_of};

/// The words that begin a parameter's data.
pub const FORMATS: [&str; 10] = [
    "Value",
    "Range",
    "List",
    "Corner",
    "Increment",
    "Steps",
    "Table",
    "Gaussian",
    "Dual-Dirac",
    "DjRj",
];
/// The other words that a parameter may hold.
pub const OTHER_LEAVES: [&str; 6] = [
    "Usage",
    "Type",
    "Format",
    "Default",
    "Description",
    "List_Tip",
];
const BRANCHES: [&str; 3] = ["Reserved_Parameters", "Model_Specific", "Description"];

impl AmiFile {
    pub(crate) fn read_and_check(
        text: &str,
        role: Option<Role>,
        findings: &mut Findings,
    ) -> Option<Self> {
        let root = Tree::parse(without_end_mark(text)).map_err(|error| {
            let at = error.position.map_or(0, |position| position.offset);
            findings.add(
                Code::TreeSyntax,
                at..at + 1,
                error.message,
                "an .ami file is one balanced tree",
            );
        });
        let root = root.ok()?;
        let declared = root.child("Reserved_Parameters");
        let is_5_0 =
            declared.is_none_or(|reserved| reserved.child(Name::AMI_Version.text()).is_none());
        let file = FileReader {
            findings,
            is_5_0,
            dropped: Vec::new(),
        }
        .root(&root);
        file.check_parameters(findings);
        if let Some(declared) = declared {
            file.check_reserved(declared, role, findings);
        }
        Some(file)
    }
}

struct FileReader<'a> {
    findings: &'a mut Findings,
    /// Older files have habits that later versions forbid.
    is_5_0: bool,
    dropped: Vec<bool>,
}

impl FileReader<'_> {
    fn fail<T>(
        &mut self,
        code: Code,
        span: &Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Option<T> {
        self.report(code, span, message, help);
        None
    }

    fn report(
        &mut self,
        code: Code,
        span: &Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.findings.add(code, span.clone(), message, help);
    }

    fn root(&mut self, root: &Tree) -> AmiFile {
        let mut file = AmiFile {
            name: root.name.clone(),
            ..AmiFile::default()
        };
        if root.name.is_empty() || root.child(BRANCHES[0]).is_none() {
            let message = "the file needs a root name and a Reserved_Parameters branch";
            self.report(
                Code::Layout,
                &root.name_span,
                message,
                "start it as `(my_model (Reserved_Parameters ...`",
            );
        }
        for branch in self.distinct_children(root) {
            match &*branch.name {
                "Description" => file.description = self.description(branch),
                "Model_Specific" => file.specific = self.branch(branch).entries,
                "Reserved_Parameters" => {
                    if !file.specific.is_empty() && !self.is_5_0 {
                        let help = "move it before Model_Specific";
                        self.report(
                            Code::Layout,
                            &branch.name_span,
                            "Reserved_Parameters must come first",
                            help,
                        );
                    }
                    let parameters = self
                        .distinct_children(branch)
                        .into_iter()
                        .filter(|tree| tree.name != "Description");
                    file.reserved = parameters
                        .filter_map(|tree| self.parameter_or_drop(tree, true))
                        .collect();
                }
                other => {
                    let message = format!("`{}` cannot stand under the root", excerpt(other));
                    self.report(
                        Code::Layout,
                        &branch.name_span,
                        message,
                        format!("only {} can", one_of(BRANCHES)),
                    );
                }
            }
        }
        AmiFile {
            dropped: std::mem::take(&mut self.dropped),
            ..file
        }
    }

    fn distinct_children<'t>(&mut self, group: &'t Tree) -> Vec<&'t Tree> {
        if let Some(atom) = group.atoms().next() {
            let message = format!(
                "the value `{}` stands directly in a group",
                excerpt(&atom.text)
            );
            self.report(
                Code::Layout,
                &atom.span,
                message,
                "a name has no blanks, and a value belongs in a leaf such as (Value 1)",
            );
        }
        let mut seen = HashSet::new();
        let (distinct, repeated): (Vec<_>, Vec<_>) =
            group.children().partition(|child| seen.insert(&child.name));
        for child in repeated {
            let message = format!("`{}` stands twice in this group", excerpt(&child.name));
            self.report(
                Code::DuplicateParameter,
                &child.name_span,
                message,
                "rename or remove one",
            );
        }
        distinct
    }

    fn branch(&mut self, group: &Tree) -> Branch {
        let mut branch = Branch {
            name: group.name.clone(),
            ..Branch::default()
        };
        let children = self.distinct_children(group);
        if group.name.is_empty() || children.is_empty() {
            let message = format!(
                "the group `{}` needs a name and a parameter",
                excerpt(&group.name)
            );
            self.report(
                Code::Layout,
                &group.name_span,
                message,
                "remove it, or give it a parameter with Usage and Type",
            );
        }
        for child in children {
            if is_description(child) {
                branch.description = self.description(child);
            } else if child
                .children()
                .any(|leaf| !is_description(leaf) && is_leaf(leaf))
            {
                branch
                    .entries
                    .extend(self.parameter_or_drop(child, false).map(Entry::Parameter));
            } else {
                branch.entries.push(Entry::Branch(self.branch(child)));
            }
        }
        branch
    }

    fn description(&mut self, leaf: &Tree) -> String {
        if !matches!(leaf.items[..], [Item::Atom(Atom { quoted: true, .. })]) {
            self.report(
                Code::ValueType,
                &leaf.name_span,
                "a Description is one quoted string",
                "write (Description \"...\")",
            );
        }
        leaf.atoms()
            .map(|atom| &*atom.text)
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn parameter_or_drop(&mut self, tree: &Tree, is_reserved: bool) -> Option<Parameter> {
        let parameter = self.parameter(tree);
        let is_unsent = tree
            .child("Usage")
            .into_iter()
            .flat_map(Tree::atoms)
            .any(|usage| ["Out", "Info"].contains(&&*usage.text));
        self.dropped
            .extend(parameter.is_none().then_some(is_reserved || !is_unsent));
        parameter
    }

    fn parameter(&mut self, tree: &Tree) -> Option<Parameter> {
        self.check_leaves(tree);
        let usage = self.selection(tree, "Usage", &Usage::ALL, Code::UsageLeaf);
        let types = self.selection(tree, "Type", &Type::ALL, Code::TypeLeaf)?;
        let default = tree.child("Default").and_then(|leaf| {
            let [value] = self.values(leaf, &leaf.items, &types)?;
            Some(value)
        });
        let mut formats = tree
            .children()
            .filter(|leaf| leaf.name == "Format" || FORMATS.contains(&&*leaf.name));
        let (format, default) = match formats.next() {
            Some(leaf) => (self.format(leaf, &types)?, default),
            None if tree.child("Default").is_some() && usage.as_deref() != Some(&[Usage::Out]) => {
                (Format::Value(default?), None)
            }
            None => {
                return self.fail(
                    Code::FormatLeaf,
                    &tree.name_span,
                    "the parameter has no format",
                    "add one, such as (Value 0)",
                );
            }
        };
        if let Some(second) = formats.next() {
            self.report(
                Code::FormatLeaf,
                &second.name_span,
                "the parameter has a second format",
                "keep one",
            );
        }
        let tips = tree
            .child("List_Tip")
            .into_iter()
            .flat_map(Tree::atoms)
            .map(|tip| tip.text.clone())
            .collect();
        let description = tree
            .child("Description")
            .map(|leaf| self.description(leaf))
            .unwrap_or_default();
        let (name, place) = (tree.name.clone(), Place(tree.name_span.clone()));
        Some(Parameter {
            name,
            usage: usage?[0],
            types,
            format,
            default,
            tips,
            description,
            place,
        })
    }

    fn check_leaves(&mut self, tree: &Tree) {
        if tree.name.is_empty() || tree.atoms().next().is_some() {
            self.report(
                Code::Leaf,
                &tree.name_span,
                "a parameter is one name followed by leaves",
                "write (name (Usage In) ...)",
            );
        }
        let mut seen = HashSet::new();
        for leaf in tree.children() {
            let name = excerpt(&leaf.name);
            if !is_leaf_name(&leaf.name) {
                let nearest =
                    nearest(&name, FORMATS.into_iter().chain(OTHER_LEAVES)).unwrap_or_default();
                let help = format!(
                    "the nearest is `{nearest}`; other facts, such as units, go in the Description"
                );
                self.report(
                    Code::Leaf,
                    &leaf.name_span,
                    format!("a parameter has no leaf `{name}`"),
                    help,
                );
            } else if !seen.insert(&leaf.name) {
                self.report(
                    Code::Leaf,
                    &leaf.name_span,
                    format!("`{name}` stands twice in this parameter"),
                    "keep one",
                );
            }
        }
    }

    fn selection<T: Copy + std::fmt::Display>(
        &mut self,
        tree: &Tree,
        name: &str,
        all: &[T],
        code: Code,
    ) -> Option<Vec<T>> {
        let help = || format!("write ({name} X), where X is {}", one_of(all));
        let Some(leaf) = tree.child(name) else {
            return self.fail(
                code,
                &tree.name_span,
                format!("`{}` has no {name}", excerpt(&tree.name)),
                help(),
            );
        };
        let choose = |atom: &Atom| {
            all.iter()
                .copied()
                .find(|choice| !atom.quoted && choice.to_string() == atom.text)
        };
        let chosen: Option<Vec<T>> = leaf.atoms().map(choose).collect();
        let count_fits =
            |chosen: &Vec<T>| chosen.len() == 1 || (chosen.len() > 1 && code == Code::TypeLeaf);
        chosen
            .filter(count_fits)
            .or_else(|| self.fail(code, &leaf.span, format!("this is no {name}"), help()))
    }

    fn format(&mut self, leaf: &Tree, types: &[Type]) -> Option<Format> {
        let (name, items) = match &leaf.items[..] {
            [Item::Atom(first), rest @ ..] if leaf.name == "Format" => (&*first.text, rest),
            items => (&*leaf.name, items),
        };
        if types.len() > 1 && name != "Table" {
            return self.fail(
                Code::TypeLeaf,
                &leaf.name_span,
                "only a Table has several types",
                "keep one Type",
            );
        }
        Some(match name {
            "Value" => self
                .values(leaf, items, types)
                .map(|[value]| Format::Value(value))?,
            "Corner" => Format::Corner(self.values(leaf, items, types)?),
            "List" => Format::List(self.any_values(leaf, items, types)?),
            "Table" => self.table(leaf, items, types)?,
            "Range" => self
                .numbers(leaf, items, types[0])
                .map(|[typ, min, max]| Format::Range { typ, min, max })?,
            "Increment" => {
                let [typ, min, max, delta] = self.numbers(leaf, items, types[0])?;
                Format::Increment {
                    typ,
                    min,
                    max,
                    delta,
                }
            }
            "Steps" => {
                let [typ, min, max, count] = self.numbers(leaf, items, types[0])?;
                Format::Steps {
                    typ,
                    min,
                    max,
                    count,
                }
            }
            "Gaussian" => Format::Gaussian(self.numbers(leaf, items, types[0])?),
            "Dual-Dirac" => Format::DualDirac(self.numbers(leaf, items, types[0])?),
            "DjRj" => Format::DjRj(self.numbers(leaf, items, types[0])?),
            _ => {
                return self.fail(
                    Code::FormatLeaf,
                    &leaf.span,
                    "this is no format",
                    format!("use {}", one_of(FORMATS)),
                );
            }
        })
    }

    fn numbers<const N: usize>(
        &mut self,
        leaf: &Tree,
        items: &[Item],
        kind: Type,
    ) -> Option<[f64; N]> {
        if matches!(kind, Type::String | Type::Boolean) {
            return self.fail(
                Code::FormatMismatch,
                &leaf.name_span,
                format!("a {kind} cannot have this format"),
                "use Value or List",
            );
        }
        let mut items = items.to_vec();
        let mut open_bounds = Vec::new();
        for (index, bound) in [(1, f64::NEG_INFINITY), (2, f64::INFINITY)] {
            let is_range = ["Range", "Increment"].contains(&&*leaf.name) || leaf.name == "Format";
            if let Some(Item::Atom(atom)) = items.get_mut(index).filter(|_| self.is_5_0 && is_range)
                && atom.text == "NA"
            {
                self.report(
                    Code::OldHabit,
                    &atom.span,
                    "a bound is NA",
                    "give a number, however large",
                );
                atom.text = "0".into();
                open_bounds.push((index, bound));
            }
        }
        let mut numbers = self
            .values(leaf, &items, &[kind])?
            .map(|value| value.as_number().unwrap_or_default());
        open_bounds
            .into_iter()
            .for_each(|(index, bound)| numbers[index] = bound);
        Some(numbers)
    }

    fn values<const N: usize>(
        &mut self,
        leaf: &Tree,
        items: &[Item],
        types: &[Type],
    ) -> Option<[Value; N]> {
        let values = self.any_values(leaf, items, types)?;
        let message = format!("there are {} values here", values.len());
        values.try_into().ok().or_else(|| {
            self.fail(
                Code::FormatLeaf,
                &leaf.span,
                message,
                format!("give exactly {N}"),
            )
        })
    }

    fn any_values(&mut self, leaf: &Tree, items: &[Item], types: &[Type]) -> Option<Vec<Value>> {
        if items.is_empty() {
            return self.fail(
                Code::FormatLeaf,
                &leaf.span,
                "there is no value here",
                "give one",
            );
        }
        let values: Vec<_> = items
            .iter()
            .zip(types.iter().cycle())
            .map(|(item, kind)| self.value(item, *kind))
            .collect();
        values.into_iter().collect()
    }

    /// A value in the wrong spelling is kept, so that the other rules still see its parameter.
    fn value(&mut self, item: &Item, kind: Type) -> Option<Value> {
        let atom = match item {
            Item::Atom(atom) => atom,
            Item::Tree(tree) => {
                return self.fail(
                    Code::ValueType,
                    &tree.span,
                    "expected a value, not a group",
                    "remove the parentheses",
                );
            }
        };
        let value = kind.read(&atom.text);
        let (is_spelt_right, help) = match kind {
            Type::String => (atom.quoted, "put it in double quotes"),
            Type::Boolean => (
                !atom.quoted && matches!(&*atom.text, "True" | "False"),
                "write True or False, unquoted",
            ),
            Type::Integer => (
                !atom.quoted && !atom.text.contains('.'),
                "write a 32-bit whole number with no point",
            ),
            _ => (
                !atom.quoted,
                "write a finite decimal number with no suffix, such as 1e-9",
            ),
        };
        if value.is_none() || !is_spelt_right {
            self.report(
                Code::ValueType,
                &atom.span,
                format!("`{}` is no {kind}", excerpt(&atom.text)),
                help,
            );
        }
        value
    }

    fn table(&mut self, leaf: &Tree, items: &[Item], types: &[Type]) -> Option<Format> {
        let (mut labels, mut rows) = (Vec::new(), Vec::new());
        for item in items {
            match item {
                Item::Tree(row) if row.name == "Labels" && rows.is_empty() => {
                    labels.extend(row.atoms().map(|a| a.text.clone()))
                }
                Item::Tree(row) => {
                    let first = Atom {
                        text: row.name.clone(),
                        quoted: false,
                        span: row.name_span.clone(),
                    };
                    let first = Some(Item::Atom(first)).filter(|_| !row.name.is_empty());
                    let cells: Vec<Item> =
                        first.into_iter().chain(row.items.iter().cloned()).collect();
                    rows.push(self.any_values(row, &cells, types));
                }
                Item::Atom(atom) => {
                    return self.fail(
                        Code::TableShape,
                        &atom.span,
                        "this value is in no row",
                        "put each row in parentheses",
                    );
                }
            }
        }
        let rows: Vec<Vec<Value>> = rows.into_iter().collect::<Option<_>>()?;
        let width = rows.first().map_or(0, Vec::len);
        let widths_agree =
            rows.iter().all(|row| row.len() == width) && [1, width].contains(&types.len());
        if width == 0 || !widths_agree || ![0, width].contains(&labels.len()) {
            let help = "give one or more rows of one length, with a label for each column, and one type for each or for all";
            return self.fail(
                Code::TableShape,
                &leaf.name_span,
                "the table's rows, types and labels do not agree",
                help,
            );
        }
        Some(Format::Table { labels, rows })
    }
}

fn is_leaf_name(name: &str) -> bool {
    FORMATS.contains(&name) || OTHER_LEAVES.contains(&name)
}

/// A parameter may itself be called `Type` or `Range`; only a leaf starts with a value.
fn is_leaf(tree: &Tree) -> bool {
    is_leaf_name(&tree.name) && !matches!(tree.items.first(), Some(Item::Tree(_)))
}

fn is_description(tree: &Tree) -> bool {
    tree.name == "Description" && is_leaf(tree)
}
