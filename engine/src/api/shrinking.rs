//! Checkpoints, compaction and pruning.

use super::Store;
use crate::history::Revision;
use crate::storage::error::Result;
use crate::storage::writer::Writer;
use crate::upkeep;

/// What compacting or pruning did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compaction {
    /// The size of the files that were in use before.
    pub bytes_before: u64,
    /// The size of those in use now. The others go after the [retention](crate::Options::retention).
    pub bytes_after: u64,
    /// How many commits were pruned.
    pub commits_dropped: u64,
}

impl Store {
    /// Saves the head of this branch to the snapshot now. That happens by itself as needed.
    pub fn checkpoint(&self) -> Result<()> {
        self.writer()?.racing(|writer| writer.checkpoint(&[writer.ledger.head(&self.branch)?]))
    }

    /// Rewrites the snapshot without what merges have replaced. All history is kept, and open views
    /// stay valid.
    ///
    /// The head of each branch is saved first, so a store with nothing to reclaim can grow.
    pub fn compact(&self) -> Result<Compaction> {
        self.rewrite(|writer| upkeep::compact(writer).map(|()| 0))
    }

    /// Drops the history before a revision, and the commits that no branch or tag leads to.
    ///
    /// Branches and tags keep their records, however old, and open views stay valid. Of a dropped
    /// ancestor the id and parents stay, so clones can still sync. A merge whose common ancestor has
    /// no records left in either store fails with [`Error::Pruned`](crate::Error::Pruned).
    pub fn prune(&self, before: impl Into<Revision>) -> Result<Compaction> {
        let first = self.resolve(&*self.ledger()?, before)?;
        self.rewrite(|writer| upkeep::prune(writer, Some(&first)))
    }

    /// Drops only the commits that no branch or tag leads to.
    pub fn prune_unreachable(&self) -> Result<Compaction> {
        self.rewrite(|writer| upkeep::prune(writer, None))
    }

    fn rewrite(&self, work: impl FnMut(&mut Writer) -> Result<u64>) -> Result<Compaction> {
        let size = || self.files().map(|files| files.iter().map(|(_, size)| size).sum());
        let mut writer = self.writer()?;
        let (bytes_before, commits_dropped) = (size()?, writer.racing(work)?);
        Ok(Compaction { bytes_before, bytes_after: size()?, commits_dropped })
    }
}
