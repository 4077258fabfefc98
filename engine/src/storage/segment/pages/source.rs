//! Reads the bytes of one segment from a `.bag` file.

use std::ops::Range;
use std::sync::Arc;

use super::codebook::{Codebook, DICTIONARY_COPIES};
use super::extent::{BLOB_HEADER, BLOB_SIZE, CRC_SIZE, Extent, page_crc};
use super::{Cache, Page};
use crate::storage::compression::Dictionary;
use crate::storage::error::{Error, Result};
use crate::storage::file::NamedFile;
use crate::storage::segment::packing::{self, LargeValues, MAX_PAGE, Packing};
use crate::types::schema::wire;

/// How much of a remote segment's end, where its directories lie, comes with the first request.
const REMOTE_TAIL: u64 = 1 << 17;

#[derive(Debug)]
pub(crate) struct Source {
    file: NamedFile,
    extent: Extent,
    tail: Option<Page>,
    pub(super) cache: Arc<Cache>,
    packing: Packing,
    /// That of a packed segment, once its summary is read.
    codebook: Option<Codebook>,
}

impl Source {
    /// A source for the segment at `extent`, which must lie within the first `file_len` bytes.
    pub fn new(file: NamedFile, file_len: u64, extent: Extent, cache: Arc<Cache>) -> Result<Self> {
        if extent.start.saturating_add(extent.len) > file_len || extent.summary_len > extent.len {
            return Err(file.damaged(file_len, "a segment lies past the end"));
        }
        let mut source =
            Self { file, extent, tail: None, cache, packing: Packing::default(), codebook: None };
        if source.file.is_remote() {
            let len = extent.summary_len.max(REMOTE_TAIL).min(extent.len);
            source.tail = Some(source.read(extent.len - len..extent.len)?);
        }
        Ok(source)
    }

    /// The same source, in a file that was written like this.
    pub fn with_packing(self, packing: Packing) -> Self {
        Self { packing, ..self }
    }

    pub(super) fn is_packed(&self) -> bool {
        self.packing.is_packed
    }

    pub fn large_values(&self) -> Option<&dyn LargeValues> {
        self.packing.large_values.as_deref().filter(|_| self.is_packed())
    }

    /// About the size that the segment would have in memory.
    pub fn size(&self) -> u64 {
        self.codebook.as_ref().map_or(self.extent.len, |codebook| codebook.size)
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

    /// Reads the summary, and returns what follows its codebook.
    pub(in crate::storage::segment) fn summary(&mut self) -> Result<Page> {
        let start = self.extent.len - self.extent.summary_len;
        let mut summary = self.page(start..self.extent.len)?;
        if self.is_packed() {
            let mut input = wire::Reader::new(&summary);
            let malformed = || self.damaged(start, "a segment's codebook is malformed");
            self.codebook = Some(Codebook::read(&mut input).ok_or_else(malformed)?);
            summary.span.start = summary.span.end - input.rest().len();
        }
        Ok(summary)
    }

    /// Like [`page`](Self::page) for a page of a run, which if packed must unpack to `len` bytes.
    pub(super) fn unpacked(&self, span: Range<u64>, len: u64) -> Result<Page> {
        if !self.is_packed() {
            return self.page(span);
        }
        let stored = self.read(span.clone())?;
        if len > stored.len().max(MAX_PAGE) as u64 {
            return Err(self.damaged(span.start, "a block is said to unpack past the limit"));
        }
        let mut buffer = bytemuck::zeroed_arc_slice(len as usize);
        self.unpack(span.start, &stored, Arc::make_mut(&mut buffer))?;
        Ok(Page { buffer, span: 0..len as usize })
    }

    /// Fails unless `stored` is a packed page that fills `page`, and its checksum.
    pub(super) fn unpack(&self, offset: u64, stored: &[u8], page: &mut [u8]) -> Result<()> {
        let (packed, codebook) = (self.check(offset, stored)?, self.codebook.as_ref());
        let symbols = codebook.and_then(|codebook| codebook.symbols.as_deref());
        let needed = codebook.filter(|_| packing::needs_dictionary(packed));
        let dictionary = needed.map(|codebook| self.dictionary(codebook)).transpose()?;
        let unpacked = packing::unpack(packed, symbols, dictionary, page);
        unpacked.ok_or_else(|| self.damaged(offset, "a block cannot be unpacked"))
    }

    fn dictionary<'a>(&self, codebook: &'a Codebook) -> Result<&'a Dictionary> {
        if let Some(dictionary) = codebook.dictionary.get() {
            return Ok(dictionary);
        }
        let read = |copy| {
            let (span, mut sample) =
                (codebook.dictionary_span(copy), vec![0; codebook.dictionary_len]);
            let unpacked = packing::unpack(&self.page(span.clone())?, None, None, &mut sample);
            let dictionary = unpacked.and_then(|()| Dictionary::new(&sample));
            dictionary.ok_or_else(|| self.damaged(span.start, "a dictionary is malformed"))
        };
        let dictionary =
            (1..DICTIONARY_COPIES).fold(read(0), |tried, copy| tried.or_else(|_| read(copy)))?;
        Ok(codebook.dictionary.get_or_init(|| dictionary))
    }

    /// Reads and checks one page. The span includes its checksum.
    pub(super) fn page(&self, span: Range<u64>) -> Result<Page> {
        let mut page = self.read(span.clone())?;
        self.check(span.start, &page)?;
        page.span.end -= CRC_SIZE as usize;
        Ok(page)
    }

    /// The page, if `bytes` are one and its checksum.
    pub(super) fn check<'a>(&self, offset: u64, bytes: &'a [u8]) -> Result<&'a [u8]> {
        match bytes.split_last_chunk() {
            Some((page, crc)) if *crc == page_crc(self.extent.salt, offset, page) => Ok(page),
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
