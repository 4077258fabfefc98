//! Reads packed entries: in order, or by their places.

use super::changes::{self, Logged};
use super::seal::Seal;
use crate::format::pippin::Sum;
use crate::storage::error::Result;
use crate::storage::file::Reader;
use crate::storage::log::attempt::Attempt;
use crate::storage::log::commit::{CommitInfo, Entry};
use crate::storage::log::file::{LogFile, NO_ENTRY, OTHER_COMMIT};
use crate::storage::log::logs::{BAD_PART, Logs};
use crate::storage::log::mark::{Found, Mark};
use crate::storage::log::part::{self, Head, Kind, MAX_HEAD};
use crate::storage::log::position::Span;
use crate::storage::log::values::marks_of;
use crate::storage::log::version::Format;
use crate::types::schema::wire;

/// What the parts before a seal have shown.
#[derive(Default)]
struct Seen {
    chain: u32,
    blocks: Vec<Span>,
    marks: Vec<(Mark, Found)>,
    flaws: Vec<u64>,
}

/// Reads the entry at `start`, where `reader` is, in a log of `size` bytes.
pub(in crate::storage::log) fn attempt(
    log: &LogFile,
    reader: &mut Reader,
    start: u64,
    size: u64,
) -> Result<Attempt> {
    let (mut offset, mut seen) = (start, Seen::default());
    let failed = |error| log.file.failed("read", error);
    let cut = |seen: Seen| match seen.flaws.is_empty() {
        true => Attempt::Unfinished,
        false => Attempt::Bad(BAD_PART.into(), None),
    };
    loop {
        let bytes = reader.peek(MAX_HEAD).map_err(failed)?;
        let head = match Head::peek(log, offset, bytes) {
            Some(head) if head.landmark.entry == start => head,
            Some(_) => return Ok(Attempt::Bad(NO_ENTRY.into(), None)),
            None if Head::may_be_cut(bytes) => return Ok(cut(seen)),
            None => {
                seen.flaws.push(offset);
                let Some(next) = part::find(log, offset, size, |_, _| true)? else {
                    return Ok(cut(seen));
                };
                (offset, *reader) = (next, log.file.reader(next, size));
                continue;
            }
        };
        let kind = head.kind.ok_or_else(|| Format::unknown_in(&log.file))?;
        let span = Span { start: log.at(offset), len: head.len as u64 };
        if span.len > size - offset {
            return Ok(cut(seen));
        }
        let (body, crc) = head.body(reader.peek(head.len).map_err(failed)?);
        if kind == Kind::Seal {
            let attempt = seen.seal(log, (span, head), body, crc.is_some());
            reader.consume(head.len);
            return attempt;
        }
        seen.add(kind, span, body, crc);
        reader.consume(head.len);
        offset += span.len;
    }
}

impl Seen {
    fn add(&mut self, kind: Kind, span: Span, body: &[u8], crc: Option<u32>) {
        let Some(crc) = crc else { return self.flaws.push(span.start.offset) };
        self.chain = part::crc_from(self.chain, &crc.to_be_bytes());
        match kind {
            Kind::Changes => self.blocks.push(span),
            Kind::Recipe => {
                let recipe = part::unpack(body, kind);
                match recipe.and_then(|recipe| marks_of(span, &mut wire::Reader::new(&recipe))) {
                    Ok(marks) => self.marks.extend(marks),
                    Err(_) => self.flaws.push(span.start.offset),
                }
            }
            Kind::Bytes | Kind::Seal => {}
        }
    }

    fn seal(
        self,
        log: &LogFile,
        (span, head): (Span, Head),
        body: &[u8],
        is_sound: bool,
    ) -> Result<Attempt> {
        let Ok(seal) = Seal::decode(body, log.number, log.started) else {
            return Ok(Attempt::Bad(BAD_PART.into(), None));
        };
        let seal = seal.ok_or_else(|| Format::unknown_in(&log.file))?;
        let is_chained = seal.chain.unwrap_or(0) == self.chain || !self.flaws.is_empty();
        let has_changes = is_sound && is_chained && seal.blocks == self.blocks;
        let entry = seal.into_entry(span, head.landmark.synced_to);
        let entry = Box::new(Entry { marks: self.marks, flaws: self.flaws, ..entry });
        Ok(if has_changes {
            Attempt::Entry(entry)
        } else {
            Attempt::Bad(BAD_PART.into(), Some(entry))
        })
    }
}

impl Logs {
    /// The commit whose seal is here.
    pub fn commit_at(&self, span: Span) -> Result<CommitInfo> {
        let body = self.part(span, Kind::Seal)?;
        Ok(self.seal(span, &body)?.into_entry(span, 0).commit)
    }

    fn seal<'a>(&self, span: Span, body: &'a [u8]) -> Result<Seal<'a>> {
        match Seal::decode(body, span.start.log, self.label.started) {
            Ok(Some(seal)) => Ok(seal),
            Ok(None) => Err(Format::unknown_in(&self.get(span.start.log)?.file)),
            Err(error) => Err(self.damaged(span, error)),
        }
    }
}

pub(in crate::storage::log) fn read_changes(
    logs: &Logs,
    id: Sum,
    span: Span,
    mut visit: impl FnMut(Logged, bool) -> Result<()>,
) -> Result<()> {
    let body = logs.part(span, Kind::Seal)?;
    let seal = logs.seal(span, &body)?;
    if seal.commit.id != id {
        return Err(logs.damaged(span, OTHER_COMMIT));
    }
    let mut visit = |change: Logged| visit(change, seal.crowded);
    logs.for_each_part(
        &seal.blocks,
        |&part| part,
        Kind::Changes,
        |&part, block| changes::for_each(logs, part, block, &mut visit),
    )?;
    if seal.inline.is_empty() {
        return Ok(());
    }
    let block =
        part::unpack(seal.inline, Kind::Changes).map_err(|error| logs.damaged(span, error))?;
    changes::for_each(logs, span, &block, &mut visit)
}
