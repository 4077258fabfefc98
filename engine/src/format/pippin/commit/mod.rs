//! Commits: the difference between a state and its first parent.

mod reader;
mod writer;

use std::io::{Read, Write};

pub use reader::{CommitEnd, CommitReader};
pub use writer::CommitWriter;

use super::wire::Marker;
use super::{Meta, Result, Sum};

const COMMIT: Marker = *b"COMMIT\0U";
const INSERT: Marker = *b"ELT INS\0";
const REPLACE: Marker = *b"ELT REPL";
const DELETE: Marker = *b"ELT DEL\0";
const DATA: Marker = *b"ELT DATA";

/// What a change does to its element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ChangeKind {
    /// Adds an element whose id was free.
    Insert,
    /// Gives an element new data.
    Replace,
    /// Removes an element.
    Delete,
}

/// A change to one element, borrowed from a [`CommitReader`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChangeRef<'a> {
    /// What happens to the element.
    pub kind: ChangeKind,
    /// The element's id.
    pub id: u64,
    /// The new data; empty for a delete.
    pub data: &'a [u8],
    /// The element sum as the file gives it; zero for a delete.
    pub sum: Sum,
}

/// A change to one element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// What happens to the element.
    pub kind: ChangeKind,
    /// The element's id.
    pub id: u64,
    /// The new data; empty for a delete.
    pub data: Vec<u8>,
    /// The element sum; zero for a delete.
    pub sum: Sum,
}

impl Change {
    /// Adds an element.
    pub fn insert(id: u64, data: impl Into<Vec<u8>>) -> Self {
        let data = data.into();
        Self { kind: ChangeKind::Insert, id, sum: Sum::of_element(id, &data), data }
    }

    /// Gives an element new data.
    pub fn replace(id: u64, data: impl Into<Vec<u8>>) -> Self {
        Self { kind: ChangeKind::Replace, ..Self::insert(id, data) }
    }

    /// Removes an element.
    pub fn delete(id: u64) -> Self {
        Self { kind: ChangeKind::Delete, id, data: Vec::new(), sum: Sum::default() }
    }
}

impl From<ChangeRef<'_>> for Change {
    fn from(ChangeRef { kind, id, data, sum }: ChangeRef<'_>) -> Self {
        Self { kind, id, data: data.to_vec(), sum }
    }
}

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
