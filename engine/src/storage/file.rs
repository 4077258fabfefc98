//! A backend's files, with errors that name them.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::backend::{Append, Backend, File};
use crate::storage::error::{Error, Result, means_vanished};

/// How much goes to or comes from a file in one call.
const BUFFER: usize = 1 << 18;
const REMOTE_BUFFER: usize = 1 << 23;

#[derive(Clone, Debug)]
pub(crate) struct NamedFile {
    file: Arc<dyn File>,
    path: Arc<str>,
    is_remote: bool,
    has_vanished: Arc<AtomicBool>,
}

/// How messages name a file of a store.
pub(crate) fn path_of(backend: &dyn Backend, name: &str) -> String {
    format!("{}/{name}", backend.location().trim_end_matches(['/', '\\']))
}

/// Makes a file from what `fill` writes. It appears whole or not at all.
pub(crate) fn create<T>(
    backend: &dyn Backend,
    name: &str,
    fill: impl FnOnce(&mut Sink) -> Result<T>,
) -> Result<T> {
    let path: Arc<str> = path_of(backend, name).into();
    let append = backend.create(name).map_err(|error| Error::io_or_race("create", &path, error))?;
    Sink::fill(append, path, 0, fill)
}

pub(crate) fn remove(backend: &dyn Backend, name: &str) -> Result<()> {
    backend.remove(name).map_err(|error| Error::io("remove", path_of(backend, name), error))
}

impl NamedFile {
    pub fn open(backend: &dyn Backend, name: &str) -> Result<Self> {
        let path = path_of(backend, name);
        let file = backend.open(name).map_err(|error| Error::io("open", &*path, error))?;
        Ok(Self {
            file,
            path: path.into(),
            is_remote: backend.is_remote(),
            has_vanished: Arc::default(),
        })
    }

    /// An unnamed file that vanishes when closed.
    pub fn scratch(backend: &dyn Backend) -> Result<Self> {
        let folder = backend.scratch_dir();
        let path = format!("a temporary file in {}", folder.display());
        let file = crate::backend::scratch_file(&folder);
        let file = file.map_err(|error| Error::io("create", &*path, error))?;
        Ok(Self { file, path: path.into(), is_remote: false, has_vanished: Arc::default() })
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn is_remote(&self) -> bool {
        self.is_remote
    }

    pub fn damaged(&self, offset: u64, problem: impl ToString) -> Error {
        Error::damaged(self.path(), offset, problem)
    }

    pub fn failed(&self, action: &'static str, error: io::Error) -> Error {
        Error::io(action, self.path(), error)
    }

    pub fn size(&self) -> Result<u64> {
        self.file.size().map_err(|error| self.failed("read", error))
    }

    /// The size, unless the file has been removed or replaced.
    pub fn current_size(&self) -> Result<Option<u64>> {
        self.file.current_size().map_err(|error| self.failed("read", error))
    }

    /// Whether a read has found the file removed or cut, so that it should be opened again.
    pub fn has_vanished(&self) -> bool {
        self.has_vanished.load(Relaxed)
    }

    /// Reads `len` bytes. The caller has checked `len` against the file's size.
    pub fn read(&self, offset: u64, len: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; len];
        self.read_into(offset, &mut bytes).map(|()| bytes)
    }

    pub fn read_into(&self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        self.read_at(offset, bytes).map_err(|error| self.failed("read", error))
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        let note =
            |error: &io::Error| _ = self.has_vanished.fetch_or(means_vanished(error), Relaxed);
        self.file.read_at(offset, bytes).inspect_err(note)
    }

    pub fn reader(&self, start: u64, end: u64) -> Reader {
        Reader { file: self.clone(), buffer: Vec::new(), consumed: 0, next: start, end }
    }

    #[track_caller] // The simulated disk tells syncs apart by their callers.
    pub fn sync(&self) -> Result<()> {
        self.file.sync().map_err(|error| self.failed("sync", error))
    }

    pub fn truncate(&self, size: u64) -> Result<()> {
        self.file.truncate(size).map_err(|error| Error::io_or_race("truncate", &self.path, error))
    }

