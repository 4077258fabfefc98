//! Numbered byte strings, and the four lists of them that make a chunk.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::hash_table::{Entry, HashTable};

use super::bytes::{Cursor, Malformed, Put, Result};
use crate::format::bgv::wire::pool;

/// The plain bytes of a chunk: its strings, other entries, sets, bodies and records.
///
/// They have little in common, so compress each apart. Each string ends with the byte `ff`.
pub type Sections = [Vec<u8>; 5];

/// No UTF-8 holds this byte.
const END_OF_STRING: u8 = 0xff;

#[derive(Default)]
pub(super) struct Table {
    bytes: Vec<u8>,
    ends: Vec<u32>,
}

impl Table {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    pub fn push(&mut self, item: &[u8]) -> u32 {
        self.bytes.extend_from_slice(item);
        self.ends.push(self.bytes.len() as u32);
        self.ends.len() as u32 - 1
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        let end = *self.ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        self.bytes.get(start as usize..end as usize)
    }

    pub fn items(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// Each item behind its length.
    fn to_bytes(&self) -> Vec<u8> {
        let mut plain = Vec::with_capacity(self.size() + 2 * self.len());
        self.items().for_each(|item| plain.counted(item));
        plain
    }

    fn from_bytes(plain: &[u8]) -> Result<Self> {
        let mut table = Self { bytes: Vec::with_capacity(plain.len()), ends: Vec::new() };
        Cursor(plain).for_each(|item| {
            table.push(item);
            Ok(())
        })?;
        Ok(table)
    }
}

/// A table in which equal items share a number.
#[derive(Default)]
pub(super) struct Interner {
    pub table: Table,
    /// Each item's number, and enough of its hash to move it when the map grows.
    known: HashTable<(u32, u32)>,
    hasher: RandomState,
}

impl Interner {
    /// The item's number, and whether it is new.
    #[inline]
    pub fn intern(&mut self, item: &[u8]) -> (u32, bool) {
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let hash = self.hasher.hash_one(item) as u32;
        let is_same = |&(id, _): &(u32, u32)| self.table.get(id as usize) == Some(item);
        match self.known.entry(widen(hash), is_same, |&(_, hash)| widen(hash)) {
            Entry::Occupied(known) => (known.get().0, false),
            Entry::Vacant(place) => (place.insert((self.table.push(item), hash)).get().0, true),
        }
    }
}

pub(super) struct Tables {
    pub entries: Table,
    pub sets: Table,
    pub bodies: Table,
    pub records: Table,
}

impl Tables {
    pub fn to_sections(&self) -> Sections {
        let (mut entries, mut strings) = (Vec::new(), Vec::new());
        for entry in self.entries.items() {
            if let [pool::STRING, text @ ..] = entry {
                entries.counted(&[]);
                strings.extend_from_slice(text);
                strings.push(END_OF_STRING);
            } else {
                entries.counted(entry);
            }
        }
        let [sets, bodies, records] =
            [&self.sets, &self.bodies, &self.records].map(Table::to_bytes);
        [strings, entries, sets, bodies, records]
    }

    pub fn from_sections([strings, entries, sets, bodies, records]: &Sections) -> Result<Self> {
        Ok(Self {
            entries: with_strings(strings, entries)?,
            sets: Table::from_bytes(sets)?,
            bodies: Table::from_bytes(bodies)?,
            records: Table::from_bytes(records)?,
        })
    }
}

/// The table of entries, with each string back in its place.
pub(super) fn with_strings(mut strings: &[u8], entries: &[u8]) -> Result<Table> {
    let (mut table, mut entries) = (Table::default(), Cursor(entries));
    table.bytes.reserve(strings.len() + entries.0.len());
    while !entries.0.is_empty() {
        let mut entry = entries.counted()?;
        if entry.is_empty() {
            let end = memchr::memchr(END_OF_STRING, strings).ok_or(Malformed)?;
            (entry, strings) = (&strings[..end], &strings[end + 1..]);
            table.bytes.push(pool::STRING);
        }
        table.push(entry);
    }
    Ok(table)
}
