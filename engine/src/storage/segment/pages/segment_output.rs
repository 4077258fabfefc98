//! Writes the pages and directories of one segment.

use super::codebook::{self, DICTIONARY_COPIES};
use super::extent::{BLOB_SIZE, CRC_SIZE, Extent, page_crc};
use super::level::GROUP;
use super::output::Output;
use crate::backend::environment;
use crate::format::bag::Ref;
use crate::storage::error::Result;
use crate::storage::segment::packing::{Packer, Shape};
use crate::types::schema::wire;

/// This many bytes of pages, or this many pages, are packed together.
const BATCH_SIZE: usize = 1 << 20;
const BATCH_PAGES: usize = 1 << 9;
/// In a packed file, a directory up to this long is part of the summary.
const MAX_INLINE: usize = 256;

/// One segment on its way into a file.
pub(in crate::storage::segment) struct SegmentOutput<'a, 'b> {
    output: &'a mut Output<'b>,
    extent: Extent,
    blob: Vec<u8>,
    blobs: Vec<Ref>,
    packer: Option<Packer>,
    /// The length of the dictionary in the file and unpacked, or zeros.
    dictionary: [u64; 2],
}

/// Where a run of pages was written.
#[derive(Debug, Default)]
pub(in crate::storage::segment) struct Directory {
    count: u64,
    /// The first fence and the directory page of each group.
    groups: Vec<(Vec<u8>, Vec<u8>)>,
}

/// Takes a fence and its page.
pub(in crate::storage::segment) type Emit<'a> = dyn FnMut(&[u8], &[u8]) -> Result<()> + Send + 'a;

impl<'a, 'b> SegmentOutput<'a, 'b> {
    pub fn new(output: &'a mut Output<'b>) -> Self {
        let salt = environment::random_u32();
        let extent = Extent { start: output.offset(), len: 0, summary_len: 0, salt };
        let packer = output.packing.is_packed.then(|| Packer::new(output.effort));
        Self { output, extent, blob: Vec::new(), blobs: Vec::new(), packer, dictionary: [0; 2] }
    }

    /// Writes the pages that `fill` emits, one after another. A segment's first run is its blocks.
    pub fn run<T>(
        &mut self,
        shape: Shape,
        fill: impl FnOnce(&mut Emit) -> Result<T>,
    ) -> Result<(Directory, T)> {
        let (mut directory, mut batch, mut size) = (Directory::default(), Vec::new(), 0);
        let filled = fill(&mut |fence, page| {
            if self.packer.is_none() {
                return self.page(&mut directory, fence, page, None);
            }
            batch.push((fence.to_vec(), page.to_vec()));
            size += page.len();
            if size >= BATCH_SIZE || batch.len() == BATCH_PAGES {
                self.pack(&mut directory, shape, &batch)?;
                (batch, size) = (Vec::new(), 0);
            }
            Ok(())
        })?;
        self.pack(&mut directory, shape, &batch).map(|()| (directory, filled))
    }

    fn pack(
        &mut self,
        directory: &mut Directory,
        shape: Shape,
        batch: &[(Vec<u8>, Vec<u8>)],
    ) -> Result<()> {
        let Some(packer) = &mut self.packer else { return Ok(()) };
        let pages = Vec::from_iter(batch.iter().map(|(_, page)| &page[..]));
        let dictionary = (self.extent.len == 0).then(|| packer.train(&pages)).flatten();
        let packed = packer.pack(shape, &pages);
        if let Some(dictionary) = dictionary {
            let page = packer.pack(Shape::Bytes, &[&dictionary]).concat();
            self.dictionary = [page.len() as u64 + CRC_SIZE, dictionary.len() as u64];
            (0..DICTIONARY_COPIES).try_for_each(|_| self.checked(&page))?;
        }
        batch.iter().zip(packed).try_for_each(|((fence, page), packed)| {
            self.page(directory, fence, &packed, Some(page.len()))
        })
    }

    fn page(
        &mut self,
        directory: &mut Directory,
        fence: &[u8],
        page: &[u8],
        unpacked_len: Option<usize>,
    ) -> Result<()> {
        if directory.count.is_multiple_of(GROUP) {
            let mut entries = Vec::new();
            wire::put_u64(&mut entries, self.extent.len);
            directory.groups.push((fence.to_vec(), entries));
        }
        if let Some((_, entries)) = directory.groups.last_mut() {
            wire::put_u64(entries, page.len() as u64 + CRC_SIZE);
            unpacked_len.into_iter().for_each(|len| wire::put_count(entries, len));
            wire::put_bytes(entries, fence);
        }
        directory.count += 1;
        self.checked(page)
    }

    /// What the summary starts with, once all runs are written. `size` is that of the same rows in
    /// memory.
    pub fn start_summary(&self, size: u64) -> Vec<u8> {
        let start = |packer: &Packer| codebook::encode(size, &packer.symbols(), self.dictionary);
        self.packer.as_ref().map(start).unwrap_or_default()
    }

    /// Writes the lower level of a directory, and adds the upper one to `summary`.
    pub fn directory(&mut self, directory: &Directory, summary: &mut Vec<u8>) -> Result<()> {
        wire::put_u64(summary, directory.count);
        if self.packer.is_some() {
            match &directory.groups[..] {
                [] => return Ok(()),
                [(_, entries)] if entries.len() <= MAX_INLINE => {
                    wire::put_bytes(summary, entries);
                    return Ok(());
                }
                _ => wire::put_bytes(summary, &[]),
            }
        }
        wire::put_u64(summary, self.extent.len);
        for (fence, entries) in &directory.groups {
            wire::put_u64(summary, entries.len() as u64 + CRC_SIZE);
            wire::put_bytes(summary, fence);
            self.checked(entries)?;
        }
        Ok(())
    }

    pub fn finish(mut self, summary: &[u8]) -> Result<Extent> {
        self.checked(summary)?;
        self.close_blob()?;
        let cell = self.output.cell(&self.blobs)?;
        self.output.segments.push(Ref::Strong(cell));
        Ok(Extent { summary_len: summary.len() as u64 + CRC_SIZE, ..self.extent })
    }

    fn checked(&mut self, page: &[u8]) -> Result<()> {
        let crc = page_crc(self.extent.salt, self.extent.len, page);
        self.put(page)?;
        self.put(&crc)
    }

    fn put(&mut self, mut bytes: &[u8]) -> Result<()> {
        self.extent.len += bytes.len() as u64;
        while let Some((fits, rest)) = bytes.split_at_checked(BLOB_SIZE as usize - self.blob.len())
        {
            self.blob.extend_from_slice(fits);
            self.close_blob()?;
            bytes = rest;
        }
        self.blob.extend_from_slice(bytes);
        Ok(())
    }

    fn close_blob(&mut self) -> Result<()> {
        self.blobs.push(Ref::Strong(self.output.blob(&self.blob)?));
        self.blob.clear();
        Ok(())
    }
}
