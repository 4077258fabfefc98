//! Whether the files are still those that a ledger was read from, or continue them.

use std::cmp::Ordering::{Equal, Less};

use crate::backend::Backend;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::{Label, LogFile, Position};
use crate::storage::snapshot::Snapshot;

impl Ledger {
    /// What `next` is, unless it is this store at this moment or later.
    pub(super) fn impostor(&self, next: &Self) -> Result<Option<&'static str>> {
        let (ours, theirs) = (&self.generation, &next.generation);
        Ok(match theirs.number.cmp(&ours.number) {
            _ if next.root() != self.root() => Some("those of another store"),
            Equal if theirs.label.salt != ours.label.salt => Some("those of a clone"),
            // Damage speaks for itself, and remote files are still those that we had open.
            Equal if next.is_damaged() || self.context().backend.is_remote() => None,
            Equal if self.has_more_than(next)? => Some("a copy that lacks some of its commits"),
            Less => Some("a copy from before it was pruned or repaired"),
            _ => None,
        })
    }

    /// Whether `next`, of the same generation, lacks entries that no writer can have taken back.
    fn has_more_than(&self, next: &Self) -> Result<bool> {
        let tip = self.tip.position;
        let is_cut_in_place = match self.tip_file().and_then(|log| log.file.current_size()) {
            Err(error) if error.is_vanished() => false,
            size => size?.is_some(),
        };
        let settled =
            if is_cut_in_place { Position { offset: self.synced_to, ..tip } } else { tip };
        if next.tip.position < settled {
            return Ok(true);
        }
        match self.tip.last.filter(|_| settled == tip) {
            Some(last) => Ok(next.generation.log(tip.log)?.sum_before(tip.offset)? != last),
            None => Ok(false),
        }
    }

    pub(super) fn tip_file(&self) -> Result<LogFile> {
        self.generation.log(self.tip.position.log)
    }

    /// A writer whose sync fails takes its commit back, and a reader may have seen it by then.
    /// And a tool can write another log over this one.
    pub(in crate::storage) fn ends_as_it_did(&self) -> Result<bool> {
        let log = self.tip_file()?;
        match self.tip.last {
            _ if log.file.is_remote() => Ok(true),
            Some(last) => Ok(log.sum_before(self.tip.position.offset)? == last),
            None => match Label::read(&log.file) {
                Ok(label) => Ok(label.salt == log.salt),
                Err(error @ Error::Io { .. }) => Err(error),
                // A damaged header does not keep the entries from being read.
                Err(_) => Ok(true),
            },
        }
    }

    /// Whether its snapshot has been cut, or replaced in any way.
    pub(in crate::storage) fn has_lost_snapshot(&self) -> Result<bool> {
        self.epoch.snapshot.as_ref().map_or(Ok(false), |snapshot| Ok(!is_in_place(snapshot)?))
    }
}

/// Whether an open snapshot is still the file of that name, and has lost nothing.
pub(super) fn is_in_place(snapshot: &Snapshot) -> Result<bool> {
    let file = &snapshot.file.file;
    Ok(!file.has_vanished() && (file.is_remote() || file.current_size()? >= Some(snapshot.len())))
}
