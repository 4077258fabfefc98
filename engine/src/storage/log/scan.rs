//! Reads a log's entries in order, and tells a torn tail from damage.

use super::attempt::{Attempt, Landmark};
use super::commit::Entry;
use super::file::LogFile;
use super::{packed, part, plain};
use crate::storage::error::Result;
use crate::storage::file::Reader;

#[derive(Debug)]
pub(crate) struct Scan {
    log: LogFile,
    reader: Reader,
    offset: u64,
    size: u64,
    is_durable: bool,
    remnant: Option<Box<Entry>>,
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
        let reader = log.file.reader(offset, size);
        Self { log: log.clone(), reader, offset, size, is_durable: false, remnant: None }
    }

    /// Takes a flaw in a large value for damage to that value, even if nothing says it was durable.
    pub fn of_durable(log: &LogFile, offset: u64, size: u64) -> Self {
        Self { is_durable: true, ..Self::new(log, offset, size) }
    }

    /// Where the next entry starts, or the bytes that are not one.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn step(&mut self) -> Result<Step> {
        if self.offset >= self.size {
            return Ok(Step::End(Ending::Clean));
        }
        let attempt = if self.log.is_packed { packed::attempt } else { plain::attempt };
        let ending = match attempt(&self.log, &mut self.reader, self.offset, self.size)? {
            Attempt::Entry(entry) => {
                if entry.flaws.is_empty() || self.is_durable || self.has_witness()? {
                    self.offset = entry.place.span().end().offset;
                    return Ok(Step::Entry(entry));
                }
                Ending::Torn
            }
            Attempt::Unfinished => Ending::Unfinished,
            Attempt::Bad(problem, remnant) => {
                self.remnant = remnant;
                if self.has_witness()? { Ending::Damaged(problem) } else { Ending::Torn }
            }
        };
        Ok(Step::End(ending))
    }

    /// Moves past bad bytes to the next entry, or to the end. If they were one entry, of which
    /// only the changes are lost, it returns that.
    pub fn skip_damage(&mut self) -> Result<Option<Box<Entry>>> {
        let remnant = self.remnant.take();
        self.offset = match &remnant {
            Some(entry) => entry.place.span().end().offset,
            None => self.find(|offset, landmark| landmark.entry == offset)?.unwrap_or(self.size),
        };
        self.reader = self.log.file.reader(self.offset, self.size);
        Ok(remnant)
    }

    /// Whether a later entry says that this one was durable.
    fn has_witness(&self) -> Result<bool> {
        Ok(self.find(|_, landmark| landmark.synced_to > self.offset)?.is_some())
    }

    fn find(&self, accept: impl Fn(u64, Landmark) -> bool) -> Result<Option<u64>> {
        let find = if self.log.is_packed { part::find } else { plain::find };
        find(&self.log, self.offset, self.size, accept)
    }
}
