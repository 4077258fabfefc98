//! Turns a log's changes to elements back into changes to rows.

mod unreadable;

use std::sync::Arc;

use foldhash::HashMap;

use super::staging::{Spill, Staging};
use super::{State, adjust, bucket};
use crate::format::pippin::{ChangeKind, ChangeRef};
use crate::storage::error::Result;
use crate::storage::log::{Large, Logged, Logs};
use crate::storage::segment::{RowRef, Stack, TOMBSTONE};
use crate::storage::snapshot::Counts;

/// Applies the changes of one commit, or of a run of them, to a state.
#[derive(Debug)]
pub(crate) struct Replay<'a> {
    base: &'a State,
    changes: Staging,
    counts: Counts,
    spill: Arc<Spill>,
    /// By element id, the rows whose large records have not been read yet.
    unread: HashMap<u64, Large>,
}

impl<'a> Replay<'a> {
    pub fn new(base: &'a State, spill: &Arc<Spill>) -> Self {
        let changes = Staging::new(&base.stack, spill);
        Self {
            base,
            changes,
            counts: base.counts.clone(),
            spill: Arc::clone(spill),
            unread: HashMap::default(),
        }
    }

    /// Leaves a large record to [`into_state`](Self::into_state), so that only its last
    /// version is read.
    pub fn apply_lazily(&mut self, change: Logged, crowded: bool) -> Result<()> {
        match change {
            Logged::Whole(change) => self.apply(change, crowded),
            Logged::Large(large) => {
                large.with(&[], |stand_in| self.apply(stand_in, crowded))?;
                self.unread.insert(large.id, large);
                Ok(())
            }
        }
    }

    /// Unless the commit is `crowded`, a replaced element keeps its key, which saves a lookup.
    pub fn apply(&mut self, change: ChangeRef, crowded: bool) -> Result<()> {
        self.unread.remove(&change.id);
        let keeps_key = change.kind == ChangeKind::Replace && !crowded;
        if change.kind != ChangeKind::Insert && !keeps_key {
            for old in self.changes.bucket(change.id)? {
                self.changes.put(old.table(), TOMBSTONE, old.key(), &[])?;
                adjust(&mut self.counts, old.table(), -1);
            }
        }
        for row in bucket::rows_of(change.data) {
            let row = row?;
            self.put(row)?;
            if !keeps_key {
                adjust(&mut self.counts, row.table, 1);
            }
        }
        Ok(())
    }

    /// Adds a row or tombstone that comes from no log. It is not counted.
    pub fn put(&mut self, row: RowRef) -> Result<()> {
        self.changes.put(row.table, row.schema, row.key, row.value)
    }

    pub fn into_changes(mut self) -> Result<Stack> {
        self.changes.layers()
    }

    /// A large record that is damaged is an error only for whoever reads it.
    pub fn into_state(mut self, logs: &Arc<Logs>) -> Result<State> {
        let (mut unread, mut damaged) = (Vec::from_iter(self.unread.into_values()), Vec::new());
        unread.sort_by_key(|large| (large.recipe, large.id));
        for large in unread {
            match large.record(logs) {
                Err(error) if error.is_damage() => damaged.push(large),
                record => self.changes.put(large.table, large.schema, &large.key, &record?)?,
            }
        }
        let mut changes = self.changes.layers()?;
        if !damaged.is_empty() {
            changes.layers.push(unreadable::layer(damaged, logs, changes.hasher, &self.spill)?);
        }
        self.base.after(&changes, self.counts).tidied()
    }
}
