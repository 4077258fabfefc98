//! Reads the bytes of one segment from a `.bag` file.

use std::ops::Range;
use std::sync::Arc;

use super::{Cache, Page};
use crate::storage::error::{Error, Result};
use crate::storage::file::NamedFile;
use crate::types::schema::{self, wire};

/// A segment is cut into blobs of this size, so that it can be streamed without knowing its length.
pub(super) const BLOB_SIZE: u64 = 1 << 20;
const BLOB_HEADER: u64 = 8;
pub(super) const CRC_SIZE: u64 = 4;

/// How much of a remote segment's end, where its directories lie, comes with the first request.
const REMOTE_TAIL: u64 = 1 << 17;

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

    fn file_offset(&self, offset: u64) -> u64 {
        self.start + offset + BLOB_HEADER * (offset / BLOB_SIZE + 1)
    }
}

pub(super) fn page_crc(salt: u32, offset: u64, page: &[u8]) -> [u8; CRC_SIZE as usize] {
    let mut crc = crc32fast::Hasher::new_with_initial(salt ^ offset as u32);
    crc.update(page);
    crc.finalize().to_le_bytes()
}

#[derive(Debug)]
pub(crate) struct Source {
    file: NamedFile,
    extent: Extent,
    tail: Option<Page>,
    pub(super) cache: Arc<Cache>,
}

impl Source {
    /// A source for the segment at `extent`, which must lie within the first `file_len` bytes.
    pub fn new(file: NamedFile, file_len: u64, extent: Extent, cache: Arc<Cache>) -> Result<Self> {
        if extent.start.saturating_add(extent.len) > file_len || extent.summary_len > extent.len {
            return Err(file.damaged(file_len, "a segment lies past the end"));
        }
        let mut source = Self { file, extent, tail: None, cache };
        if source.file.is_remote() {
            let len = extent.summary_len.max(REMOTE_TAIL).min(extent.len);
            source.tail = Some(source.read(extent.len - len..extent.len)?);
        }
        Ok(source)
    }

    pub fn extent(&self) -> Extent {
        self.extent
    }

    pub fn is_remote(&self) -> bool {
        self.file.is_remote()
    }

    /// An error for the byte at `offset` in the segment.
    pub fn damaged(&self, offset: u64, problem: impl ToString) -> Error {
        self.file.damaged(self.extent.file_offset(offset.min(self.extent.len)), problem)
    }

    pub(in crate::storage::segment) fn summary(&self) -> Result<Page> {
        self.page(self.extent.len - self.extent.summary_len..self.extent.len)
    }

    /// Reads and checks one page. The span includes its checksum.
    pub(super) fn page(&self, span: Range<u64>) -> Result<Page> {
        let mut page = self.read(span.clone())?;
        self.check(span.start, &page)?;
        page.span.end -= CRC_SIZE as usize;
        Ok(page)
    }

    /// Fails unless `bytes` are a page and its checksum.
    pub(super) fn check(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        match bytes.split_last_chunk() {
            Some((page, crc)) if *crc == page_crc(self.extent.salt, offset, page) => Ok(()),
            _ => Err(self.damaged(offset, "a block does not match its checksum")),
        }
    }

    /// Reads into the start of a new buffer.
    pub(super) fn read(&self, span: Range<u64>) -> Result<Page> {
        if span.is_empty() || span.end > self.extent.len {
            return Err(self.damaged(span.start, "a block lies outside its segment"));
        }
        let len = (span.end - span.start) as usize;
        if let Some(tail) = &self.tail
            && let Some(at) = span.start.checked_sub(self.extent.len - tail.len() as u64)
        {
            return Ok(Page { buffer: tail[at as usize..][..len].into(), span: 0..len });
        }
        let start = self.extent.file_offset(span.start);
        let end = self.extent.file_offset(span.end - 1) + 1;
        let mut buffer = bytemuck::zeroed_arc_slice((end - start) as usize);
        let bytes = Arc::make_mut(&mut buffer);
        self.file.read_into(start, bytes)?;

        let mut joined = (BLOB_SIZE - span.start % BLOB_SIZE) as usize;
        let mut next = joined + BLOB_HEADER as usize;
        while joined < len {
            let piece = (len - joined).min(BLOB_SIZE as usize);
            bytes.copy_within(next..next + piece, joined);
            (joined, next) = (joined + piece, next + piece + BLOB_HEADER as usize);
        }
        Ok(Page { buffer, span: 0..len })
    }
}

/// Damage to a segment that may be in memory.
pub(crate) fn damaged(source: Option<&Source>, problem: impl ToString) -> Error {
    match source {
        Some(source) => source.damaged(0, problem),
        None => Error::damaged("a segment in memory", 0, problem),
    }
}
