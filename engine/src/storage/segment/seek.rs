//! Finds a range of keys in a segment.

use std::ops::Range;

use super::block::{self, Address};
use super::pages::PageRef;
use super::read::Segment;
use crate::storage::error::Result;
use crate::types::codec::ByteRange;

impl Segment {
    /// The addresses of a table's rows whose keys lie in `keys`.
    pub fn addresses(&self, table: u32, keys: &ByteRange) -> Result<Range<Address>> {
        Seek::start(self, &Places::new(table, keys))?.finish()
    }
}

/// A range of one table's keys, each bound spelt as a fence is.
pub(super) struct Places {
    table: u32,
    bounds: [Option<Vec<u8>>; 2],
}

impl Places {
    pub fn new(table: u32, ByteRange { start, end }: &ByteRange) -> Self {
        let place = |key: &Vec<u8>| [&table.to_be_bytes(), &key[..]].concat();
        let start = Some(start).filter(|start| !start.is_empty());
        Self { table, bounds: [start.map(place), end.as_ref().map(place)] }
    }
}

/// A search that has found its blocks. Starting it in every layer before finishing it in any lets
/// their cache misses overlap.
pub(super) struct Seek<'a> {
    segment: &'a Segment,
    table: u32,
    all: Range<Address>,
    /// The key and the block of each bound.
    bounds: [Option<(&'a [u8], u64)>; 2],
}

impl<'a> Seek<'a> {
    pub fn start(segment: &'a Segment, Places { table, bounds }: &'a Places) -> Result<Self> {
        let mut seek = Self { segment, table: *table, all: 0..0, bounds: [None; 2] };
        let Some(summary) = segment.summary(*table) else { return Ok(seek) };
        seek.all = summary.addresses.clone();
        for (found, place) in seek.bounds.iter_mut().zip(bounds) {
            if let Some(place) = place {
                let number = segment.rows.seek(place)?;
                let prefetch =
                    |block: PageRef| block::prefetch_keys(&block, segment.rows_per_block);
                segment.rows.cached(number, prefetch);
                *found = Some((&place[size_of_val(table)..], number));
            }
        }
        Ok(seek)
    }

    pub fn finish(&self) -> Result<Range<Address>> {
        let start = self.bounds[0].map_or(Ok(self.all.start), |bound| self.address(bound))?;
        let end = self.bounds[1].map_or(Ok(self.all.end), |bound| self.address(bound))?;
        Ok(start..end.min(self.segment.all_addresses().end))
    }

    /// An address after all rows before a key, and at or before all others.
    fn address(&self, (key, number): (&[u8], u64)) -> Result<Address> {
        let search = |block: PageRef| block::rows_before(&block, self.table, key);
        let slot = self.segment.rows.with(number, search)?.flatten();
        let slot = slot.ok_or_else(|| self.segment.damaged("a block is malformed"))?;
        Ok(block::address(number, slot))
    }
}
