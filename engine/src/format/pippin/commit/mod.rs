//! Commits: the difference between a state and its first parent.

mod change;
mod markers;
mod reader;
mod writer;

use std::io::{Read, Write};

pub use change::{Change, ChangeKind, ChangeRef};
pub use reader::{CommitEnd, CommitReader};
pub use writer::CommitWriter;

use super::{Meta, Result, Sum};

/// A whole commit in memory. [`LogReader`](super::LogReader) yields these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Commit {
    /// Time, number, flags and message.
    pub meta: Meta,
    /// One parent, or several for a merge.
    pub parents: Vec<Sum>,
    /// The changes against the first parent, in file order.
    pub changes: Vec<Change>,
    /// The sum of the resulting state.
    pub state: Sum,
}

impl Commit {
    /// Reads a commit whose changes are all unread, checking its checksum and its element sums.
    /// Returns it with its length in bytes. The state sum can only be checked against the parent.
    pub fn read(mut reader: CommitReader<impl Read>) -> Result<(Self, u64)> {
        let mut changes = Vec::new();
        while let Some(change) = reader.next_checked_change()? {
            changes.push(change.into());
        }
        let (meta, parents) = (reader.meta().clone(), reader.parents().to_vec());
        let end = reader.finish()?;
        Ok((Self { meta, parents, changes, state: end.state }, end.len))
    }

    /// Writes the commit.
    pub fn write(&self, writer: &mut impl Write) -> Result<()> {
        let count = self.changes.len() as u64;
        let mut writer = CommitWriter::begin(writer, &self.meta, &self.parents, count)?;
        for Change { kind, id, data, sum } in &self.changes {
            writer.change(ChangeRef { kind: *kind, id: *id, data, sum: *sum })?;
        }
        writer.finish(self.state).map(drop)
    }
}
