//! Decides when the log is synced.

use super::Writer;
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::{Entry, LogFile};

impl Writer {
    /// Syncs what must be durable before the next entry is written.
    pub(super) fn sync_earlier_entries(&mut self) -> Result<()> {
        // So the entry can say that all before it is durable, which tells damage from a torn tail.
        // In either mode, no entry may outlive the end of the log before its own.
        if self.syncs_each || self.unsynced_log() < self.ledger.tip.position.log {
            self.sync()?;
        }
        Ok(())
    }

    /// Syncs an entry that has just been written, if each is to be. Returns how much of its log
    /// is now known to be durable.
    pub(super) fn make_durable(&self, log: &LogFile, entry: &Entry) -> Result<u64> {
        if !self.syncs_each {
            return Ok(self.ledger.synced_to);
        }
        log.file.sync()?;
        Ok(entry.place.start.offset + entry.place.len)
    }

    /// Makes the whole log durable.
    pub fn sync(&mut self) -> Result<()> {
        let end = self.ledger.tip.position;
        if self.ledger.synced_to < end.offset {
            let file = self.ledger.generation.log(self.unsynced_log())?.file;
            self.drop_unwritten_on_error(file.sync())?;
            self.ledger.synced_to = end.offset;
        }
        Ok(())
    }

    /// The tip's log, unless that is empty and whoever ended the one before may not have synced it.
    pub(super) fn unsynced_log(&self) -> u64 {
        let Ledger { tip, synced_to, generation, .. } = &self.ledger;
        let is_in_doubt = tip.position.offset == generation.log_start && *synced_to == 0;
        tip.position.log.saturating_sub(is_in_doubt.into())
    }

    pub fn sync_if_durable(&mut self) -> Result<()> {
        if self.syncs_each { self.sync() } else { Ok(()) }
    }
}
