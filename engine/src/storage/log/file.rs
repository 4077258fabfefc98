//! Reading and writing single entries of one log.

use super::commit::{CommitInfo, Entry, Place};
use super::frame::{Action, EXTENSION_AT, FLAGS, Frame, MAX_FRAME_END};
use super::position::Position;
use crate::format::pippin::{self, ChangeRef, CommitReader, CommitWriter, Sum};
use crate::storage::error::{Error, Result};
use crate::storage::file::{NamedFile, Reader, Sink};

/// What follows a commit's changes: its state sum and its checksum.
const SUMS_LEN: u64 = 2 * Sum::LEN as u64;

#[derive(Clone, Debug)]
pub(crate) struct LogFile {
    pub file: NamedFile,
    pub number: u64,
    pub salt: u64,
}

/// All of an entry but its changes.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    /// Its id and place are not known yet.
    pub commit: CommitInfo,
    pub action: Action,
    pub change_count: u64,
    /// How many bytes the changes take in the log.
    pub changes_len: u64,
    pub crowded: bool,
}

impl LogFile {
    pub(super) fn at(&self, offset: u64) -> Position {
        Position { log: self.number, offset }
    }

    pub(super) fn frame(&self, reader: &mut Reader, offset: u64) -> Result<Option<Frame>> {
        let start = reader.peek(MAX_FRAME_END).map_err(|error| self.file.failed("read", error))?;
        Ok(Frame::peek(start, self.salt, self.at(offset)))
    }

    pub(super) fn unreadable(&self, offset: u64, error: pippin::Error) -> Error {
        match error {
            pippin::Error::Io(error) => self.file.failed("read", error),
            error => self.file.damaged(error.offset().unwrap_or(offset), error),
        }
    }

    /// The state sum of the entry that ends at `offset`.
    pub fn sum_before(&self, offset: u64) -> Result<Sum> {
        let bytes = self.file.read(offset.saturating_sub(SUMS_LEN), Sum::LEN)?;
        Ok(Sum::from_bytes(bytes.try_into().unwrap_or_default()))
    }

    /// Passes each change of a commit to `visit`, with whether the commit is crowded.
    ///
    /// The checksum comes last, so what `visit` has gathered counts only if this succeeds.
    pub fn read_changes(
        &self,
        id: Sum,
        Place { start: Position { offset, .. }, len, .. }: Place,
        mut visit: impl FnMut(ChangeRef, bool) -> Result<()>,
    ) -> Result<()> {
        let mut read = || {
            let mut reader = self.file.reader(offset, offset.saturating_add(len));
            let frame = self.frame(&mut reader, offset)?;
            let frame = frame.ok_or_else(|| self.file.damaged(offset, NO_FRAME))?;
            let unreadable = |error| self.unreadable(offset, error);
            let mut commit = CommitReader::begin(reader, offset, len).map_err(unreadable)?;
            let mut visited = Ok(());
            while visited.is_ok()
                && let Some(change) = commit.next_change().map_err(unreadable)?
            {
                visited = visit(change, frame.crowded);
            }
            // Damage explains a change that made no sense, so it is reported first.
            if commit.finish().map_err(unreadable)?.state != id {
                return Err(self.file.damaged(offset, "a snapshot expects another commit here"));
            }
            visited
        };
        read().map_err(|error| match self.file.size() {
            Ok(size) if error.is_vanished() && size < offset.saturating_add(len) => {
                self.file.damaged(size, "the log ends before a commit that was in it")
            }
            _ => error,
        })
    }

    /// Appends an entry at `offset`. `write_changes` returns the XOR of the new state's element
    /// sums. If the draft has an id, that must come out.
    pub fn append(
        &self,
        offset: u64,
        synced_to: u64,
        draft: &Draft,
        write_changes: impl FnOnce(&mut CommitWriter<&mut Sink>) -> Result<Sum>,
    ) -> Result<Entry> {
        let (commit, start) = (&draft.commit, self.at(offset));
        let action = draft.action.clone();
        let mut frame = Frame { len: 0, synced_to, crowded: draft.crowded, action };
        let opening = EXTENSION_AT
            + frame.encode(self.salt, start).len()
            + commit.text.len().next_multiple_of(16)
            + commit.parents.len() * Sum::LEN
            + "ELEMENTS".len()
            + size_of::<u64>();
        frame.len = opening as u64 + draft.changes_len + SUMS_LEN;
        let mut meta = commit.meta();
        (meta.flags, meta.extension) = (FLAGS, frame.encode(self.salt, start));

        let unwritable = |error| match error {
            Error::Pippin(pippin::Error::Io(error)) => self.file.failed("write", error),
            error => error,
        };
        let id = self.file.append(offset, |sink| {
            let mut writer = CommitWriter::begin(sink, &meta, &commit.parents, draft.change_count)?;
            let id = write_changes(&mut writer)? ^ meta.sum(&commit.parents);
            if commit.id != Sum::default() && commit.id != id {
                return Err(pippin::Error::StateSum { offset, state: commit.id }.into());
            }
            debug_assert_eq!(writer.written() + SUMS_LEN, frame.len);
            writer.finish(id)?;
            Ok(id)
        });
        let place = Place { start, len: frame.len, changes: draft.change_count };
        let commit =
            CommitInfo { id: id.map_err(unwritable)?, place: Some(place), ..commit.clone() };
        Ok(Entry { commit, place, frame })
    }
}

pub(super) const NO_FRAME: &str = "no commit starts here";
