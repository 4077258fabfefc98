//! Making segments from sorted rows, in memory or in a file.

use std::sync::Arc;

use parking_lot::Mutex;

use super::block::{self, Address, BlockBuilder};
use super::cursor::Rows;
use super::filter::Filter;
use super::ids::{self, IdHasher};
use super::pages::{Directory, Extent, MemoryPages, Output, Pages, SegmentOutput};
use super::read::{Segment, StoredIndex};
use super::row::{RawRow, RowRef};
use super::summary::{self, TableSummary};
use super::terms::IndexBuilder;
use crate::error::Result;
use crate::schema::wire;
use crate::tables::Tables;

/// A row on its way into a segment.
pub(crate) trait NewRow {
    fn row(&self) -> RowRef<'_>;

    fn id(&self, hasher: IdHasher) -> u64 {
        hasher.id(self.row().table, self.row().key)
    }
}

impl NewRow for RawRow {
    #[inline]
    fn row(&self) -> RowRef<'_> {
        self.get()
    }
}

/// A row whose id is known already.
impl NewRow for (u64, RowRef<'_>) {
    #[inline]
    fn row(&self) -> RowRef<'_> {
        self.1
    }

    fn id(&self, _: IdHasher) -> u64 {
        self.0
    }
}

/// Makes a segment in memory. It builds its indexes when they are first used.
pub(crate) fn build(
    rows: impl Iterator<Item = Result<impl NewRow>>,
    hasher: IdHasher,
) -> Result<Arc<Segment>> {
    let mut blocks = MemoryPages::default();
    let parts = cut(rows, hasher, &Tables::new(), |fence, block| {
        blocks.push(fence, block);
        Ok(())
    })?;
    Ok(Arc::new(Segment {
        source: None,
        size: blocks.bytes() + 8 * parts.tables.iter().map(|table| table.rows).sum::<u64>(),
        rows_per_block: summary::rows_per_block(&parts.tables, blocks.len()),
        tables: parts.tables,
        rows: Pages::Memory(blocks),
        ids: parts.ids,
        filter: Filter::default(),
        indexes: Vec::new(),
        late_indexes: Mutex::default(),
    }))
}

/// Streams a segment to a file, with the current indexes of `tables`.
pub(crate) fn write(
    output: &mut Output,
    rows: impl Iterator<Item = Result<impl NewRow>>,
    hasher: IdHasher,
    tables: &Tables,
) -> Result<Extent> {
    let (mut output, mut blocks) = (SegmentOutput::new(output), Directory::default());
    let parts = cut(rows, hasher, tables, |fence, block| output.page(&mut blocks, fence, block))?;
    finish(output, &parts.tables, &blocks, &parts.ids, &parts.indexes)
}

/// Copies a segment to a file, with the current indexes of `tables`, or else with those it has.
pub(crate) fn copy(
    output: &mut Output,
    segment: &Arc<Segment>,
    tables: Option<&Tables>,
) -> Result<Extent> {
    let indexes =
        tables.map_or(Ok(segment.indexes.clone()), |tables| segment.indexes_of(tables))?;
    let mut output = SegmentOutput::new(output);
    let blocks = copy_pages(&mut output, &segment.rows)?;
    finish(output, &segment.tables, &blocks, &segment.ids, &indexes)
}

impl Segment {
    fn indexes_of(self: &Arc<Self>, tables: &Tables) -> Result<Vec<StoredIndex>> {
        let mut indexes = Vec::new();
        for (&table, versions) in tables.iter().filter(|(table, _)| self.has_table(**table)) {
            for id in versions.current.indexes().iter().map(|index| index.id()) {
                let index = self.index(versions, &versions.current, id)?;
                indexes.push(StoredIndex { table, id, index });
            }
        }
        Ok(indexes)
    }

    /// Builds now the indexes that a copy will need.
    pub fn prepare_indexes(self: &Arc<Self>, tables: &Tables) -> Result<()> {
        self.indexes_of(tables).map(drop)
    }

