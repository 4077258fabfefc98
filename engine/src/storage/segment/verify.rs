//! Checks a segment against its own rows.

use std::sync::Arc;

use super::cursor::Rows;
use super::cut::cut_and_index;
use super::ids::IdHasher;
use super::pages::fingerprint;
use super::read::Segment;
use crate::storage::error::Result;
use crate::storage::tables::Tables;

impl Segment {
    /// Builds everything again from the rows, and fails if the segment says otherwise.
    pub fn verify(self: &Arc<Self>, hasher: IdHasher, tables: &Tables) -> Result<()> {
        let (rebuilt, parts) =
            fingerprint(|emit| cut_and_index(Rows::all(self), hasher, tables, emit))?;
        let (stored, ()) = fingerprint(|emit| self.for_each_block(emit))?;
        if rebuilt != stored || parts.tables != self.tables {
            return Err(self.damaged("a segment's directory does not match its rows"));
        }
        if parts.ids.fingerprint()? != self.ids.fingerprint()? {
            return Err(self.damaged("a segment's id table does not match its rows"));
        }
        // Rows that a migration has since replaced cannot be indexed again.
        let is_complete = |table| {
            let summary = self.tables.iter().filter(|summary| summary.table == table);
            let is_known = |schema| tables.get(&table).is_some_and(|v| v.all.contains_key(schema));
            summary.flat_map(|summary| &summary.schemas).all(is_known)
        };
        for rebuilt in parts.indexes.iter().filter(|rebuilt| is_complete(rebuilt.table)) {
            if let Some(stored) = self.stored_index(rebuilt.table, rebuilt.id)
                && stored.index.fingerprint()? != rebuilt.index.fingerprint()?
            {
                return Err(self.damaged("an index does not match its rows"));
            }
        }
        Ok(())
    }
}
