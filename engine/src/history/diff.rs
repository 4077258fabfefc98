//! Finds the rows in which two commits differ.

use std::cmp::Ordering;
use std::collections::btree_set;
use std::sync::Arc;

use super::change::{self, Change};
use super::touched::{self, Place};
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;
use crate::storage::segment::{Direction, Merged, RawRow};
use crate::storage::state::{SYSTEM, State};
use crate::types::codec::ByteRange;
use crate::types::row::Row;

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
    Touched(btree_set::IntoIter<Place>),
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
        let Some(mut places) = touched::places(ledger, [old, new], &states)? else {
            return Self::by_scan(states, scope);
        };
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

    /// The table and key of the next rows whose bytes differ.
    pub fn next_place(&mut self) -> Result<Option<Place>> {
        let row = self.next_pair()?.and_then(|(old, new)| new.or(old));
        Ok(row.map(|row| (row.table(), row.key().to_vec())))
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
