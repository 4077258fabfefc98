//! Which properties of a node differ in a way that matters.

use std::collections::BTreeMap;

use super::Diff;
use crate::bgv::{Properties, Text, Value};
use crate::graphs::analysis::excerpt;
use crate::graphs::analysis::noise::{scrub, split_numbers};

/// Properties that describe a node's surroundings, origin or estimated cost, not the node.
const DERIVED: [&str; 9] = [
    "nodeCostCycles",
    "nodeCostSize",
    "nodeToBlock",
    "node-to-block",
    "relativeFrequency",
    "probability",
    "localLoopFrequency",
    "localLoopFrequencySource",
    "nodeSourcePosition",
];

/// Properties measured by the profiler, which no two runs agree on.
const MEASURED: [&str; 8] = [
    "profileData",
    "trueSuccessorProbability",
    "keyProbabilities",
    "loopFrequency",
    "loopOrigFrequency",
    "rootRelativeFrequency",
    "Frequency",
    "call diff",
];

/// How far two measurements may lie apart: absolutely up to 1, and relatively above.
const TOLERANCE: f64 = 0.01;

/// How much of a value is searched for noise, or for the place at which it differs.
pub(super) const MAX_COMPARED_BYTES: usize = 1 << 16;

/// A property that differs between two nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PropertyChange {
    /// The property's name.
    pub name: Text,
    /// Its value before, if the node had it.
    pub old: Option<Value>,
    /// Its value after, if the node has it.
    pub new: Option<Value>,
}

impl Diff {
    pub(super) fn property_changes(
        &self,
        old: &Properties,
        new: &Properties,
    ) -> Vec<PropertyChange> {
        if old == new {
            return Vec::new();
        }
        let mut sides: BTreeMap<&Text, [Option<&Value>; 2]> = BTreeMap::new();
        for (side, properties) in [old, new].into_iter().enumerate() {
            for (name, value) in properties.iter().filter(|(name, _)| !self.overlooks(name)) {
                sides.entry(name).or_default()[side] = Some(value);
            }
        }
        let differing = sides.into_iter().filter(|&(name, values)| match values {
            [Some(old), Some(new)] => !self.is_same(name, old, new),
            _ => true,
        });
        let change = |(name, [old, new]): (&Text, [Option<&Value>; 2])| PropertyChange {
            name: name.clone(),
            old: old.cloned(),
            new: new.cloned(),
        };
        differing.map(change).collect()
    }

    fn overlooks(&self, name: &str) -> bool {
        // An allocation repeats its inputs' ids in properties called `object(ID)`.
        let is_derived = DERIVED.contains(&name) || name.starts_with("object(");
        (is_derived && !self.exact) || self.ignored.iter().any(|ignored| ignored == name)
    }

    fn is_same(&self, name: &str, old: &Value, new: &Value) -> bool {
        match (old, new) {
            (Value::Graph(old), Value::Graph(new)) => self.between(old, new).is_empty(),
            _ if old == new => true,
            _ if self.exact => false,
            _ if MEASURED.contains(&name) => as_text(old, new, is_close),
            (Value::Entry(_), Value::Entry(_)) | (Value::Entries(_), Value::Entries(_)) => {
                as_text(old, new, |old, new| scrub(old) == scrub(new))
            }
            _ => false,
        }
    }
}

/// Whether two values are alike when spelled out. Those too long for that count as different.
fn as_text(old: &Value, new: &Value, is_alike: impl Fn(&str, &str) -> bool) -> bool {
    let [old, new] = [old, new].map(|value| excerpt(value, MAX_COMPARED_BYTES));
    old.len().max(new.len()) < MAX_COMPARED_BYTES && is_alike(&old, &new)
}

/// Whether two texts are the same but for slight differences in their numbers.
fn is_close(old: &str, new: &str) -> bool {
    let ((old_numbers, old_words), (new_numbers, new_words)) =
        (split_numbers(old), split_numbers(new));
    let near = |(a, b): (&f64, &f64)| (a - b).abs() <= TOLERANCE * a.abs().max(b.abs()).max(1.0);
    old_words == new_words
        && old_numbers.len() == new_numbers.len()
        && old_numbers.iter().zip(&new_numbers).all(near)
}
