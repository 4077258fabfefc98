//! Entries that are Pippin commits.

use super::action::Action;
use super::attempt::{Attempt, Landmark};
use super::commit::{CommitInfo, Draft, Entry, Place};
use super::file::{LogFile, NO_ENTRY, OTHER_COMMIT, PLAIN_ID_AT};
use super::frame::{EXTENSION_AT, FLAGS, Frame, MAX_FRAME_END};
use super::position::Span;
use super::version::Format;
use crate::format::pippin::{self, ChangeRef, CommitReader, CommitWriter, Sum};
use crate::storage::error::{Error, Result};
use crate::storage::file::Reader;

fn frame_at(log: &LogFile, reader: &mut Reader, offset: u64) -> Result<Option<Frame>> {
    let start = reader.peek(MAX_FRAME_END).map_err(|error| log.file.failed("read", error))?;
    Ok(Frame::peek(start, log.salt, log.at(offset)))
}

fn unreadable(log: &LogFile, offset: u64, error: pippin::Error) -> Error {
    match error {
        pippin::Error::Io(error) => log.file.failed("read", error),
        error => log.file.damaged(error.offset().unwrap_or(offset), error),
    }
}

/// Reads the entry at `offset`, where `reader` is, in a log of `size` bytes.
pub(super) fn attempt(
    log: &LogFile,
    reader: &mut Reader,
    offset: u64,
    size: u64,
) -> Result<Attempt> {
    match frame_at(log, reader, offset)? {
        Some(Frame { action: Action::Unknown(_), .. }) => Err(Format::unknown_in(&log.file)),
        Some(frame) if frame.len > size - offset => Ok(Attempt::Unfinished),
        Some(frame) => match entry(log, reader, offset, frame) {
            Err(Error::Damaged { problem, .. }) => Ok(Attempt::Bad(problem, None)),
            entry => Ok(Attempt::Entry(Box::new(entry?))),
        },
        None => Ok(Attempt::Bad(NO_ENTRY.into(), None)),
    }
}

fn entry(log: &LogFile, reader: &mut Reader, offset: u64, frame: Frame) -> Result<Entry> {
    let unreadable = |error| unreadable(log, offset, error);
    let reader = CommitReader::begin(reader, offset, frame.len).map_err(unreadable)?;
    let (meta, parents) = (reader.meta().clone(), reader.parents().to_vec());
    let changes = reader.change_count();
    let end = reader.finish().map_err(unreadable)?;
    if end.len != frame.len {
        return Err(log.file.damaged(offset, "a commit has the wrong length"));
    }
    let (number, time, text) = (meta.number, meta.time, meta.text.unwrap_or_default());
    let commit = CommitInfo { id: end.state, parents, number, time, text, place: None };
    Ok(Entry::new(commit, Place { start: log.at(offset), len: end.len, changes }, frame))
}

/// The offset of the first entry after `offset` that `accept` takes. They start at multiples of 8.
pub(super) fn find(
    log: &LogFile,
    offset: u64,
    size: u64,
    accept: impl Fn(u64, Landmark) -> bool,
) -> Result<Option<u64>> {
    let first = (offset + 1).next_multiple_of(8).min(size);
    let mut reader = log.file.reader(first, size);
    for entry in (first..size).step_by(8) {
        let bytes = reader.peek(MAX_FRAME_END).map_err(|error| log.file.failed("read", error))?;
        if (bytes.starts_with(b"COMMIT") || bytes.starts_with(b"MERGE"))
            && let Some(Frame { synced_to, .. }) = Frame::peek(bytes, log.salt, log.at(entry))
            && accept(entry, Landmark { entry, synced_to })
        {
            return Ok(Some(entry));
        }
        let step = bytes.len().min(8);
        reader.consume(step);
    }
    Ok(None)
}

/// The checksum comes last, so what `visit` has gathered counts only if this succeeds.
pub(super) fn read_changes(
    log: &LogFile,
    id: Sum,
    span: Span,
    mut visit: impl FnMut(ChangeRef, bool) -> Result<()>,
) -> Result<()> {
    let (offset, end) = (span.start.offset, span.end().offset);
    let mut read = || {
        let mut reader = log.file.reader(offset, end);
        let frame = frame_at(log, &mut reader, offset)?;
        let frame = frame.ok_or_else(|| log.file.damaged(offset, NO_ENTRY))?;
        let unreadable = |error| unreadable(log, offset, error);
        let mut commit = CommitReader::begin(reader, offset, span.len).map_err(unreadable)?;
        let mut visited = Ok(());
        while visited.is_ok()
            && let Some(change) = commit.next_change().map_err(unreadable)?
        {
            visited = visit(change, frame.crowded);
        }
        // Damage explains a change that made no sense, so it is reported first.
        if commit.finish().map_err(unreadable)?.state != id {
            return Err(log.file.damaged(offset, OTHER_COMMIT));
        }
        visited
    };
    read().map_err(|error| log.explain(error, end))
}

pub(super) fn append(
    log: &LogFile,
    Landmark { entry: offset, synced_to }: Landmark,
    draft: &Draft,
    changes: impl FnOnce(&mut dyn FnMut(ChangeRef) -> Result<()>) -> Result<Sum>,
) -> Result<Entry> {
    let (commit, start) = (&draft.commit, log.at(offset));
    let action = draft.action.clone();
    let mut frame = Frame { len: 0, synced_to, crowded: draft.crowded, action };
    let opening = EXTENSION_AT
        + frame.encode(log.salt, start).len()
        + commit.text.len().next_multiple_of(16)
        + commit.parents.len() * Sum::LEN
        + "ELEMENTS".len()
        + size_of::<u64>();
    frame.len = opening as u64 + draft.changes_len + PLAIN_ID_AT;
    let mut meta = commit.meta();
    (meta.flags, meta.extension) = (FLAGS, frame.encode(log.salt, start));

    let unwritable = |error| match error {
        Error::Pippin(pippin::Error::Io(error)) => log.file.failed("write", error),
        error => error,
    };
    let id = log.file.append(offset, |sink| {
        let mut writer = CommitWriter::begin(sink, &meta, &commit.parents, draft.change_count)?;
        let id = draft.id(changes(&mut |change| Ok(writer.change(change)?))?, offset)?;
        debug_assert_eq!(writer.written() + PLAIN_ID_AT, frame.len);
        writer.finish(id)?;
        Ok(id)
    });
    let commit = CommitInfo { id: id.map_err(unwritable)?, ..commit.clone() };
    Ok(Entry::new(commit, Place { start, len: frame.len, changes: draft.change_count }, frame))
}