    /// Builds everything again from the rows, and fails if the segment says otherwise.
    pub fn verify(self: &Arc<Self>, hasher: IdHasher, tables: &Tables) -> Result<()> {
        let mut crc = crc32fast::Hasher::new();
        let parts = cut(Rows::all(self), hasher, tables, |fence, block| {
            crc.update(fence);
            crc.update(block);
            Ok(())
        })?;
        if crc.finalize() != self.rows.fingerprint()? || parts.tables != self.tables {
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

/// All of a segment but its blocks.
struct Parts {
    tables: Vec<TableSummary>,
    ids: Pages,
    indexes: Vec<StoredIndex>,
}

/// Cuts sorted rows into blocks, and passes each to `emit` with its fence.
fn cut(
    rows: impl Iterator<Item = Result<impl NewRow>>,
    hasher: IdHasher,
    tables: &Tables,
    mut emit: impl FnMut(&[u8], &[u8]) -> Result<()>,
) -> Result<Parts> {
    let (mut summaries, mut ids) = (Vec::new(), Vec::with_capacity(rows.size_hint().0));
    let mut indexing = Indexing { tables, table: None, builder: None, done: Vec::new() };
    let (mut block, mut number) = (BlockBuilder::default(), 0);
    let (mut fence, mut previous) = (Vec::new(), None);
    for next in rows {
        let next = next?;
        let row = next.row();
        if !block.has_room_for(row.bytes) {
            emit(&fence, block.finish())?;
            number += 1;
            fence = fence_between(previous.as_ref().map(NewRow::row), row);
        }
        let address = block::address(number, block.count());
        block.push(row.bytes);
        ids.push((next.id(hasher), address));
        summary::note(&mut summaries, row, address);
        indexing.add(row, address)?;
        previous = Some(next);
    }
    if block.count() > 0 {
        emit(&fence, block.finish())?;
    }
    let ids = Pages::Memory(ids::build(ids));
    indexing.finish_table()?;
    Ok(Parts { tables: summaries, ids, indexes: indexing.done })
}

/// The shortest start of a row's place that sorts after the row before it.
fn fence_between(previous: Option<RowRef>, row: RowRef) -> Vec<u8> {
    let len = previous.filter(|previous| previous.table == row.table).map_or(0, |previous| {
        previous.key.iter().zip(row.key).take_while(|(a, b)| a == b).count() + 1
    });
    [&row.table.to_be_bytes(), &row.key[..len.min(row.key.len())]].concat()
}

/// Builds the indexes of one table after another.
struct Indexing<'a> {
    tables: &'a Tables,
    table: Option<u32>,
    builder: Option<IndexBuilder<'a>>,
    done: Vec<StoredIndex>,
}

impl Indexing<'_> {
    #[inline]
    fn add(&mut self, row: RowRef, address: Address) -> Result<()> {
        if self.table.replace(row.table) != Some(row.table) {
            self.finish_table()?;
            let versions = self.tables.get(&row.table);
            self.builder = versions.map(|all| IndexBuilder::new(all, &all.current, |_| true));
        }
        self.builder.as_mut().map_or(Ok(()), |builder| builder.add(row, address))
    }

    fn finish_table(&mut self) -> Result<()> {
        if let Some(builder) = self.builder.take() {
            let table = builder.table();
            let stored = |(id, index)| StoredIndex { table, id, index };
            self.done.extend(builder.finish()?.into_iter().map(stored));
        }
        Ok(())
    }
}

fn copy_pages(output: &mut SegmentOutput, pages: &Pages) -> Result<Directory> {
    let mut directory = Directory::default();
    pages.for_each(|fence, page| output.page(&mut directory, fence, page))?;
    Ok(directory)
}

/// Writes what follows the blocks. The directories come last, so one read can fetch them all.
fn finish(
    mut output: SegmentOutput,
    tables: &[TableSummary],
    blocks: &Directory,
    ids: &Pages,
    indexes: &[StoredIndex],
) -> Result<Extent> {
    let ids = copy_pages(&mut output, ids)?;
    let mut directories = Vec::new();
    for StoredIndex { index, .. } in indexes {
        let terms = copy_pages(&mut output, &index.terms)?;
        directories.push([terms, copy_pages(&mut output, &index.lists)?]);
    }
    let mut summary = Vec::new();
    summary::put(tables, &mut summary);
    output.directory(blocks, &mut summary)?;
    output.directory(&ids, &mut summary)?;
    wire::put_count(&mut summary, indexes.len());
    for (stored, directories) in indexes.iter().zip(&directories) {
        wire::put_u64(&mut summary, stored.table.into());
        wire::put_u64(&mut summary, stored.id);
        directories.iter().try_for_each(|directory| output.directory(directory, &mut summary))?;
    }
    output.finish(&summary)
}
