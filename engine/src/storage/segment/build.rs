//! Making segments from sorted rows, in memory or in a file.

use std::sync::Arc;

use parking_lot::Mutex;

use super::cut::{NewRow, cut, cut_and_index};
use super::filter::Filter;
use super::ids::IdHasher;
use super::large::stub_for;
use super::packing::{LargeValues, Shape};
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
        size: size_in_memory(blocks.bytes(), &parts.tables),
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
    let (large, mut output) = (large_values(output), SegmentOutput::new(output));
    let mut bytes = 0;
    let (blocks, parts) = output.run(Shape::Rows, |emit| {
        cut_and_index(rows, hasher, tables, |fence, block| {
            bytes += block.len() as u64;
            emit(fence, stub_for(block, large.as_deref())?.as_deref().unwrap_or(block))
        })
    })?;
    let size = size_in_memory(bytes, &parts.tables);
    finish(output, (size, &parts.tables), &blocks, &parts.ids, &parts.indexes)
}

/// Copies a segment to a file, with the current indexes of `tables`.
pub(super) fn copy_indexed(
    output: &mut Output,
    segment: &Arc<Segment>,
    tables: &Tables,
) -> Result<Extent> {
    let indexes = segment.indexes_of(tables)?;
    let (large, mut output) = (large_values(output), SegmentOutput::new(output));
    let (blocks, ()) = output.run(Shape::Rows, |emit| {
        segment.for_each_block(|fence, block| {
            emit(fence, stub_for(block, large.as_deref())?.as_deref().unwrap_or(block))
        })
    })?;
    finish(output, (segment.size, &segment.tables), &blocks, &segment.ids, &indexes)
}

/// Copies a segment to another file of its generation, where its stubs mean the same.
pub(crate) fn copy(output: &mut Output, segment: &Segment) -> Result<Extent> {
    let mut output = SegmentOutput::new(output);
    let blocks = copy_pages(&mut output, Shape::Rows, &segment.rows)?;
    finish(output, (segment.size, &segment.tables), &blocks, &segment.ids, &segment.indexes)
}

fn large_values(output: &Output) -> Option<Arc<dyn LargeValues>> {
    output.packing.large_values.clone().filter(|_| output.packing.is_packed)
}

/// Each row also has a word in the id table.
fn size_in_memory(block_bytes: u64, tables: &[TableSummary]) -> u64 {
    block_bytes + 8 * tables.iter().map(|table| table.rows).sum::<u64>()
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
}

fn copy_pages(output: &mut SegmentOutput, shape: Shape, pages: &Pages) -> Result<Directory> {
    output.run(shape, |emit| pages.for_each(emit)).map(|(directory, ())| directory)
}

/// Writes what follows the blocks. The directories come last, so one read can fetch them all.
fn finish(
    mut output: SegmentOutput,
    (size, tables): (u64, &[TableSummary]),
    blocks: &Directory,
    ids: &Pages,
    indexes: &[StoredIndex],
) -> Result<Extent> {
    let ids = copy_pages(&mut output, Shape::Ids, ids)?;
    let mut directories = Vec::new();
    for StoredIndex { index, .. } in indexes {
        let terms = copy_pages(&mut output, Shape::Bytes, &index.terms)?;
        directories.push([terms, copy_pages(&mut output, Shape::Bytes, &index.lists)?]);
    }
    let mut summary = output.start_summary(size);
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
