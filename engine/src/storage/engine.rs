//! An open store: the latest ledger, and the queue of writers.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use crate::backend::{Backend, Gate, Process};
use crate::storage::context::Context;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::{Generation, Ledger, Snapshots};
use crate::storage::log::{Ending, Label, Listing, Name};
use crate::storage::segment::IdHasher;
use crate::storage::turn::Turn;

#[derive(Debug)]
pub(crate) struct Engine {
    pub context: Arc<Context>,
    /// Held only to copy or replace the pointer.
    current: Mutex<Arc<Ledger>>,
    published: Condvar,
    gate: Arc<Gate>,
    /// Whether a writer of ours keeps all others out, so that `current` cannot be behind.
    pub(super) is_exclusive: AtomicBool,
    /// In a forked child, the writer who set `is_exclusive` may be the parent.
    opener: Process,
    /// The branch that was last committed to, and by whom.
    pub(super) written: Mutex<Option<(String, Process)>>,
}

impl Engine {
    /// Opens a store. If there is none and `create` gives a hasher, makes one.
    pub fn open(context: Arc<Context>, create: Option<IdHasher>) -> Result<Arc<Self>> {
        let mut listing = context.list()?;
        if listing.current().is_none() {
            if is_vacant(&context, &listing)? {
                let no_store = || Error::NoStore { location: context.location.clone() };
                Generation::create_first(&context, create.ok_or_else(no_store)?)?;
            }
            listing = context.list()?;
        }
        for copy in &listing.copied_logs {
            context.warn(format!(
                "{} holds {copy:?}, a copy of a log that may have commits which the store lacks; \
                 give each device a clone of its own, and sync those with pull and push",
                context.location
            ));
        }
        let ledger = Ledger::load(&context, listing, Snapshots::Use)?;
        if let Err(error) = ledger.refs() {
            context.warn(error.to_string());
        } else if ledger.ending == Ending::Torn {
            let (path, offset) =
                (ledger.tip_log().path(&context.backend), ledger.tip.position.offset);
            context.warn(format!(
                "{path} ends in a commit, at byte {offset}, that was cut off by a crash or has \
                 been damaged; the store is as it was before that commit"
            ));
        }
        Ok(Arc::new(Self {
            context,
            current: Mutex::new(Arc::new(ledger)),
            published: Condvar::new(),
            gate: Arc::default(),
            is_exclusive: AtomicBool::new(false),
            opener: Process::current(),
            written: Mutex::default(),
        }))
    }

    /// The ledger that was last seen, which other processes may have added to.
    pub fn last_seen(&self) -> Arc<Ledger> {
        Arc::clone(&self.current.lock())
    }

    /// A ledger with every commit that has been acknowledged, by anyone.
    pub fn ledger(&self) -> Result<Arc<Ledger>> {
        let is_current = self.is_exclusive.load(SeqCst) && self.opener.is_current();
        let seen = self.last_seen();
        let newer = match if is_current { Ok(None) } else { seen.refreshed() } {
            // Nobody can add to a store that has been deleted, and its open files stay readable.
            Err(Error::NoStore { .. }) if !self.context.backend.is_remote() => None,
            newer => newer?,
        };
        let Some(newer) = newer.map(Arc::new) else { return Ok(seen) };
        let mut current = self.current.lock();
        if Arc::ptr_eq(&current, &seen) {
            *current = Arc::clone(&newer);
        }
        Ok(newer)
    }

    pub(super) fn publish(&self, ledger: &Ledger) {
        let replaced = std::mem::replace(&mut *self.current.lock(), Arc::new(ledger.clone()));
        self.published.notify_all();
        drop(replaced);
    }

    /// Waits until a writer of this process has replaced `seen`, or for `timeout`.
    pub fn wait_for_change(&self, seen: &Arc<Ledger>, timeout: Duration) {
        let mut current = self.current.lock();
        if Arc::ptr_eq(&current, seen) {
            self.published.wait_for(&mut current, timeout);
        }
    }

    pub(super) fn wait_for_turn(&self, timeout: Duration) -> Result<Turn> {
        Turn::take(&self.context, self.last_seen().generation.label.salt, &self.gate, timeout)
    }
}

/// Whether a place without a root snapshot is empty, or holds only the start of a new store. If it
/// is neither, and no root has appeared since the listing, that is an error.
pub(crate) fn is_vacant(context: &Context, listing: &Listing) -> Result<bool> {
    let (backend, first_log) = (&context.backend, Name::Log(0, 0));
    let is_unused = |name: Name| {
        let log = first_log.open(backend)?;
        Ok::<_, Error>(
            name == first_log && log.size()? == Label::read(&log)?.empty_log()?.len() as u64,
        )
    };
    match (&listing.names[..], listing.foreign.first()) {
        ([], None) => Ok(true),
        ([], Some(foreign)) => {
            let reason = format!("it holds other things, such as {foreign:?}");
            Err(Error::NotAStore { location: context.location.clone(), reason })
        }
        (&[only], None) if only == first_log && is_unused(only)? => Ok(true),
        _ if context.list()?.current().is_some() => Ok(false),
        _ if listing.is_unfinished_clone() => {
            let reason = "it holds a clone that is not finished; run the clone again".into();
            Err(Error::NotAStore { location: context.location.clone(), reason })
        }
        ([.., last], _) => {
            let root = Name::Root(last.generation()).path(backend);
            Err(Error::damaged(root, 0, "the file is missing"))
        }
    }
}
