//! Leaves a store that we have written to durable and quick to open.

use std::sync::Arc;
use std::time::Duration;

use super::Writer;
use crate::backend::Backend;
use crate::storage::engine::Engine;
use crate::storage::error::{Error, Result};
use crate::storage::log::{Action, RefKind};

/// Closing saves a tail that weighs this fraction of what is due anyway.
const CLOSING_FRACTION: u64 = 8;

impl Writer {
    pub fn close(engine: &Arc<Engine>) -> Result<()> {
        let Some((branch, process)) = engine.written.lock().take() else { return Ok(()) };
        let (context, ledger) = (&engine.context, engine.last_seen());
        context.check_writable()?;
        let is_remote = context.backend.is_remote();
        let is_unsynced =
            !context.settings.is_synced && ledger.synced_to < ledger.tip.position.offset;
        let fraction = if is_remote { 2 } else { CLOSING_FRACTION };
        let is_worth_saving = context.is_due(ledger.tail_weight.saturating_mul(fraction));
        if !is_unsynced && !is_worth_saving {
            return Ok(());
        }
        let only_sync = || match is_unsynced {
            true => ledger.generation.log(ledger.tip.position.log)?.file.sync(),
            false => Ok(()),
        };
        // The rest is up to the parent process, whose commits these are.
        if !process.is_current() {
            return only_sync();
        }
        let finish = |mut writer: Self| {
            if is_worth_saving {
                let head = writer.ledger.refs()?.get(RefKind::Branch, &branch);
                writer.checkpoint(head.as_slice())
            } else if is_remote {
                writer.sync()
            } else {
                // Without a witness, damage to any unsynced commit would pass for a torn tail.
                writer.append_marker(Action::Vouch).map(|()| writer.publish())
            }
        };
        match Self::begin_within(engine, Duration::ZERO).and_then(finish) {
            // The writer who is in the way will close the store in turn, unless it dies.
            Err(Error::Raced | Error::LockTimeout { .. } | Error::AlreadyWriting) => only_sync(),
            result => result,
        }
    }
}
