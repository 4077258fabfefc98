//! Unnamed temporary files, for work that outgrows memory.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::file::disk::Descriptor;
use super::file::{OsFile, Tail, read_exact_at};
use super::{Append, File};

/// A file in `folder` that only its owner may read, and that vanishes when closed, even if the
/// process is killed.
pub(crate) fn scratch_file(folder: &Path) -> io::Result<Arc<dyn File>> {
    // The folder of a store on read-only media takes no files.
    let file = tempfile::tempfile_in(folder).or_else(|_| tempfile::tempfile())?;
    // Not every file system has permissions, and no name leads to the file anyway.
    #[cfg(unix)]
    let _ = file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600));
    Ok(Arc::new(Scratch(Arc::new(OsFile::new(file)?))))
}

/// It never uses the file's own position, which a forked child would share.
#[derive(Debug)]
struct Scratch(Arc<dyn Descriptor>);

impl File for Scratch {
    fn size(&self) -> io::Result<u64> {
        Ok(self.0.status()?.len)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        read_exact_at(&*self.0, "a temporary file", offset, buffer)
    }

    fn append(&self, expected_size: u64) -> io::Result<Box<dyn Append>> {
        Ok(Box::new(Tail::new(Arc::clone(&self.0), expected_size)))
    }

    fn sync(&self) -> io::Result<()> {
        Ok(())
    }
}
