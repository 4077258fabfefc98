//! Big-endian fields from a stream, through a buffer that grows only as bytes really arrive.

use std::io::{self, Read};

use crate::format::bgv::limits::MAX_RECORD_BYTES;
use crate::format::bgv::{Error, ErrorKind, Result};

const BUFFER_BYTES: usize = 128 << 10;

/// The most bytes that [`Input::hold`] keeps.
const MAX_HELD_BYTES: usize = 32 << 20;

pub(crate) struct Input<R> {
    source: R,
    /// `buffer[at..end]` is unread.
    buffer: Vec<u8>,
    at: usize,
    end: usize,
    /// The offset in the dump of `buffer[0]`.
    base: u64,
    record_start: u64,
    held_from: Option<usize>,
    exhausted: bool,
    /// Reported only once the bytes before it have been used.
    failure: Option<io::Error>,
}

impl<R: Read> Input<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            buffer: Vec::new(),
            at: 0,
            end: 0,
            base: 0,
            record_start: 0,
            held_from: None,
            exhausted: false,
            failure: None,
        }
    }

    pub fn offset(&self) -> u64 {
        self.base + self.at as u64
    }

    #[cold]
    pub fn error(&self, kind: ErrorKind) -> Error {
        Error::new(kind, self.offset())
    }

    /// An error in the field of `width` bytes that was just read.
    #[cold]
    pub fn invalid(&self, what: &'static str, value: impl Into<i64>, width: u64) -> Error {
        Error::new(ErrorKind::Invalid { what, value: value.into() }, self.offset() - width)
    }

    /// Starts counting a record's bytes. False at the end of the input.
    pub fn begin_record(&mut self) -> Result<bool> {
        self.record_start = self.offset();
        if !self.peek(1).is_empty() {
            return Ok(true);
        }
        self.failure.take().map_or(Ok(false), |failure| Err(self.error(failure.into())))
    }

    /// The next `count` bytes, or as many as there are.
    pub fn peek(&mut self, count: usize) -> &[u8] {
        while self.end - self.at < count && !self.exhausted {
            self.read_more();
        }
        &self.buffer[self.at..self.end.min(self.at + count)]
    }

    #[inline]
    pub fn take(&mut self, count: usize) -> Result<&[u8]> {
        if self.end - self.at < count {
            self.require(count)?;
        }
        let start = self.at;
        self.at += count;
        Ok(&self.buffer[start..start + count])
    }

    /// The bytes of `count` items that take `width` each.
    #[inline]
    pub fn take_items(&mut self, count: usize, width: usize) -> Result<&[u8]> {
        self.take(count.saturating_mul(width))
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        Ok(bytes)
    }

    #[inline]
    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_be_bytes)
    }

    #[inline]
    pub fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_be_bytes)
    }

    #[inline]
    pub fn i32(&mut self) -> Result<i32> {
        self.array().map(i32::from_be_bytes)
    }

    /// A 32-bit length, which must not be negative.
    #[inline]
    pub fn length(&mut self) -> Result<usize> {
        let length = self.i32()?;
        usize::try_from(length).map_err(|_| self.invalid("length", length, 4))
    }

    #[inline]
    pub fn ints(&mut self, count: usize) -> Result<impl Iterator<Item = i32>> {
        Ok(self.take_items(count, 4)?.as_chunks().0.iter().map(|&int| i32::from_be_bytes(int)))
    }

    #[cold]
    fn require(&mut self, count: usize) -> Result<()> {
        let used = self.offset() - self.record_start;
        if used.saturating_add(count as u64) > MAX_RECORD_BYTES {
            let what = "bytes in one record";
            return Err(self.error(ErrorKind::TooLarge { what, limit: MAX_RECORD_BYTES }));
        }
        if self.peek(count).len() == count {
            return Ok(());
        }
        let kind = self.failure.take().map_or(ErrorKind::Truncated, ErrorKind::Io);
        Err(Error::new(kind, self.base + self.end as u64))
    }

    fn read_more(&mut self) {
        if self.end == self.buffer.len() {
            self.make_room();
        }
        match self.source.read(&mut self.buffer[self.end..]) {
            Ok(0) => self.exhausted = true,
            Ok(count) => self.end += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => (self.exhausted, self.failure) = (true, Some(error)),
        }
    }

    fn make_room(&mut self) {
        self.held_from = self.held_from.filter(|from| self.at - from <= MAX_HELD_BYTES);
        let spent = self.held_from.unwrap_or(self.at);
        self.buffer.copy_within(spent..self.end, 0);
        self.base += spent as u64;
        self.at -= spent;
        self.end -= spent;
        self.held_from = self.held_from.map(|_| 0);
        let wanted = BUFFER_BYTES.max(self.end * 2);
        if self.buffer.len() < wanted {
            self.buffer.resize(wanted, 0);
        }
    }

    /// Keeps the bytes from here on, until [`Self::release`].
    pub fn hold(&mut self) {
        self.held_from = Some(self.at);
    }

    /// The bytes read since [`Self::hold`], unless there were too many to keep.
    pub fn release(&mut self) -> Option<&[u8]> {
        self.held_from.take().map(|from| &self.buffer[from..self.at])
    }
}
