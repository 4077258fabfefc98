//! Writing dumps.

mod encoder;
mod entries;
mod pool;

use std::fmt;
use std::io::Write;

use encoder::Encoder;

use super::{Error, Record, Result, Version};

/// Writes a dump, one record at a time.
///
/// Strings are pooled by their text and other entries by their identity, so share an `Arc` wherever
/// a class or method repeats. Each record reaches the output in one write, or not at all if it is
/// refused; the writer can go on after a refusal.
///
/// Old versions lose what they cannot hold, as they do when Graal writes them: a source position
/// keeps one location below 6.0 and becomes text below 4.0, a [`NodeRef`](super::NodeRef) becomes
/// its class in 4.0 and text before, and titles become text in 1.0. Document properties are
/// refused below 7.0.
pub struct Writer<W> {
    out: W,
    encoder: Encoder,
    offset: u64,
    /// The version of a header that is all that has been written.
    lone_header: Option<Version>,
}

impl<W: Write> Writer<W> {
    /// Starts a dump by writing its header.
    ///
    /// The same header given to [`write`](Self::write) straight afterwards is not repeated, so the
    /// records of a [`Reader`](super::Reader) can be copied as they come.
    pub fn new(out: W, version: Version) -> Result<Self> {
        let mut writer = Self { out, encoder: Encoder::new(version), offset: 0, lone_header: None };
        writer.write(&Record::Header(version))?;
        writer.lone_header = Some(version);
        Ok(writer)
    }

    /// Appends a record. A [`Record::Header`] starts another dump in the same stream.
    pub fn write(&mut self, record: &Record) -> Result<()> {
        let lone_header = self.lone_header.take();
        if matches!(record, Record::Header(version) if lone_header == Some(*version)) {
            return Ok(());
        }
        let bytes = self.encoder.encode(record).map_err(|kind| Error::new(kind, self.offset))?;
        self.out.write_all(bytes).map_err(|error| Error::new(error, self.offset))?;
        self.offset += bytes.len() as u64;
        Ok(())
    }

    /// How many bytes have been written.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Flushes the output and returns it. Open groups stay open, as they do in real dumps.
    pub fn finish(mut self) -> Result<W> {
        self.out.flush().map_err(|error| Error::new(error, self.offset))?;
        Ok(self.out)
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("offset", &self.offset).finish_non_exhaustive()
    }
}
