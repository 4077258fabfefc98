//! The store's folder, and when its entries must be made durable.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::disk::{Descriptor, Disk, Mode};

/// A name may be visible but not durable, if its creator was killed before it synced the folder.
/// So every name that this process sees or makes counts as a sighting, and the folder is synced
/// between a sighting and the next change that could depend on it.
#[derive(Debug)]
pub(super) struct Folder {
    pub(super) disk: Arc<dyn Disk>,
    pub(super) path: PathBuf,
    sightings: AtomicU64,
    synced_sightings: AtomicU64,
    ancestors_synced: AtomicBool,
}

impl Folder {
    pub(super) fn new(disk: Arc<dyn Disk>, path: PathBuf) -> Self {
        Self {
            disk,
            path,
            sightings: AtomicU64::new(0),
            synced_sightings: AtomicU64::new(0),
            ancestors_synced: AtomicBool::new(false),
        }
    }

    /// Every entry, housekeeping included.
    pub(super) fn names(&self) -> io::Result<Vec<String>> {
        match self.disk.read_dir(&self.path) {
            Ok(names) => Ok(names.iter().map(|name| name.to_string_lossy().into_owned()).collect()),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            Err(error) => Err(error),
        }
    }

    pub(super) fn open(&self, name: &str, mode: Mode) -> io::Result<Arc<dyn Descriptor>> {
        self.disk.open(&self.path.join(name), mode)
    }

    /// Opens a file in a mode that creates it, making the folder too if need be.
    pub(super) fn create(&self, name: &str, mode: Mode) -> io::Result<Arc<dyn Descriptor>> {
        match self.open(name, mode) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                self.make()?;
                self.open(name, mode)
            }
            result => result,
        }
    }

    fn make(&self) -> io::Result<()> {
        self.ancestors_synced.store(false, SeqCst);
        self.disk.create_dir_all(&self.path).map_err(|error| match error.kind() {
            // Something else has the folder's name, which must not pass for a lost race.
            ErrorKind::AlreadyExists => ErrorKind::NotADirectory.into(),
            _ => error,
        })
    }

    pub(super) fn remove(&self, name: &str) -> io::Result<()> {
        match self.disk.remove_file(&self.path.join(name)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            result => result,
        }
    }

    pub(super) fn note_sighting(&self) {
        self.sightings.fetch_add(1, SeqCst);
    }

    /// Makes every name seen so far durable. It costs nothing if there was no new sighting.
    pub(super) fn sync_sightings(&self) -> io::Result<()> {
        let sightings = self.sightings.load(SeqCst);
        if self.synced_sightings.load(SeqCst) < sightings {
            self.disk.sync_dir(&self.path)?;
            self.synced_sightings.fetch_max(sightings, SeqCst);
        }
        Ok(())
    }

    /// Makes the way to the folder durable. Any part of it may be as new as the folder itself,
    /// made by the user or by a process that was then killed.
    pub(super) fn sync_ancestors(&self) -> io::Result<()> {
        if !self.ancestors_synced.load(SeqCst) {
            self.path.ancestors().skip(1).try_for_each(|dir| self.sync_ancestor(dir))?;
            self.ancestors_synced.store(true, SeqCst);
        }
        Ok(())
    }

    fn sync_ancestor(&self, dir: &Path) -> io::Result<()> {
        use ErrorKind::{PermissionDenied, ReadOnlyFilesystem};
        match self.disk.sync_dir(dir) {
            // A folder that is closed to us is not one in which we made an entry.
            Err(error) if matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem) => Ok(()),
            result => result,
        }
    }
}
