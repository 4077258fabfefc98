//! Writes segments to a `.bag` file.

use std::io::{self, Write};

use crate::format::bag::{self, Ref};
use crate::storage::error::Result;
use crate::storage::file::Sink;
use crate::storage::segment::packing::{Effort, Packing};

/// The end of a `.bag` file, which keeps a checksum of all that is added.
pub(crate) struct Output<'a> {
    bag: bag::Writer<Summed<'a>>,
    /// A cell for each segment written.
    pub(super) segments: Vec<Ref>,
    pub packing: Packing,
    pub effort: Effort,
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
        Ok(Self { bag, segments: Vec::new(), packing: Packing::default(), effort: Effort::Quick })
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
