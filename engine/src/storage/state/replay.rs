//! Turns a log's changes to elements back into changes to rows.

use std::sync::Arc;

use super::staging::{Spill, Staging};
use super::{State, adjust, bucket};
use crate::format::pippin::{ChangeKind, ChangeRef};
use crate::storage::error::Result;
use crate::storage::segment::{RowRef, Stack, TOMBSTONE};
use crate::storage::snapshot::Counts;

/// Applies the changes of one commit, or of a run of them, to a state.
#[derive(Debug)]
pub(crate) struct Replay<'a> {
    base: &'a State,
    changes: Staging,
    counts: Counts,
}

impl<'a> Replay<'a> {
    pub fn new(base: &'a State, spill: &Arc<Spill>) -> Self {
        Self { base, changes: Staging::new(&base.stack, spill), counts: base.counts.clone() }
    }

    /// Unless the commit is `crowded`, a replaced element keeps its key, which saves a lookup.
    pub fn apply(&mut self, change: ChangeRef, crowded: bool) -> Result<()> {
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

    pub fn into_state(mut self) -> Result<State> {
        self.base.after(&self.changes.layers()?, self.counts).tidied()
    }
}
