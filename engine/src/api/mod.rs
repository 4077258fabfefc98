//! What do users call? Stores, transactions, views, their iterators and options.
//!
//! It may use `upkeep` and the layers below, and adds only Rust types and names to them.
//!
//! Always true here:
//!
//! - A `Transaction` holds the turn from start to end. Any other call that writes holds it for that
//!   call. Views, iterators and watchers hold no lock.
//! - What a call has written is durable when it returns `Ok`, unless the store was opened unsynced.

mod branches;
mod checking;
mod cloning;
mod compare;
mod decode;
mod exchange;
mod merge;
mod migrating;
mod options;
mod records;
mod shrinking;
mod table;
mod transaction;
mod upgrading;
mod view;
mod watch;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub use branches::Ref;
pub use checking::Stats;
pub use compare::{Diff, History};
pub use options::{Durability, Options};
pub use records::{Distinct, Range, Records};
pub use shrinking::Compaction;
pub use table::Table;
pub use transaction::Transaction;
pub use view::View;
pub use watch::Watcher;

use crate::backend::MemoryBackend;
use crate::history::{Commit, Log, Revision};
use crate::storage::engine::Engine;
#[cfg(doc)]
use crate::storage::error::Error;
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::{CommitInfo, MAIN};
use crate::storage::writer::Writer;

/// A handle on one branch of a store. Clones share the store, and may go to other threads.
///
/// ```
/// use pipbag::{Bag, Record, Store};
///
/// #[derive(Bag, Record, Debug, PartialEq)]
/// struct Note {
///     #[record(key)]
///     title: String,
///     text: String,
/// }
///
/// let store = Store::memory()?; // or Store::open("notes")?
/// let mut tx = store.write()?;
/// tx.put(&Note { title: "shopping".into(), text: "milk".into() })?;
/// let first = tx.commit("Start a list")?;
///
/// store.transact("Done", |tx| tx.remove::<Note>("shopping"))?;
/// assert_eq!(store.read()?.get::<Note>("shopping")?, None);
/// assert_eq!(store.at(first)?.len::<Note>()?, 1);
/// # Ok::<(), pipbag::Error>(())
/// ```
#[derive(Clone)]
pub struct Store {
    shared: Arc<Shared>,
    branch: Arc<str>,
}

/// Closes the store when the last handle goes.
struct Shared(Arc<Engine>);

impl Drop for Shared {
    fn drop(&mut self) {
        if !std::thread::panicking()
            && let Err(error) = Writer::close(&self.0)
        {
            tracing::warn!("cannot close {}: {error}", self.0.context.location);
        }
    }
}

impl Store {
    /// Opens the branch `main` of the store in a folder or at a URL, and creates it if need be.
    ///
    /// # Errors
    ///
    /// [`Error::NotAStore`] if the place holds anything else, and [`Error::NewerFormat`] if a later
    /// release wrote the store. Either is left untouched.
    pub fn open(location: impl AsRef<Path>) -> Result<Self> {
        Options::new().open(location)
    }

    /// Creates a store that lives in memory, until its last handle and view are dropped.
    pub fn memory() -> Result<Self> {
        Options::new().open_backend(Arc::new(MemoryBackend::new()))
    }

    /// The default options, to change before opening a store.
    pub fn options() -> Options {
        Options::new()
    }

    fn new(engine: Arc<Engine>) -> Self {
        Self { shared: Arc::new(Shared(engine)), branch: MAIN.into() }
    }

    fn engine(&self) -> &Arc<Engine> {
        &self.shared.0
    }

    fn ledger(&self) -> Result<Arc<Ledger>> {
        self.engine().ledger()
    }

    fn writer(&self) -> Result<Writer> {
        Writer::begin(self.engine())
    }

    /// Does work that may commit, and then the upkeep that it has made due, in one turn.
    fn writing<T>(&self, work: impl FnOnce(&mut Writer) -> Result<T>) -> Result<T> {
        let mut writer = self.writer()?;
        let result = work(&mut writer)?;
        crate::upkeep::compact_if_due(&mut writer).map(|()| result)
    }

    fn resolve(&self, ledger: &Ledger, revision: impl Into<Revision>) -> Result<Arc<CommitInfo>> {
        revision.into().resolve(ledger, &self.branch)
    }

    /// The store's path or URL.
    pub fn location(&self) -> &str {
        &self.engine().context.location
    }

    /// A view of the branch's latest commit, by any thread or process. It never waits for a writer.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchBranch`] if the branch has been deleted.
    pub fn read(&self) -> Result<View> {
        let (lease, ledger) = (self.engine().context.shelf.lease(), self.ledger()?);
        View::of(lease, &ledger, ledger.head(&self.branch)?)
    }

    /// A view of any revision.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownRevision`], [`Error::AmbiguousRevision`] or [`Error::NoSuchAncestor`] if it
    /// names no single commit, and [`Error::Pruned`] if it leads into pruned history. The same goes
    /// for every call that takes a revision.
    pub fn at(&self, revision: impl Into<Revision>) -> Result<View> {
        let (lease, ledger) = (self.engine().context.shelf.lease(), self.ledger()?);
        View::of(lease, &ledger, self.resolve(&ledger, revision)?.id)
    }

    /// Starts a transaction, once other writers have finished.
    ///
    /// # Errors
    ///
    /// [`Error::LockTimeout`] if that takes too long, and [`Error::AlreadyWriting`] if this thread
    /// has one open already.
    pub fn write(&self) -> Result<Transaction> {
        Transaction::begin(self.clone())
    }

    /// Runs `work` in a transaction and commits it.
    ///
    /// On a backend without locks another writer may commit first. Then `work` runs again, until the
    /// [lock timeout](Options::lock_timeout). If it fails, nothing is committed.
    ///
    /// # Errors
    ///
    /// Those of [`write`](Self::write), `work` and [`Transaction::commit`]. To give up with an
    /// error of another type, use [`try_transact`](Self::try_transact).
    pub fn transact<T>(
        &self,
        message: impl AsRef<str>,
        work: impl FnMut(&mut Transaction) -> Result<T>,
    ) -> Result<T> {
        self.try_transact(message, work)
    }

    /// The commit that a revision names.
    pub fn find_commit(&self, revision: impl Into<Revision>) -> Result<Commit> {
        Ok(Commit::of(&*self.resolve(&*self.ledger()?, revision)?))
    }

    /// A revision and its ancestors, back to the empty first commit or to where history was pruned.
    pub fn log(&self, revision: impl Into<Revision>) -> Result<Log> {
        let ledger = self.ledger()?;
        let head = self.resolve(&ledger, revision)?.id;
        Log::new(ledger, [head])
    }

    /// The commits of every branch and tag.
    pub fn log_all(&self) -> Result<Log> {
        let ledger = self.ledger()?;
        Log::new(Arc::clone(&ledger), ledger.refs()?.iter().map(|(_, _, target)| target))
    }

    /// What has been worked around since the store was opened, such as a torn tail. Each warning
    /// also goes to [`tracing`].
    pub fn warnings(&self) -> Vec<String> {
        self.engine().context.warnings()
    }

    /// Does what dropping the last handle does, and reports any failure: it syncs
    /// [unsynced](Durability::Unsynced) commits, and saves a checkpoint if that speeds up opening.
    pub fn close(self) -> Result<()> {
        Writer::close(self.engine())
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store")
            .field("location", &self.location())
            .field("branch", &self.branch)
            .finish()
    }
}
