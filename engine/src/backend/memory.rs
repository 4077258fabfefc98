//! Files in memory.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Mutex, RwLock};

use super::gate::{Deadline, Gate};
use super::{Append, Backend, File, Lock, errors};

/// Keeps files in memory until the last clone is dropped.
///
/// Clones share the files and the lock, so a store can be closed and opened again on a clone.
/// Appends are atomic, so a wrapper that leaves out the lock behaves like an object store.
#[derive(Clone, Debug, Default)]
pub struct MemoryBackend {
    files: Arc<Mutex<BTreeMap<String, MemoryFile>>>,
    gate: Arc<Gate>,
}

impl MemoryBackend {
    /// A backend with no files.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Backend for MemoryBackend {
    fn location(&self) -> String {
        "memory".to_owned()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        Ok(self.files.lock().keys().cloned().collect())
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        errors::check_name(name)?;
        let file = self.files.lock().get(name).cloned().ok_or_else(|| errors::not_found(name))?;
        Ok(Arc::new(file))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        errors::check_name(name)?;
        Ok(Box::new(NewFile { backend: self.clone(), name: name.to_owned(), bytes: Vec::new() }))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        errors::check_name(name)?;
        if let Some(file) = self.files.lock().remove(name) {
            file.0.write().removed = true;
        }
        Ok(())
    }

    fn lock(&self, timeout: Duration) -> io::Result<Option<Lock>> {
        let pass = self.gate.enter(Deadline::after(timeout));
        Ok(Some(Lock::new(pass.ok_or_else(|| errors::lock_timed_out(timeout))?)))
    }
}

#[derive(Clone)]
struct MemoryFile(Arc<RwLock<Contents>>);

struct Contents {
    name: String,
    bytes: Vec<u8>,
    removed: bool,
}

impl Contents {
    fn check_end(&self, expected_size: u64) -> io::Result<()> {
        if self.removed {
            return Err(errors::removed(&self.name));
        }
        if self.bytes.len() as u64 != expected_size {
            return Err(errors::end_moved(&self.name, expected_size));
        }
        Ok(())
    }
}

impl fmt::Debug for MemoryFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let contents = self.0.read();
        write!(f, "{} ({} bytes)", contents.name, contents.bytes.len())
    }
}

impl File for MemoryFile {
    fn size(&self) -> io::Result<u64> {
        Ok(self.0.read().bytes.len() as u64)
    }

    fn current_size(&self) -> io::Result<Option<u64>> {
        let contents = self.0.read();
        Ok((!contents.removed).then_some(contents.bytes.len() as u64))
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        if buffer.is_empty() {
            return Ok(());
        }
        let contents = self.0.read();
        let bytes = usize::try_from(offset)
            .ok()
            .and_then(|start| contents.bytes.get(start..)?.get(..buffer.len()))
            .ok_or_else(|| errors::past_end(&contents.name, offset, buffer.len()))?;
        buffer.copy_from_slice(bytes);
        Ok(())
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        self.0.read().check_end(expected_size)?;
        Ok(Box::new(Tail { file: self.clone(), expected_size, bytes: Vec::new() }))
    }

    fn sync(&self) -> io::Result<()> {
        Ok(())
    }

    fn truncate(&self, size: u64) -> io::Result<()> {
        let mut contents = self.0.write();
        match usize::try_from(size) {
            Ok(len) if len <= contents.bytes.len() => contents.bytes.truncate(len),
            _ => return Err(errors::cannot_grow(&contents.name, size)),
        }
        Ok(())
    }
}

struct Tail {
    file: MemoryFile,
    expected_size: u64,
    bytes: Vec<u8>,
}

impl Write for Tail {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        extend(&mut self.bytes, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Append for Tail {
    fn finish(self: Box<Self>) -> io::Result<()> {
        let mut contents = self.file.0.write();
        contents.check_end(self.expected_size)?;
        extend(&mut contents.bytes, &self.bytes).map(drop)
    }
}

struct NewFile {
    backend: MemoryBackend,
    name: String,
    bytes: Vec<u8>,
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        extend(&mut self.bytes, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Append for NewFile {
    fn finish(self: Box<Self>) -> io::Result<()> {
        let Self { backend, name, bytes } = *self;
        match backend.files.lock().entry(name.clone()) {
            Entry::Occupied(_) => Err(errors::name_taken(&name)),
            Entry::Vacant(entry) => {
                let contents = Contents { name, bytes, removed: false };
                entry.insert(MemoryFile(Arc::new(RwLock::new(contents))));
                Ok(())
            }
        }
    }
}

/// Running out of memory is this backend's full disk: an error, not an abort.
fn extend(file: &mut Vec<u8>, bytes: &[u8]) -> io::Result<usize> {
    file.try_reserve(bytes.len())?;
    file.extend_from_slice(bytes);
    Ok(bytes.len())
}
