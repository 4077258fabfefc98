//! Waiting for commits.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Store;
use super::compare::part_in;
use crate::backend::Backend;
use crate::history::{Commit, Differences, Scope};
use crate::storage::engine::Engine;
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;
use crate::types::codec::Record;
use crate::types::schema;

/// How often to look for other processes' commits. Those of this one are noticed at once.
const POLL: Duration = Duration::from_millis(25);
const REMOTE_POLL: Duration = Duration::from_secs(1);

/// The commits that change one table of a branch, oldest first. Made by [`Store::watch`].
///
/// As an iterator, it waits for the next. It reads the history rather than a queue, so it misses
/// nothing, costs writers nothing, and may itself write. It follows first parents, so what another
/// branch changed appears at the merge.
///
/// ```
/// # use pipbag::{Bag, Record, Store};
/// # #[derive(Bag, Record, Debug, PartialEq)]
/// # struct Stock { #[record(key)] item: String, #[record(index)] count: u32 }
/// # let stock = |item: &str, count| Stock { item: item.into(), count };
/// # let store = Store::memory()?;
/// let mut watcher = store.watch::<Stock>()?;
/// store.transact("Take in nails", |tx| tx.put(&stock("nails", 40)))?;
/// assert_eq!(watcher.try_next()?.unwrap().message, "Take in nails");
/// assert_eq!(watcher.try_next()?, None);
/// # Ok::<(), pipbag::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Watcher {
    engine: Arc<Engine>,
    branch: Arc<str>,
    table: String,
    /// The last commit that has been looked at.
    seen: Arc<CommitInfo>,
    /// The commits that follow it, the newest first.
    unseen: Vec<Arc<CommitInfo>>,
}

impl Store {
    /// Watches this branch for commits, by any process, that change the table of `T`.
    pub fn watch<T: Record>(&self) -> Result<Watcher> {
        self.watch_untyped(T::schema()?.table())
    }

    /// Like [`watch`](Self::watch), for the table with this name. It need not exist yet.
    pub fn watch_untyped(&self, table: &str) -> Result<Watcher> {
        let ledger = self.ledger()?;
        Ok(Watcher {
            engine: Arc::clone(self.engine()),
            branch: Arc::clone(&self.branch),
            table: table.into(),
            seen: ledger.commit(ledger.head(&self.branch)?)?,
            unseen: Vec::new(),
        })
    }
}

impl Watcher {
    /// The next commit, if there has been one.
    pub fn try_next(&mut self) -> Result<Option<Commit>> {
        self.next_timeout(Duration::ZERO)
    }

    /// The next commit, or `None` if there is none within `timeout`.
    pub fn next_timeout(&mut self, timeout: Duration) -> Result<Option<Commit>> {
        let poll = if self.engine.context.backend.is_remote() { REMOTE_POLL } else { POLL };
        let start = Instant::now();
        loop {
            let ledger = self.engine.ledger()?;
            let found = self.look(&ledger)?;
            let left = timeout.saturating_sub(start.elapsed());
            if found.is_some() || left.is_zero() {
                return Ok(found);
            }
            self.engine.wait_for_change(&ledger, left.min(poll));
        }
    }

    fn look(&mut self, ledger: &Ledger) -> Result<Option<Commit>> {
        loop {
            if self.unseen.is_empty() {
                self.unseen = self.since_seen(ledger)?;
            }
            let Some(next) = self.unseen.last() else { return Ok(None) };
            // Once a commit is pruned, what it changed cannot be told apart from what followed.
            let is_reported = match (ledger.find(self.seen.id)?, ledger.find(next.id)?) {
                (Some(seen), Some(next)) => {
                    let scope = Scope::Table(schema::table_id(&self.table));
                    let changes = Differences::new(ledger, &seen, &next, scope)?;
                    let is_ours = |change| part_in(&self.table, change);
                    let mut ours = changes.filter_map(|change| change.map(is_ours).transpose());
                    ours.next().transpose()?.is_some()
                }
                (_, next) => next.is_some(),
            };
            self.seen = Arc::clone(next);
            self.unseen.pop();
            if is_reported {
                return Ok(Some(Commit::of(&self.seen)));
            }
        }
    }

    fn since_seen(&self, ledger: &Ledger) -> Result<Vec<Arc<CommitInfo>>> {
        let head = ledger.commit(ledger.head(&self.branch)?)?;
        let mut unseen = Vec::from_iter(Some(head).filter(|head| head.id != self.seen.id));
        while let Some(child) = unseen.last()
            && let Some(parent) = child.base().filter(|_| !child.parents.contains(&self.seen.id))
            && let Some(parent) =
                ledger.parent(child, parent)?.filter(|p| p.number > self.seen.number)
        {
            unseen.push(parent);
        }
        Ok(unseen)
    }
}

impl Iterator for Watcher {
    type Item = Result<Commit>;

    fn next(&mut self) -> Option<Result<Commit>> {
        self.next_timeout(Duration::MAX).transpose()
    }
}
