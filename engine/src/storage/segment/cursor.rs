//! Walking through a segment's rows.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use super::block::{self, Address};
use super::pages::Page;
use super::read::Segment;
use super::row::RawRow;
use crate::storage::error::Result;

const MAX_READ_AHEAD: u64 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// Turns an ascending order into the order of travel.
    #[inline]
    pub fn apply(self, order: Ordering) -> Ordering {
        if self == Self::Forward { order } else { order.reverse() }
    }

    #[inline]
    pub fn next<I: DoubleEndedIterator>(self, items: &mut I) -> Option<I::Item> {
        if self == Self::Forward { items.next() } else { items.next_back() }
    }
}

/// Whether the blocks that are read deserve a place in the cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reuse {
    Likely,
    Unlikely,
}

/// Fetches a segment's blocks, reading further ahead the longer the requests stay close together.
#[derive(Debug)]
pub(crate) struct Blocks {
    segment: Arc<Segment>,
    direction: Direction,
    reuse: Reuse,
    current: Option<(u64, Page)>,
    /// The number of the first block of the last read, and its blocks.
    run: (u64, Vec<Page>),
    read_ahead: u64,
    gives_stubs: bool,
}

impl Blocks {
    pub fn new(segment: &Arc<Segment>, direction: Direction, reuse: Reuse) -> Self {
        let segment = Arc::clone(segment);
        let run = (0, Vec::new());
        Self { segment, direction, reuse, current: None, run, read_ahead: 0, gives_stubs: false }
    }

    /// Gives only the table and key of a large record, until [`whole`](Self::whole) is asked.
    pub fn with_stubs(self) -> Self {
        Self { gives_stubs: true, ..self }
    }

    /// The row that was given last, with its record.
    #[inline]
    pub fn whole(&self, row: RawRow) -> Result<RawRow> {
        let number = self.current.as_ref().map_or(0, |(number, _)| *number);
        self.segment.whole(number, row, self.reuse == Reuse::Likely)
    }

    #[inline]
    fn give(&self, row: Option<RawRow>) -> Result<RawRow> {
        let row = self.segment.expect_row(row)?;
        if row.is_stub() && !self.gives_stubs { self.whole(row) } else { Ok(row) }
    }

    #[inline]
    pub fn row(&mut self, address: Address) -> Result<RawRow> {
        let (number, slot) = block::block_and_slot(address);
        let row = self.block(number)?.and_then(|block| block::row(block.borrowed(), slot));
        self.give(row)
    }

    #[inline]
    fn block(&mut self, number: u64) -> Result<Option<&Page>> {
        if self.current.as_ref().is_none_or(|(current, _)| *current != number) {
            self.current = self.fetch(number)?.map(|block| (number, block));
        }
        Ok(self.current.as_ref().map(|(_, block)| block))
    }

    fn fetch(&mut self, number: u64) -> Result<Option<Page>> {
        let in_run = |(first, blocks): &(u64, Vec<Page>)| {
            blocks.get(usize::try_from(number.checked_sub(*first)?).ok()?).cloned()
        };
        let cached = || self.segment.rows.cached(number, |block| block.owned());
        if let Some(block) = in_run(&self.run).or_else(cached) {
            return Ok(Some(block));
        }
        // A request to a remote backend costs as much as many blocks do.
        let is_remote = self.segment.source.as_ref().is_some_and(|source| source.is_remote());
        let (near, growth) = if is_remote { (32, 8) } else { (2, 2) };
        let is_near = self.current.as_ref().is_some_and(|(last, _)| last.abs_diff(number) <= near);
        let grown = (self.read_ahead * growth).clamp(near - 1, MAX_READ_AHEAD);
        self.read_ahead = if is_near { grown } else { 0 };
        let wanted = match self.direction {
            Direction::Forward => number..number + self.read_ahead + 1,
            Direction::Backward => number.saturating_sub(self.read_ahead)..number + 1,
        };
        self.run = self.segment.rows.run(number, wanted, self.reuse == Reuse::Likely)?;
        Ok(in_run(&self.run))
    }
}

/// The rows and tombstones at a range of addresses.
#[derive(Debug)]
pub(crate) struct Rows {
    blocks: Blocks,
    addresses: Range<Address>,
}

impl Rows {
    pub fn new(
        segment: &Arc<Segment>,
        addresses: Range<Address>,
        direction: Direction,
        reuse: Reuse,
    ) -> Self {
        Self { blocks: Blocks::new(segment, direction, reuse), addresses }
    }

    /// Every row, for a job that reads each once.
    pub fn all(segment: &Arc<Segment>) -> Self {
        Self::new(segment, segment.all_addresses(), Direction::Forward, Reuse::Unlikely)
    }

    /// See [`Blocks::with_stubs`].
    pub fn with_stubs(self) -> Self {
        Self { blocks: self.blocks.with_stubs(), ..self }
    }

    /// The row that was given last, with its record.
    #[inline]
    pub fn whole(&self, row: RawRow) -> Result<RawRow> {
        self.blocks.whole(row)
    }

    /// After an error it goes on with the next block, which lets a repair save the rest.
    #[inline]
    pub fn next_with_address(&mut self) -> Result<Option<(Address, RawRow)>> {
        let direction = self.blocks.direction;
        while let Some(address) = direction.next(&mut self.addresses) {
            let (number, slot) = block::block_and_slot(address);
            let block = self.blocks.block(number);
            let count = block.as_ref().map_or(0, |block| block.map_or(0, |b| block::row_count(b)));
            if slot + 1 >= count && direction == Direction::Forward {
                self.addresses.start = block::address(number + 1, 0);
            } else if slot >= count {
                self.addresses.end = block::address(number, count);
            }
            if let Some(block) = block?.filter(|_| slot < count) {
                let row = block::row(block.borrowed(), slot);
                row.iter().for_each(RawRow::prefetch_onwards);
                return Ok(Some((address, self.blocks.give(row)?)));
            }
        }
        Ok(None)
    }
}

impl Iterator for Rows {
    type Item = Result<RawRow>;

    #[inline]
    fn next(&mut self) -> Option<Result<RawRow>> {
        self.next_with_address().map(|found| found.map(|(_, row)| row)).transpose()
    }
}
