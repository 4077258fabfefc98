//! Indexes that a segment was not written with.

use std::sync::Arc;

use super::cursor::{Direction, Reuse, Rows};
use super::index::Index;
use super::read::{LateIndex, Segment, StoredIndex};
use super::terms::IndexBuilder;
use crate::storage::error::Result;
use crate::storage::tables::Versions;
use crate::types::codec::ByteRange;
use crate::types::schema::Schema;

impl Segment {
    /// The index of `schema` with this id. A segment that lacks it builds it in memory, once.
    pub fn index(
        self: &Arc<Self>,
        versions: &Versions,
        schema: &Schema,
        id: u64,
    ) -> Result<Arc<Index>> {
        let table = schema.table_id();
        if let Some(stored) = self.stored_index(table, id) {
            return Ok(Arc::clone(&stored.index));
        }
        let schemas = self.summary(table).into_iter().flat_map(|summary| &summary.schemas).copied();
        let omitted: Vec<u32> = schemas.filter(|id| !versions.all.contains_key(id)).collect();
        let built = |id| {
            let late = self.late_indexes.lock();
            let is_it = |late: &&LateIndex| {
                (late.stored.table, late.stored.id, &late.omitted) == (table, id, &omitted)
            };
            late.iter().find(is_it).map(|late| Arc::clone(&late.stored.index))
        };
        if let Some(index) = built(id) {
            return Ok(index);
        }
        let is_missing = |id| self.stored_index(table, id).is_none() && built(id).is_none();
        let indexes = self.rebuild_indexes(IndexBuilder::new(versions, schema, is_missing))?;
        self.late_indexes.lock().extend(indexes.into_iter().map(|(id, index)| LateIndex {
            stored: StoredIndex { table, id, index },
            omitted: omitted.clone(),
        }));
        built(id).ok_or_else(|| self.damaged("an index is not in its schema"))
    }

    fn rebuild_indexes(
        self: &Arc<Self>,
        mut builder: IndexBuilder,
    ) -> Result<Vec<(u64, Arc<Index>)>> {
        let addresses = self.addresses(builder.table(), &ByteRange::default())?;
        let mut rows = Rows::new(self, addresses, Direction::Forward, Reuse::Unlikely);
        while let Some((address, row)) = rows.next_with_address()? {
            builder.add(row.get(), address)?;
        }
        builder.finish()
    }
}
