//! A page of rows.

use std::ops::Range;

pub(super) use super::layout::row_count;
use super::layout::{BLOCK_SIZE, SLOT_BITS, row_span};
use super::pages::PageRef;
use super::row::{RawRow, RowRef, table_and_head};
use crate::storage::segment::prefetch;

/// Where a row is in its segment. Addresses ascend with the rows, and have gaps.
pub(crate) type Address = u64;

#[inline]
pub(super) fn address(block: u64, slot: usize) -> Address {
    (block << SLOT_BITS) + slot as u64
}

#[inline]
pub(super) fn block_and_slot(address: Address) -> (u64, usize) {
    (address >> SLOT_BITS, usize::from(address as u8))
}

#[inline]
pub(super) fn row(block: PageRef, slot: usize) -> Option<RawRow> {
    let Range { start, end } = row_span(&block, slot).filter(|span| span.end <= block.len())?;
    RawRow::parse(block.buffer, block.span.start + start..block.span.start + end)
}

/// The rows of a block that is known to be well formed.
pub(super) fn rows(block: &[u8]) -> impl Iterator<Item = RowRef<'_>> {
    (0..row_count(block)).map_while(|slot| row_ref(block, slot))
}

/// The row of a block that has only one.
pub(super) fn only_row(block: &[u8]) -> Option<RowRef<'_>> {
    row_ref(block, 0).filter(|_| row_count(block) == 1)
}

/// The block that holds only this row.
pub(super) fn around(row: &[u8]) -> Vec<u8> {
    [&[0], row].concat()
}

#[inline]
fn row_ref(block: &[u8], slot: usize) -> Option<RowRef<'_>> {
    RowRef::parse(block.get(row_span(block, slot)?)?)
}

/// Starts loading a block's ends, and where a row would be if all `count` were of one size.
#[inline]
pub(super) fn prefetch_row(block: &[u8], slot: usize, count: usize) {
    let len = block.len() / count;
    prefetch::span(block, 0, 1);
    prefetch::span(block, slot * len, len.min(256) + 96);
}

/// Starts loading a block's ends, and where its keys would be if all `count` rows were of one size.
#[inline]
pub(super) fn prefetch_keys(block: &[u8], count: usize) {
    const KEY_OFFSET: usize = 12;
    prefetch::span(block, 0, 1);
    let rows = block.get(2 * count + KEY_OFFSET..block.len().min(BLOCK_SIZE)).unwrap_or_default();
    let len = block.len().saturating_sub(2 * count) / count;
    rows.iter().step_by(len.max(prefetch::CACHE_LINE)).for_each(prefetch::one);
}

/// How many rows sort before a place.
pub(super) fn rows_before(block: &[u8], table: u32, key: &[u8]) -> Option<usize> {
    let (mut low, mut high) = (0, row_count(block));
    let wanted = table_and_head(table, key);
    while low < high {
        let middle = low.midpoint(high);
        let row = row_ref(block, middle)?;
        let start = table_and_head(row.table, row.key);
        let is_before = if start == wanted { row.key < key } else { start < wanted };
        (low, high) = std::hint::select_unpredictable(is_before, (middle + 1, high), (low, middle));
    }
    Some(low)
}

#[derive(Debug, Default)]
pub(super) struct BlockBuilder {
    rows: Vec<u8>,
    ends: Vec<u8>,
    block: Vec<u8>,
    count: usize,
}

impl BlockBuilder {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn has_room_for(&self, row: &[u8]) -> bool {
        let size = 3 + self.ends.len() + self.rows.len() + row.len();
        self.count == 0 || (self.count < 1 << SLOT_BITS && size <= BLOCK_SIZE)
    }

    pub fn push(&mut self, row: &[u8]) {
        if self.count > 0 {
            self.ends.extend_from_slice(&(self.rows.len() as u16).to_le_bytes());
        }
        self.rows.extend_from_slice(row);
        self.count += 1;
    }

    /// Closes a block of at least one row, and starts the next.
    pub fn finish(&mut self) -> &[u8] {
        self.block.clear();
        self.block.push((self.count - 1) as u8);
        self.block.append(&mut self.ends);
        self.block.append(&mut self.rows);
        self.count = 0;
        &self.block
    }
}
