//! What every part of an open store shares.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use crate::backend::environment;
use crate::backend::{Backend, Guarded};
use crate::storage::blob::Shelf;
use crate::storage::error::{Error, Result};
use crate::storage::log::{Entry, Format, Listing};
use crate::storage::segment::{Cache, Stack};
use crate::storage::state::{Spill, needs_format_2};
use crate::types::migration::Migrations;

/// What replaying a change costs at least, and a commit besides, in bytes of log that take as long.
const CHANGE_WEIGHT: u64 = 512;
const COMMIT_WEIGHT: u64 = 4 << 10;
const REMOTE_COMMIT_WEIGHT: u64 = 256 << 10;

/// Other machines cannot keep a removed file open, so they get this long to finish with it.
const REMOTE_RETENTION: Duration = Duration::from_secs(3600);
const MAX_WARNINGS: usize = 100;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub read_only: bool,
    pub is_synced: bool,
    pub cache_size: u64,
    pub lock_timeout: Duration,
    pub author: Option<String>,
    pub checkpoint_after: u64,
    pub log_size: u64,
    pub transaction_memory: u64,
    pub retention: Option<Duration>,
    /// The format of a store that is made, if the caller has chosen one.
    pub format: Option<Format>,
    /// Whether a log that is begun stays plain in format 2, if the caller has said.
    pub is_plain: Option<bool>,
    pub migrations: Migrations,
}

#[derive(Debug)]
pub(crate) struct Context {
    pub backend: Guarded,
    pub location: String,
    pub settings: Settings,
    pub cache: Arc<Cache>,
    pub spill: Arc<Spill>,
    pub shelf: Arc<Shelf>,
    warnings: Arc<Mutex<Vec<String>>>,
}

impl Context {
    pub fn new(backend: Arc<dyn Backend>, settings: Settings) -> Arc<Self> {
        Self::assemble(Guarded::new(backend, settings.read_only), settings, Arc::default())
    }

    /// The same store, with nothing cached.
    pub fn uncached(&self) -> Arc<Self> {
        Self::assemble(self.backend.clone(), self.settings.clone(), Arc::clone(&self.warnings))
    }

    fn assemble(
        backend: Guarded,
        settings: Settings,
        warnings: Arc<Mutex<Vec<String>>>,
    ) -> Arc<Self> {
        let (cache, limit) = (Cache::new(settings.cache_size), settings.transaction_memory);
        let spill = Spill { backend: Arc::new(backend.clone()), cache: Arc::clone(&cache), limit };
        let (location, shelf) = (backend.location(), Shelf::new(Arc::new(backend.clone())));
        Arc::new(Self { backend, location, settings, cache, spill: spill.into(), shelf, warnings })
    }

    pub fn list(&self) -> Result<Listing> {
        Listing::of(&self.backend)
    }

    pub fn check_writable(&self) -> Result<()> {
        match self.backend.failure() {
            _ if self.settings.read_only => Err(Error::ReadOnly),
            Some(cause) => Err(Error::Poisoned { cause }),
            None => Ok(()),
        }
    }

    /// Fails unless a store of this format can hold these rows.
    pub fn check_format(&self, format: Format, rows: &Stack) -> Result<()> {
        match (format == Format::V1).then(|| needs_format_2(rows)).transpose()?.flatten() {
            Some(what) => Err(self.needs_upgrade(what)),
            None => Ok(()),
        }
    }

    pub fn needs_upgrade(&self, what: impl Into<String>) -> Error {
        Error::NeedsUpgrade { location: self.location.clone(), what: what.into() }
    }

    pub fn warn(&self, warning: String) {
        let mut warnings = self.warnings.lock();
        if warnings.len() < MAX_WARNINGS && !warnings.contains(&warning) {
            tracing::warn!("{warning}");
            warnings.push(warning);
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.lock().clone()
    }

    /// The cost of replaying an entry, to be set against [`Settings::checkpoint_after`].
    pub fn weight(&self, entry: &Entry) -> u64 {
        let fixed = if self.backend.is_remote() { REMOTE_COMMIT_WEIGHT } else { COMMIT_WEIGHT };
        entry.plain_len.max(entry.place.changes.saturating_mul(CHANGE_WEIGHT)).saturating_add(fixed)
    }

    pub fn is_due(&self, weight: u64) -> bool {
        weight >= self.settings.checkpoint_after
    }

    /// Whether files that were superseded at this time may be removed.
    pub fn has_expired(&self, superseded: i64) -> bool {
        age(superseded) >= self.retention()
    }

    /// Whether a file that was the newest at this time could soon be removed from under us.
    pub fn may_expire_soon(&self, was_newest: i64) -> bool {
        self.backend.is_remote() && age(was_newest) >= self.retention() / 2
    }

    fn retention(&self) -> Duration {
        let usual = if self.backend.is_remote() { REMOTE_RETENTION } else { Duration::ZERO };
        self.settings.retention.unwrap_or(usual)
    }
}

fn age(time: i64) -> Duration {
    Duration::from_secs(environment::unix_time().saturating_sub(time).max(0) as u64)
}
