//! The record of what a model says during a run.

use std::collections::{BTreeMap, HashMap};

use ami_format::ami::conventions::{Conventions, MessageLine};
use ami_format::ami::reserved::Name;
use ami_format::tree::Tree;

use super::health::Health;
use super::side::Side;
use crate::kit::{Facts, Lane, out_leaves, words_of};

/// The most points kept of each value's history, and the most values kept.
const MOST_POINTS: usize = 512;
const MOST_VALUES: usize = 100_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Log {
    pub model: String,
    pub message: String,
    /// The last value of each returned parameter, in the order in which they first came.
    pub values: Vec<(String, String)>,
    /// Pairs of a symbol count and a value, for each returned number.
    pub history: BTreeMap<String, Vec<(f64, f64)>>,
    /// The reserved parameters, with what has been returned so far.
    pub(crate) facts: Facts,
    pub(crate) health: Health,
    conventions: Conventions,
    places: HashMap<String, usize>,
    /// The symbols between points of the history, which doubles whenever it is full.
    spacing: usize,
    next_point: usize,
}

impl Log {
    pub(crate) fn new(side: &Side) -> Self {
        Self {
            model: side.name.clone(),
            facts: side.choices.facts.clone(),
            conventions: side.conventions.clone(),
            ..Self::default()
        }
    }

    pub(crate) fn record_init(&mut self, lane: &Lane) {
        self.message = lane.init.message.clone().unwrap_or_default();
        self.record(0, lane.init.output.as_deref());
    }

    pub(crate) fn value(&self, path: &str) -> Option<&str> {
        Some(&self.values[*self.places.get(path)?].1)
    }

    /// The lines of its message that are marked as warnings, without that mark.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        let lines = self.message.lines().map(MessageLine::parse);
        lines.filter_map(|line| match line {
            MessageLine::Warning(warning) => Some(warning),
            _ => None,
        })
    }

    /// The other lines, but for the one that only says that Init went well.
    pub(crate) fn remarks(&self) -> impl Iterator<Item = &str> {
        let lines = self.message.lines();
        lines.filter(|line| MessageLine::parse(line) == MessageLine::Remark)
    }

    /// A note for each setting that Init replaced, unless the model has said so, and each that replaces what Init gave.
    pub(crate) fn replaced(&self, settings: &[(String, String)]) -> Vec<String> {
        let model = &self.model;
        let note = |(path, wanted): &(String, String)| {
            let returned = self.value(path)?;
            let [asked, used] = [wanted, returned].map(|text| text.parse::<f64>().ok());
            if let Some(budget) = Name::parse(path).filter(|name| name.is_budget()) {
                let is_overridden = used? != 0.0 && self.facts.text(budget)? != returned;
                return is_overridden.then(|| {
                    format!("{model} returned {path} = {returned}; the setting replaces that, and does not add to it")
                });
            }

            let is_kept = match (asked, used) {
                (Some(asked), Some(used)) => (asked - used).abs() <= 1e-3 * asked.abs(),
                // A table may be written in many ways.
                _ => {
                    returned.contains(' ')
                        || wanted.trim_matches('"').eq_ignore_ascii_case(returned)
                }
            };
            // A model that warns of that group itself has said it better.
            let group = path.split('.').next().unwrap_or(path);
            let is_told = self.warnings().any(|warning| warning.contains(group));
            (!is_kept && !is_told).then(|| {
                format!("{model}: {path} was set to {wanted}, but Init made it {returned}; to keep it, switch off the adaptation, preset, limit or other parameter that decides it")
            })
        };
        settings.iter().filter_map(note).collect()
    }

    /// An out string that is missing or malformed changes nothing; judging it is for the checks.
    pub(crate) fn record(&mut self, symbols: usize, output: Option<&str>) {
        let Some(tree) = output.and_then(|text| Tree::parse(text).ok()) else {
            return;
        };
        let leaves = out_leaves(&tree);

        for (path, leaf) in &leaves {
            let text = words_of(leaf);
            // The sensitivity that counts is Init's.
            if symbols == 0 || path != Name::Rx_Receiver_Sensitivity.text() {
                self.facts.absorb(path, &text);
            }
            for convention in self.conventions.at(path) {
                self.health.absorb(symbols, convention, &text);
            }
            self.keep(path, text);
        }

        if symbols >= self.next_point {
            self.extend_history(symbols, leaves);
        }
    }

    pub(crate) fn keep(&mut self, path: &str, text: String) {
        match self.places.get(path) {
            Some(place) => self.values[*place].1 = text,
            None if self.values.len() == MOST_VALUES => {}
            None => {
                self.places.insert(path.into(), self.values.len());
                self.values.push((path.into(), text));
            }
        }
    }

    fn extend_history(&mut self, symbols: usize, leaves: Vec<(String, &Tree)>) {
        for (path, leaf) in leaves {
            let has_room = self.history.len() < MOST_POINTS || self.history.contains_key(&path);
            if let Some(number) = leaf.number().filter(|_| has_room) {
                let points = self.history.entry(path).or_default();
                points.push((symbols as f64, number));
            }
        }

        let is_full = |points: &Vec<_>| points.len() >= MOST_POINTS;
        if self.history.values().any(is_full) {
            self.history
                .values_mut()
                .for_each(|points| *points = points.iter().copied().step_by(2).collect());
            self.spacing = 2 * symbols / MOST_POINTS;
        }
        self.next_point = symbols + self.spacing;
    }
}
