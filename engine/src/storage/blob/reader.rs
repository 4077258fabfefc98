//! Reads the content of a blob.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use super::block::{Key, Kind};
use super::finder::Finder;
use super::shelf::Lease;
use crate::storage::error::{Error, Result};
use crate::types::value::Blob;

/// The content of a [`Blob`], from [`View::open_blob`](crate::View::open_blob).
///
/// It is buffered, holds no lock, and may outlive its view and store. A seek costs one block of at
/// most 128 KiB, and a few short lists. An error of a read holds an [`Error`], and has the kind
/// [`InvalidData`](ErrorKind::InvalidData) if that is damage.
pub struct BlobReader {
    blob: Blob,
    lease: Lease,
    finder: Finder,
    position: u64,
    /// The lists that lead to `chunk`, from the top. The first has the whole blob as its one part.
    path: Vec<Span>,
    chunk: Vec<u8>,
    chunk_start: u64,
}

/// The parts of a list, and the range of the blob that they cover.
struct Span {
    range: std::ops::Range<u64>,
    parts: Vec<Key>,
}

impl BlobReader {
    pub(crate) fn open(lease: &Lease, blob: Blob) -> Result<Self> {
        let (mut finder, mut path) = (Finder::new(lease.known()), Vec::new());
        if blob != Blob::default() {
            let top = finder.insist((lease, blob), |finder| finder.top(blob))?;
            path.push(Span { range: 0..blob.len(), parts: vec![top] });
            if top.kind == Kind::Root && !lease.shelf.backend.is_remote() {
                // This opens the blob's packs, so that no prune can take them away. If a part is
                // missing, the read that needs it fails.
                let _ = finder.insist((lease, blob), |it| Ok(it.holds(blob)?.then_some(())));
            }
        }
        let (lease, chunk) = (lease.clone(), Vec::new());
        Ok(Self { blob, lease, finder, position: 0, path, chunk, chunk_start: 0 })
    }

    /// Reads the chunk at the position, which is within the blob.
    fn load_chunk(&mut self) -> Result<()> {
        self.path.retain(|span| span.range.contains(&self.position));
        while let Some((start, key)) = self.path.last().and_then(|it| it.part_at(self.position)) {
            let block = self.finder.insist((&self.lease, self.blob), |finder| finder.read(key))?;
            if key.kind == Kind::Chunk {
                (self.chunk_start, self.chunk) = (start, block.plain);
                break;
            }
            self.path.push(Span { range: start..start + key.len, parts: block.parts() });
        }
        Ok(())
    }

    /// What `chunk` has from the position on.
    fn buffered(&self) -> &[u8] {
        let skip = self.position.checked_sub(self.chunk_start).and_then(|it| it.try_into().ok());
        skip.and_then(|skip: usize| self.chunk.get(skip..)).unwrap_or_default()
    }
}

impl Span {
    /// The part that covers a position, and where it starts.
    fn part_at(&self, position: u64) -> Option<(u64, Key)> {
        let mut end = self.range.start;
        self.parts.iter().find_map(|&part| {
            end += part.len;
            (position < end).then_some((end - part.len, part))
        })
    }
}

impl BufRead for BlobReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.buffered().is_empty() && self.position < self.blob.len() {
            self.load_chunk().map_err(|error| match error {
                Error::Damaged { .. } => io::Error::new(ErrorKind::InvalidData, error),
                _ => io::Error::other(error),
            })?;
        }
        Ok(self.buffered())
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount.min(self.buffered().len()) as u64;
    }
}

impl Read for BlobReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}

impl Seek for BlobReader {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(distance) => self.blob.len().checked_add_signed(distance),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
        };
        let problem = "cannot seek to before the start of a blob, or past 2^64";
        self.position = position.ok_or_else(|| io::Error::new(ErrorKind::InvalidInput, problem))?;
        Ok(self.position)
    }
}

impl fmt::Debug for BlobReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BlobReader")
            .field("blob", &self.blob)
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
