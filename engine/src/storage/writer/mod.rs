//! The holder of the turn: the only code that adds to a log or a snapshot.
//!
//! A commit goes through these steps, each of which can change without the others:
//!
//! | Step | Where |
//! |---|---|
//! | wait for the turn, and catch up with other processes | [`Writer::begin`] |
//! | write the entry | `append.rs` |
//! | make it durable | `durability.rs` |
//! | publish it to readers | [`Writer::publish`] |
//! | save a checkpoint, if one is due | `checkpoint.rs` |
//!
//! `commit.rs` takes them in that order.

mod append;
mod blobs;
mod cataloguing;
mod checkpoint;
mod close;
mod commit;
mod durability;
mod recover;
mod retry;

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

pub(crate) use commit::NewCommit;
pub(crate) use retry::Retry;

use crate::storage::context::Context;
use crate::storage::engine::Engine;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::turn::Turn;

#[derive(Debug)]
pub(crate) struct Writer {
    pub ledger: Ledger,
    /// Whether each entry is synced, and so is what precedes it.
    pub syncs_each: bool,
    /// Whether a sync has failed, so that entries which were written may be gone.
    has_lost_entries: bool,
    /// Whether it has saved a checkpoint, which may have left the snapshot worth compacting.
    pub has_checkpointed: bool,
    /// A writer of a generation that is not in use yet needs neither.
    live: Option<(Arc<Engine>, Turn)>,
}

impl Writer {
    /// Waits for the turn, and catches up with what other processes have written.
    pub fn begin(engine: &Arc<Engine>) -> Result<Self> {
        Self::begin_within(engine, engine.context.settings.lock_timeout)
    }

    pub fn begin_within(engine: &Arc<Engine>, timeout: Duration) -> Result<Self> {
        let turn = engine.wait_for_turn(timeout)?;
        let mut writer = Self {
            ledger: Ledger::clone(&engine.last_seen()),
            syncs_each: engine.context.settings.is_synced,
            has_lost_entries: false,
            has_checkpointed: false,
            live: Some((Arc::clone(engine), turn)),
        };
        // Cutting a torn tail fails if the log is replaced at that moment.
        writer.racing(Self::refresh)?;
        // Beside a sync, this look costs nothing. Others find out from the first read that fails.
        if writer.syncs_each && !writer.has_rivals() && writer.ledger.has_lost_snapshot()? {
            writer.adopt(writer.ledger.reload()?)?;
        }
        engine.is_exclusive.store(!writer.has_rivals(), SeqCst);
        Ok(writer)
    }

    /// A writer for files that nobody else is using.
    pub fn detached(ledger: Ledger) -> Self {
        Self {
            ledger,
            syncs_each: false,
            has_lost_entries: false,
            has_checkpointed: false,
            live: None,
        }
    }

    pub fn context(&self) -> &Arc<Context> {
        self.ledger.context()
    }

    /// Whether others may be writing at this moment, in which case appends are atomic.
    pub fn has_rivals(&self) -> bool {
        self.live.as_ref().is_some_and(|(_, turn)| !turn.is_exclusive())
    }

    fn is_live(&self) -> bool {
        self.live.is_some()
    }

    fn check_may_write(&self) -> Result<()> {
        self.context().check_writable()?;
        self.live.as_ref().map_or(Ok(()), |(_, turn)| turn.check_is_ours())
    }

    /// Shows the ledger to this process's readers and watchers.
    fn publish(&self) {
        if let Some((engine, _)) = &self.live {
            engine.publish(&self.ledger);
        }
    }

    /// Catches up with other writers, and tells whether there was anything new.
    pub fn refresh(&mut self) -> Result<bool> {
        match self.ledger.refreshed()? {
            Some(newer) => self.adopt(newer).map(|()| true),
            None => Ok(false),
        }
    }

    pub fn adopt(&mut self, ledger: Ledger) -> Result<()> {
        self.ledger = ledger;
        self.recover()?;
        self.publish();
        Ok(())
    }

    /// Runs `attempt` until it does not lose a race, catching up in between.
    pub fn racing<T>(&mut self, mut attempt: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        let mut retry = Retry::new(self.context().settings.lock_timeout);
        loop {
            let result = attempt(self);
            match self.raced_if_pruned(result) {
                Err(Error::Raced) if retry.pause() => self.catch_up()?,
                result => return result,
            }
        }
    }

    /// Without a lock, a rival's prune can remove a file before this writer has opened it.
    fn raced_if_pruned<T>(&self, result: Result<T>) -> Result<T> {
        let is_superseded = || {
            Ok::<_, Error>(self.context().list()?.current() > Some(self.ledger.generation.number))
        };
        match result {
            Err(error) if error.is_vanished() && self.has_rivals() && is_superseded()? => {
                Err(Error::Raced)
            }
            result => result,
        }
    }

    fn catch_up(&mut self) -> Result<()> {
        if !self.refresh()? {
            // The log has not grown, so it has been replaced.
            self.adopt(self.ledger.reload()?)?;
        }
        Ok(())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Some((engine, _)) = &self.live {
            engine.is_exclusive.store(false, SeqCst);
        }
    }
}
