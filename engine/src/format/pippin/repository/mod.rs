//! A whole folder of snapshots and logs, replayed and checked.

mod findings;
mod load;
mod order;
mod replay;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

pub use findings::{FileInfo, State, SumRule, Warning};

use super::{Change, ChangeKind, Error, Result, Sum};

/// Every state of a Pippin repository, in memory, with all sums checked.
///
/// Files may mix versions, and commits may follow either [`SumRule`]. These faults give a
/// [`Warning`], and any other gives an error:
///
/// - a log that ends early or in zeros, whose complete commits are kept;
/// - a damaged or stale snapshot, unless a commit can be reached only through it;
/// - commits whose ancestors were deleted, if a newer snapshot follows them.
///
/// See the [module's example](super).
#[derive(Debug)]
pub struct Repository {
    name: String,
    files: Vec<FileInfo>,
    /// Parents come before their children.
    states: Vec<State>,
    positions: HashMap<Sum, usize>,
    warnings: Vec<Warning>,
}

impl Repository {
    /// Reads every snapshot and log in a folder, and ignores its other files.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let mut contents = load::read_folder(folder)?;
        let states = replay::replay(&mut contents)?;
        let Some(first) = contents.files.first().filter(|_| !states.is_empty()) else {
            return Err(Error::NoSnapshot.in_file(folder));
        };
        let states = order::parents_first(states).map_err(|error| error.in_file(folder))?;
        let mut repository = Self {
            name: first.header.name().to_owned(),
            files: contents.files,
            positions: states.iter().enumerate().map(|(at, state)| (state.sum, at)).collect(),
            states,
            warnings: contents.warnings,
        };
        repository.connect_snapshots();
        Ok(repository)
    }

    /// The name in the files' headers.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The files that were read, each snapshot before its logs.
    pub fn files(&self) -> &[FileInfo] {
        &self.files
    }

    /// The faults that were worked around.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The states that have no child, in ascending order.
    pub fn tips(&self) -> Vec<Sum> {
        let parents: HashSet<_> = self.states.iter().flat_map(|state| &state.parents).collect();
        let sums = self.states.iter().map(|state| state.sum);
        let mut tips: Vec<_> = sums.filter(|sum| !parents.contains(sum)).collect();
        tips.sort_unstable();
        tips
    }

    /// Every state: parents before children, and otherwise by number, then by sum.
    pub fn history(&self) -> &[State] {
        &self.states
    }

    /// The state with this sum.
    pub fn state(&self, sum: Sum) -> Option<&State> {
        self.positions.get(&sum).map(|&position| &self.states[position])
    }

    /// The elements of a state by id. This replays the changes that lead to it.
    pub fn elements(&self, sum: Sum) -> Option<BTreeMap<u64, &[u8]>> {
        let lineage = std::iter::successors(Some(self.state(sum)?), |at| self.state(at.base?));
        let mut newest = BTreeMap::new();
        for change in lineage.flat_map(|state| &state.changes) {
            newest.entry(change.id).or_insert(change);
        }
        let present = newest.into_values().filter(|change| change.kind != ChangeKind::Delete);
        Some(present.map(|change| (change.id, &change.data[..])).collect())
    }

    /// Restates each state that only a snapshot holds as a difference, if a parent is known.
    fn connect_snapshots(&mut self) {
        for position in 0..self.states.len() {
            let state = &self.states[position];
            if state.base.is_some() {
                continue;
            }
            let known = state.parents.iter().find_map(|&sum| Some((sum, self.elements(sum)?)));
            let Some((base, mut old)) = known else { continue };
            let mut changes = Vec::new();
            for element in &state.changes {
                match old.remove(&element.id) {
                    None => changes.push(element.clone()),
                    Some(data) if data == element.data => {}
                    Some(_) => {
                        changes.push(Change { kind: ChangeKind::Replace, ..element.clone() })
                    }
                }
            }
            changes.extend(old.into_keys().map(Change::delete));
            changes.sort_unstable_by_key(|change| change.id);
            self.states[position].base = Some(base);
            self.states[position].changes = changes;
        }
    }
}
