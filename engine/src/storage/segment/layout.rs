//! Where rows lie in a block, and how an address and a fingerprint share a word.
//!
//! ```text
//! count - 1:u8  (count - 1) x end of row:u16  rows
//! ```
//!
//! Ends count from the first row, and the last row ends with the page.

use std::ops::Range;

/// A block closes before it would pass this size, unless it has only one row.
pub(super) const BLOCK_SIZE: usize = 4096;
pub(super) const SLOT_BITS: u32 = 8;
pub(super) const ADDRESS_BITS: u32 = 40;
pub(super) const FINGERPRINT_BITS: u32 = 64 - ADDRESS_BITS;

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
