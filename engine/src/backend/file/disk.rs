//! The system calls that the file backend makes, so that a simulated disk can stand in for them.

use std::ffi::OsString;
use std::fmt::Debug;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file system. It promises no more than POSIX does.
pub(crate) trait Disk: Debug + Send + Sync + 'static {
    fn read_dir(&self, dir: &Path) -> io::Result<Vec<OsString>>;

    fn create_dir_all(&self, dir: &Path) -> io::Result<()>;

    /// Makes the folder's entries durable, but neither their contents nor the folder's own entry.
    #[track_caller]
    fn sync_dir(&self, dir: &Path) -> io::Result<()>;

    fn open(&self, path: &Path, mode: Mode) -> io::Result<Arc<dyn Descriptor>>;

    /// Renames within a folder, or fails with [`io::ErrorKind::AlreadyExists`].
    fn rename_no_clobber(&self, from: &Path, to: &Path) -> io::Result<()>;

    fn remove_file(&self, path: &Path) -> io::Result<()>;

    /// A real folder for the temporary files of the store in `dir`.
    fn scratch_dir(&self, dir: &Path) -> PathBuf;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Read,
    Write,
    /// For writing, created if it is missing.
    Create,
    /// For writing, and it must be missing.
    CreateNew,
}

/// An open file. Dropping it releases its lock.
pub(crate) trait Descriptor: Debug + Send + Sync + 'static {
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

#[derive(Clone, Copy, Debug)]
pub(crate) struct Status {
    pub(crate) len: u64,
    /// Whether the file has lost its name.
    pub(crate) removed: bool,
}
