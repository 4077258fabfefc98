//! Fields, padding and the running checksum that every record shares.

use std::io::{ErrorKind, Read, Write};
use std::mem;

use super::sum::Hasher;
use super::{Error, Result, Sum};

/// Variable-length fields are padded with zeros to a multiple of this.
pub(super) const ALIGNMENT: usize = 16;
/// How far a buffer may grow ahead of the bytes that have really arrived.
const READ_STEP: u64 = 64 * 1024;

/// A label of eight bytes that opens a section.
pub(super) type Marker = [u8; 8];

pub(super) fn padding(len: u64) -> usize {
    (len.wrapping_neg() % ALIGNMENT as u64) as usize
}

/// Reads the fields of one record, hashing them on the way.
#[derive(Debug)]
pub(super) struct Input<R> {
    reader: R,
    hasher: Hasher,
    start: u64,
    offset: u64,
    end: u64,
}

impl<R: Read> Input<R> {
    pub fn new(reader: R, offset: u64, available: u64) -> Self {
        let end = offset.saturating_add(available);
        Self { reader, hasher: Hasher::default(), start: offset, offset, end }
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Fails unless `count` items of `size` bytes could still follow.
    pub fn require(&self, count: u64, size: u64) -> Result<()> {
        match count.checked_mul(size) {
            Some(total) if total <= self.end - self.offset => Ok(()),
            _ => Err(Error::Truncated { offset: self.offset }),
        }
    }

    /// Unlike `read_exact`, this keeps the end of input apart from a reader that fails with
    /// `UnexpectedEof`, as a dropped connection does.
    pub fn fill(&mut self, buffer: &mut [u8]) -> Result<()> {
        self.require(1, buffer.len() as u64)?;
        let mut filled = 0;
        while filled < buffer.len() {
            match self.reader.read(&mut buffer[filled..]) {
                Ok(0) => return Err(Error::Truncated { offset: self.offset }),
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        self.hasher.update(buffer);
        self.offset += buffer.len() as u64;
        Ok(())
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes)?;
        Ok(bytes)
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_be_bytes)
    }

    pub fn sum(&mut self) -> Result<Sum> {
        self.array().map(Sum::from_bytes)
    }

    /// The error for a field of `len` bytes that has just been read.
    pub fn malformed(&self, len: usize, expected: &'static str) -> Error {
        Error::Malformed { offset: self.offset - len as u64, expected }
    }

    pub fn marker<const N: usize>(&mut self, marker: &[u8; N], name: &'static str) -> Result<()> {
        if self.array()? != *marker {
            return Err(self.malformed(N, name));
        }
        Ok(())
    }

    /// Appends the next `len` bytes to `buffer`.
    pub fn append(&mut self, len: u64, buffer: &mut Vec<u8>) -> Result<()> {
        self.require(1, len)?;
        for step in steps(len) {
            let filled = buffer.len();
            buffer.resize(filled + step, 0);
            self.fill(&mut buffer[filled..])?;
        }
        Ok(())
    }

    /// Replaces the contents of `buffer` with a padded field.
    pub fn padded(&mut self, len: u64, buffer: &mut Vec<u8>) -> Result<()> {
        buffer.clear();
        self.append(len, buffer)?;
        self.skip_padding(len)
    }

    /// Passes over a padded field, holding only a small part of it in `scratch`.
    pub fn skip_padded(&mut self, len: u64, scratch: &mut Vec<u8>) -> Result<()> {
        self.require(1, len)?;
        for step in steps(len) {
            scratch.resize(step, 0);
            self.fill(scratch)?;
        }
        self.skip_padding(len)
    }

    pub fn skip_padding(&mut self, len: u64) -> Result<()> {
        self.fill(&mut [0; ALIGNMENT][..padding(len)])
    }

    /// Checks the sum that closes the record, and returns the record's whole length.
    pub fn finish(mut self, part: &'static str) -> Result<u64> {
        let computed = mem::take(&mut self.hasher).finish();
        if self.sum()? != computed {
            return Err(Error::Checksum { offset: self.start, part });
        }
        Ok(self.offset - self.start)
    }
}

fn steps(len: u64) -> impl Iterator<Item = usize> {
    (0..len.div_ceil(READ_STEP)).map(move |n| (len - n * READ_STEP).min(READ_STEP) as usize)
}

/// Writes the fields of one record, hashing them on the way.
#[derive(Debug)]
pub(super) struct Output<W> {
    writer: W,
    hasher: Hasher,
    written: u64,
}

impl<W: Write> Output<W> {
    pub fn new(writer: W) -> Self {
        Self { writer, hasher: Hasher::default(), written: 0 }
    }

    pub fn written(&self) -> u64 {
        self.written
    }

    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes)?;
        self.hasher.update(bytes);
        self.written += bytes.len() as u64;
        Ok(())
    }

    /// Writes an element as both snapshots and commits lay it out, under their own two markers.
    pub fn element(&mut self, markers: [Marker; 2], id: u64, data: &[u8], sum: &Sum) -> Result<()> {
        let len = data.len() as u64;
        self.put([markers[0], id.to_be_bytes(), markers[1], len.to_be_bytes()].as_flattened())?;
        self.put(data)?;
        let mut tail = [0; ALIGNMENT + Sum::LEN];
        tail[ALIGNMENT..].copy_from_slice(sum.as_bytes());
        self.put(&tail[ALIGNMENT - padding(len)..])
    }

    /// Closes the record with the sum of its bytes.
    pub fn finish(mut self) -> Result<W> {
        self.writer.write_all(self.hasher.finish().as_bytes())?;
        Ok(self.writer)
    }
}

/// Holds a writer to the number of entries that it announced.
#[derive(Debug)]
pub(super) struct Tally {
    promised: u64,
    given: u64,
}

impl Tally {
    pub fn new(promised: u64) -> Self {
        Self { promised, given: 0 }
    }

    #[inline]
    pub fn add_one(&mut self) -> Result<()> {
        if self.given == self.promised {
            return Err(Error::WrongCount { promised: self.promised, given: self.given + 1 });
        }
        self.given += 1;
        Ok(())
    }

    pub fn finish(self) -> Result<u64> {
        let Self { promised, given } = self;
        if given == promised { Ok(given) } else { Err(Error::WrongCount { promised, given }) }
    }
}
