//! Finds the rows in which two commits differ.

use std::cmp::Ordering;
use std::collections::{BTreeSet, btree_set};
use std::sync::Arc;

use super::change::{self, Change};
use crate::format::pippin::ChangeKind;
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;
use crate::storage::segment::{Direction, Merged, RawRow};
use crate::storage::state::{self, SYSTEM, State};
use crate::types::codec::ByteRange;
use crate::types::row::Row;

/// Looking a key up costs about as much as scanning this many rows.
const LOOKUP_COST: u64 = 8;
/// So few changes are looked up however small the store is.
const FEW_CHANGES: u64 = 1024;

/// Which tables to compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Table(u32),
    UserTables,
    /// The table of schemas too.
    Everything,
}

impl Scope {
    fn covers(self, table: u32) -> bool {
        match self {
            Self::Table(only) => table == only,
            Self::UserTables => table != SYSTEM,
            Self::Everything => true,
        }
    }
}

/// A row as it was and as it is. At least one is there.
pub(crate) type Pair = (Option<RawRow>, Option<RawRow>);

/// The rows that differ, by table and key.
#[derive(Debug)]
pub(crate) struct Differences {
    states: [Arc<State>; 2],
    scope: Scope,
    source: Source,
}

#[derive(Debug)]
enum Source {
    /// The places that the commits in between have touched.
    Touched(btree_set::IntoIter<(u32, Vec<u8>)>),
    /// Every row of both states, with the next of each if it has been read.
    Scan(Box<[(Merged, Option<RawRow>); 2]>),
}

impl Differences {
    /// Reads the commits in between, unless they hold so much that a scan is quicker.
    pub fn new(
        ledger: &Ledger,
        old: &Arc<CommitInfo>,
        new: &Arc<CommitInfo>,
        scope: Scope,
    ) -> Result<Self> {
        let states = [ledger.state(old.id)?, ledger.state(new.id)?];
        let rows = states
            .iter()
            .flat_map(|state| state.counts().values())
            .fold(0u64, |a, b| a.saturating_add(*b));
        let Some(commits) = between(ledger, [old, new], FEW_CHANGES.max(rows / LOOKUP_COST))?
        else {
            return Self::by_scan(states, scope);
        };
        let mut places = BTreeSet::new();
        for commit in commits {
            ledger.read_changes(&commit, |change, crowded| {
                for row in state::rows_of(change.data) {
                    places.insert(row.map(|row| (row.table, row.key.to_vec()))?);
                }
                // Only the id tells which keys are gone.
                for state in states.iter().filter(|_| crowded || change.kind == ChangeKind::Delete)
                {
                    places.extend(
                        state
                            .stack
                            .bucket(change.id)?
                            .iter()
                            .map(|row| (row.table(), row.key().to_vec())),
                    );
                }
                Ok(())
            })?;
        }
        places.retain(|(table, _)| scope.covers(*table));
        Ok(Self { states, scope, source: Source::Touched(places.into_iter()) })
    }

    pub fn by_scan(states: [Arc<State>; 2], scope: Scope) -> Result<Self> {
        let rows = |state: &State| match scope {
            Scope::Table(table) => {
                state.stack.range(table, &ByteRange::default(), Direction::Forward)
            }
            _ => Ok(state.stack.all().live()),
        };
        let source = Source::Scan(Box::new([(rows(&states[0])?, None), (rows(&states[1])?, None)]));
        Ok(Self { states, scope, source })
    }

    /// The next rows whose bytes differ.
    pub fn next_pair(&mut self) -> Result<Option<Pair>> {
        while let Some((old, new)) = self.next_candidate()? {
            if old != new && old.iter().chain(&new).all(|row| self.scope.covers(row.table())) {
                return Ok(Some((old, new)));
            }
        }
        Ok(None)
    }

    fn next_candidate(&mut self) -> Result<Option<Pair>> {
        let sides = match &mut self.source {
            Source::Scan(sides) => sides,
            Source::Touched(places) => {
                let Some((table, key)) = places.next() else { return Ok(None) };
                let [old, new] = self.states.each_ref().map(|state| state.stack.get(table, &key));
                return Ok(Some((old?, new?)));
            }
        };
        for (rows, next) in sides.iter_mut().filter(|(_, next)| next.is_none()) {
            *next = rows.next().transpose()?;
        }
        let [(_, old), (_, new)] = &mut **sides;
        let order = match (&old, &new) {
            (None, None) => return Ok(None),
            (Some(old), Some(new)) => old.place().cmp(&new.place()),
            _ => Ordering::Equal,
        };
        Ok(Some((old.take_if(|_| order.is_le()), new.take_if(|_| order.is_ge()))))
    }

    fn advance(&mut self) -> Result<Option<Change<Row>>> {
        while let Some((old, new)) = self.next_pair()? {
            let old = old.map(|row| self.states[0].as_written(&row)).transpose()?;
            let new = new.map(|row| self.states[1].as_written(&row)).transpose()?;
            if !change::is_same(old.as_ref(), new.as_ref()) {
                return Ok(Change::between(old, new));
            }
        }
        Ok(None)
    }
}

/// It ends at an error.
impl Iterator for Differences {
    type Item = Result<Change<Row>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance()
            .inspect_err(|_| self.source = Source::Touched(Default::default()))
            .transpose()
    }
}

/// The commits from each of two back to where their first parents meet, unless those have been
/// pruned or hold more than `budget` changes.
fn between(
    ledger: &Ledger,
    ends: [&Arc<CommitInfo>; 2],
    mut budget: u64,
) -> Result<Option<Vec<Arc<CommitInfo>>>> {
    let (mut ends, mut commits) = (ends.map(Arc::clone), Vec::new());
    while ends[0].id != ends[1].id {
        let later = &mut ends[usize::from(ends[1].number > ends[0].number)];
        let left = later.place.and_then(|place| budget.checked_sub(place.changes.max(1)));
        let Some((left, parent)) = left.zip(later.base()) else { return Ok(None) };
        let parent = ledger.required_parent(later, parent)?;
        commits.push(std::mem::replace(later, parent));
        budget = left;
    }
    Ok(Some(commits))
}
