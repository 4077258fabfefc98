//! Merges sorted rows.

use std::cmp::Ordering;

use super::cursor::{Direction, Rows};
use super::row::{RawRow, table_and_head};
use crate::storage::error::Result;

/// Sorted rows from several sources, of which the last wins at each place. It ends at an error.
#[derive(Debug)]
pub(crate) struct Merged<I = Rows> {
    /// Each source and its next row.
    sources: Vec<(I, Option<RawRow>)>,
    /// The sources that have rows left, in reverse order of travel, and then those that have moved.
    queue: Vec<Waiting>,
    /// How many have moved, so that their next rows are not known yet.
    moved: usize,
    direction: Direction,
    drops_tombstones: bool,
    /// Reads the record of the stub that a source gave last. Hidden ones are never read.
    whole: fn(&I, RawRow) -> Result<RawRow>,
}

#[derive(Clone, Copy, Debug)]
struct Waiting {
    /// The table and the head of the key, which settle most comparisons.
    start: u128,
    source: usize,
}

impl Merged {
    /// For sources that are [`with_stubs`](Rows::with_stubs).
    pub(super) fn of_layers(layers: usize, direction: Direction) -> Self {
        Self { whole: Rows::whole, ..Self::with_capacity(layers, direction) }
    }
}

impl<I: Iterator<Item = Result<RawRow>>> Merged<I> {
    pub fn new(sources: impl IntoIterator<Item = I>, direction: Direction) -> Self {
        let sources = sources.into_iter();
        let mut merged = Self::with_capacity(sources.size_hint().0, direction);
        sources.for_each(|source| merged.push(source));
        merged
    }

    fn with_capacity(sources: usize, direction: Direction) -> Self {
        let (queue, sources) = (Vec::with_capacity(sources), Vec::with_capacity(sources));
        Self {
            sources,
            queue,
            moved: 0,
            direction,
            drops_tombstones: false,
            whole: |_, row| Ok(row),
        }
    }

    /// Adds a source that wins over the others.
    #[inline]
    pub fn push(&mut self, source: I) {
        self.queue.push(Waiting { start: 0, source: self.sources.len() });
        self.sources.push((source, None));
        self.moved += 1;
    }

    pub fn live(self) -> Self {
        self.live_if(true)
    }

    /// Tombstones can be dropped once nothing lies below them.
    pub fn live_if(self, drops_tombstones: bool) -> Self {
        Self { drops_tombstones, ..self }
    }

    /// Whether a row or tombstone is left.
    #[inline]
    pub fn has_next(&mut self) -> Result<bool> {
        while self.moved > 0 {
            let mut at = self.queue.len() - self.moved;
            self.moved -= 1;
            let source = self.queue[at].source;
            let (rows, next) = &mut self.sources[source];
            *next = rows.next().transpose()?;
            let Some(row) = next else {
                self.queue.remove(at);
                continue;
            };
            // The source that came first last time tends to do so again.
            let new = Waiting { start: table_and_head(row.table(), row.key()), source };
            while at > 0 && self.goes_before(self.queue[at - 1], new) {
                self.queue[at] = self.queue[at - 1];
                at -= 1;
            }
            self.queue[at] = new;
        }
        Ok(!self.queue.is_empty())
    }

    #[inline]
    fn compare(&self, a: Waiting, b: Waiting) -> Ordering {
        let key = |waiting: Waiting| self.sources[waiting.source].1.as_ref().map(RawRow::key);
        a.start.cmp(&b.start).then_with(|| key(a).cmp(&key(b)))
    }

    #[inline]
    fn goes_before(&self, a: Waiting, b: Waiting) -> bool {
        self.direction.apply(self.compare(a, b)).then(b.source.cmp(&a.source)).is_lt()
    }

    #[inline]
    fn advance(&mut self) -> Result<Option<RawRow>> {
        self.has_next()?;
        let Some((&first, rest)) = self.queue.split_last() else { return Ok(None) };
        let hidden = rest.iter().rev().take_while(|&&other| self.compare(other, first).is_eq());
        self.moved = 1 + hidden.count();
        let (source, row) = &mut self.sources[first.source];
        match row.take() {
            Some(stub) if stub.is_stub() => (self.whole)(source, stub).map(Some),
            row => Ok(row),
        }
    }
}

impl<I: Iterator<Item = Result<RawRow>>> Iterator for Merged<I> {
    type Item = Result<RawRow>;

    #[inline]
    fn next(&mut self) -> Option<Result<RawRow>> {
        loop {
            match self.advance() {
                Ok(Some(row)) if self.drops_tombstones && !row.is_live() => {}
                Ok(row) => return row.map(Ok),
                Err(error) => {
                    self.queue.clear();
                    self.moved = 0;
                    return Some(Err(error));
                }
            }
        }
    }
}
