//! Mends what old .ami files do and today's rules forbid, where the meaning is plain.

use std::ops::Range;

use ami_format::ami::{FORMATS, OTHER_LEAVES};
use ami_format::tree::{Item, Tree};
use ami_format::wording::excerpt;

const WITHOUT_DEFAULT: [&str; 4] = ["Table", "Gaussian", "Dual-Dirac", "DjRj"];
const NAMES_OF_TIPS: [&str; 4] = ["Label", "Labels", "List_Tips", "Tips"];
const NAMES_OF_UNITS: [&str; 2] = ["Unit", "Units"];

struct Edit {
    span: Range<usize>,
    text: String,
    note: String,
}

/// The text with every line in its place, so that an error still points into the user's file.
pub struct Mended {
    pub text: String,
    /// What was changed.
    pub notes: Vec<String>,
}

pub fn mend(text: &str) -> Mended {
    let mut edits = Vec::new();
    if let Ok(root) = Tree::parse(text.trim_end_matches(['\u{1a}', '\n', '\r'])) {
        root.children().for_each(|branch| visit(branch, &mut edits));
    }
    edits.sort_by_key(|edit| edit.span.start);

    let mut text = text.to_owned();
    for edit in edits.iter().rev() {
        let line_ends = text[edit.span.clone()].replace(|c: char| c != '\n' && c != '\r', "");
        text.replace_range(edit.span.clone(), &(edit.text.clone() + &line_ends));
    }
    Mended {
        text,
        notes: edits.into_iter().map(|edit| edit.note).collect(),
    }
}

fn visit(tree: &Tree, edits: &mut Vec<Edit>) {
    let is_usage =
        |leaf: &Tree| leaf.name.eq_ignore_ascii_case("Usage") && leaf.children().next().is_none();
    if !tree.children().any(is_usage) {
        tree.children().for_each(|child| visit(child, edits));
        return;
    }

    let edit = |leaf: &Tree| {
        let mut edit = edit_of(leaf, tree)?;
        edit.note = format!("in `{}`, {}", excerpt(&tree.name), edit.note);
        Some(edit)
    };
    edits.extend(tree.children().filter_map(edit));
}

/// With `(Format Range ...)` as with `(Range ...)`.
fn format_of<'a>(parameter: &'a Tree, name: &str) -> Option<&'a [Item]> {
    parameter.children().find_map(|leaf| match &leaf.items[..] {
        [Item::Atom(first), rest @ ..] if leaf.name == "Format" && first.text == name => Some(rest),
        items => (leaf.name == name).then_some(items),
    })
}

fn edit_of(leaf: &Tree, parameter: &Tree) -> Option<Edit> {
    let name = &*leaf.name;
    let renamed = |new: &str| Edit {
        span: leaf.name_span.clone(),
        text: new.into(),
        note: format!("{name} becomes {new}"),
    };
    let dropped = |reason: &str| Edit {
        span: leaf.span.clone(),
        text: String::new(),
        note: format!("the leaf {name} is left out, since {reason}"),
    };

    let is_out = parameter
        .child("Usage")
        .is_some_and(|usage| usage.atoms().any(|atom| atom.text == "Out"));
    let has_format = FORMATS
        .iter()
        .any(|format| format_of(parameter, format).is_some());
    let takes_no_default = WITHOUT_DEFAULT
        .iter()
        .any(|format| format_of(parameter, format).is_some());
    let repeats_value = format_of(parameter, "Value") == Some(&leaf.items[..]);
    let fits_list = format_of(parameter, "List").is_some_and(|list| list.len() == leaf.items.len());

    match name {
        "Default" if takes_no_default => Some(dropped("a distribution or a table has no default")),
        "Default" if repeats_value => Some(dropped("it repeats the Value")),
        "Default" if is_out && has_format => Some(dropped("an output has no default")),
        "Default" if is_out => Some(renamed("Value")),
        _ if NAMES_OF_TIPS.contains(&name)
            && fits_list
            && parameter.child("List_Tip").is_none() =>
        {
            Some(renamed("List_Tip"))
        }
        _ if NAMES_OF_UNITS.contains(&name) => Some(dropped(
            "IBIS has none for units; put them in the doc comment",
        )),
        _ => FORMATS
            .into_iter()
            .chain(OTHER_LEAVES)
            .find(|known| *known != name && known.eq_ignore_ascii_case(name))
            .map(renamed),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn old_habits_are_mended_and_named() {
        for (old, new) in [
            (
                "(Format Gaussian 0 1) (Default 0\n1)",
                "(Format Gaussian 0 1) \n",
            ),
            (
                "(List 0 1) (Label \"a\" \"b\")",
                "(List 0 1) (List_Tip \"a\" \"b\")",
            ),
            ("(Value 1) (Default 1)", "(Value 1) "),
            ("(range 1 0 2)", "(Range 1 0 2)"),
            ("(Value 1) (Units \"V\")", "(Value 1) "),
        ] {
            let file = |leaves: &str| {
                format!("(m (Model_Specific (group (p (Usage In) (Type Float) {leaves}))))")
            };
            let mended = mend(&file(old));
            assert_eq!(mended.text, file(new));
            assert!(mended.notes.len() == 1 && mended.notes[0].starts_with("in `p`"));
        }
    }

    #[test]
    fn what_has_two_readings_is_left_for_the_user() {
        let file = "(m (Model_Specific (p (Usage In) (Value 1) (Default 2)) (q (Usage In) (List 0 1) (Label \"a\"))))";
        assert_eq!(mend(file).text, file);
    }
}
