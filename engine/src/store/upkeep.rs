//! Work on a whole store.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::options::backend_at;
use super::{Options, Ref, Store};
use crate::backend::Backend;
use crate::codec::ByteRange;
use crate::error::Result;
use crate::history::{CommitId, Revision};
use crate::ledger::Writer;
use crate::log::{Name, RefKind};
use crate::upkeep::{self, Repair, Verification};

/// What compacting or pruning did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compaction {
    /// The size of the files that were in use before.
    pub bytes_before: u64,
    /// The size of those in use now. The others go after the [retention](Options::retention).
    pub bytes_after: u64,
    /// How many commits were pruned.
    pub commits_dropped: u64,
}

/// The size of a store.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Every commit, whether or not a branch leads to it, and the empty first one too.
    pub commits: u64,
    /// How many branches there are.
    pub branches: u64,
    /// How many tags there are.
    pub tags: u64,
    /// How many segments a read of this branch may have to look in.
    pub layers: u64,
    /// The name and size of each file in use.
    pub files: Vec<(String, u64)>,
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
        self.rewrite(|writer| writer.compact().map(|()| 0))
    }

    /// Drops the history before a revision, and the commits that no branch or tag leads to.
    ///
    /// Branches and tags keep their records, however old. The other commits keep their ids, so
    /// clones can still sync, and open views stay valid. A merge, pull or push that needs a dropped
    /// commit fails with [`Error::Pruned`](crate::Error::Pruned) and changes no branch.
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

    /// Reads the whole store, on all cores, and checks every checksum and state sum, and the
    /// snapshots and their indexes against the log. Others may write meanwhile.
    ///
    /// # Errors
    ///
    /// Only if the check itself cannot be done. Damage is in the [`Verification`].
    pub fn verify(&self) -> Result<Verification> {
        upkeep::verify(&self.engine().context)
    }

    /// Counts commits, branches and bytes.
    pub fn stats(&self) -> Result<Stats> {
        let ledger = self.ledger()?;
        Ok(Stats {
            commits: ledger.commits(&ByteRange::default())?.len() as u64,
            branches: ledger.refs()?.of(RefKind::Branch).len() as u64,
            tags: ledger.refs()?.of(RefKind::Tag).len() as u64,
            layers: ledger.state(ledger.head(&self.branch)?)?.stack.layers.len() as u64,
            files: self.files()?,
        })
    }

    fn files(&self) -> Result<Vec<(String, u64)>> {
        let (context, mut files) = (&self.engine().context, Vec::new());
        let listing = context.list()?;
        let generation = listing.current().unwrap_or_default();
        let newest = listing.snapshots(generation).max();
        let is_replaced =
            |name: &Name| matches!(name, Name::Snapshot(_, number) if Some(*number) != newest);
        for name in listing
            .names
            .iter()
            .filter(|name| name.generation() == generation && !is_replaced(name))
        {
            match name.open(&context.backend).and_then(|file| file.size()) {
                Err(error) if error.is_vanished() => {}
                size => files.push((name.to_string(), size?)),
            }
        }
        Ok(files)
    }

    /// Brings in another program's Pippin repository, with its history, and returns a branch for
    /// each of its tips. The newest becomes this branch, if that has no commits yet.
    ///
    /// The elements go to the table `elements`, with the fields `id` and `data`.
    pub fn import_pippin(&self, folder: impl AsRef<Path>) -> Result<Vec<Ref>> {
        let tips = upkeep::import(&mut self.writer()?, &self.branch, folder.as_ref())?;
        Ok(tips.into_iter().map(|(name, id)| Ref { name, commit: CommitId(id) }).collect())
    }

    /// Writes a revision as a Pippin snapshot in a folder, and returns the file's path.
    ///
    /// A revision that holds only imported elements gives those back, with their ids.
    ///
    /// # Errors
    ///
    /// [`Error::Io`](crate::Error::Io) if the folder holds Pippin files already, as that of a store
    /// does.
    pub fn export_pippin(
        &self,
        revision: impl Into<Revision>,
        folder: impl AsRef<Path>,
    ) -> Result<PathBuf> {
        let ledger = self.ledger()?;
        upkeep::export(&ledger, &*self.resolve(&ledger, revision)?, folder.as_ref())
    }
}

impl Options {
    /// Copies a store's branches, tags and history to an empty place, and opens the copy.
    ///
    /// Every commit is verified on the way. Others may write to the source meanwhile, so this is
    /// the way to make a backup.
    ///
    /// # Errors
    ///
    /// [`Error::StoreExists`](crate::Error::StoreExists) or
    /// [`Error::NotAStore`](crate::Error::NotAStore) if the place is not empty.
    pub fn clone_store(&self, source: &Store, location: impl AsRef<Path>) -> Result<Store> {
        self.clone_into_backend(source, backend_at(location.as_ref())?)
    }

    /// Like [`clone_store`](Self::clone_store), onto any backend.
    pub fn clone_into_backend(&self, source: &Store, backend: Arc<dyn Backend>) -> Result<Store> {
        upkeep::clone(&self.context(Arc::clone(&backend)), &*source.ledger()?)?;
        self.open_backend(backend)
    }

    /// Makes a store sound, even one that no longer opens.
    ///
    /// It rebuilds snapshots from the log, and takes from snapshots what a damaged log has lost.
    /// Damaged files are kept under other names, and the result says what is gone.
    pub fn repair(&self, location: impl AsRef<Path>) -> Result<Repair> {
        self.repair_backend(backend_at(location.as_ref())?)
    }

    /// Like [`repair`](Self::repair), on any backend.
    pub fn repair_backend(&self, backend: Arc<dyn Backend>) -> Result<Repair> {
        upkeep::repair(&self.context(backend))
    }
}
