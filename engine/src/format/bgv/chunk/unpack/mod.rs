//! Rebuilds records from a chunk, decoding only the entries that they use.

mod entries;
mod graphs;

use std::fmt;

use super::bytes::{Cursor, Malformed, Result};
use super::table::{Sections, Table, Tables};
use crate::format::bgv::limits::{MAX_POOL_BYTES, MAX_RECORD_BYTES};
use crate::format::bgv::wire::record;
use crate::format::bgv::{Entry, Group, Record, Title, Version};

/// Sharing lets a few bytes stand for a great many, so unpacking a record stops at a size that no
/// record within BGV's limits reaches.
const BUDGET: usize = 2 * MAX_RECORD_BYTES as usize + MAX_POOL_BYTES;

/// A run of records, any of which can be rebuilt without the others.
pub struct Chunk {
    tables: Tables,
    /// The entries decoded so far, by number.
    entries: Vec<Option<Entry>>,
}

impl Chunk {
    pub(super) fn new(tables: Tables, entries: Vec<Option<Entry>>) -> Self {
        Self { tables, entries }
    }

    /// Reads what [`to_sections`](Self::to_sections) gave. Records are checked as they are read.
    pub fn from_sections(sections: &Sections) -> Result<Self> {
        let tables = Tables::from_sections(sections)?;
        Ok(Self { entries: vec![None; tables.entries.len()], tables })
    }

    /// The bytes to store.
    pub fn to_sections(&self) -> Sections {
        self.tables.to_sections()
    }

    /// The number of records.
    pub fn record_count(&self) -> usize {
        self.tables.records.len()
    }

    /// The entry with this number, if it has been decoded, as all are in a chunk just packed.
    pub fn entry(&self, number: u32) -> Option<&Entry> {
        self.entries.get(number as usize)?.as_ref()
    }

    /// The record with this number, from 0.
    pub fn record(&mut self, number: usize) -> Result<Record> {
        let (mut unpacker, mut bytes) = self.open(number)?;
        let bytes = &mut bytes;
        Ok(match bytes.byte()? {
            record::HEADER => Record::Header(Version::new(bytes.byte()?, bytes.byte()?)),
            record::DOCUMENT => Record::Document(unpacker.set(bytes.index()?)?),
            record::BEGIN_GROUP => Record::BeginGroup(unpacker.group(bytes)?),
            record::END_GROUP => Record::EndGroup,
            record::GRAPH => Record::Graph(unpacker.title(bytes)?, unpacker.graph(bytes)?),
            _ => return Err(Malformed),
        })
    }

    /// The title of a record that is a graph.
    pub fn title(&mut self, number: usize) -> Result<Title> {
        let (mut unpacker, mut bytes) = self.open(number)?;
        if bytes.byte()? == record::GRAPH { unpacker.title(&mut bytes) } else { Err(Malformed) }
    }

    fn open(&mut self, record: usize) -> Result<(Unpacker<'_>, Cursor<'_>)> {
        let tables = &self.tables;
        let mut unpacker =
            Unpacker { tables, entries: &mut self.entries, budget: BUDGET, depth: 0 };
        let bytes = unpacker.item(&tables.records, record)?;
        Ok((unpacker, bytes))
    }
}

impl fmt::Debug for Chunk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chunk").field("records", &self.record_count()).finish_non_exhaustive()
    }
}

/// The state of unpacking one record.
struct Unpacker<'a> {
    tables: &'a Tables,
    entries: &'a mut [Option<Entry>],
    budget: usize,
    /// How many graphs enclose the one being unpacked.
    depth: usize,
}

impl<'a> Unpacker<'a> {
    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.budget = self.budget.checked_sub(bytes).ok_or(Malformed)?;
        Ok(())
    }

    fn item(&mut self, table: &'a Table, number: usize) -> Result<Cursor<'a>> {
        let item = table.get(number).ok_or(Malformed)?;
        self.spend(item.len())?;
        Ok(Cursor(item))
    }

    fn group(&mut self, bytes: &mut Cursor<'_>) -> Result<Group> {
        Ok(Group {
            name: self.optional(bytes.index()?)?,
            short_name: self.optional(bytes.index()?)?,
            method: self.optional(bytes.index()?)?,
            bci: bytes.signed()?,
            properties: self.set(bytes.index()?)?,
        })
    }

    fn title(&mut self, bytes: &mut Cursor<'_>) -> Result<Title> {
        Ok(Title {
            id: bytes.signed()?,
            format: self.required(bytes.index()?)?,
            args: bytes.list(|bytes| self.value(bytes))?,
        })
    }
}
