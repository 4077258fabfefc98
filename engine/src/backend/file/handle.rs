//! Reading and appending to a file that exists.

use std::io;
use std::sync::{Arc, OnceLock};

use super::disk::{Descriptor, Mode};
use super::draft;
use super::folder::{Folder, unless_gone};
use super::offsets::{Tail, read_exact_at};
use crate::backend::{Append, File, errors};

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

    /// There is none if the file lost its name before the first write.
    fn writer(&self) -> io::Result<Option<&Arc<dyn Descriptor>>> {
        if self.writer.get().is_none()
            && let Some(opened) = unless_gone(self.folder.open(&self.name, Mode::Write))?
            && opened.id() == self.reader.status()?.id
        {
            self.writer.get_or_init(|| opened);
        }
        Ok(self.writer.get())
    }

    /// The way to change the file, and its size. One that has lost its name is no longer ours.
    fn for_change(&self) -> io::Result<(&Arc<dyn Descriptor>, u64)> {
        let removed = || errors::removed(&self.name);
        let status = self.folder.status_if_named(&self.name, &*self.reader)?.ok_or_else(removed)?;
        let writer = self.writer()?.ok_or_else(removed)?;
        if status.has_other_names {
            // A copy of the folder that was made with hard links is another store.
            draft::unshare(&self.folder, &self.name, &*self.reader)?;
            return Err(removed());
        }
        Ok((writer, status.len))
    }
}

impl File for Handle {
    fn size(&self) -> io::Result<u64> {
        if self.folder.is_on_network()
            && let Some(size) = self.current_size()?
        {
            return Ok(size);
        }
        Ok(self.reader.status()?.len)
    }

    fn current_size(&self) -> io::Result<Option<u64>> {
        Ok(self.folder.status_if_named(&self.name, &*self.reader)?.map(|status| status.len))
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        read_exact_at(&*self.reader, &self.name, offset, buffer)
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        let (writer, size) = self.for_change()?;
        if size != expected_size {
            return Err(errors::end_moved(&self.name, expected_size));
        }
        // The new bytes may reach the disk at any moment, and may refer to other files.
        self.folder.sync_sightings()?;
        let mut tail = Tail::new(Arc::clone(writer), expected_size);
        tail.must_send = self.folder.is_on_network();
        Ok(Box::new(tail))
    }

    fn sync(&self) -> io::Result<()> {
        self.folder.sync_sightings()?;
        // Only Windows needs the right to write in order to sync.
        if cfg!(windows) && self.writer()?.is_none() {
            return Ok(());
        }
        let file = self.writer.get().unwrap_or(&self.reader);
        // Linux keeps pages that it failed to write readable, and the next writer would build on them.
        file.sync_data().inspect_err(|_| self.reader.evict())
    }

    fn truncate(&self, size: u64) -> io::Result<()> {
        let (writer, size_now) = self.for_change()?;
        if size_now < size {
            return Err(errors::cannot_grow(&self.name, size));
        }
        self.folder.sync_sightings()?;
        writer.set_len(size)
    }
}
