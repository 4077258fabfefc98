//! Every commit that any clone has made, kept the plain way.

use std::collections::{BTreeMap, BTreeSet};

use pipbag::CommitId;

use crate::support::Item;

pub type Items = BTreeMap<u32, Item>;

#[derive(Default)]
pub struct Model {
    pub items: BTreeMap<CommitId, Items>,
    /// A commit is one of its own ancestors.
    ancestors: BTreeMap<CommitId, BTreeSet<CommitId>>,
}

impl Model {
    pub fn add(&mut self, commit: CommitId, parents: &[CommitId], items: Items) {
        let ancestors = parents.iter().flat_map(|parent| &self.ancestors[parent]).copied();
        self.ancestors.insert(commit, ancestors.chain([commit]).collect());
        self.items.insert(commit, items);
    }

    pub fn contains(&self, head: CommitId, commit: CommitId) -> bool {
        self.ancestors[&head].contains(&commit)
    }

    pub fn nearest_common(&self, a: CommitId, b: CommitId) -> Vec<CommitId> {
        let common = &self.ancestors[&a] & &self.ancestors[&b];
        let is_nearest = |&id: &CommitId| !common.iter().any(|&c| c != id && self.contains(c, id));
        common.iter().copied().filter(is_nearest).collect()
    }

    /// The merge of one record, in which our side wins, and whether it had to. `None` if the bases
    /// disagree on the record and so do the sides.
    pub fn merge(
        &self,
        bases: &[CommitId],
        sides: [CommitId; 2],
        id: u32,
    ) -> Option<(Option<Item>, bool)> {
        let at = |commit: &CommitId| self.items[commit].get(&id).copied();
        let (base, ours, theirs) = (at(&bases[0]), at(&sides[0]), at(&sides[1]));
        if ours != theirs && bases.iter().any(|other| at(other) != base) {
            return None;
        }
        let (Some(base), Some(ours), Some(theirs)) = (base, ours, theirs) else {
            return Some(three_way(base, ours, theirs));
        };
        let (colour, colours_clash) = three_way(base.colour, ours.colour, theirs.colour);
        let (size, sizes_clash) = three_way(base.size, ours.size, theirs.size);
        Some((Some(Item { id, colour, size }), colours_clash || sizes_clash))
    }
}

fn three_way<T: PartialEq>(base: T, ours: T, theirs: T) -> (T, bool) {
    let clash = ours != base && theirs != base && ours != theirs;
    (if ours == base { theirs } else { ours }, clash)
}
