//! Finds where two states can differ, from the commits that lead to them.
//!
//! It follows both lines of first parents back. When devices pull from each other those lines never
//! meet, but the states' sums tell when every difference has been found.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashSet;

use crate::format::pippin::{ChangeKind, Sum};
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;
use crate::storage::segment::RawRow;
use crate::storage::state::{self, State};

/// Looking a key up costs about as much as scanning this many rows.
const LOOKUP_COST: u64 = 8;
/// So few changes are looked up however small the store is.
const FEW_CHANGES: u64 = 1024;

/// A table and a key.
pub(super) type Place = (u32, Vec<u8>);

fn place_of(row: &RawRow) -> Place {
    (row.table(), row.key().to_vec())
}

/// At least the places where the states of two commits differ, unless a scan is quicker or the
/// commits have been pruned.
pub(super) fn places(
    ledger: &Ledger,
    ends: [&Arc<CommitInfo>; 2],
    states: &[Arc<State>; 2],
) -> Result<Option<BTreeSet<Place>>> {
    let rows = states.iter().flat_map(|state| state.counts().values());
    let budget = FEW_CHANGES.max(rows.fold(0u64, |a, b| a.saturating_add(*b)) / LOOKUP_COST);
    let mut lines = Lines { ledger, ends: ends.map(Arc::clone), budget };
    let mut commits = Vec::new();
    while !lines.have_met() {
        let Some(commit) = lines.step()? else { return Ok(None) };
        if commits.push_mut(commit).parents.len() > 1 {
            let missing = ends[0].content_sum() ^ ends[1].content_sum();
            return until_sums_agree(lines, commits, states, missing);
        }
    }
    changed_by(ledger, &commits, states).map(Some)
}

struct Lines<'a> {
    ledger: &'a Ledger,
    ends: [Arc<CommitInfo>; 2],
    /// How many more changes are worth reading.
    budget: u64,
}

impl Lines<'_> {
    fn have_met(&self) -> bool {
        self.ends[0].id == self.ends[1].id
    }

    /// Passes the later end, unless its changes are pruned or too many.
    fn step(&mut self) -> Result<Option<Arc<CommitInfo>>> {
        let later = &mut self.ends[usize::from(self.ends[1].number > self.ends[0].number)];
        let left = later.place.and_then(|place| self.budget.checked_sub(place.changes.max(1)));
        let Some((left, parent)) = left.zip(later.base()) else { return Ok(None) };
        let parent = self.ledger.required_parent(later, parent)?;
        self.budget = left;
        Ok(Some(std::mem::replace(later, parent)))
    }
}

fn changed_by(
    ledger: &Ledger,
    commits: &[Arc<CommitInfo>],
    states: &[Arc<State>; 2],
) -> Result<BTreeSet<Place>> {
    let mut places = BTreeSet::new();
    for commit in commits {
        ledger.read_changes(commit, |change, crowded| {
            for row in state::rows_of(change.data) {
                places.insert(row.map(|row| (row.table, row.key.to_vec()))?);
            }
            // Only the id tells which keys are gone.
            for state in states.iter().filter(|_| crowded || change.kind == ChangeKind::Delete) {
                places.extend(state.stack.bucket(change.id)?.iter().map(place_of));
            }
            Ok(())
        })?;
    }
    Ok(places)
}

/// `missing` is the XOR of the sums of the elements that differ and have not been found.
fn until_sums_agree(
    mut lines: Lines,
    mut commits: Vec<Arc<CommitInfo>>,
    states: &[Arc<State>; 2],
    mut missing: Sum,
) -> Result<Option<BTreeSet<Place>>> {
    let (mut places, mut seen) = (BTreeSet::new(), HashSet::default());
    while missing != Sum::default() {
        if commits.is_empty() && !lines.have_met() {
            commits.extend(lines.step()?);
        }
        let Some(commit) = commits.pop() else { return Ok(None) };
        lines.ledger.read_changes(&commit, |change, _| {
            if seen.insert(change.id) {
                let [(old, old_sum), (new, new_sum)] =
                    [states[0].element(change.id)?, states[1].element(change.id)?];
                missing ^= old_sum ^ new_sum;
                places.extend(old.iter().chain(&new).filter(|_| old_sum != new_sum).map(place_of));
            }
            Ok(())
        })?;
    }
    Ok(Some(places))
}