    /// Appends what `fill` writes, if the file ends at `size`.
    pub fn append<T>(&self, size: u64, fill: impl FnOnce(&mut Sink) -> Result<T>) -> Result<T> {
        let append = self.file.append(size);
        let append = append.map_err(|error| Error::io_or_race("write", &self.path, error))?;
        Sink::fill(append, Arc::clone(&self.path), size, fill)
    }

    /// Takes back whatever a failed append or sync has left after `size`.
    ///
    /// After a failed sync, bytes can be readable yet never reach the disk.
    pub fn undo_on_error<T>(&self, size: u64, result: Result<T>) -> Result<T> {
        if result.as_ref().is_err_and(|error| !matches!(error, Error::Raced)) && !self.is_remote {
            // If this fails too, the next open finds a torn tail.
            let _ = self.file.truncate(size);
        }
        result
    }
}

/// A buffered writer to the end of a file.
pub(crate) struct Sink {
    append: Box<dyn Append>,
    path: Arc<str>,
    buffer: Vec<u8>,
    offset: u64,
    /// Whether a write has lost a race, whatever the code that was writing makes of that error.
    has_lost_race: bool,
}

impl Sink {
    fn fill<T>(
        append: Box<dyn Append>,
        path: Arc<str>,
        offset: u64,
        fill: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let buffer = Vec::with_capacity(1024);
        let mut sink = Self { append, path, buffer, offset, has_lost_race: false };
        let filled = fill(&mut sink)
            .and_then(|result| sink.flush().map(|()| result).map_err(|error| sink.failed(error)));
        let result =
            filled.map_err(|error| if sink.has_lost_race { Error::Raced } else { error })?;
        sink.append.finish().map_err(|error| Error::io_or_race("write", &sink.path, error))?;
        Ok(result)
    }

    fn watch(&mut self, written: io::Result<()>) -> io::Result<()> {
        written
            .inspect_err(|error| self.has_lost_race = error.kind() == io::ErrorKind::AlreadyExists)
    }

    /// Where in the file the next byte goes.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(|error| self.failed(error))
    }

    pub fn failed(&self, error: io::Error) -> Error {
        Error::io("write", &*self.path, error)
    }
}

impl Write for Sink {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() + bytes.len() > BUFFER {
            self.flush()?;
        }
        if bytes.len() > BUFFER {
            let written = self.append.write_all(bytes);
            self.watch(written)?;
        } else {
            self.buffer.extend_from_slice(bytes);
        }
        self.offset += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let written = self.append.write_all(&self.buffer);
        self.watch(written)?;
        self.buffer.clear();
        Ok(())
    }
}

/// A buffered reader of part of a file.
#[derive(Debug)]
pub(crate) struct Reader {
    file: NamedFile,
    buffer: Vec<u8>,
    consumed: usize,
    next: u64,
    end: u64,
}

impl Reader {
    /// At least `len` of the coming bytes, or all that are left.
    pub fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        let held = self.buffer.len() - self.consumed;
        if held < len && self.next < self.end {
            let step = if self.file.is_remote { REMOTE_BUFFER } else { BUFFER };
            let step = (self.end - self.next).min(step.max(len) as u64);
            self.buffer.drain(..self.consumed);
            self.consumed = 0;
            self.buffer.resize(held + step as usize, 0);
            let read = self.file.read_at(self.next, &mut self.buffer[held..]);
            read.inspect_err(|_| self.buffer.truncate(held))?;
            self.next += step;
        }
        Ok(&self.buffer[self.consumed..])
    }

    pub fn consume(&mut self, len: usize) {
        self.consumed += len;
    }

    /// Passes all that is left to `visit`, a buffer at a time.
    pub fn for_each(mut self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let file = self.file.clone();
        loop {
            let bytes = self.peek(1).map_err(|error| file.failed("read", error))?;
            if bytes.is_empty() {
                return Ok(());
            }
            visit(bytes)?;
            self.consumed = self.buffer.len();
        }
    }
}

impl Read for Reader {
    #[inline]
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let held = self.peek(1)?;
        let len = held.len().min(out.len());
        out[..len].copy_from_slice(&held[..len]);
        self.consumed += len;
        Ok(len)
    }
}
