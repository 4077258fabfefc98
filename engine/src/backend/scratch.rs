//! Unnamed temporary files, for work that outgrows memory.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;

use super::{Append, File};

/// A file in `folder` that vanishes when closed, even if the process is killed.
pub(crate) fn scratch_file(folder: &Path) -> io::Result<Arc<dyn File>> {
    // The folder of a store on read-only media takes no files.
    let file = tempfile::tempfile_in(folder).or_else(|_| tempfile::tempfile())?;
    Ok(Arc::new(Scratch(Arc::new(Mutex::new(file)))))
}

#[derive(Clone, Debug)]
struct Scratch(Arc<Mutex<std::fs::File>>);

impl File for Scratch {
    fn size(&self) -> io::Result<u64> {
        self.0.lock().seek(SeekFrom::End(0))
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut file = self.0.lock();
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(buffer)
    }

    fn append(&self, _expected_size: u64) -> io::Result<Box<dyn Append>> {
        Ok(Box::new(self.clone()))
    }

    fn sync(&self) -> io::Result<()> {
        Ok(())
    }
}

impl Write for Scratch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut file = self.0.lock();
        file.seek(SeekFrom::End(0))?;
        file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Append for Scratch {
    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}
