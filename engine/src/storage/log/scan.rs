//! Reads a log's entries in order, and tells a torn tail from damage.

use super::commit::{CommitInfo, Entry, Place};
use super::file::{LogFile, NO_FRAME};
use super::frame::{Frame, MAX_FRAME_END};
use crate::format::pippin::CommitReader;
use crate::storage::error::Result;
use crate::storage::file::Reader;

#[derive(Debug)]
pub(crate) struct Scan {
    log: LogFile,
    reader: Reader,
    offset: u64,
    size: u64,
}

#[derive(Debug)]
pub(crate) enum Step {
    Entry(Box<Entry>),
    End(Ending),
}

/// What follows the last whole entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// Nothing.
    Clean,
    /// The start of an entry that is longer than the file. It may still be growing.
    Unfinished,
    /// Bad bytes that no later entry says were durable: a crash, or damage to the last commit.
    Torn,
    /// Bad bytes that had been durable.
    Damaged(String),
}

impl Scan {
    pub fn new(log: &LogFile, offset: u64, size: u64) -> Self {
        Self { log: log.clone(), reader: log.file.reader(offset, size), offset, size }
    }

    /// Where the next entry starts, or the bytes that are not one.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn step(&mut self) -> Result<Step> {
        if self.offset >= self.size {
            return Ok(Step::End(Ending::Clean));
        }
        let problem = match self.log.frame(&mut self.reader, self.offset)? {
            Some(frame) if frame.len > self.size - self.offset => {
                return Ok(Step::End(Ending::Unfinished));
            }
            Some(frame) => match self.entry(frame) {
                Ok(entry) => {
                    self.offset += entry.place.len;
                    return Ok(Step::Entry(Box::new(entry)));
                }
                Err(crate::storage::error::Error::Damaged { problem, .. }) => problem,
                Err(error) => return Err(error),
            },
            None => NO_FRAME.into(),
        };
        let witness = self.find_frame(|frame| frame.synced_to > self.offset)?;
        Ok(Step::End(if witness.is_some() { Ending::Damaged(problem) } else { Ending::Torn }))
    }

    /// Moves past bad bytes to the next entry, or to the end.
    pub fn skip_damage(&mut self) -> Result<()> {
        let next = self.find_frame(|_| true)?.unwrap_or(self.size);
        *self = Self::new(&self.log, next, self.size);
        Ok(())
    }

    fn entry(&mut self, frame: Frame) -> Result<Entry> {
        let unreadable = |error| self.log.unreadable(self.offset, error);
        let reader =
            CommitReader::begin(&mut self.reader, self.offset, frame.len).map_err(unreadable)?;
        let (meta, parents) = (reader.meta().clone(), reader.parents().to_vec());
        let changes = reader.change_count();
        let end = reader.finish().map_err(unreadable)?;
        if end.len != frame.len {
            return Err(self.log.file.damaged(self.offset, "a commit has the wrong length"));
        }
        let place = Place { start: self.log.at(self.offset), len: end.len, changes };
        let (number, time, text) = (meta.number, meta.time, meta.text.unwrap_or_default());
        let commit = CommitInfo { id: end.state, parents, number, time, text, place: Some(place) };
        Ok(Entry { commit, place, frame })
    }

    /// The offset of the first later frame that `accept` takes. Entries start at multiples of 8.
    fn find_frame(&self, accept: impl Fn(&Frame) -> bool) -> Result<Option<u64>> {
        let first = (self.offset + 1).next_multiple_of(8).min(self.size);
        let mut reader = self.log.file.reader(first, self.size);
        for offset in (first..self.size).step_by(8) {
            let bytes = reader.peek(MAX_FRAME_END).map_err(|e| self.log.file.failed("read", e))?;
            let may_open_commit = bytes.starts_with(b"COMMIT") || bytes.starts_with(b"MERGE");
            if may_open_commit
                && Frame::peek(bytes, self.log.salt, self.log.at(offset))
                    .is_some_and(|f| accept(&f))
            {
                return Ok(Some(offset));
            }
            let step = bytes.len().min(8);
            reader.consume(step);
        }
        Ok(None)
    }
}
