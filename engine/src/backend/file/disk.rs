//! The system calls that the file backend makes, so that a simulated disk can stand in for them.

use std::ffi::OsString;
use std::fmt::Debug;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::access::Access;

/// A file system. It promises no more than POSIX does.
pub(crate) trait Disk: Debug + Send + Sync + 'static {
    fn open_dir(&self, path: &Path) -> io::Result<Box<dyn Dir>>;

    fn create_dir_all(&self, path: &Path) -> io::Result<()>;

    /// A real folder for the temporary files of the store at `path`.
    fn scratch_dir(&self, path: &Path) -> PathBuf;
}

/// An open folder. It stays the same folder, whatever happens to the path that led to it.
pub(crate) trait Dir: Debug + Send + Sync + 'static {
    fn is_at(&self, path: &Path) -> bool;

    /// Whether other machines write here too. This one then learns of their changes to a file only
    /// by opening it, and they learn of ours only after a sync.
    fn is_on_network(&self) -> bool;

    /// The folders above this one, nearest first, but for those that are closed to us.
    fn ancestors(&self) -> io::Result<Vec<Box<dyn Dir>>>;

    fn names(&self) -> io::Result<Vec<OsString>>;

    /// Makes the entries durable, but neither their contents nor the folder's own entry.
    #[track_caller]
    fn sync(&self) -> io::Result<()>;

    fn status(&self, name: &str) -> io::Result<Status>;

    fn open(&self, name: &str, mode: Mode) -> io::Result<Arc<dyn Descriptor>>;

    /// The folder itself as something to lock, on systems that allow it.
    fn open_for_locking(&self) -> io::Result<Option<Arc<dyn Descriptor>>>;

    /// Fails with [`io::ErrorKind::AlreadyExists`] if `to` is taken, and with
    /// [`io::ErrorKind::Unsupported`] if the file system has no way to refuse that.
    fn rename_no_clobber(&self, from: &str, to: &str) -> io::Result<()>;

    fn rename(&self, from: &str, to: &str) -> io::Result<()>;

    fn remove(&self, name: &str) -> io::Result<()>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Read,
    Write,
    /// For writing, and it must be missing. Without an access, it gets the system's default.
    CreateNew(Option<Access>),
}

/// An open file. Dropping it releases its lock.
pub(crate) trait Descriptor: Debug + Send + Sync + 'static {
    /// Its id when it was opened.
    fn id(&self) -> FileId;

    fn status(&self) -> io::Result<Status>;

    /// Returns how much it read: zero at the end of the file.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// Returns how much it wrote.
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<usize>;

    fn set_len(&self, len: u64) -> io::Result<()>;

    /// Makes the contents and length durable, but not the file's entry in its folder.
    #[track_caller]
    fn sync_data(&self) -> io::Result<()>;

    /// Asks the system to forget the cached pages that it does not mean to write.
    fn evict(&self);

    /// Takes the file's exclusive lock, unless another descriptor has it.
    fn try_lock(&self) -> io::Result<bool>;

    fn unlock(&self) -> io::Result<()>;
}

/// Tells a file from all others for as long as it is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileId {
    pub(crate) device: u64,
    pub(crate) inode: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Status {
    pub(crate) id: FileId,
    pub(crate) len: u64,
    /// This and the access are known only on Unix.
    pub(crate) has_other_names: bool,
    pub(crate) access: Option<Access>,
}
