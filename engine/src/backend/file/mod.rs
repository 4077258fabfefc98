//! Files in a folder.

pub(super) mod disk;
mod draft;
mod folder;
mod handle;
mod lock;
mod os;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use self::disk::Disk;
use self::draft::Draft;
use self::folder::Folder;
use self::handle::Handle;
use self::lock::WriteLock;
use super::{Append, Backend, File, Lock, errors};

/// Keeps files in a folder of the local file system.
///
/// Writers in any number of threads and processes take turns through the operating system's lock
/// on `store.lock`, and queue for it at `store.turn`. Both files stay empty, and a writer that dies
/// loses its lock. Readers take no lock and need no right to write.
#[derive(Debug)]
pub struct FileBackend {
    /// As the user spelled it.
    location: String,
    folder: Arc<Folder>,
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
            folder: Arc::new(Folder::new(disk, path)),
            lock: WriteLock::default(),
            sweep_due: AtomicBool::new(true),
        }
    }
}

impl Backend for FileBackend {
    fn location(&self) -> String {
        self.location.clone()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        let mut names = self.folder.names()?;
        if names.iter().any(|name| draft::is_draft(name)) {
            self.sweep_due.store(true, Relaxed);
        }
        names.retain(|name| !is_housekeeping(name));
        if !names.is_empty() {
            self.folder.note_sighting();
        }
        Ok(names)
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        check_name(name)?;
        Ok(Arc::new(Handle::open(&self.folder, name)?))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        check_name(name)?;
        Ok(Box::new(Draft::start(&self.folder, name)?))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        check_name(name)?;
        // The file that supersedes this one must not be lost while the removal is kept.
        self.folder.sync_sightings()?;
        self.folder.remove(name)
    }

    fn lock(&self, timeout: Duration) -> io::Result<Option<Lock>> {
        let lock = self.lock.acquire(&self.folder, timeout)?;
        if self.sweep_due.swap(false, Relaxed)
            && let Err(error) = draft::sweep(&self.folder)
        {
            tracing::warn!(%error, folder = self.location, "cannot remove stale temporary files");
        }
        Ok(Some(lock))
    }

    /// The folder itself, since the system's temporary folder is often in memory.
    fn scratch_dir(&self) -> PathBuf {
        self.folder.disk.scratch_dir(&self.folder.path)
    }
}

fn is_housekeeping(name: &str) -> bool {
    lock::is_lock_file(name) || draft::is_draft(name)
}

fn check_name(name: &str) -> io::Result<()> {
    if is_housekeeping(name) { Err(errors::invalid_name(name)) } else { errors::check_name(name) }
}
