//! Writes one commit, a change at a time.

use std::io::Write;

use super::markers::{COMMIT, DATA, DELETE, INSERT, REPLACE};
use super::{ChangeKind, ChangeRef};
use crate::format::pippin::meta::Preamble;
use crate::format::pippin::wire::{Marker, Output, Tally};
use crate::format::pippin::{Error, Meta, Result, Sum};

/// Streams a commit of any size to a writer, with no buffer of its own.
///
/// The caller supplies the element sums, so it can compute them on other threads and needs only
/// one pass for the state sum. See the [module's example](crate::pippin).
#[derive(Debug)]
pub struct CommitWriter<W> {
    output: Output<W>,
    tally: Tally,
}

impl<W: Write> CommitWriter<W> {
    /// Starts a commit of exactly `change_count` changes against the first parent. More than one
    /// parent makes it a merge.
    pub fn begin(writer: W, meta: &Meta, parents: &[Sum], change_count: u64) -> Result<Self> {
        if parents.is_empty() {
            return Err(Error::Unwritable { what: "a commit without a parent" });
        }
        let output = Preamble::write(writer, opening_marker, meta, parents, change_count)?;
        Ok(Self { output, tally: Tally::new(change_count) })
    }

    /// Adds an element that the first parent lacks. `sum` is its [`Sum::of_element`].
    pub fn insert(&mut self, id: u64, data: &[u8], sum: &Sum) -> Result<()> {
        self.tally.add_one()?;
        self.output.element([INSERT, DATA], id, data, sum)
    }

    /// Replaces an element of the first parent. `sum` is the [`Sum::of_element`] of the new data.
    pub fn replace(&mut self, id: u64, data: &[u8], sum: &Sum) -> Result<()> {
        self.tally.add_one()?;
        self.output.element([REPLACE, DATA], id, data, sum)
    }

    /// Removes an element of the first parent.
    pub fn delete(&mut self, id: u64) -> Result<()> {
        self.tally.add_one()?;
        self.output.put([DELETE, id.to_be_bytes()].as_flattened())
    }

    /// Writes a change of any kind, such as one from a [`CommitReader`](super::CommitReader).
    pub fn change(&mut self, change: ChangeRef<'_>) -> Result<()> {
        match change.kind {
            ChangeKind::Insert => self.insert(change.id, change.data, &change.sum),
            ChangeKind::Replace => self.replace(change.id, change.data, &change.sum),
            ChangeKind::Delete => self.delete(change.id),
        }
    }

    /// How many bytes of the commit have been written.
    pub fn written(&self) -> u64 {
        self.output.written()
    }

    /// The underlying writer. Writing to it spoils the commit.
    pub fn get_mut(&mut self) -> &mut W {
        self.output.get_mut()
    }

    /// Ends the commit with its state sum and checksum, and returns the writer, not flushed.
    pub fn finish(mut self, state: Sum) -> Result<W> {
        self.tally.finish()?;
        self.output.put(state.as_bytes())?;
        self.output.finish()
    }
}

fn opening_marker(parent_count: u8) -> Marker {
    match parent_count {
        1 => COMMIT,
        _ => [b'M', b'E', b'R', b'G', b'E', parent_count, 0, b'U'],
    }
}
