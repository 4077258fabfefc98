//! Making segments from sorted rows, in memory or in a file.

use std::sync::Arc;

use parking_lot::Mutex;

use super::cursor::Rows;
use super::cut::{NewRow, cut, cut_and_index};
use super::filter::Filter;
use super::ids::IdHasher;
use super::pages::{Directory, Extent, MemoryPages, Output, Pages, SegmentOutput};
use super::read::{Segment, StoredIndex};
use super::summary::{self, TableSummary};
use crate::storage::error::Result;
use crate::storage::tables::Tables;
use crate::types::schema::wire;

/// Makes a segment in memory. It builds its indexes when they are first used.
pub(crate) fn build(
    rows: impl Iterator<Item = Result<impl NewRow>>,
    hasher: IdHasher,
) -> Result<Arc<Segment>> {
    let mut blocks = MemoryPages::default();
    let parts = cut(rows, hasher, |fence, block| {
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
    let parts =
        cut_and_index(rows, hasher, tables, |fence, block| output.page(&mut blocks, fence, block))?;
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
        let parts = cut_and_index(Rows::all(self), hasher, tables, |fence, block| {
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
