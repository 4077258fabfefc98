//! Rows in the order in which they were written.

use hashbrown::HashTable;

use crate::storage::error::Result;
use crate::storage::parallel;
use crate::storage::segment::prefetch;
use crate::storage::segment::{self, RowRef};
use crate::types::schema::key::head;

/// How many rows are being loaded ahead of the one that is copied in sorted order.
const LOOK_AHEAD: usize = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Arena {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
    /// Finds the first `indexed` entries by id. A writer that never reads never pays for it.
    lookup: HashTable<usize>,
    indexed: usize,
}

#[derive(Clone, Debug)]
struct Entry {
    id: u64,
    /// With the table, the head of the key settles most comparisons.
    head: u64,
    table: u32,
    len: u32,
    start: usize,
}

impl Entry {
    #[inline]
    fn row<'a>(&self, bytes: &'a [u8]) -> Option<RowRef<'a>> {
        RowRef::parse(&bytes[self.start..][..self.len as usize])
    }

    fn key<'a>(&self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        self.row(bytes).map(|row| row.key)
    }

    fn has_place_of(&self, other: &Self, bytes: &[u8]) -> bool {
        (self.id, self.table) == (other.id, other.table) && self.key(bytes) == other.key(bytes)
    }
}

impl Arena {
    /// The memory that the rows take.
    pub fn size(&self) -> u64 {
        (self.bytes.len() + size_of_val(&*self.entries)) as u64
    }

    /// The row must take less than 4 GiB.
    pub fn put(&mut self, id: u64, table: u32, schema: u32, key: &[u8], value: &[u8]) {
        let start = self.bytes.len();
        segment::put_row(&mut self.bytes, table, schema, key, value);
        let len = (self.bytes.len() - start) as u32;
        self.entries.push(Entry { id, head: head(key), table, len, start });
    }

    /// The latest row at each place that has this id.
    pub fn newest(&mut self, id: u64) -> impl Iterator<Item = RowRef<'_>> {
        let Self { bytes, entries, lookup, indexed } = self;
        for (number, entry) in entries.iter().enumerate().skip(*indexed) {
            let is_same = |&other: &usize| entries[other].has_place_of(entry, bytes);
            lookup.entry(entry.id, is_same, |&other| entries[other].id).insert(number);
        }
        *indexed = entries.len();
        let candidates = lookup.iter_hash(id).map(|&number| &entries[number]);
        candidates.filter(move |entry| entry.id == id).filter_map(|entry| entry.row(bytes))
    }

    /// The latest row at every place, in order, each with its id.
    pub fn sorted(&mut self) -> impl Iterator<Item = Result<(u64, RowRef<'_>)>> {
        (self.lookup, self.indexed) = (HashTable::new(), 0);
        let (bytes, entries) = (&self.bytes, &mut self.entries);
        parallel::sort_by(entries, |a, b| {
            let newest_first = || a.key(bytes).cmp(&b.key(bytes)).then(b.start.cmp(&a.start));
            (a.table, a.head).cmp(&(b.table, b.head)).then_with(newest_first)
        });
        entries.dedup_by(|a, b| a.has_place_of(b, bytes));
        let entries = &*entries;
        entries.iter().enumerate().filter_map(|(number, entry)| {
            if let Some(ahead) = entries.get(number + LOOK_AHEAD) {
                prefetch::span(bytes, ahead.start, ahead.len.min(512) as usize + 63);
            }
            Some(Ok((entry.id, entry.row(bytes)?)))
        })
    }

    /// Forgets the rows, and keeps their memory for the next.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.entries.clear();
        self.lookup.clear();
        self.indexed = 0;
    }
}
