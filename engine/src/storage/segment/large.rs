//! Large records that a segment only refers to.
//!
//! Such a record has a block to itself, which holds a *stub* in its place. A stub has the row's
//! table and key, so searches and merges pass over it without reading the record. It looks like a
//! tombstone that has a value:
//!
//! ```text
//! the row up to its record:bytes  length of the record  crc of the row:u32  reference
//! ```

use super::block;
use super::packing::{LARGE_VALUE, LargeValues};
use super::pages::Buffer;
use super::read::Segment;
use super::row::{MAX_RECORD_LEN, RawRow, RowRef, TOMBSTONE, put_row};
use crate::storage::error::Result;
use crate::types::schema::{self, wire};

/// The block to write instead of this one, if `values` keep its record.
pub(super) fn stub_for(block: &[u8], values: Option<&dyn LargeValues>) -> Result<Option<Vec<u8>>> {
    let is_large =
        |row: &RowRef| row.is_live() && (LARGE_VALUE..=MAX_RECORD_LEN).contains(&row.value.len());
    let Some((values, row)) = values.zip(block::only_row(block).filter(is_large)) else {
        return Ok(None);
    };
    let Some(reference) = values.reference(row.value)? else { return Ok(None) };
    let (mut value, mut stub) = (Vec::new(), Vec::new());
    wire::put_bytes(&mut value, &row.bytes[..row.bytes.len() - row.value.len()]);
    wire::put_count(&mut value, row.value.len());
    value.extend(crc32fast::hash(row.bytes).to_le_bytes());
    value.extend(reference);
    put_row(&mut stub, row.table, TOMBSTONE, row.key, &value);
    Ok(Some(block::around(&stub)))
}

struct Stub<'a> {
    head: &'a [u8],
    len: usize,
    crc: u32,
    reference: &'a [u8],
}

impl<'a> Stub<'a> {
    fn parse(value: &'a [u8]) -> schema::Result<Self> {
        let mut input = wire::Reader::new(value);
        let (head, len) = (input.bytes()?, input.usize()?);
        Ok(Self { head, len, crc: u32::from_le_bytes(input.array()?), reference: input.rest() })
    }
}

impl Segment {
    /// A row of block `number` itself, or the one that it is a stub for. The cache may `keep` that.
    #[inline]
    pub(super) fn whole(&self, number: u64, row: RawRow, keep: bool) -> Result<RawRow> {
        if row.is_stub() { self.follow(number, &row, keep) } else { Ok(row) }
    }

    #[cold]
    fn follow(&self, number: u64, stub: &RawRow, keep: bool) -> Result<RawRow> {
        let bytes =
            self.rows.derived(number, keep, || self.splice(stub.get()).map(Buffer::from))?;
        let row = RawRow::parse(&bytes, 0..bytes.len());
        self.expect_row(row.filter(|row| row.get().is_live() && row.place() == stub.place()))
    }

    /// Passes each fence and block to `visit`, with whole rows for stubs.
    pub(super) fn for_each_block(
        &self,
        mut visit: impl FnMut(&[u8], &[u8]) -> Result<()>,
    ) -> Result<()> {
        self.rows.for_each(|fence, block| match block::only_row(block).filter(RowRef::is_stub) {
            Some(stub) => visit(fence, &block::around(&self.splice(stub)?)),
            None => visit(fence, block),
        })
    }

    fn splice(&self, stub: RowRef) -> Result<Vec<u8>> {
        let values = self.source.as_deref().and_then(|source| source.large_values());
        let stub = Stub::parse(stub.value).ok().filter(|stub| stub.len <= MAX_RECORD_LEN);
        let Some((values, Stub { head, len, crc, reference })) = values.zip(stub) else {
            return Err(self.damaged("a reference to a large record is malformed"));
        };
        // Only the bytes that are really found make this grow.
        let mut row = head.to_vec();
        values.read(reference, &mut row)?;
        if row.len() != head.len() + len || crc32fast::hash(&row) != crc {
            return Err(self.damaged("a large record is not the one that was referred to"));
        }
        Ok(row)
    }
}
