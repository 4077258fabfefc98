//! Writes segments to a `.bag` file.

use std::io::{self, Write};

use super::source::{BLOB_SIZE, CRC_SIZE, Extent, page_crc};
use super::stored::GROUP;
use crate::format::bag::{self, Ref};
use crate::storage::error::Result;
use crate::storage::file::Sink;
use crate::types::schema::wire;

/// The end of a `.bag` file, which keeps a checksum of all that is added.
pub(crate) struct Output<'a> {
    bag: bag::Writer<Summed<'a>>,
    /// A cell for each segment written.
    segments: Vec<Ref>,
}

struct Summed<'a> {
    sink: &'a mut Sink,
    crc: crc32fast::Hasher,
}

impl Write for Summed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.crc.update(bytes);
        self.sink.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

impl<'a> Output<'a> {
    /// Continues a file that has `atoms` atoms, or starts one if it has none.
    pub fn new(sink: &'a mut Sink, atoms: u64) -> Result<Self> {
        let mut bag = bag::Writer::resume(Summed { sink, crc: crc32fast::Hasher::new() }, atoms);
        if atoms == 0 {
            let started = bag.get_mut().write_all(&bag::MAGIC).and_then(|()| bag.blob(&[]));
            started.map_err(|error| bag.get_ref().sink.failed(error))?;
        }
        Ok(Self { bag, segments: Vec::new() })
    }

    pub fn offset(&self) -> u64 {
        self.bag.get_ref().sink.offset()
    }

    pub fn atom_count(&self) -> u64 {
        self.bag.atom_count()
    }

    pub fn crc(&self) -> u32 {
        self.bag.get_ref().crc.clone().finalize()
    }

    pub fn segments(&self) -> &[Ref] {
        &self.segments
    }

    pub fn blob(&mut self, bytes: &[u8]) -> Result<u64> {
        self.bag.blob(bytes).map_err(|error| self.bag.get_ref().sink.failed(error))
    }

    pub fn cell(&mut self, refs: &[Ref]) -> Result<u64> {
        self.bag.cell(refs).map_err(|error| self.bag.get_ref().sink.failed(error))
    }
}

/// One segment on its way into a file.
pub(in crate::storage::segment) struct SegmentOutput<'a, 'b> {
    output: &'a mut Output<'b>,
    extent: Extent,
    blob: Vec<u8>,
    blobs: Vec<Ref>,
}

/// Where a run of pages was written.
#[derive(Debug, Default)]
pub(in crate::storage::segment) struct Directory {
    count: u64,
    /// The first fence and the directory page of each group.
    groups: Vec<(Vec<u8>, Vec<u8>)>,
}

impl<'a, 'b> SegmentOutput<'a, 'b> {
    pub fn new(output: &'a mut Output<'b>) -> Self {
        let extent = Extent {
            start: output.offset(),
            len: 0,
            summary_len: 0,
            salt: crate::backend::environment::random_u32(),
        };
        Self { output, extent, blob: Vec::new(), blobs: Vec::new() }
    }

    /// Writes a page straight after the last one of `directory`.
    pub fn page(&mut self, directory: &mut Directory, fence: &[u8], page: &[u8]) -> Result<()> {
        if directory.count.is_multiple_of(GROUP) {
            let mut entries = Vec::new();
            wire::put_u64(&mut entries, self.extent.len);
            directory.groups.push((fence.to_vec(), entries));
        }
        if let Some((_, entries)) = directory.groups.last_mut() {
            wire::put_u64(entries, page.len() as u64 + CRC_SIZE);
            wire::put_bytes(entries, fence);
        }
        directory.count += 1;
        self.checked(page)
    }

    /// Writes the lower level of a directory, and adds the upper one to `summary`.
    pub fn directory(&mut self, directory: &Directory, summary: &mut Vec<u8>) -> Result<()> {
        wire::put_u64(summary, directory.count);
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
