//! Reading and appending to a file that exists.

use std::io::{self, ErrorKind, Write};
use std::sync::{Arc, OnceLock};

use super::disk::{Descriptor, Mode};
use super::folder::Folder;
use crate::backend::{Append, File, errors};

/// System calls take offsets as signed numbers.
const MAX_OFFSET: u64 = i64::MAX as u64;

#[derive(Debug)]
pub(super) struct Handle {
    folder: Arc<Folder>,
    name: String,
    reader: Arc<dyn Descriptor>,
    /// Opened at the first write, so that reading works on read-only media.
    writer: OnceLock<Arc<dyn Descriptor>>,
}

impl Handle {
    pub(super) fn open(folder: &Arc<Folder>, name: &str) -> io::Result<Self> {
        let reader = folder.open(name, Mode::Read)?;
        folder.note_sighting();
        let (folder, name) = (Arc::clone(folder), name.to_owned());
        Ok(Self { folder, name, reader, writer: OnceLock::new() })
    }

    fn writer(&self) -> io::Result<&Arc<dyn Descriptor>> {
        if let Some(writer) = self.writer.get() {
            return Ok(writer);
        }
        let opened = self.folder.open(&self.name, Mode::Write);
        // If our file has lost the name, whatever has it now is another file.
        if self.reader.status()?.removed {
            return Err(errors::removed(&self.name));
        }
        let opened = opened?;
        Ok(self.writer.get_or_init(|| opened))
    }
}

impl File for Handle {
    fn size(&self) -> io::Result<u64> {
        Ok(self.reader.status()?.len)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let len = buffer.len();
        let mut filled = 0;
        while filled < len {
            if offset.saturating_add(len as u64) > MAX_OFFSET {
                return Err(errors::past_end(&self.name, offset, len));
            }
            match self.reader.read_at(offset + filled as u64, &mut buffer[filled..]) {
                Ok(0) => return Err(errors::past_end(&self.name, offset, len)),
                Ok(read) => filled += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        let writer = self.writer()?;
        let status = writer.status()?;
        if status.removed {
            return Err(errors::removed(&self.name));
        }
        if status.len != expected_size {
            return Err(errors::end_moved(&self.name, expected_size));
        }
        // The new bytes may reach the disk at any moment, and may refer to other files.
        self.folder.sync_sightings()?;
        Ok(Box::new(Tail::new(Arc::clone(writer), expected_size)))
    }

    fn sync(&self) -> io::Result<()> {
        self.folder.sync_sightings()?;
        // Only Windows needs the right to write in order to sync.
        let file = if cfg!(windows) { self.writer()? } else { &self.reader };
        // Linux keeps pages that it failed to write readable, and the next writer would build on them.
        self.writer.get().unwrap_or(file).sync_data().inspect_err(|_| file.evict())
    }

    fn truncate(&self, size: u64) -> io::Result<()> {
        let writer = self.writer()?;
        if writer.status()?.len < size {
            return Err(errors::cannot_grow(&self.name, size));
        }
        self.folder.sync_sightings()?;
        writer.set_len(size)
    }
}

/// Writes straight through to the end of a file.
pub(super) struct Tail {
    file: Arc<dyn Descriptor>,
    offset: u64,
}

impl Tail {
    pub(super) fn new(file: Arc<dyn Descriptor>, offset: u64) -> Self {
        Self { file, offset }
    }

    pub(super) fn descriptor(&self) -> &dyn Descriptor {
        &*self.file
    }
}

impl Write for Tail {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write_at(self.offset, bytes)?;
        self.offset += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Append for Tail {
    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}
