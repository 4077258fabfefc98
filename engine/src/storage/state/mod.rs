//! The contents of one commit, and changes to them.

mod applied;
mod arena;
mod blobs;
mod bucket;
mod delta;
mod edit;
mod replay;
mod staging;
mod system;

use std::sync::{Arc, OnceLock};

pub(crate) use applied::{Applied, fingerprint};
pub(crate) use bucket::rows_of;
pub(crate) use delta::Delta;
pub(crate) use edit::{Action, Edit, Intent, Journal, Migration};
pub(crate) use replay::Replay;
pub(crate) use staging::Spill;
pub(crate) use system::{SYSTEM, needs_format_2};

use crate::storage::error::Result;
use crate::storage::segment::{Direction, IdHasher, RawRow, Stack};
use crate::storage::snapshot::{Checkpoint, Counts};
use crate::storage::tables::{self, Tables, Versions};
use crate::types::codec::ByteRange;
use crate::types::row::Row;

/// Never changes, so any number of threads may read it.
#[derive(Debug)]
pub(crate) struct State {
    pub stack: Stack,
    /// The checkpoint whose segments are the lowest layers.
    pub origin: Option<Arc<Checkpoint>>,
    /// The rows in the lowest `counted` layers. The others are a transaction's.
    counts: Counts,
    counted: usize,
    tables: OnceLock<Arc<Tables>>,
}

impl State {
    pub fn empty(hasher: IdHasher) -> Arc<Self> {
        let (stack, counts, tables) = (Stack::new(hasher), Counts::new(), OnceLock::new());
        Arc::new(Self { stack, origin: None, counts, counted: 0, tables })
    }

    pub fn saved(checkpoint: Arc<Checkpoint>, stack: Stack) -> Arc<Self> {
        let (counts, counted) = (checkpoint.counts.clone(), stack.layers.len());
        Arc::new(Self { stack, origin: Some(checkpoint), counts, counted, tables: OnceLock::new() })
    }

    /// This state with `changes` on top, after which the tables have these sizes.
    pub fn after(&self, changes: &Stack, counts: Counts) -> Self {
        let mut stack = self.stack.clone();
        stack.layers.extend(changes.layers.iter().cloned());
        let is_redefined = changes.layers.iter().any(|layer| layer.has_table(SYSTEM));
        let tables = if is_redefined { OnceLock::new() } else { self.tables.clone() };
        Self { counted: stack.layers.len(), stack, origin: self.origin.clone(), counts, tables }
    }

    /// Merges the layers that small commits leave behind.
    pub fn tidied(mut self) -> Result<Self> {
        self.stack.tidy(self.saved_layers())?;
        Ok(Self { counted: self.stack.layers.len(), ..self })
    }

    /// How many layers belong to the checkpoint.
    pub fn saved_layers(&self) -> usize {
        self.origin.as_ref().map_or(0, |origin| origin.stack.len())
    }

    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    pub fn tables(&self) -> Result<&Arc<Tables>> {
        match self.tables.get() {
            Some(tables) => Ok(tables),
            None => {
                system::read(&self.stack).map(|tables| self.tables.get_or_init(|| tables.into()))
            }
        }
    }

    pub fn table(&self, table: u32) -> Result<Option<&Arc<Versions>>> {
        Ok(self.tables()?.get(&table))
    }

    /// The versions of the table that a row of this state belongs to.
    pub fn table_of(&self, row: &RawRow) -> Result<&Arc<Versions>> {
        Ok(self.table(row.table())?.ok_or_else(tables::unknown_schema)?)
    }

    /// A row of this state, in the version that it was written in.
    pub fn as_written(&self, row: &RawRow) -> Result<Row> {
        let versions = self.table_of(row)?;
        let schema = versions.get(row.get().schema)?.clone();
        Ok(Row::new(schema, row.key(), row.get().value).within(&versions.lineage))
    }

    pub fn row(&self, table: u32, key: &[u8]) -> Result<Option<Row>> {
        self.stack.get(table, key)?.map(|row| self.as_written(&row)).transpose()
    }

    pub fn len(&self, table: u32) -> Result<u64> {
        let mut count = self.counts.get(&table).copied().unwrap_or(0);
        let (counted, changes) = self.stack.split(self.counted);
        for row in changes.range(table, &ByteRange::default(), Direction::Forward)?.live_if(false) {
            let row = row?;
            let existed = counted.get(table, row.key())?.is_some();
            count = count.saturating_add(row.is_live().into()).saturating_sub(existed.into());
        }
        Ok(count)
    }
}

fn adjust(counts: &mut Counts, table: u32, by: i64) {
    let count = counts.entry(table).or_default();
    *count = count.saturating_add_signed(by);
    if *count == 0 {
        counts.remove(&table);
    }
}
