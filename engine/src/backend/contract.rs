//! The traits that a backend implements.

use std::fmt::Debug;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

/// A flat set of named, append-only files.
///
/// Races are reported as [`io::ErrorKind::AlreadyExists`]: the name is taken, or the file no
/// longer ends where the caller expected. That error promises that nothing was written.
pub trait Backend: Debug + Send + Sync + 'static {
    /// The path or URL to show in messages.
    fn location(&self) -> String;

    /// The names of everything here, foreign entries included, in any order.
    ///
    /// A place that does not exist yet is empty. The backend's own housekeeping is left out.
    fn list(&self) -> io::Result<Vec<String>>;

    /// Opens a file, or fails with [`io::ErrorKind::NotFound`].
    ///
    /// A remote backend may put that error off until the file is first used.
    fn open(&self, name: &str) -> io::Result<Arc<dyn File>>;

    /// Starts a new file, which appears whole and durable at [`Append::finish`] or not at all.
    fn create(&self, name: &str) -> io::Result<Box<dyn Append>>;

    /// Removes a file, if it exists. A crash may bring it back.
    ///
    /// Unless the backend [is remote](Self::is_remote), open handles can still read it.
    fn remove(&self, name: &str) -> io::Result<()>;

    /// Waits for the turn to write, or fails with [`io::ErrorKind::TimedOut`].
    ///
    /// A backend without locks returns `None`, and must then make every append atomic.
    fn lock(&self, timeout: Duration) -> io::Result<Option<Lock>> {
        let _ = timeout;
        Ok(None)
    }

    /// Whether each call crosses a network, so that few large requests beat many small ones.
    fn is_remote(&self) -> bool {
        false
    }

    /// Where a transaction that outgrows memory keeps its unnamed temporary files.
    fn scratch_dir(&self) -> PathBuf {
        std::env::temp_dir()
    }
}

/// An open file of a [`Backend`].
pub trait File: Debug + Send + Sync + 'static {
    /// The length now, counting what other handles and processes have appended.
    ///
    /// On a remote backend this fails with [`io::ErrorKind::NotFound`] once the file is removed.
    fn size(&self) -> io::Result<u64>;

    /// Like [`size`](Self::size), but `None` if the file's name now leads elsewhere or nowhere.
    ///
    /// A store then opens its files again. The default suits backends whose files nothing but a
    /// store replaces.
    fn current_size(&self) -> io::Result<Option<u64>> {
        self.size().map(Some)
    }

    /// Fills `buffer` from `offset`, or fails with [`io::ErrorKind::UnexpectedEof`].
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()>;

    /// Starts an append that takes effect only if the file is `expected_size` bytes long.
    ///
    /// A lost race is reported here or by [`Append::finish`].
    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>>;

    /// Makes everything appended so far, by anyone, survive a crash.
    #[track_caller] // The simulated disk tells syncs apart by their callers.
    fn sync(&self) -> io::Result<()>;

    /// Cuts off an unfinished append. Backends whose appends are atomic need not support it.
    fn truncate(&self, size: u64) -> io::Result<()> {
        let _ = size;
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// Bytes on their way into a file. The caller does the buffering.
///
/// If it is dropped unfinished, a new file never appears, and an existing file keeps some prefix
/// of the bytes: none, where appends are atomic.
pub trait Append: io::Write + Send {
    /// Ends the write. Appended bytes are now visible, and durable after [`File::sync`].
    fn finish(self: Box<Self>) -> io::Result<()>;
}

/// The turn to write, which ends when this is dropped or its process dies.
#[derive(Debug)]
pub struct Lock {
    _guard: Box<dyn Debug + Send + Sync>,
}

impl Lock {
    /// Wraps a value that releases the lock when dropped.
    pub fn new(guard: impl Debug + Send + Sync + 'static) -> Self {
        Self { _guard: Box::new(guard) }
    }
}
