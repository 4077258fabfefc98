//! Reading dumps.

mod decoder;
mod entries;
mod graphs;
mod input;
mod pool;
mod skip;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(crate) use decoder::{Decoder, Step};

use super::gzip::Plain;
use super::{Error, Graph, Record, Result};

/// Streams the records of a dump, which may be gzipped.
///
/// The first record is always a [`Record::Header`]. Iteration ends after the first error. The
/// reader buffers its input itself.
pub struct Reader<R> {
    decoder: Decoder<Plain<R>>,
    skip_graphs: bool,
    failed: bool,
}

impl Reader<File> {
    /// Opens the dump at `path`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        File::open(path).map(Self::new).map_err(|error| Error::new(error, 0))
    }
}

impl<R: Read> Reader<R> {
    /// Reads the dump in `source`. Gzip is recognised by its content.
    pub fn new(source: R) -> Self {
        Self { decoder: Decoder::new(Plain::new(source)), skip_graphs: false, failed: false }
    }

    /// Whether to pass over the contents of graphs, which is several times faster. Each graph then
    /// comes with its title, and is empty.
    #[must_use]
    pub fn skip_graphs(mut self, skip: bool) -> Self {
        self.skip_graphs = skip;
        self
    }

    /// Changes [`skip_graphs`](Self::skip_graphs) for the records to come, so that one graph can
    /// be read without building those before it.
    pub fn set_skip_graphs(&mut self, skip: bool) {
        self.skip_graphs = skip;
    }

    /// How many bytes have been read, counted after any decompression.
    pub fn offset(&self) -> u64 {
        self.decoder.input.offset()
    }

    fn record(&mut self) -> Result<Option<Record>> {
        let decoder = &mut self.decoder;
        let Some(step) = decoder.step()? else { return Ok(None) };
        Ok(Some(match step {
            Step::Header(version) => Record::Header(version),
            Step::Document => Record::Document(decoder.properties()?),
            Step::BeginGroup => Record::BeginGroup(decoder.group()?),
            Step::EndGroup => Record::EndGroup,
            Step::Graph if self.skip_graphs => {
                let title = decoder.title()?;
                decoder.skip_graph()?;
                Record::Graph(title, Graph::default())
            }
            Step::Graph => Record::Graph(decoder.title()?, decoder.graph()?),
        }))
    }
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.failed {
            return None;
        }
        let record = self.record();
        self.failed = record.is_err();
        record.transpose()
    }
}

impl<R: Read> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("offset", &self.offset()).finish_non_exhaustive()
    }
}
