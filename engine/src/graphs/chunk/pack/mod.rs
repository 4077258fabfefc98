//! Turns a dump into chunks, straight from its bytes: no graph is ever built.

mod entries;
mod graphs;
mod values;

use std::io::Read;
use std::mem;

use entries::Entries;
use graphs::LastBody;

use super::Chunk;
use super::bytes::Put;
use super::table::{Interner, Table, Tables};
use crate::bgv::read::{Decoder, Step};
use crate::bgv::wire::{pool, record, since, value};
use crate::bgv::{Error, Result, Version};

// A chunk ends after the record that reaches one of these. They bound the time to load one graph,
// and the memory of the entries that a packer keeps alive.
const PACKED_BYTES: usize = 2 << 20;
const INPUT_BYTES: u64 = 32 << 20;
const RECORDS: usize = 8192;

/// A finished chunk, with what its catalog needs to know.
pub(crate) struct Draft {
    pub chunk: Chunk,
    /// One for each record.
    pub outline: Vec<Outline>,
    /// One for each body.
    pub shapes: Vec<Shape>,
}

/// A record, less its contents. Numbers are those of the chunk.
#[derive(Clone, Copy)]
pub(crate) enum Outline {
    Header(Version),
    Document,
    BeginGroup { label: u32 },
    EndGroup,
    Graph { body: u32 },
}

/// What a body holds. The lists give entry numbers, and may repeat them.
#[derive(Default)]
pub(crate) struct Shape {
    pub edges: u32,
    pub blocks: u32,
    /// One for each node.
    pub classes: Vec<u32>,
    pub call_targets: Vec<u32>,
    pub positions: Vec<u32>,
}

pub(crate) struct Packer<R> {
    decoder: Decoder<R>,
    entries: Entries,
    sets: Interner,
    bodies: Interner,
    records: Table,
    outline: Vec<Outline>,
    shapes: Vec<Shape>,
    /// The items being encoded, innermost last.
    stack: Vec<u8>,
    last_body: LastBody,
    finished: bool,
    failure: Option<Error>,
}

impl<R: Read> Packer<R> {
    /// Packs the plain dump in `source`.
    pub fn new(source: R) -> Self {
        Self {
            decoder: Decoder::new(source),
            entries: Entries::new(),
            sets: Interner::default(),
            bodies: Interner::default(),
            records: Table::default(),
            outline: Vec::new(),
            shapes: Vec::new(),
            stack: Vec::new(),
            last_body: LastBody::default(),
            finished: false,
            failure: None,
        }
    }

    /// The next chunk. The last ends with the dump, or with the last record before any damage.
    pub fn next_chunk(&mut self) -> Option<Draft> {
        let start = self.decoder.input.offset();
        while !self.finished && !self.is_full(start) {
            match self.record() {
                Ok(more) => self.finished = !more,
                Err(error) => (self.finished, self.failure) = (true, Some(error)),
            }
        }
        (!self.outline.is_empty()).then(|| self.take_draft())
    }

    /// Whether there are no more chunks.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// The damage at which packing stopped, if it did.
    pub fn finish(self) -> Option<Error> {
        self.failure
    }

    fn is_full(&self, start: u64) -> bool {
        let tables = [self.entries.table(), &self.sets.table, &self.bodies.table, &self.records];
        let input = self.decoder.input.offset() - start;
        // Each chunk repeats the entries that it uses. If a few bytes of input could fill one, by
        // mentioning a huge string, a small dump could take forever.
        input >= self.entries.table().size() as u64 / 2
            && (tables.map(Table::size).iter().sum::<usize>() >= PACKED_BYTES
                || input >= INPUT_BYTES
                || self.records.len() >= RECORDS)
    }

    fn take_draft(&mut self) -> Draft {
        self.decoder.pool.clear_marks();
        self.last_body.forget();
        let (entries, values) = mem::replace(&mut self.entries, Entries::new()).finish();
        let tables = Tables {
            entries,
            sets: mem::take(&mut self.sets).table,
            bodies: mem::take(&mut self.bodies).table,
            records: mem::take(&mut self.records),
        };
        Draft {
            chunk: Chunk::new(tables, values),
            outline: mem::take(&mut self.outline),
            shapes: mem::take(&mut self.shapes),
        }
    }

    /// Packs one record. False at the end of the dump.
    fn record(&mut self) -> Result<bool> {
        let Some(step) = self.decoder.step()? else { return Ok(false) };
        self.stack.clear();
        let outline = match step {
            Step::Header(version) => {
                self.stack.extend([record::HEADER, version.major, version.minor]);
                Outline::Header(version)
            }
            Step::Document => {
                self.stack.push(record::DOCUMENT);
                self.put_set()?;
                Outline::Document
            }
            Step::BeginGroup => {
                self.stack.push(record::BEGIN_GROUP);
                Outline::BeginGroup { label: self.group()? }
            }
            Step::EndGroup => {
                self.stack.push(record::END_GROUP);
                Outline::EndGroup
            }
            Step::Graph => {
                self.stack.push(record::GRAPH);
                self.title()?;
                self.put_set()?;
                let body = self.outer_body()?;
                self.stack.id(body);
                Outline::Graph { body }
            }
        };
        self.records.push(&self.stack);
        self.outline.push(outline);
        Ok(true)
    }

    /// Gives the group's short name, or failing that its full one.
    fn group(&mut self) -> Result<u32> {
        let (name, short_name) = (self.optional(pool::STRING)?, self.optional(pool::STRING)?);
        for entry in [name, short_name, self.optional(pool::METHOD)?] {
            self.stack.id(entry);
        }
        self.stack.signed(self.decoder.input.i32()?);
        self.put_set()?;
        Ok(if short_name == 0 { name } else { short_name })
    }

    fn title(&mut self) -> Result<()> {
        let major = self.decoder.version.major;
        let (id, format, count) = if major < since::TITLE_FORMATS {
            (-1, self.required(pool::STRING)?, 0)
        } else {
            let id = self.decoder.input.i32()?;
            (id, self.entries.number_of(&self.decoder.text()?), self.decoder.count()?)
        };
        self.stack.signed(id);
        self.stack.id(format);
        self.stack.length(count);
        for _ in 0..count {
            if major < since::TITLE_VALUES {
                self.stack.push(value::ENTRY);
                self.put_entry()?;
            } else {
                self.put_value()?;
            }
        }
        Ok(())
    }
}
