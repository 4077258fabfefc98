//! Every commit that any device has made, and which edits each has heard of.

mod meeting;
mod records;
mod reverting;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

pub use meeting::{Dispute, Meeting};
use pipbag::CommitId;
pub use records::*;
pub use reverting::revert;
use roaring::RoaringBitmap;

/// A set of commits, by their [numbers](State::number).
pub type Commits = RoaringBitmap;

/// What a commit holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contents {
    pub items: Items,
    /// The position in `VERSIONS` of the table's type.
    pub version: usize,
    /// How many migrations it has a record of. Format 1 records none.
    pub recorded: usize,
}

pub struct State {
    pub id: CommitId,
    /// Its position among all commits, in the order in which they were made.
    pub number: u32,
    pub parents: Vec<CommitId>,
    pub contents: Contents,
    /// A commit is one of its own ancestors.
    pub ancestors: Commits,
    /// The ancestors, less the merges in which no resolver decided anything.
    work: Commits,
    /// Whether it or an ancestor has reverted a change of type.
    pub has_undone_type: bool,
    /// Whether it or an ancestor has a record of a migration.
    pub needs_format_2: bool,
}

impl State {
    pub fn has_all_edits_of(&self, other: &Self) -> bool {
        self.work.is_superset(&other.work)
    }

    pub fn descends_from(&self, other: &Self) -> bool {
        self.ancestors.contains(other.number)
    }
}

struct Edit {
    commit: u32,
    value: Value,
    /// Whether the value is new. That of a removal, a revert or a choice of sides is not.
    is_fresh: bool,
}

#[derive(Default)]
pub struct Model {
    states: Vec<State>,
    numbers: BTreeMap<CommitId, usize>,
    /// The oldest first.
    edits: BTreeMap<Place, Vec<Edit>>,
    highest_value: Option<u64>,
}

impl Model {
    /// Adds a commit that is no merge. Its edits are where it differs from its parent.
    pub fn add_commit(&mut self, id: CommitId, parent: CommitId, contents: Contents) {
        let (old, new) = (&self[parent].contents.items, &contents.items);
        let places = keys_of([old, new]).into_iter().flat_map(places_of);
        let edited = places.filter(|&place| value_at(old, place) != value_at(new, place)).collect();
        self.add(id, &[parent], contents, &edited);
    }

    /// Adds any commit. The edits of a merge are what its resolver decided.
    pub fn add(
        &mut self,
        id: CommitId,
        parents: &[CommitId],
        contents: Contents,
        edited: &BTreeSet<Place>,
    ) {
        // Two devices can make the very same commit.
        if self.numbers.contains_key(&id) {
            return assert_eq!((&self[id].contents, &self[id].parents[..]), (&contents, parents));
        }
        let (number, highest) = (self.states.len() as u32, self.highest_value);
        for &place in edited {
            let value = value_at(&contents.items, place).clone();
            self.highest_value = self.highest_value.max(value.number());
            let edit = Edit { commit: number, is_fresh: value.number() > highest, value };
            self.edits.entry(place).or_default().push(edit);
        }
        let is_pure_merge = parents.len() > 1 && edited.is_empty();
        let mut state = State {
            id,
            number,
            parents: parents.to_vec(),
            ancestors: Commits::from([number]),
            work: (!is_pure_merge).then_some(number).into_iter().collect(),
            has_undone_type: matches!(parents, &[it] if contents.version < self[it].contents.version),
            needs_format_2: contents.recorded > 0,
            contents,
        };
        for parent in parents.iter().map(|&parent| &self[parent]) {
            state.ancestors |= &parent.ancestors;
            state.work |= &parent.work;
            state.has_undone_type |= parent.has_undone_type;
            state.needs_format_2 |= parent.needs_format_2;
        }
        self.numbers.insert(id, self.states.len());
        self.states.push(state);
    }

    /// Every commit, in the order in which they were made.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    pub fn among(&self, commits: &Commits) -> impl DoubleEndedIterator<Item = &State> {
        commits.iter().map(|number| &self.states[number as usize])
    }

    /// The edits of a field that `heard` includes, less those that another has overwritten.
    fn latest(&self, heard: &Commits, place: Place) -> Vec<&Edit> {
        let mut latest: Vec<&Edit> = Vec::new();
        for edit in self.edits.get(&place).into_iter().flatten().rev() {
            let overwrites =
                |later: &&Edit| self.states[later.commit as usize].ancestors.contains(edit.commit);
            if !latest.iter().any(overwrites) && heard.contains(edit.commit) {
                latest.push(edit);
            }
        }
        latest
    }

    /// The nearest common ancestors of two commits, then theirs if there are several, and so on.
    pub fn bases(&self, ours: CommitId, theirs: CommitId) -> Commits {
        let mut all = Commits::new();
        let mut level = Commits::from([self[ours].number, self[theirs].number]);
        while level.len() > 1 {
            let mut next = Commits::new();
            for (position, a) in self.among(&level).enumerate() {
                for b in self.among(&level).take(position) {
                    let mut common = &a.ancestors & &b.ancestors;
                    while let Some(nearest) = common.max() {
                        next.insert(nearest);
                        common -= &self.states[nearest as usize].ancestors;
                    }
                }
            }
            all |= &next;
            level = next;
        }
        all
    }
}

impl Index<CommitId> for Model {
    type Output = State;

    fn index(&self, id: CommitId) -> &State {
        &self.states[*self.numbers.get(&id).expect("a commit has appeared that no step made")]
    }
}
