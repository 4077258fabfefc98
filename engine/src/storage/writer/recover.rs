//! Clears away what a crash or a failed sync has left at the end of the log.

use std::sync::Arc;

use super::Writer;
use crate::storage::error::Result;
use crate::storage::log::{self, Ending, Scan, Step};

impl Writer {
    /// Drops a torn tail. What might be a damaged commit is kept in a file of its own.
    pub(super) fn recover(&mut self) -> Result<()> {
        if self.ledger.ending == Ending::Clean {
            return Ok(());
        }
        self.ledger.check_next_log_is_empty()?;
        self.ledger.refs()?;
        let (context, offset) = (Arc::clone(self.context()), self.ledger.tip.position.offset);
        let file = self.ledger.generation.log(self.ledger.tip.position.log)?.file;
        if self.has_rivals() {
            return Err(file.damaged(offset, "the last commit is not whole"));
        }
        let mut warning =
            format!("dropped an unfinished commit at byte {offset} of {}", file.path());
        if self.ledger.ending == Ending::Torn {
            let kept = log::keep(&context.backend, self.ledger.tip_log(), offset)?;
            warning += &format!("; its bytes are kept in {kept}");
        }
        file.truncate(offset)?;
        // Otherwise a crash could bring parts of the old tail back, behind new commits.
        self.drop_unwritten_on_error(file.sync())?;
        context.warn(warning);
        (self.ledger.ending, self.ledger.synced_to) = (Ending::Clean, offset);
        Ok(())
    }

    /// A failed sync can destroy any entry that was not yet durable, whoever wrote it. Stores that
    /// have read it already would go on writing behind it, so the log is cut there.
    pub(super) fn drop_unwritten_on_error(&mut self, synced: Result<()>) -> Result<()> {
        if synced.is_err() && !self.has_rivals() {
            self.has_lost_entries = true;
            // If this fails too, the next open finds a torn tail.
            let _ = self.drop_unwritten();
        }
        synced
    }

    fn drop_unwritten(&self) -> Result<()> {
        let (generation, saved) = (&self.ledger.generation, &self.ledger.epoch.manifest.tip);
        let log = generation.log(self.unsynced_log())?;
        let is_saved = saved.position.log == log.number;
        let start = if is_saved { saved.position.offset } else { generation.log_start };
        let mut scan = Scan::new(&log, start.max(self.ledger.synced_to), log.file.size()?);
        loop {
            match scan.step()? {
                Step::Entry(_) => {}
                Step::End(Ending::Clean | Ending::Damaged(_)) => return Ok(()),
                Step::End(Ending::Torn | Ending::Unfinished) => {
                    return log.file.truncate(scan.offset());
                }
            }
        }
    }
}
