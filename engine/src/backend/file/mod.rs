//! Files in a folder.

mod access;
pub(super) mod disk;
mod draft;
mod folder;
mod handle;
mod lock;
mod offsets;
mod os;
#[cfg(test)]
#[cfg(all(unix, feature = "testing"))]
mod tests;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use parking_lot::Mutex;

use self::disk::Disk;
use self::draft::Draft;
use self::folder::Folder;
use self::handle::Handle;
use self::lock::WriteLock;
pub(super) use self::offsets::{Tail, read_exact_at};
pub(super) use self::os::OsFile;
use super::{Append, Backend, File, Lock, errors};

/// Keeps files in a folder of the local file system.
///
/// Writers in any number of threads and processes take turns through the operating system's lock
/// on `store.lock`, and queue for it at `store.turn`. Both files stay empty, and a writer that dies
/// loses its lock. Readers take no lock and need no right to write.
///
/// While a file or the lock is open, the backend stays with its folder, whatever is renamed and
/// whatever takes the path. On Unix, a new file is as private as the store's other files.
#[derive(Debug)]
pub struct FileBackend {
    /// As the user spelled it.
    location: String,
    folder: Mutex<Arc<Folder>>,
    lock: WriteLock,
    sweep_due: AtomicBool,
}

impl FileBackend {
    /// A backend on the folder `path`, which is made, with its parents, at the first write.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        // A later change of the working directory must not move the store.
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Self { location: path.display().to_string(), ..Self::on(Arc::new(os::OsDisk), absolute) }
    }

    pub(super) fn on(disk: Arc<dyn Disk>, path: PathBuf) -> Self {
        Self {
            location: path.display().to_string(),
            folder: Mutex::new(Arc::new(Folder::new(disk, path))),
            lock: WriteLock::default(),
            sweep_due: AtomicBool::new(true),
        }
    }

    fn folder(&self) -> Arc<Folder> {
        Arc::clone(&self.folder.lock())
    }

    /// With nothing open, a listing starts a new use of the backend, which goes by its path.
    fn folder_to_list(&self) -> Arc<Folder> {
        let mut folder = self.folder.lock();
        if let Some(successor) = Arc::get_mut(&mut folder).and_then(|unused| unused.successor()) {
            self.lock.forget();
            *folder = Arc::new(successor);
        }
        Arc::clone(&folder)
    }
}

impl Backend for FileBackend {
    fn location(&self) -> String {
        self.location.clone()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        let folder = self.folder_to_list();
        let mut names = folder.names()?;
        if names.iter().any(|name| draft::is_draft(name)) {
            self.sweep_due.store(true, Relaxed);
        }
        names.retain(|name| !is_housekeeping(name));
        if !names.is_empty() {
            folder.note_sighting();
        }
        Ok(names)
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        check_name(name)?;
        Ok(Arc::new(Handle::open(&self.folder(), name)?))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        check_name(name)?;
        Ok(Box::new(Draft::start(&self.folder(), name)?))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        check_name(name)?;
        let folder = self.folder();
        // The file that supersedes this one must not be lost while the removal is kept.
        folder.sync_sightings()?;
        folder.remove(name)
    }

    fn lock(&self, timeout: Duration) -> io::Result<Option<Lock>> {
        let lock = self.lock.acquire(self.folder(), timeout)?;
        if self.sweep_due.swap(false, Relaxed)
            && let Err(error) = draft::sweep(&self.folder())
        {
            tracing::warn!(%error, folder = self.location, "cannot remove stale temporary files");
        }
        Ok(Some(lock))
    }

    /// The folder itself, since the system's temporary folder is often in memory.
    fn scratch_dir(&self) -> PathBuf {
        self.folder().scratch_dir()
    }
}

pub(super) fn is_housekeeping(name: &str) -> bool {
    lock::is_lock_file(name) || draft::is_draft(name)
}

fn check_name(name: &str) -> io::Result<()> {
    if is_housekeeping(name) { Err(errors::invalid_name(name)) } else { errors::check_name(name) }
}
