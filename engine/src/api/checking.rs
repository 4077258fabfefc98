//! Measuring, verifying and repairing a store.

use std::path::Path;
use std::sync::Arc;

use super::options::backend_at;
use super::{Options, Store};
use crate::backend::Backend;
use crate::storage::error::Result;
use crate::storage::log::{Name, RefKind};
use crate::types::codec::ByteRange;
use crate::upkeep::{self, Repair, Verification};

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

    pub(super) fn files(&self) -> Result<Vec<(String, u64)>> {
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
        files.extend(self.engine().last_seen().generation.pack_sizes(&listing)?);
        Ok(files)
    }
}

impl Options {
    /// Makes a store sound, even one that no longer opens.
    ///
    /// It rebuilds snapshots from the log, and takes from snapshots what a damaged log has lost.
    /// Damaged files are kept under other names, and the result says what is gone.
    pub fn repair(&self, location: impl AsRef<Path>) -> Result<Repair> {
        self.repair_backend(backend_at(location.as_ref())?)
    }

    /// Like [`repair`](Self::repair), on any backend.
    pub fn repair_backend(&self, backend: Arc<dyn Backend>) -> Result<Repair> {
        upkeep::repair(&self.context(backend), None)
    }

    /// Like [`repair`](Self::repair), and takes from a clone each commit that would be lost. That
    /// is the only cure for damage to a large record, which a store keeps once.
    ///
    /// The clone is only read, and no branch moves on to commits that only the clone has had.
    ///
    /// # Errors
    ///
    /// [`Error::Unrelated`](crate::Error::Unrelated) if it is a clone of another store.
    pub fn repair_from(&self, location: impl AsRef<Path>, clone: &Store) -> Result<Repair> {
        self.repair_backend_from(backend_at(location.as_ref())?, clone)
    }

    /// Like [`repair_from`](Self::repair_from), on any backend.
    pub fn repair_backend_from(&self, backend: Arc<dyn Backend>, clone: &Store) -> Result<Repair> {
        let context = self.context(backend);
        clone.as_source(|clone| upkeep::repair(&context, Some(clone.ledger)))
    }
}
