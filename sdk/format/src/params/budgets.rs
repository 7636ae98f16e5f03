//! Fits the budgets that a clocked block brings to the rest of its model.

use super::node::{Content, Leaf, Node, Shape};
use crate::ami::reserved::{self, Name};
use crate::ami::{Type, Usage};
use crate::version::Version;

/// Takes the whole declaration of a model.
pub(super) fn settle(root: &mut Node) {
    for budget in reserved::RX_JITTER {
        move_to_sampler(root, budget);
    }
    choose_clock_budget(root);
}

fn each_visible(node: &mut Node, visit: &mut dyn FnMut(&mut Node)) {
    match &mut node.content {
        _ if node.hidden => {}
        Content::Leaf(_) => visit(node),
        Content::Branch(children) => {
            for child in children {
                each_visible(child, visit);
            }
        }
    }
}

/// Its reserved name, and its leaf.
fn as_reserved(node: &Node) -> Option<(Name, &Leaf)> {
    match &node.content {
        Content::Leaf(leaf) if leaf.reserved => Some((Name::parse(&node.name)?, leaf)),
        _ => None,
    }
}

/// A simulator's jitter does nothing to a sample that an ADC holds, so the ADC's own sampler takes the declared one.
fn move_to_sampler(root: &mut Node, budget: Name) {
    let is_taker = |leaf: &Leaf| leaf.is_of_adc && leaf.takes == Some(budget.text());
    if !root.leaves().into_iter().any(|leaf| leaf.is_of_adc) {
        return;
    }
    let has_taker = root.leaves().into_iter().any(|leaf| is_taker(leaf));

    let mut declared = None;
    each_visible(root, &mut |node| {
        let Some((_, leaf)) = as_reserved(node).filter(|(name, _)| *name == budget) else {
            return;
        };
        if !has_taker {
            node.mistake = Some(format!(
                "an ADC holds its samples, so only its sampler can have this jitter; use JitteredSampler, or mark a field of your own sampler #[ami(takes = {budget})]"
            ));
            return;
        }
        if leaf.types != [Type::UI] || leaf.usage.is_some_and(|usage| usage != Usage::Info) {
            node.mistake = Some(
                "an ADC takes this jitter at its own sampler; give it `type = UI` and no `usage`, or set the block's cdr.sampler instead"
                    .into(),
            );
            return;
        }
        declared = Some(leaf.clone());
        node.hidden = true;
    });

    let taker = root.leaves().into_iter().find(|leaf| is_taker(leaf));
    if let Some((taker, declared)) = taker.zip(declared) {
        taker.default = declared.default;
        taker.default_is_given = declared.default_is_given;
        if !matches!(declared.shape, Shape::Value) {
            taker.shape = declared.shape;
        }
    }
}

/// A block declares its clock in both forms, as `shared`. The newer one is kept only where it costs no version, and
/// neither where the author has described the clock.
fn choose_clock_budget(root: &mut Node) {
    let mut has_own = false;
    let mut is_recent = false;
    each_visible(root, &mut |node| match as_reserved(node) {
        Some((name, leaf)) if name.describes_clock() => has_own |= !leaf.is_shared,
        Some((name, _)) => {
            is_recent |= reserved::find(name.text()).is_some_and(|row| row.since >= Version::V6_0);
        }
        None => {}
    });

    each_visible(root, &mut |node| {
        if let Some((name, leaf)) = as_reserved(node) {
            let is_unwanted = has_own || is_recent == (name == Name::Rx_Clock_PDF);
            node.hidden = name.describes_clock() && leaf.is_shared && is_unwanted;
        }
    });
}
