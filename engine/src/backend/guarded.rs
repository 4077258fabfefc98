//! The wrapper that stops writing after the first failure.

use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::{Append, Backend, File, Lock, errors};

/// Refuses writes if opened for reading only, or once a write has failed.
///
/// A failed write may leave half of its bytes, and after a failed sync the system may drop the
/// bytes yet report the next sync as a success. Nothing may be acknowledged behind either.
#[derive(Clone, Debug)]
pub(crate) struct Guarded {
    inner: Arc<dyn Backend>,
    guard: Arc<Guard>,
}

#[derive(Debug, Default)]
struct Guard {
    read_only: bool,
    failure: OnceLock<String>,
    /// Whether the backend has turned out to have no lock.
    has_rivals: AtomicBool,
}

impl Guarded {
    pub(crate) fn new(inner: Arc<dyn Backend>, read_only: bool) -> Self {
        Self { inner, guard: Arc::new(Guard { read_only, ..Guard::default() }) }
    }

    /// The first write, sync or truncation that failed other than by losing a race.
    pub(crate) fn failure(&self) -> Option<String> {
        self.guard.failure.get().cloned()
    }
}

impl Guard {
    fn check_writable(&self) -> io::Result<()> {
        if self.read_only {
            let message = "the store was opened for reading only";
            return Err(io::Error::new(ErrorKind::PermissionDenied, message));
        }
        Ok(())
    }

    fn check_sound(&self) -> io::Result<()> {
        self.check_writable()?;
        match self.failure.get() {
            None => Ok(()),
            Some(failure) => Err(io::Error::other(format!(
                "an earlier write failed ({failure}); open the store again to write"
            ))),
        }
    }

    fn watch<T>(&self, action: &str, name: &str, result: io::Result<T>) -> io::Result<T> {
        result.inspect_err(|error| {
            if !errors::is_lost_race(error) {
                self.fail(action, name, error);
            }
        })
    }

    fn fail(&self, action: &str, name: &str, error: &io::Error) {
        self.failure.get_or_init(|| format!("cannot {action} {name}: {error}"));
    }
}

impl Backend for Guarded {
    fn location(&self) -> String {
        self.inner.location()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        self.inner.list()
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        let inner = self.inner.open(name)?;
        Ok(Arc::new(GuardedFile { inner, name: name.into(), guard: Arc::clone(&self.guard) }))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        self.guard.check_sound()?;
        let inner = self.inner.create(name)?;
        Ok(Box::new(GuardedAppend { inner, name: name.into(), guard: Arc::clone(&self.guard) }))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.guard.check_sound()?;
        self.inner.remove(name)
    }

    fn lock(&self, timeout: Duration) -> io::Result<Option<Lock>> {
        self.guard.check_sound()?;
        self.inner
            .lock(timeout)
            .inspect(|lock| self.guard.has_rivals.store(lock.is_none(), Relaxed))
    }

    fn is_remote(&self) -> bool {
        self.inner.is_remote()
    }

    fn scratch_dir(&self) -> PathBuf {
        self.inner.scratch_dir()
    }
}

#[derive(Debug)]
struct GuardedFile {
    inner: Arc<dyn File>,
    name: Arc<str>,
    guard: Arc<Guard>,
}

impl File for GuardedFile {
    fn size(&self) -> io::Result<u64> {
        self.inner.size()
    }

    fn current_size(&self) -> io::Result<Option<u64>> {
        self.inner.current_size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.inner.read_at(offset, buffer)
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        self.guard.check_sound()?;
        let inner = self.inner.append(expected_size)?;
        let (name, guard) = (Arc::clone(&self.name), Arc::clone(&self.guard));
        Ok(Box::new(GuardedAppend { inner, name, guard }))
    }

    fn sync(&self) -> io::Result<()> {
        self.guard.check_sound()?;
        // The bytes have been written, so no error here is a lost race.
        self.inner.sync().inspect_err(|error| self.guard.fail("sync", &self.name, error))
    }

    /// Passes even after a failure, so that the failed append can be taken back.
    fn truncate(&self, size: u64) -> io::Result<()> {
        self.guard.check_writable()?;
        if self.guard.has_rivals.load(Relaxed) {
            // A failed append has left nothing, so what follows `size` is a rival's.
            return Err(ErrorKind::Unsupported.into());
        }
        self.guard.watch("truncate", &self.name, self.inner.truncate(size))
    }
}

struct GuardedAppend {
    inner: Box<dyn Append>,
    name: Arc<str>,
    guard: Arc<Guard>,
}

impl Write for GuardedAppend {
    /// Writes everything, so that every error seen here is final.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.guard.check_sound()?;
        self.guard.watch("write", &self.name, self.inner.write_all(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.guard.check_sound()?;
        self.guard.watch("write", &self.name, self.inner.flush())
    }
}

impl Append for GuardedAppend {
    fn finish(self: Box<Self>) -> io::Result<()> {
        self.guard.check_sound()?;
        self.guard.watch("write", &self.name, self.inner.finish())
    }
}
