//! The bytes of one row, which are the same in a log's element and a segment's block.
//!
//! ```text
//! table:u32  schema:u32  key length  key place  [key]  value
//! ```
//!
//! Most keys occur in their record, so the key place is 1 + its offset there, or else 0.

use std::ops::Range;

use super::pages::Buffer;
use crate::storage::segment::prefetch;
use crate::types::schema::key::head;
use crate::types::schema::wire;

/// The schema id of a row that hides its key in the layers below.
pub(crate) const TOMBSTONE: u32 = 0;

pub(crate) const MAX_RECORD_LEN: usize = 256 << 20;

/// How far into a record a copy of its key is looked for.
const KEY_SEARCH: usize = 128;

pub(crate) fn put_row(out: &mut Vec<u8>, table: u32, schema: u32, key: &[u8], value: &[u8]) {
    out.extend_from_slice(&table.to_be_bytes());
    out.extend_from_slice(&schema.to_be_bytes());
    wire::put_count(out, key.len());
    let starts = &value[..value.len().min(KEY_SEARCH)];
    let place = key.first().and_then(|&first| {
        memchr::memchr_iter(first, starts).find(|&at| value[at..].starts_with(key))
    });
    wire::put_count(out, place.map_or(0, |at| at + 1));
    if place.is_none() {
        out.extend_from_slice(key);
    }
    out.extend_from_slice(value);
}

/// A number that sorts as a row's place does, wherever two differ.
#[inline]
pub(super) fn table_and_head(table: u32, key: &[u8]) -> u128 {
    u128::from(table) << 64 | u128::from(head(key))
}

/// A row in someone else's buffer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RowRef<'a> {
    pub table: u32,
    pub schema: u32,
    pub key: &'a [u8],
    pub value: &'a [u8],
    /// The whole row.
    pub bytes: &'a [u8],
}

impl<'a> RowRef<'a> {
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        Layout::parse(bytes, 0..bytes.len()).map(|layout| layout.row(bytes))
    }

    /// What rows are sorted by.
    #[inline]
    pub fn place(&self) -> (u32, &'a [u8]) {
        (self.table, self.key)
    }

    #[inline]
    pub fn is_live(&self) -> bool {
        self.schema != TOMBSTONE
    }

    pub(super) fn is_stub(&self) -> bool {
        !self.is_live() && !self.value.is_empty()
    }
}

/// Where the parts of a row lie in its buffer.
#[derive(Clone, Copy, Debug)]
struct Layout {
    table: u32,
    schema: u32,
    start: u32,
    key_start: u32,
    key_end: u32,
    value_start: u32,
    end: u32,
}

impl Layout {
    #[inline(always)]
    fn parse(buffer: &[u8], span: Range<usize>) -> Option<Self> {
        let end = u32::try_from(span.end).ok()?;
        let (table, rest) = buffer.get(span.clone())?.split_first_chunk()?;
        let (schema, rest) = rest.split_first_chunk()?;
        let (key_len, place, rest) = match *rest {
            [len @ ..0x80, place @ ..0x80, ref rest @ ..] => (len.into(), place.into(), rest),
            _ => Self::long_lengths(rest)?,
        };
        let payload = end - rest.len() as u32;
        let key_start = payload.checked_add(u32::saturating_sub(place, 1))?;
        let key_end = key_start.checked_add(key_len).filter(|&key_end| key_end <= end)?;
        Some(Self {
            table: u32::from_be_bytes(*table),
            schema: u32::from_be_bytes(*schema),
            start: span.start as u32,
            key_start,
            key_end,
            value_start: if place == 0 { key_end } else { payload },
            end,
        })
    }

    #[cold]
    fn long_lengths(bytes: &[u8]) -> Option<(u32, u32, &[u8])> {
        let mut reader = wire::Reader::new(bytes);
        Some((reader.u32().ok()?, reader.u32().ok()?, reader.rest()))
    }

    #[inline]
    fn row<'a>(&self, buffer: &'a [u8]) -> RowRef<'a> {
        RowRef {
            table: self.table,
            schema: self.schema,
            key: &buffer[self.key_start as usize..self.key_end as usize],
            value: &buffer[self.value_start as usize..self.end as usize],
            bytes: &buffer[self.start as usize..self.end as usize],
        }
    }
}

/// A row that keeps its buffer alive.
#[derive(Clone, Debug)]
pub(crate) struct RawRow {
    buffer: Buffer,
    layout: Layout,
}

impl RawRow {
    #[inline]
    pub(super) fn parse(buffer: &Buffer, span: Range<usize>) -> Option<Self> {
        Layout::parse(buffer, span).map(|layout| Self { buffer: Buffer::clone(buffer), layout })
    }

    /// Starts loading this row and those that a scan will come to next.
    #[inline]
    pub(super) fn prefetch_onwards(&self) {
        prefetch::span(&self.buffer, self.layout.start as usize + prefetch::CACHE_LINE, 512);
    }

    pub fn copy_of(bytes: &[u8]) -> Option<Self> {
        Self::parse(&bytes.into(), 0..bytes.len())
    }

    #[inline]
    pub fn get(&self) -> RowRef<'_> {
        self.layout.row(&self.buffer)
    }

    #[inline]
    pub fn table(&self) -> u32 {
        self.layout.table
    }

    #[inline]
    pub fn key(&self) -> &[u8] {
        &self.buffer[self.layout.key_start as usize..self.layout.key_end as usize]
    }

    /// What rows are sorted by.
    #[inline]
    pub fn place(&self) -> (u32, &[u8]) {
        (self.table(), self.key())
    }

    #[inline]
    pub fn is_live(&self) -> bool {
        self.layout.schema != TOMBSTONE || self.is_stub()
    }

    /// Whether it only has the place of a live row, whose record is [kept elsewhere](super::large).
    #[inline]
    pub(super) fn is_stub(&self) -> bool {
        self.layout.schema == TOMBSTONE && self.layout.value_start < self.layout.end
    }
}

impl PartialEq for RawRow {
    fn eq(&self, other: &Self) -> bool {
        self.get().bytes == other.get().bytes
    }
}
