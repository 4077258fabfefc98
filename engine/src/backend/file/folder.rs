//! The store's folder, and when its entries must be made durable.

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, OnceLock};

use super::access::Access;
use super::disk::{Descriptor, Dir, Disk, Mode, Status};

/// The first folder that was found or made at a path. From then on the path does not matter.
///
/// A name may be visible but not durable, if its creator was killed before it synced the folder.
/// So every name that this process sees or makes counts as a sighting, and the folder is synced
/// between a sighting and the next change that could depend on it.
#[derive(Debug)]
pub(super) struct Folder {
    disk: Arc<dyn Disk>,
    path: PathBuf,
    dir: OnceLock<Box<dyn Dir>>,
    sightings: AtomicU64,
    synced_sightings: AtomicU64,
    ancestors_synced: AtomicBool,
}

impl Folder {
    pub(super) fn new(disk: Arc<dyn Disk>, path: PathBuf) -> Self {
        Self {
            disk,
            path,
            dir: OnceLock::new(),
            sightings: AtomicU64::new(0),
            synced_sightings: AtomicU64::new(0),
            ancestors_synced: AtomicBool::new(false),
        }
    }

    pub(super) fn dir(&self) -> io::Result<&dyn Dir> {
        if let Some(dir) = self.dir.get() {
            return Ok(&**dir);
        }
        let opened = self.disk.open_dir(&self.path)?;
        Ok(&**self.dir.get_or_init(|| opened))
    }

    /// Makes the folder, unless there has been one. A folder that was deleted stays deleted.
    fn dir_or_new(&self) -> io::Result<&dyn Dir> {
        match self.dir() {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            result => return result,
        }
        self.disk.create_dir_all(&self.path).map_err(|error| match error.kind() {
            // Something else has the folder's name, which must not pass for a lost race.
            ErrorKind::AlreadyExists => ErrorKind::NotADirectory.into(),
            _ => error,
        })?;
        self.dir()
    }

    fn has_moved(&self) -> bool {
        self.dir.get().is_some_and(|dir| !dir.is_at(&self.path))
    }

    /// Whatever has the path now, if this folder has left it.
    pub(super) fn successor(&self) -> Option<Self> {
        self.has_moved().then(|| Self::new(Arc::clone(&self.disk), self.path.clone()))
    }

    pub(super) fn scratch_dir(&self) -> PathBuf {
        if self.has_moved() { std::env::temp_dir() } else { self.disk.scratch_dir(&self.path) }
    }

    pub(super) fn is_on_network(&self) -> bool {
        self.dir.get().is_some_and(|dir| dir.is_on_network())
    }

    /// Every entry, housekeeping included.
    pub(super) fn names(&self) -> io::Result<Vec<String>> {
        let names = unless_gone(self.dir().and_then(Dir::names))?.unwrap_or_default();
        Ok(names.iter().map(|name| name.to_string_lossy().into_owned()).collect())
    }

    /// The status of `file` as of now, if it is still the one that has this name.
    pub(super) fn status_if_named(
        &self,
        name: &str,
        file: &dyn Descriptor,
    ) -> io::Result<Option<Status>> {
        let look = || {
            let dir = self.dir()?;
            let named = match dir.is_on_network() {
                true => dir.open(name, Mode::Read)?.status()?,
                false => dir.status(name)?,
            };
            // On FAT and in overlays, a file's id can change at its first write.
            Ok((named.id == file.id() || named.id == file.status()?.id).then_some(named))
        };
        unless_gone(look()).map(Option::flatten)
    }

    pub(super) fn open(&self, name: &str, mode: Mode) -> io::Result<Arc<dyn Descriptor>> {
        self.dir()?.open(name, mode)
    }

    /// Makes a file that is as private as those of the store, and the folder too if need be.
    pub(super) fn create(&self, name: &str) -> io::Result<Arc<dyn Descriptor>> {
        let (dir, mut accesses) = (self.dir_or_new()?, Vec::new());
        let mut models = self.names()?;
        models.retain(|name| is_store_file(name));
        models.sort_unstable();
        for model in &models {
            accesses.extend(unless_gone(dir.status(model))?.and_then(|status| status.access));
        }
        dir.open(name, Mode::CreateNew(accesses.into_iter().reduce(Access::narrowed_by)))
    }

    pub(super) fn open_or_create(&self, name: &str) -> io::Result<Arc<dyn Descriptor>> {
        match self.open(name, Mode::Write) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            result => return result,
        }
        match self.create(name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => self.open(name, Mode::Write),
            result => result,
        }
    }

    pub(super) fn remove(&self, name: &str) -> io::Result<()> {
        unless_gone(self.dir().and_then(|dir| dir.remove(name))).map(drop)
    }

    pub(super) fn note_sighting(&self) {
        self.sightings.fetch_add(1, SeqCst);
    }

    /// Makes every name seen so far durable. It costs nothing if there was no new sighting.
    pub(super) fn sync_sightings(&self) -> io::Result<()> {
        let sightings = self.sightings.load(SeqCst);
        if self.synced_sightings.load(SeqCst) < sightings {
            self.dir()?.sync()?;
            self.synced_sightings.fetch_max(sightings, SeqCst);
        }
        Ok(())
    }

    /// Makes the way to the folder durable. Any part of it may be as new as the folder itself,
    /// made by the user or by a process that was then killed.
    pub(super) fn sync_ancestors(&self) -> io::Result<()> {
        use ErrorKind::{PermissionDenied, ReadOnlyFilesystem};
        if self.ancestors_synced.load(SeqCst) {
            return Ok(());
        }
        for ancestor in self.dir()?.ancestors()? {
            match ancestor.sync() {
                // A folder that is closed to us is not one in which we made an entry.
                Err(error) if matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem) => {}
                result => result?,
            }
        }
        self.ancestors_synced.store(true, SeqCst);
        Ok(())
    }
}

/// Whether a name is like `store-ss0.pip`. Other tools' copies of such a file add more to it.
fn is_store_file(name: &str) -> bool {
    let is_plain = |part: &str| part.bytes().all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9' | b'-'));
    let parts = name.strip_prefix("store-").and_then(|rest| rest.split_once('.'));
    parts.is_some_and(|(stem, extension)| is_plain(stem) && is_plain(extension))
}

/// A file that another machine has removed is stale, where one that this has removed is not found.
pub(super) fn unless_gone<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    use ErrorKind::{NotFound, StaleNetworkFileHandle};
    match result {
        Err(error) if matches!(error.kind(), NotFound | StaleNetworkFileHandle) => Ok(None),
        result => result.map(Some),
    }
}
