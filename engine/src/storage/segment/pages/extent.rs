//! How the bytes of a segment lie in a `.bag` file.

use crate::types::schema::{self, wire};

/// A segment is cut into blobs of this size, so that it can be streamed without knowing its length.
pub(super) const BLOB_SIZE: u64 = 1 << 20;
pub(super) const BLOB_HEADER: u64 = 8;
pub(super) const CRC_SIZE: u64 = 4;

/// Where a segment lies in its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Extent {
    /// The offset of its first blob.
    pub start: u64,
    /// Its length, less the blobs' headers.
    pub len: u64,
    /// The length of the page at its end that describes it.
    pub summary_len: u64,
    /// Enters every checksum, so that a page of another segment never passes for one of this.
    pub salt: u32,
}

impl Extent {
    pub fn put(&self, out: &mut Vec<u8>) {
        for number in [self.start, self.len, self.summary_len, self.salt.into()] {
            wire::put_u64(out, number);
        }
    }

    pub fn read(input: &mut wire::Reader) -> schema::Result<Self> {
        let (start, len) = (input.u64()?, input.u64()?);
        Ok(Self { start, len, summary_len: input.u64()?, salt: input.u32()? })
    }

    pub(super) fn file_offset(&self, offset: u64) -> u64 {
        self.start + offset + BLOB_HEADER * (offset / BLOB_SIZE + 1)
    }
}

pub(in crate::storage::segment) fn page_crc(
    salt: u32,
    offset: u64,
    page: &[u8],
) -> [u8; CRC_SIZE as usize] {
    let mut crc = crc32fast::Hasher::new_with_initial(salt ^ offset as u32);
    crc.update(page);
    crc.finalize().to_le_bytes()
}
