//! Puts one entry at the end of the log.

use std::sync::Arc;

use super::Writer;
use crate::backend::Process;
use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::{Action, Draft, Entry, LogFile, MAIN, Sources};
use crate::storage::segment::Stack;
use crate::storage::state::Delta;

/// The changes of an entry, and the XOR of the element sums that they apply to.
pub(super) type Body<'a> = Option<(&'a Delta, Sum)>;

impl Writer {
    /// Starts the next log if this one is full.
    pub(super) fn make_room(&mut self) -> Result<()> {
        self.check_may_write()?;
        let (generation, end) = (Arc::clone(&self.ledger.generation), self.ledger.tip.position);
        if self.is_live() {
            generation.mark()?;
        }
        if end.offset > generation.log_start && end.offset >= self.context().settings.log_size {
            if self.is_displaced(&generation.log(end.log)?)? {
                return Err(Error::Raced);
            }
            generation.create_log(end.log + 1)?;
            self.append_marker(Action::NextLog)?;
            self.ledger.synced_to = generation.log_start;
        }
        Ok(())
    }

    /// Appends an entry that ends a log or a generation, or vouches for it. It is always synced:
    /// what follows the end of a log is in another file, which must not outlive that end.
    pub fn append_marker(&mut self, action: Action) -> Result<()> {
        let syncs_each = std::mem::replace(&mut self.syncs_each, true);
        let written = self.append(&self.draft_of(action), None);
        self.syncs_each = syncs_each;
        written.map(drop)
    }

    /// An entry that is not a commit.
    pub(super) fn draft_of(&self, action: Action) -> Draft {
        Draft::of(action, self.ledger.tip.line)
    }

    /// Writes an entry, makes it durable, and moves this writer's ledger past it. If it fails, the
    /// entry is taken back.
    pub(super) fn append(&mut self, draft: &Draft, body: Body) -> Result<Entry> {
        self.check_may_write()?;
        self.sync_earlier_entries()?;
        let end = self.ledger.tip.position;
        let log = self.ledger.generation.log(end.log)?;
        if self.is_live() && !self.has_rivals() {
            self.check_not_overwritten()?;
        }
        let written = self.write_entry(draft, body);
        let durable = written.and_then(|entry| Ok((self.make_durable(&log, &entry)?, entry)));
        let (synced_to, entry) = log.file.undo_on_error(end.offset, durable)?;
        if self.syncs_each && self.is_displaced(&log)? {
            self.confirm_in_replacement(&log, &entry)?;
        }
        self.advance_past(&entry, synced_to).map(|()| entry)
    }

    /// The backend checks only the size, which a log that a tool has written over ours may share.
    fn check_not_overwritten(&self) -> Result<()> {
        match self.ledger.ends_as_it_did() {
            Ok(true) => Ok(()),
            Err(error) if !error.is_vanished() => Err(error),
            _ => Err(Error::Raced),
        }
    }

    /// Whether something other than a writer has removed or replaced a log.
    fn is_displaced(&self, log: &LogFile) -> Result<bool> {
        Ok(!self.has_rivals() && !log.file.is_remote() && log.file.current_size()?.is_none())
    }

    /// The log was replaced while an entry was written, so the entry counts only if the copy has it.
    fn confirm_in_replacement(&self, old: &LogFile, entry: &Entry) -> Result<()> {
        let end = entry.place.start.offset + entry.place.len;
        let look = || {
            let new =
                LogFile { file: self.ledger.tip_log().open(&self.context().backend)?, ..*old };
            let has_entry = new.file.size()? >= end && new.sum_before(end)? == entry.commit.id;
            if has_entry { new.file.sync() } else { Err(Error::Raced) }
        };
        look().map_err(|error| if error.is_vanished() { Error::Raced } else { error })
    }

    fn write_entry(&self, draft: &Draft, body: Body) -> Result<Entry> {
        let Ledger { generation, epoch, tip, synced_to, .. } = &self.ledger;
        let nothing = Stack::new(generation.hasher());
        let (before, after) =
            body.map_or((&nothing, &nothing), |(delta, _)| (&delta.base, &delta.changes));
        let sources = Sources { index: &**epoch, before, after };
        generation.logs.append((tip.position, *synced_to), draft, sources, |write| {
            let Some((delta, before)) = body else { return Ok(Sum::default()) };
            Ok(before ^ delta.for_each(write)?)
        })
    }

    fn advance_past(&mut self, entry: &Entry, synced_to: u64) -> Result<()> {
        let mut next = self.ledger.clone();
        next.synced_to = synced_to;
        next.follow(entry)?;
        self.ledger = next;
        if let Some((engine, _)) = &self.live {
            let branch = entry.frame.action.branch().unwrap_or(MAIN);
            *engine.written.lock() = Some((branch.into(), Process::current()));
        }
        Ok(())
    }
}
