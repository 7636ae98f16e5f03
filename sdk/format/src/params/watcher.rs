//! Compares the values of parameters with what they were, and moves a new one to where its declaration allows.

use super::sink::Sink;
use crate::ami::{Format, Type, Usage, Value};

/// What may be written to one parameter.
#[derive(Debug)]
pub(super) struct Rule {
    pub path: String,
    pub usage: Usage,
    pub is_constant: bool,
    pub allowed: Allowed,
}

/// The numbers that are declared for a parameter.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Allowed {
    pub min: f64,
    pub max: f64,
    /// From `min`, or 0 for no grid.
    pub step: f64,
    /// Empty unless the format is List.
    pub list: Vec<f64>,
}

impl Allowed {
    pub(super) const ANY: Self = Self {
        min: f64::MIN,
        max: f64::MAX,
        step: 0.0,
        list: Vec::new(),
    };

    pub(super) fn of(format: &Format, kind: Type) -> Self {
        let mut allowed = Self::ANY;
        if let Some((min, max)) = format.ends() {
            let whole = f64::from(kind == Type::Integer);
            allowed.min = min;
            allowed.max = max;
            allowed.step = format.delta().unwrap_or(whole);
        } else if let Format::List(values) = format {
            allowed.min = f64::MAX;
            allowed.max = f64::MIN;
            for entry in values.iter().filter_map(Value::as_number) {
                allowed.min = allowed.min.min(entry);
                allowed.max = allowed.max.max(entry);
                allowed.list.push(entry);
            }
        }
        allowed
    }

    pub(super) fn nearest(&self, value: f64) -> f64 {
        let nearer = |best: f64, entry: &f64| {
            let is_nearer = (entry - value).abs() < (best - value).abs();
            if is_nearer { *entry } else { best }
        };
        if let Some(first) = self.list.first() {
            return self.list.iter().fold(*first, nearer);
        }
        if self.step > 0.0 {
            let steps = ((value - self.min) / self.step).round();
            return self.within_range(self.min + steps * self.step);
        }
        self.within_range(value)
    }

    fn within_range(&self, value: f64) -> f64 {
        value.max(self.min).min(self.max)
    }
}

/// One walk over the leaves of a [`Field`](super::Field).
pub struct Watcher<'a> {
    rules: &'a [Rule],
    seen: &'a mut [u64],
    next: usize,
    /// Of the leaf before `next`, while its values arrive.
    hash: Option<u64>,
    holds: bool,
    has_changed: bool,
    fault: Option<String>,
}

impl<'a> Watcher<'a> {
    /// `seen` has an entry for each of the `rules`. Unless it `holds`, it only notes the values.
    pub(super) fn new(rules: &'a [Rule], seen: &'a mut [u64], holds: bool) -> Self {
        Self {
            rules,
            seen,
            next: 0,
            hash: None,
            holds,
            has_changed: false,
            fault: None,
        }
    }

    /// Whether an input has changed, or what is wrong with one.
    pub(super) fn outcome(self) -> Result<bool, String> {
        self.fault.map_or(Ok(self.has_changed), Err)
    }

    /// Takes the next leaf, which is a number, and gives the value that it is to have.
    #[inline]
    pub(super) fn held(&mut self, value: f64) -> f64 {
        self.next += 1;
        if self.seen.get(self.next - 1) == Some(&value.to_bits()) {
            return value;
        }
        self.changed_number(value)
    }

    fn changed_number(&mut self, value: f64) -> f64 {
        let held = match self.rules.get(self.next - 1) {
            Some(rule) if self.holds && rule.usage == Usage::In => rule.allowed.nearest(value),
            // The block itself may adapt it between the steps of its grid.
            Some(rule) if self.holds && rule.usage == Usage::InOut => {
                rule.allowed.within_range(value)
            }
            _ => value,
        };
        self.require_finite(value);
        self.note(held.to_bits());
        held
    }

    fn input(&self) -> Option<&Rule> {
        let rule = self.rules.get(self.next - 1)?;
        rule.usage.is_input().then_some(rule)
    }

    fn require_finite(&mut self, value: f64) {
        if let Some(Rule { path, .. }) = self.input().filter(|_| !value.is_finite()) {
            self.fault = Some(format!(
                "{path} was set to {value}; look for a division by zero where it is written"
            ));
        }
    }

    fn note(&mut self, bits: u64) {
        let Some(seen) = self.seen.get_mut(self.next - 1) else {
            return;
        };
        if std::mem::replace(seen, bits) == bits {
            return;
        }
        self.has_changed |= self.input().is_some();
        if let Some(Rule { path, .. }) = self.input().filter(|rule| rule.is_constant) {
            self.fault = Some(cannot_change(path));
        }
    }

    /// Ends the values that came through [`Sink`].
    pub(super) fn end_leaf(&mut self) {
        if let Some(hash) = self.hash.take() {
            self.note(hash);
        }
    }

    fn mix(&mut self, bits: u64) {
        let hash = (self.hash.unwrap_or(0) ^ bits).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.hash = Some((hash ^ hash >> 32).wrapping_add(1));
    }
}

impl Sink for Watcher<'_> {
    fn leaf(&mut self) -> bool {
        self.end_leaf();
        self.next += 1;
        self.hash = self.input().map(|_| 0);
        self.hash.is_some()
    }

    fn number(&mut self, value: f64) {
        self.require_finite(value);
        self.mix(value.to_bits());
    }

    fn boolean(&mut self, value: bool) {
        self.mix(value.into());
    }

    fn string(&mut self, value: &str) {
        value.bytes().for_each(|byte| self.mix(byte.into()));
    }
}

/// The message for a field that only Init can use.
#[cold]
pub fn cannot_change(name: &str) -> String {
    format!(
        "{name} cannot change while the wave runs; set it as a parameter, or before the block's `init`"
    )
}
