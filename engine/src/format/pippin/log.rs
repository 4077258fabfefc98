//! A log file: a header, a marker, then commits until the end.

use std::io::{BufRead, ErrorKind};

use super::wire::Input;
use super::{Commit, CommitReader, Header, Result};

/// The line between a log's header and its first commit.
pub const LOG_MARKER: [u8; 16] = *b"COMMIT LOG\0\0\0\0\0\0";

/// Iterates over the commits of a log of any version. It ends after the first error.
///
/// ```
/// use pipbag::pippin::{FileKind, Header, LOG_MARKER, LogReader};
///
/// let mut log = Vec::new();
/// Header::new(FileKind::Log, "notes")?.write(&mut log)?;
/// log.extend(LOG_MARKER);
///
/// let reader = LogReader::new(&log[..])?;
/// assert_eq!(reader.header().name(), "notes");
/// assert_eq!(reader.count(), 0);
/// # Ok::<(), pipbag::pippin::Error>(())
/// ```
#[derive(Debug)]
pub struct LogReader<R> {
    reader: R,
    header: Header,
    offset: u64,
    failed: bool,
}

impl<R: BufRead> LogReader<R> {
    /// Reads the header and the marker from the start of a file.
    pub fn new(mut reader: R) -> Result<Self> {
        let (header, len) = Header::read_with_len(&mut reader)?;
        let mut input = Input::new(&mut reader, len, u64::MAX);
        input.marker(&LOG_MARKER, "COMMIT LOG")?;
        let offset = input.offset();
        Ok(Self { reader, header, offset, failed: false })
    }

    /// The file's header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Where the next commit starts, or the one that could not be read.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    fn at_end(&mut self) -> Result<bool> {
        loop {
            match self.reader.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                buffer => return Ok(buffer?.is_empty()),
            }
        }
    }

    fn read_commit(&mut self) -> Result<Option<Commit>> {
        if self.failed || self.at_end()? {
            return Ok(None);
        }
        let version = self.header.version();
        let reader =
            CommitReader::begin_in_version(&mut self.reader, version, self.offset, u64::MAX)?;
        let (commit, len) = Commit::read(reader)?;
        self.offset += len;
        Ok(Some(commit))
    }
}

impl<R: BufRead> Iterator for LogReader<R> {
    type Item = Result<Commit>;

    fn next(&mut self) -> Option<Result<Commit>> {
        self.read_commit().inspect_err(|_| self.failed = true).transpose()
    }
}
