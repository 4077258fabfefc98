//! Joining the work of branches and of clones.

use super::Store;
use crate::history::{self, CommitId, Merge, Resolver, Revision, Source, Transfer};
use crate::storage::error::Result;
use crate::upkeep;

/// How often to start again when a prune removes the files that commits are being read from.
const ATTEMPTS: usize = 8;

impl Store {
    /// Merges a revision into this branch.
    ///
    /// Edits to different records, or to different fields of one, merge by themselves.
    ///
    /// # Errors
    ///
    /// [`Error::Conflicts`](crate::Error::Conflicts) lists what does not, and nothing is changed.
    /// [`Error::Pruned`](crate::Error::Pruned) if the common ancestor is gone.
    pub fn merge(&self, revision: impl Into<Revision>) -> Result<Merge> {
        self.merge_with(revision, Resolver::new())
    }

    /// Like [`merge`](Self::merge), and lets `resolver` decide the conflicts.
    pub fn merge_with(
        &self,
        revision: impl Into<Revision>,
        mut resolver: Resolver,
    ) -> Result<Merge> {
        let revision = revision.into();
        let message = format!("Merge {revision} into {}", self.branch);
        self.writing(|writer| {
            writer.racing(|writer| {
                let theirs = self.resolve(&writer.ledger, &revision)?;
                history::merge(writer, &self.branch, &theirs, &message, &mut resolver)
            })
        })
    }

    /// Commits the opposite of what a commit did to its first parent, and returns the new head.
    ///
    /// Later changes are kept. Where they touch the same fields, that is a conflict, in which
    /// "theirs" is the record as it was before the commit.
    ///
    /// # Errors
    ///
    /// [`Error::Conflicts`](crate::Error::Conflicts), after which nothing has changed.
    pub fn revert(&self, revision: impl Into<Revision>) -> Result<CommitId> {
        self.revert_with(revision, Resolver::new())
    }

    /// Like [`revert`](Self::revert), and lets `resolver` decide the conflicts.
    pub fn revert_with(
        &self,
        revision: impl Into<Revision>,
        mut resolver: Resolver,
    ) -> Result<CommitId> {
        self.writing(|writer| {
            let commit = self.resolve(&writer.ledger, revision)?;
            writer.racing(|writer| {
                history::revert(writer, &self.branch, &commit, &mut resolver).map(CommitId)
            })
        })
    }

    /// Sends this branch's commits, and their tags, to the branch of the same name in a clone.
    ///
    /// # Errors
    ///
    /// [`Error::Diverged`](crate::Error::Diverged) if that branch has commits that this one lacks,
    /// and [`Error::Unrelated`](crate::Error::Unrelated) if the other store is not a clone.
    pub fn push(&self, to: &Self) -> Result<Transfer> {
        to.writing(|writer| self.as_source(|source| history::push(writer, source, &self.branch)))
    }

    /// Fetches the branch of this name from a clone, with its tags, and merges it.
    ///
    /// # Errors
    ///
    /// [`Error::Unrelated`](crate::Error::Unrelated) if the other store is not a clone, and those of
    /// [`merge`](Self::merge). After conflicts, the commits need not be fetched again.
    ///
    /// # Examples
    ///
    /// ```
    /// # use pipbag::{Bag, Record, Store};
    /// # #[derive(Bag, Record, Debug, PartialEq)]
    /// # struct Stock { #[record(key)] item: String, #[record(index)] count: u32 }
    /// # let stock = |item: &str, count| Stock { item: item.into(), count };
    /// # let store = Store::memory()?;
    /// # let folder = tempfile::tempdir().unwrap();
    /// let laptop = Store::options().clone_store(&store, &folder)?;
    /// laptop.transact("Take in nails", |tx| tx.put(&stock("nails", 40)))?;
    /// store.transact("Take in glue", |tx| tx.put(&stock("glue", 2)))?;
    /// laptop.pull(&store)?;
    /// laptop.push(&store)?;
    /// assert_eq!(store.read()?.len::<Stock>()?, 2);
    /// # Ok::<(), pipbag::Error>(())
    /// ```
    pub fn pull(&self, from: &Self) -> Result<Transfer> {
        self.pull_with(from, Resolver::new())
    }

    /// Like [`pull`](Self::pull), and lets `resolver` decide the conflicts.
    pub fn pull_with(&self, from: &Self, mut resolver: Resolver) -> Result<Transfer> {
        self.pull_into(from, (&self.branch, false), &mut resolver)
    }

    /// Like [`pull_with`](Self::pull_with), for any branch. One that is new here is created.
    pub fn pull_branch(
        &self,
        from: &Self,
        branch: &str,
        mut resolver: Resolver,
    ) -> Result<Transfer> {
        self.pull_into(from, (branch, true), &mut resolver)
    }

    fn pull_into(
        &self,
        from: &Self,
        branch: (&str, bool),
        resolver: &mut Resolver,
    ) -> Result<Transfer> {
        self.writing(|writer| {
            from.as_source(|source| history::pull(writer, source, branch, resolver))
        })
    }

    /// Copies a revision of a clone and its ancestors here, and moves no branch. The commit can
    /// then be read, compared, merged or branched from.
    pub fn fetch(&self, from: &Self, revision: impl Into<Revision>) -> Result<CommitId> {
        let revision = revision.into();
        from.as_source(|source| {
            let head = from.resolve(source.ledger, &revision)?.id;
            self.writing(|writer| writer.racing(|writer| history::fetch(writer, source, head)))?;
            Ok(CommitId(head))
        })
    }

    /// Lets `read` copy from this store, which others may prune meanwhile.
    pub(super) fn as_source<T>(&self, mut read: impl FnMut(Source) -> Result<T>) -> Result<T> {
        let mut attempt = 0;
        loop {
            let ledger = self.ledger()?;
            attempt += 1;
            // Files that are open stay readable, so a second attempt seldom needs a third.
            let pinned = if attempt > 1 { ledger.open_logs() } else { Ok(()) };
            match pinned.and_then(|()| read(Source { ledger: &ledger, fill_gap: upkeep::fill_gap }))
            {
                Err(error) if error.is_vanished() && attempt < ATTEMPTS => {}
                result => return result,
            }
        }
    }
}
