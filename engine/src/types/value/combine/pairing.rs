//! Works out which old item of a collection each new one is.
//!
//! Items that both programs see alike are the same, wherever they have moved. Where several are
//! alike, their places among the others decide. An edited item is known by its name. Whatever is
//! left has been removed or added, unless it may as well have been edited.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::zip;

/// The old and the new items, by position.
pub(super) struct Items<'a> {
    /// The likeness of each.
    pub old: Vec<u64>,
    pub new: Vec<u64>,
    pub is_ordered: bool,
    /// False for the keys of a map, since another key is another entry.
    pub can_be_edited: bool,
    pub old_names: &'a dyn Fn(usize) -> Vec<u64>,
    pub new_names: &'a dyn Fn(usize) -> Vec<u64>,
    /// Whether an old item has a value that the writer does not see.
    pub has_hidden: &'a dyn Fn(usize) -> bool,
    /// Whether a new item has a place for such a value.
    pub has_room: &'a dyn Fn(usize) -> bool,
    /// Whether two old items are equal in those values too.
    pub are_equal: &'a dyn Fn(usize, usize) -> bool,
}

/// The old position for each new one that has one, or `None` if a hidden value might go astray.
pub(super) fn pair(items: &Items<'_>) -> Option<BTreeMap<usize, usize>> {
    let mut pairing =
        Pairing { items, pairs: BTreeMap::new(), is_paired: vec![false; items.old.len()] };
    pairing.pair_alike(&pairing.left(), |old, new| old == new);
    let left = pairing.left();
    if left.old.is_empty() || left.new.is_empty() {
        return Some(pairing.pairs);
    }
    for gap in pairing.gaps() {
        pairing.pair_in_place(&gap);
    }
    pairing.pair_duplicates()?;
    if items.can_be_edited {
        pairing.pair_by_name()?;
        pairing.settle_the_rest()?;
    }
    Some(pairing.pairs)
}

/// Some positions on each side, in order.
#[derive(Default)]
struct Group {
    old: Vec<usize>,
    new: Vec<usize>,
}

impl Group {
    /// Splits it by keys, of which an item may have any number.
    fn split<K: Ord, I: IntoIterator<Item = K>>(
        &self,
        old_keys: &dyn Fn(usize) -> I,
        new_keys: &dyn Fn(usize) -> I,
    ) -> Vec<Self> {
        let mut groups = BTreeMap::<K, Self>::new();
        for &at in &self.old {
            old_keys(at).into_iter().for_each(|key| groups.entry(key).or_default().old.push(at));
        }
        for &at in &self.new {
            new_keys(at).into_iter().for_each(|key| groups.entry(key).or_default().new.push(at));
        }
        groups.into_values().filter(|it| !it.old.is_empty() && !it.new.is_empty()).collect()
    }
}

struct Pairing<'a> {
    items: &'a Items<'a>,
    pairs: BTreeMap<usize, usize>,
    /// For each old item.
    is_paired: Vec<bool>,
}

impl Pairing<'_> {
    fn left(&self) -> Group {
        Group {
            old: (0..self.items.old.len()).filter(|&at| !self.is_paired[at]).collect(),
            new: (0..self.items.new.len()).filter(|at| !self.pairs.contains_key(at)).collect(),
        }
    }

    fn pair_in_order(&mut self, group: &Group) {
        for (&old, &new) in zip(&group.old, &group.new) {
            self.is_paired[old] = true;
            self.pairs.insert(new, old);
        }
    }

    fn alike(&self, group: &Group) -> Vec<Group> {
        group.split(&|at| [self.items.old[at]], &|at| [self.items.new[at]])
    }

    /// Pairs the items that are alike, where their numbers on the two sides pass a test.
    fn pair_alike(&mut self, group: &Group, test: fn(usize, usize) -> bool) {
        for alike in self.alike(group).iter().filter(|it| test(it.old.len(), it.new.len())) {
            self.pair_in_order(alike);
        }
    }

    /// The items that are left, by the paired ones that they lie between. If those have no order or
    /// have changed it, places say nothing.
    fn gaps(&self) -> Vec<Group> {
        if !self.places_count() {
            return Vec::new();
        }
        let (new, old): (Vec<usize>, Vec<usize>) = self.pairs.iter().unzip();
        let gap = |paired: &[usize], at| [paired.partition_point(|&other| other < at)];
        self.left().split(&|at| gap(&old, at), &|at| gap(&new, at))
    }

    fn places_count(&self) -> bool {
        self.items.is_ordered && self.pairs.values().is_sorted()
    }

    fn pair_in_place(&mut self, gap: &Group) {
        let Items { old_names, new_names, .. } = self.items;
        let keeps_its_name = |(&old, &new): (&usize, &usize)| old_names(old) == new_names(new);
        // Had an item moved within the gap, it would be alike to one in another place.
        let is_unmoved = |it: &Group| {
            let places = |all: &[usize], some: &[usize]| -> BTreeSet<_> {
                some.iter().map(|at| all.binary_search(at)).collect()
            };
            let (old, new) = (places(&gap.old, &it.old), places(&gap.new, &it.new));
            old.is_subset(&new) || new.is_subset(&old)
        };
        if gap.old.len() == gap.new.len()
            && zip(&gap.old, &gap.new).all(keeps_its_name)
            && self.alike(gap).iter().all(is_unmoved)
        {
            self.pair_in_order(gap);
        } else {
            self.pair_alike(gap, |old, new| old == new);
        }
    }

    fn is_at_stake(&self, group: &Group) -> bool {
        group.old.iter().any(|&at| (self.items.has_hidden)(at))
            && group.new.iter().any(|&at| (self.items.has_room)(at))
    }

    /// A copy that was added comes after its originals. Which one was removed is anyone's guess.
    fn pair_duplicates(&mut self) -> Option<()> {
        for gap in self.gaps() {
            self.pair_alike(&gap, |old, new| old < new);
        }
        for alike in self.alike(&self.left()) {
            let differ = alike.old.iter().any(|&at| !(self.items.are_equal)(alike.old[0], at));
            if alike.old.len() > alike.new.len() && differ && self.is_at_stake(&alike) {
                return None;
            }
            self.pair_in_order(&alike);
        }
        Some(())
    }

    fn pair_by_name(&mut self) -> Option<()> {
        let distinct = |names: Vec<u64>| BTreeSet::from_iter(names);
        let Items { old_names, new_names, .. } = self.items;
        let namesakes =
            self.left().split(&|at| distinct(old_names(at)), &|at| distinct(new_names(at)));
        for group in &namesakes {
            let is_free = !self.is_paired[group.old[0]] && !self.pairs.contains_key(&group.new[0]);
            if is_free && group.old.len() == 1 && group.new.len() == 1 {
                self.pair_in_order(group);
            }
        }
        let is_settled = |group: &Group| {
            let partners: BTreeSet<_> = group.new.iter().map(|new| self.pairs.get(new)).collect();
            partners == group.old.iter().map(Some).collect()
        };
        namesakes.iter().all(|group| is_settled(group) || !self.is_at_stake(group)).then_some(())
    }

    /// A new item in the place of an old one may be that item under another name.
    fn settle_the_rest(&mut self) -> Option<()> {
        for group in if self.places_count() { self.gaps() } else { vec![self.left()] } {
            if self.is_at_stake(&group) {
                return None;
            }
            // No value moves by this, but pointers in hidden fields follow their targets.
            if group.old.len() == group.new.len() {
                self.pair_in_order(&group);
            }
        }
        Some(())
    }
}
