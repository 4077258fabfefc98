//! A page of rows.
//!
//! ```text
//! count - 1:u8  (count - 1) x end of row:u16  rows
//! ```
//!
//! Ends count from the first row, and the last row ends with the page.

use std::ops::Range;

/// A block closes before it would pass this size, unless it has only one row.
const BLOCK_SIZE: usize = 4096;
const CACHE_LINE: usize = 64;
const SLOT_BITS: u32 = 8;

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
pub(super) fn row_count(block: &[u8]) -> usize {
    block.first().map_or(0, |&last| usize::from(last) + 1)
}

#[inline]
pub(super) fn row_span(block: &[u8], slot: usize) -> Option<Range<usize>> {
    let last = usize::from(*block.first()?);
    let rows_start = 1 + 2 * last;
    let (ends, _) = block.get(1..rows_start)?.as_chunks();
    let end_of = |slot: usize| Some(rows_start + usize::from(u16::from_le_bytes(*ends.get(slot)?)));
    let start = if slot == 0 { rows_start } else { end_of(slot - 1)? };
    Some(start..if slot == last { block.len() } else { end_of(slot)? })
}

/// Starts loading some of a block, so that those cache misses overlap with the one for its start.
#[inline]
pub(super) fn prefetch(block: &[u8], span: Range<usize>) {
    let lines =
        block.get(span.start..span.end.min(block.len()).min(BLOCK_SIZE)).unwrap_or_default();
    std::hint::black_box(
        lines.iter().step_by(CACHE_LINE).chain(block.first()).fold(0, |all, byte| all | byte),
    );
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
