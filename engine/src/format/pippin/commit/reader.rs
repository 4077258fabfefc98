//! Reads one commit, a change at a time.

use std::io::Read;

use super::markers::{COMMIT, DATA, DELETE, INSERT, REPLACE};
use super::{ChangeKind, ChangeRef};
use crate::format::pippin::meta::Preamble;
use crate::format::pippin::wire::Input;
use crate::format::pippin::{Error, Meta, Result, Sum, Version};

/// The size of a delete, the shortest change.
const MIN_CHANGE_LEN: u64 = 16;

/// Streams a commit of any size from a reader, consuming nothing after it.
///
/// The checksum comes last, so trust nothing until [`finish`](Self::finish) succeeds.
///
/// ```
/// use pipbag::pippin::{ChangeKind, CommitReader, CommitWriter, Meta, Sum};
///
/// let mut writer = CommitWriter::begin(Vec::new(), &Meta::new(1001, 1), &[Sum::default()], 1)?;
/// writer.delete(7)?;
/// let bytes = writer.finish(Sum::default())?;
///
/// let mut reader = CommitReader::begin(&bytes[..], 0, bytes.len() as u64)?;
/// while let Some(change) = reader.next_change()? {
///     assert_eq!((change.kind, change.id), (ChangeKind::Delete, 7));
/// }
/// assert_eq!(reader.finish()?.len, bytes.len() as u64);
/// # Ok::<(), pipbag::pippin::Error>(())
/// ```
#[derive(Debug)]
pub struct CommitReader<R> {
    input: Input<R>,
    preamble: Preamble,
    unread: u64,
    data: Vec<u8>,
}

/// What is known once a commit has been read to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CommitEnd {
    /// The sum of the resulting state.
    pub state: Sum,
    /// The length of the whole commit in bytes.
    pub len: u64,
}

impl<R: Read> CommitReader<R> {
    /// Reads up to the first change of a commit in the latest version.
    ///
    /// `offset` is where the commit starts in its file, for errors. `available` is how many bytes
    /// the file holds from there; a length or count that needs more fails at once.
    pub fn begin(reader: R, offset: u64, available: u64) -> Result<Self> {
        Self::begin_in_version(reader, Version::LATEST, offset, available)
    }

    /// Like [`begin`](Self::begin), for a file of any version.
    pub fn begin_in_version(
        reader: R,
        version: Version,
        offset: u64,
        available: u64,
    ) -> Result<Self> {
        let mut input = Input::new(reader, offset, available);
        let parent_count = match input.array()? {
            COMMIT => 1,
            [b'M', b'E', b'R', b'G', b'E', count @ 2..=u8::MAX, 0, b'U'] => count,
            _ => return Err(input.malformed(8, "COMMIT or MERGE")),
        };
        let preamble = Preamble::read(&mut input, version, parent_count, MIN_CHANGE_LEN)?;
        Ok(Self { input, unread: preamble.count, preamble, data: Vec::new() })
    }

    /// Time, number, flags and message.
    pub fn meta(&self) -> &Meta {
        &self.preamble.meta
    }

    /// The parents, of which there is at least one. The changes apply to the first.
    pub fn parents(&self) -> &[Sum] {
        &self.preamble.parents
    }

    /// How many changes the commit holds, read or not.
    pub fn change_count(&self) -> u64 {
        self.preamble.count
    }

    /// The offset in the file of the next byte to be read.
    pub fn offset(&self) -> u64 {
        self.input.offset()
    }

    /// The next change. Its element sum is passed on as the file gives it, which saves a hash.
    pub fn next_change(&mut self) -> Result<Option<ChangeRef<'_>>> {
        let Some((kind, id)) = self.next_target()? else { return Ok(None) };
        if kind == ChangeKind::Delete {
            return Ok(Some(ChangeRef { kind, id, data: &[], sum: Sum::default() }));
        }
        let len = self.data_len()?;
        self.input.padded(len, &mut self.data)?;
        Ok(Some(ChangeRef { kind, id, sum: self.input.sum()?, data: &self.data }))
    }

    /// The next change, with its element sum checked against its data.
    pub fn next_checked_change(&mut self) -> Result<Option<ChangeRef<'_>>> {
        let offset = self.offset();
        match self.next_change()? {
            Some(ChangeRef { kind, id, data, sum })
                if kind != ChangeKind::Delete && sum != Sum::of_element(id, data) =>
            {
                Err(Error::Checksum { offset, part: "element" })
            }
            change => Ok(change),
        }
    }

    /// Passes over any unread changes and checks the commit's checksum.
    pub fn finish(mut self) -> Result<CommitEnd> {
        while let Some((kind, _)) = self.next_target()? {
            if kind != ChangeKind::Delete {
                let len = self.data_len()?;
                self.input.skip_padded(len, &mut self.data)?;
                self.input.sum()?;
            }
        }
        Ok(CommitEnd { state: self.input.sum()?, len: self.input.finish("commit")? })
    }

    fn next_target(&mut self) -> Result<Option<(ChangeKind, u64)>> {
        let Some(unread) = self.unread.checked_sub(1) else { return Ok(None) };
        self.unread = unread;
        let offset = self.offset();
        let kind = match self.input.array()? {
            INSERT => ChangeKind::Insert,
            REPLACE => ChangeKind::Replace,
            DELETE => ChangeKind::Delete,
            marker if marker.starts_with(b"ELT MOV") => return Err(Error::ElementMoves { offset }),
            _ => return Err(self.input.malformed(8, "ELT INS, ELT REPL or ELT DEL")),
        };
        Ok(Some((kind, self.input.u64()?)))
    }

    fn data_len(&mut self) -> Result<u64> {
        self.input.marker(&DATA, "ELT DATA")?;
        self.input.u64()
    }
}
