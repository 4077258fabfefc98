//! How to open a store.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::Store;
use crate::backend::{self, Backend};
use crate::storage::context::{Context, Settings};
use crate::storage::engine::Engine;
use crate::storage::error::{Error, Result};
use crate::storage::log::Format;
use crate::storage::segment::IdHasher;
use crate::types::migration::Migrations;

/// When commits reach the disk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Durability {
    /// Before `commit` returns.
    #[default]
    Synced,
    /// At the next checkpoint or on closing. A power cut may lose the latest commits, but each is
    /// lost whole, and only with all that follow it.
    Unsynced,
}

/// How to open a store. None of these is stored, so each program may choose its own.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// let store = pipbag::Store::options().author("importer").cache_size(64 << 20).open(&folder)?;
/// # Ok::<(), pipbag::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    settings: Settings,
    create: bool,
    hasher: IdHasher,
}

impl Options {
    /// The defaults, which each method states.
    pub fn new() -> Self {
        let settings = Settings {
            read_only: false,
            is_synced: true,
            cache_size: 256 << 20,
            lock_timeout: Duration::from_secs(60),
            author: None,
            checkpoint_after: 4 << 20,
            log_size: 1 << 30,
            transaction_memory: 256 << 20,
            retention: None,
            format: None,
            is_plain: None,
            migrations: Migrations::new(),
        };
        Self { settings, create: true, hasher: IdHasher { bits: 64 } }
    }

    /// Whether to create a store where there is none. The default is to.
    pub fn create(self, create: bool) -> Self {
        Self { create, ..self }
    }

    /// Whether to refuse all writes, creation included. Reading never needs the right to write.
    pub fn read_only(mut self, read_only: bool) -> Self {
        self.settings.read_only = read_only;
        self
    }

    /// When commits reach the disk. The default is [`Durability::Synced`].
    pub fn durability(mut self, durability: Durability) -> Self {
        self.settings.is_synced = durability == Durability::Synced;
        self
    }

    /// How many bytes of blocks to keep in memory. The default is 256 MiB.
    pub fn cache_size(mut self, bytes: u64) -> Self {
        self.settings.cache_size = bytes;
        self
    }

    /// How long to wait for other writers, or to keep racing them. The default is a minute.
    pub fn lock_timeout(mut self, timeout: Duration) -> Self {
        self.settings.lock_timeout = timeout;
        self
    }

    /// Who to name in commits. The default is nobody.
    pub fn author(mut self, author: impl Into<String>) -> Self {
        self.settings.author = Some(author.into());
        self
    }

    /// How much log may need replaying to read a revision. The default is 4 MiB, where a record
    /// counts as at least 512 bytes and a commit as 4 KiB more (256 KiB on a remote backend).
    pub fn checkpoint_after(mut self, bytes: u64) -> Self {
        self.settings.checkpoint_after = bytes.max(1);
        self
    }

    /// The size at which a log file is followed by a new one. The default is 1 GiB.
    pub fn log_size(mut self, bytes: u64) -> Self {
        self.settings.log_size = bytes;
        self
    }

    /// How many bytes of records a transaction holds before it moves them to a temporary file. It
    /// needs about twice this much memory. The default is 256 MiB.
    pub fn transaction_memory(mut self, bytes: u64) -> Self {
        self.settings.transaction_memory = bytes;
        self
    }

    /// How long files that compaction has replaced are left for readers on other machines. The
    /// default is an hour on a remote backend. Elsewhere it is no time, as open files stay readable.
    ///
    /// A remote view can be read for at least half this time. Give all machines the same value.
    pub fn retention(mut self, retention: Duration) -> Self {
        self.settings.retention = Some(retention);
        self
    }

    /// The format of a store or clone that these options make. By default a new store has the
    /// latest, and a clone that of its source. A store that exists keeps its own until you
    /// [upgrade](Store::upgrade) it.
    pub fn format(mut self, format: Format) -> Self {
        self.settings.format = Some(format);
        self
    }

    /// Whether a store, clone or [upgrade](Store::upgrade) that these options make is a plain Pippin
    /// repository, which other programs can replay. Its log is then not compressed, and has each
    /// version of a record in full.
    ///
    /// By default only [`Format::V1`] is plain, and a clone of a plain [`Format::V2`] store. So a
    /// clone with this option exports a whole history.
    pub fn plain_log(mut self, is_plain: bool) -> Self {
        self.settings.is_plain = Some(is_plain);
        self
    }

    /// The program's migrations. Opening runs those that `main` has not had, unless the store is
    /// read-only, and every merge, pull and revert uses them for records that have missed one.
    pub fn migrations(mut self, migrations: Migrations) -> Self {
        self.settings.migrations = migrations;
        self
    }

    /// Narrows the element ids of a new store, so that tests can make keys collide.
    #[doc(hidden)]
    pub fn id_bits(self, bits: u8) -> Self {
        Self { hasher: IdHasher { bits: bits.min(64) }, ..self }
    }

    /// Opens the store in a folder or at a URL.
    ///
    /// # Errors
    ///
    /// Those of [`Store::open`], and [`Error::NoStore`] if there is none and these options forbid
    /// making one.
    pub fn open(&self, location: impl AsRef<Path>) -> Result<Store> {
        self.open_backend(backend_at(location.as_ref())?)
    }

    /// Opens the store on any backend.
    pub fn open_backend(&self, backend: Arc<dyn Backend>) -> Result<Store> {
        let create = (self.create && !self.settings.read_only).then_some(self.hasher);
        let store = Store::new(Engine::open(self.context(backend), create)?);
        if !self.settings.read_only {
            store.migrate()?;
        }
        Ok(store)
    }

    pub(super) fn context(&self, backend: Arc<dyn Backend>) -> Arc<Context> {
        Context::new(backend, self.settings.clone())
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

pub(super) fn backend_at(location: &Path) -> Result<Arc<dyn Backend>> {
    backend::from_location(location)
        .map_err(|error| Error::io("open", location.display().to_string(), error))
}
