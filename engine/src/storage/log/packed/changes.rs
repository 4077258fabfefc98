//! The changes of a packed entry.
//!
//! Each starts with a byte: its form times four, plus 0 for an insert, 1 for a replacement or 2 for
//! a delete.

use crate::format::pippin::{ChangeKind, ChangeRef, Sum};
use crate::storage::error::Result;
use crate::storage::log::logs::Logs;
use crate::storage::log::position::Span;
use crate::storage::segment::{self, LARGE_VALUE, RowRef};
use crate::types::schema::{self, wire};

const KINDS: [ChangeKind; 3] = [ChangeKind::Insert, ChangeKind::Replace, ChangeKind::Delete];

/// `row:bytes`
const ROW: u8 = 0;
/// `id:u64 data:bytes`, for a delete or for several rows.
const ELEMENT: u8 = 1;
/// `table:n schema:n key:bytes recipe:span`
const LARGE_ROW: u8 = 2;
/// `id:u64 recipe:span`
const LARGE_ELEMENT: u8 = 3;

/// A change as a log has it. From a packed one, the element sum is zero.
#[derive(Debug)]
pub(crate) enum Logged<'a> {
    Whole(ChangeRef<'a>),
    Large(Large),
}

/// A change to one row, whose record has not been read.
#[derive(Clone, Debug)]
pub(crate) struct Large {
    pub kind: ChangeKind,
    pub id: u64,
    pub table: u32,
    pub schema: u32,
    pub key: Vec<u8>,
    pub recipe: Span,
}

impl Large {
    /// Passes the change to `visit`, with this as its record.
    pub fn with<T>(&self, record: &[u8], visit: impl FnOnce(ChangeRef) -> T) -> T {
        let mut row = Vec::new();
        segment::put_row(&mut row, self.table, self.schema, &self.key, record);
        visit(ChangeRef { kind: self.kind, id: self.id, data: &row, sum: Sum::default() })
    }

    pub fn record(&self, logs: &Logs) -> Result<Vec<u8>> {
        let mut record = Vec::new();
        logs.read_value(self.recipe, &mut record).map(|()| record)
    }
}

impl Logged<'_> {
    pub fn id(&self) -> u64 {
        match self {
            Self::Whole(ChangeRef { id, .. }) | Self::Large(Large { id, .. }) => *id,
        }
    }

    /// Passes the whole change to `visit`.
    pub fn resolve(self, logs: &Logs, visit: impl FnOnce(ChangeRef) -> Result<()>) -> Result<()> {
        match self {
            Self::Whole(change) => visit(change),
            Self::Large(large) => large.with(&large.record(logs)?, visit),
        }
    }
}

/// `keep` writes a large value, given the table and key of its row.
pub(super) fn put(
    out: &mut Vec<u8>,
    ChangeRef { kind, id, data, .. }: ChangeRef,
    keep: impl FnOnce(Option<(u32, &[u8])>, &[u8]) -> Result<Span>,
) -> Result<()> {
    let kind = KINDS.iter().take_while(|&&other| other != kind).count() as u8;
    match RowRef::parse(data).filter(RowRef::is_live) {
        Some(row) if row.value.len() < LARGE_VALUE => {
            out.push(ROW << 2 | kind);
            wire::put_bytes(out, data);
        }
        Some(row) => {
            out.push(LARGE_ROW << 2 | kind);
            wire::put_u64(out, row.table.into());
            wire::put_u64(out, row.schema.into());
            wire::put_bytes(out, row.key);
            keep(Some(row.place()), row.value)?.put(out);
        }
        None if data.len() < LARGE_VALUE => {
            out.push(ELEMENT << 2 | kind);
            out.extend(id.to_be_bytes());
            wire::put_bytes(out, data);
        }
        None => {
            out.push(LARGE_ELEMENT << 2 | kind);
            out.extend(id.to_be_bytes());
            keep(None, data)?.put(out);
        }
    }
    Ok(())
}

/// Passes each change of the block in `part` to `visit`.
pub(super) fn for_each(
    logs: &Logs,
    part: Span,
    block: &[u8],
    visit: &mut impl FnMut(Logged) -> Result<()>,
) -> Result<()> {
    let mut input = wire::Reader::new(block);
    while !input.rest().is_empty() {
        match read(logs, &mut input).map_err(|error| logs.damaged(part, error))? {
            (Logged::Whole(change), Some(recipe)) => {
                let mut data = Vec::new();
                logs.read_value(recipe, &mut data)?;
                visit(Logged::Whole(ChangeRef { data: &data, ..change }))?;
            }
            (change, _) => visit(change)?,
        }
    }
    Ok(())
}

/// A change, and the recipe of its data if that is a large element.
fn read<'a>(
    logs: &Logs,
    input: &mut wire::Reader<'a>,
) -> schema::Result<(Logged<'a>, Option<Span>)> {
    let malformed = || schema::Error::damaged("a change is malformed");
    let (tag, hasher) = (input.u8()?, logs.label.identity.hasher);
    let kind = *KINDS.get(usize::from(tag & 3)).ok_or_else(malformed)?;
    let whole = |id, data| Logged::Whole(ChangeRef { kind, id, data, sum: Sum::default() });
    Ok(match tag >> 2 {
        ROW => {
            let row = RowRef::parse(input.bytes()?).ok_or_else(malformed)?;
            (whole(hasher.id(row.table, row.key), row.bytes), None)
        }
        ELEMENT => (whole(u64::from_be_bytes(input.array()?), input.bytes()?), None),
        LARGE_ROW => {
            let (table, schema, key) = (input.u32()?, input.u32()?, input.bytes()?.to_vec());
            let (id, recipe) = (hasher.id(table, &key), Span::read(input)?);
            (Logged::Large(Large { kind, id, table, schema, key, recipe }), None)
        }
        LARGE_ELEMENT => (whole(u64::from_be_bytes(input.array()?), &[]), Some(Span::read(input)?)),
        _ => return Err(malformed()),
    })
}
