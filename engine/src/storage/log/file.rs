//! One log.

use super::position::Position;
use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};
use crate::storage::file::NamedFile;

pub(super) const NO_ENTRY: &str = "no commit starts here";
pub(super) const OTHER_COMMIT: &str = "a snapshot expects another commit here";

/// How far before the end of an entry its id starts. Only checksums follow it.
pub(super) const PLAIN_ID_AT: u64 = 2 * Sum::LEN as u64;
const PACKED_ID_AT: u64 = Sum::LEN as u64 + 8;

#[derive(Clone, Debug)]
pub(crate) struct LogFile {
    pub file: NamedFile,
    pub number: u64,
    pub salt: u64,
    pub is_packed: bool,
    /// When its generation began.
    pub started: i64,
}

impl LogFile {
    pub(super) fn at(&self, offset: u64) -> Position {
        Position { log: self.number, offset }
    }

    /// The state sum of the entry that ends at `offset`.
    pub fn sum_before(&self, offset: u64) -> Result<Sum> {
        let back = if self.is_packed { PACKED_ID_AT } else { PLAIN_ID_AT };
        let bytes = self.file.read(offset.saturating_sub(back), Sum::LEN)?;
        Ok(Sum::from_bytes(bytes.try_into().unwrap_or_default()))
    }

    /// Turns a failure to read up to `end` into damage, if the log has been cut.
    pub(super) fn explain(&self, error: Error, end: u64) -> Error {
        match self.file.size() {
            Ok(size) if matches!(error, Error::Io { .. }) && size < end => {
                self.file.damaged(size, "the log ends before a commit that was in it")
            }
            _ => error,
        }
    }
}
