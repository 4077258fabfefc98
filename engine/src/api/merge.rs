//! Joining the work of branches and of clones.

use super::Store;
use crate::history::{self, CommitId, Merge, Resolver, Revision, Transfer};
use crate::storage::error::Result;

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
        to.writing(|writer| history::push(writer, &*self.ledger()?, &self.branch))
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
        self.writing(|writer| history::pull(writer, &*from.ledger()?, &self.branch, &mut resolver))
    }

    /// Copies a revision of a clone and its ancestors here, and moves no branch. The commit can
    /// then be read, compared, merged or branched from.
    pub fn fetch(&self, from: &Self, revision: impl Into<Revision>) -> Result<CommitId> {
        let source = from.ledger()?;
        let head = from.resolve(&source, revision)?.id;
        self.writing(|writer| history::fetch(writer, &source, head)).map(|_| CommitId(head))
    }
}
