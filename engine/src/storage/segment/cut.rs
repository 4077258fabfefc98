//! Cuts sorted rows into blocks, and gathers the rest of a segment on the way.

use std::sync::Arc;

use super::block::{self, Address, BlockBuilder};
use super::ids::{self, IdHasher};
use super::pages::Pages;
use super::read::StoredIndex;
use super::row::{RawRow, RowRef};
use super::summary::{self, TableSummary};
use super::terms::IndexBuilder;
use crate::storage::error::Result;
use crate::storage::parallel::{self, Stage};
use crate::storage::tables::Tables;

/// How many bytes of blocks go to other threads at once.
const BATCH_SIZE: usize = 1 << 18;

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

/// All of a segment but its blocks.
pub(super) struct Parts {
    pub tables: Vec<TableSummary>,
    pub ids: Pages,
    pub indexes: Vec<StoredIndex>,
}

/// Passes each block to `emit` with its fence, and builds no indexes.
pub(super) fn cut(
    rows: impl Iterator<Item = Result<impl NewRow>>,
    hasher: IdHasher,
    emit: impl FnMut(&[u8], &[u8]) -> Result<()>,
) -> Result<Parts> {
    let Contents { tables, ids } = into_blocks(rows, hasher, emit)?;
    Ok(Parts { tables, ids: Pages::Memory(ids::build(ids)), indexes: Vec::new() })
}

/// Like [`cut`], with the current indexes of `tables`. Reading the rows, indexing them and `emit`
/// each get a thread.
pub(super) fn cut_and_index(
    rows: impl Iterator<Item = Result<impl NewRow>>,
    hasher: IdHasher,
    tables: &Tables,
    mut emit: impl FnMut(&[u8], &[u8]) -> Result<()> + Send,
) -> Result<Parts> {
    let mut indexing = Indexing { tables, block: 0, table: None, builder: None, done: Vec::new() };
    let Contents { tables, ids } = std::thread::scope(|scope| {
        let mut stages = vec![Stage::new(scope, |batch: Arc<Batch>| batch.for_each(&mut emit))];
        if !tables.is_empty() {
            let index = |batch: Arc<Batch>| batch.for_each(|_, block| indexing.add(block));
            stages.push(Stage::new(scope, index));
        }
        let mut send = |batch: &mut Batch| {
            let batch = Arc::new(std::mem::take(batch));
            stages.iter_mut().try_for_each(|stage| stage.send(Arc::clone(&batch)))
        };
        let mut batch = Batch::default();
        let contents = into_blocks(rows, hasher, |fence, block| {
            if batch.bytes.len() + fence.len() + block.len() > BATCH_SIZE {
                send(&mut batch)?;
                batch.bytes.reserve(BATCH_SIZE);
            }
            batch.push(fence, block);
            Ok(())
        })?;
        send(&mut batch)?;
        stages.iter_mut().try_for_each(Stage::finish).map(|()| contents)
    })?;
    let (indexed, ids) = parallel::join(ids.len(), || indexing.finish_table(), || ids::build(ids));
    indexed.map(|()| Parts { tables, ids: Pages::Memory(ids), indexes: indexing.done })
}

struct Contents {
    tables: Vec<TableSummary>,
    ids: Vec<(u64, Address)>,
}

fn into_blocks(
    rows: impl Iterator<Item = Result<impl NewRow>>,
    hasher: IdHasher,
    mut emit: impl FnMut(&[u8], &[u8]) -> Result<()>,
) -> Result<Contents> {
    let (mut tables, mut ids) = (Vec::new(), Vec::with_capacity(rows.size_hint().0));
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
        summary::note(&mut tables, row, address);
        previous = Some(next);
    }
    if block.count() > 0 {
        emit(&fence, block.finish())?;
    }
    Ok(Contents { tables, ids })
}

/// The shortest start of a row's place that sorts after the row before it.
fn fence_between(previous: Option<RowRef>, row: RowRef) -> Vec<u8> {
    let len = previous.filter(|previous| previous.table == row.table).map_or(0, |previous| {
        previous.key.iter().zip(row.key).take_while(|(a, b)| a == b).count() + 1
    });
    [&row.table.to_be_bytes(), &row.key[..len.min(row.key.len())]].concat()
}

/// Blocks and their fences.
#[derive(Default)]
struct Batch {
    bytes: Vec<u8>,
    /// Where each fence starts, where its block starts, and where that ends.
    bounds: Vec<[usize; 3]>,
}

impl Batch {
    fn push(&mut self, fence: &[u8], block: &[u8]) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(fence);
        self.bytes.extend_from_slice(block);
        self.bounds.push([start, start + fence.len(), self.bytes.len()]);
    }

    fn for_each(&self, mut visit: impl FnMut(&[u8], &[u8]) -> Result<()>) -> Result<()> {
        let Self { bytes, bounds } = self;
        bounds.iter().try_for_each(|&[a, b, c]| visit(&bytes[a..b], &bytes[b..c]))
    }
}

/// Builds the indexes of one table after another.
struct Indexing<'a> {
    tables: &'a Tables,
    /// The number of the next block.
    block: u64,
    table: Option<u32>,
    builder: Option<IndexBuilder<'a>>,
    done: Vec<StoredIndex>,
}

impl Indexing<'_> {
    fn add(&mut self, block: &[u8]) -> Result<()> {
        for (slot, row) in block::rows(block).enumerate() {
            if self.table.replace(row.table) != Some(row.table) {
                self.finish_table()?;
                let versions = self.tables.get(&row.table);
                self.builder = versions.map(|all| IndexBuilder::new(all, &all.current, |_| true));
            }
            if let Some(builder) = &mut self.builder {
                builder.add(row, block::address(self.block, slot))?;
            }
        }
        self.block += 1;
        Ok(())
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
