//! Turns a dump into chunks, straight from its bytes: no graph is ever built.

mod entries;
mod graphs;
mod values;

use std::io::Read;
use std::{fmt, mem};

use entries::Entries;
use graphs::LastBody;

use super::bytes::Put;
use super::table::{Interner, Table, Tables};
use super::{Chunk, Draft, Outline, Shape};
use crate::format::bgv::read::{Decoder, Step};
use crate::format::bgv::wire::{pool, record, since, value};
use crate::format::bgv::{Error, Result};

// A chunk ends after the record that reaches one of these. They bound the time to load one graph,
// and the memory of the entries that a packer keeps alive.
const PACKED_BYTES: usize = 2 << 20;
const INPUT_BYTES: u64 = 32 << 20;
const RECORDS: usize = 8192;

/// Cuts a dump into chunks of a few megabytes, without building its graphs.
pub struct Packer<R> {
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
    /// Packs the dump in `source`. One that may be gzipped needs a
    /// [`Plain`](crate::format::bgv::Plain) around it.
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

impl<R: Read> fmt::Debug for Packer<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let offset = self.decoder.input.offset();
        f.debug_struct("Packer").field("offset", &offset).finish_non_exhaustive()
    }
}
