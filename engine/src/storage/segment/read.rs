//! One segment, and what its summary says.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::block::{self, Address};
use super::filter::Filter;
use super::index::Index;
use super::pages::{Extent, Pages, Source, StoredPages, damaged};
use super::row::RawRow;
use super::summary::{self, TableSummary};
use crate::storage::error::{Error, Result};
use crate::types::schema::{self, Schema, wire};

#[derive(Debug)]
pub(crate) struct Segment {
    pub(super) source: Option<Arc<Source>>,
    pub(super) size: u64,
    pub(super) tables: Vec<TableSummary>,
    pub(super) rows: Pages,
    /// On average, and at least one.
    pub(super) rows_per_block: usize,
    pub(super) ids: Pages,
    pub(super) filter: Filter,
    pub(super) indexes: Vec<StoredIndex>,
    /// Indexes that the segment was not written with, built when first needed.
    pub(super) late_indexes: Mutex<Vec<LateIndex>>,
}

#[derive(Clone, Debug)]
pub(super) struct StoredIndex {
    pub table: u32,
    pub id: u64,
    pub index: Arc<Index>,
}

#[derive(Debug)]
pub(super) struct LateIndex {
    pub stored: StoredIndex,
    /// The schemas whose rows are left out, because a migration has replaced them.
    pub omitted: Vec<u32>,
}

impl Segment {
    pub fn open(mut source: Source) -> Result<Arc<Self>> {
        let (summary, source) = (source.summary()?, Arc::new(source));
        let segment = Self::from_summary(&source, &mut wire::Reader::new(&summary));
        Ok(Arc::new(segment.map_err(|_| source.damaged(0, "a segment's summary is malformed"))?))
    }

    fn from_summary(source: &Arc<Source>, input: &mut wire::Reader) -> schema::Result<Self> {
        let pages = |input: &mut wire::Reader| StoredPages::read(source, input).map(Pages::Stored);
        let index = |input: &mut wire::Reader| {
            let (table, id) = (input.u32()?, input.u64()?);
            let (terms, lists) = (pages(input)?, pages(input)?);
            let index = Arc::new(Index { terms, lists, source: Some(Arc::clone(source)) });
            Ok(StoredIndex { table, id, index })
        };
        let (tables, rows) = (summary::read(input)?, pages(input)?);
        Ok(Self {
            source: Some(Arc::clone(source)),
            size: source.size(),
            rows_per_block: summary::rows_per_block(&tables, rows.len()),
            tables,
            rows,
            ids: pages(input)?,
            filter: Filter::default(),
            indexes: (0..input.count()?).map(|_| index(input)).collect::<schema::Result<_>>()?,
            late_indexes: Mutex::default(),
        })
    }

    /// Where it lies in its file, unless it is in memory.
    pub fn extent(&self) -> Option<Extent> {
        self.source.as_deref().map(Source::extent)
    }

    /// About how many bytes it would take in memory, however it is stored.
    pub fn size(&self) -> u64 {
        self.size
    }

    #[inline]
    pub fn has_table(&self, table: u32) -> bool {
        self.summary(table).is_some()
    }

    #[inline]
    pub(super) fn summary(&self, table: u32) -> Option<&TableSummary> {
        let position = self.tables.binary_search_by_key(&table, |summary| summary.table);
        position.ok().map(|position| &self.tables[position])
    }

    pub fn damaged(&self, problem: &str) -> Error {
        damaged(self.source.as_deref(), problem)
    }

    #[inline]
    pub(super) fn expect_row(&self, row: Option<RawRow>) -> Result<RawRow> {
        row.ok_or_else(|| self.damaged("a row is missing or malformed"))
    }

    /// Starts loading a row that will soon be read, if its block is at hand.
    #[inline]
    pub fn prefetch(&self, address: Address) {
        let (number, slot) = block::block_and_slot(address);
        self.rows.cached(number, |block| block::prefetch_row(&block, slot, self.rows_per_block));
    }

    pub fn all_addresses(&self) -> Range<Address> {
        0..block::address(self.rows.len(), 0)
    }

    pub(super) fn stored_index(&self, table: u32, id: u64) -> Option<&StoredIndex> {
        self.indexes.iter().find(|stored| (stored.table, stored.id) == (table, id))
    }

    pub(super) fn has_no_indexes(&self) -> bool {
        self.indexes.is_empty()
    }

    /// Whether it was written with exactly the indexes that `schema` asks of it.
    pub fn has_indexes_of(&self, schema: &Schema) -> bool {
        let stored = self.indexes.iter().filter(|stored| stored.table == schema.table_id());
        let wanted = schema.indexes().iter().map(|index| index.id());
        !self.has_table(schema.table_id()) || stored.map(|stored| stored.id).eq(wanted)
    }
}
