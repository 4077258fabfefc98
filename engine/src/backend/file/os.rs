//! The operating system's disk.

use std::ffi::OsString;
use std::fs::{self, TryLockError};
use std::io::{self, ErrorKind};
#[cfg(unix)]
use std::os::unix::fs::{FileExt, MetadataExt};
#[cfg(windows)]
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempPath;

use super::disk::{Descriptor, Disk, Mode, Status};

#[derive(Debug)]
pub(super) struct OsDisk;

impl Disk for OsDisk {
    fn read_dir(&self, dir: &Path) -> io::Result<Vec<OsString>> {
        fs::read_dir(dir)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn create_dir_all(&self, dir: &Path) -> io::Result<()> {
        fs::create_dir_all(dir)
    }

    fn sync_dir(&self, dir: &Path) -> io::Result<()> {
        match open_dir(dir)?.sync_all() {
            // Some network and FUSE file systems have no such call; there is nothing more to try.
            Err(e) if matches!(e.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
                Ok(())
            }
            result => result,
        }
    }

    fn open(&self, path: &Path, mode: Mode) -> io::Result<Arc<dyn Descriptor>> {
        // Opening a named pipe would wait for its other end for ever.
        if mode == Mode::Read && !fs::metadata(path)?.is_file() {
            let message = format!("{} is not a regular file", path.display());
            return Err(io::Error::new(ErrorKind::InvalidInput, message));
        }
        let file = fs::File::options()
            .read(true)
            .write(mode != Mode::Read)
            .create(mode == Mode::Create)
            .create_new(mode == Mode::CreateNew)
            .truncate(false)
            .open(path)?;
        Ok(Arc::new(OsFile {
            file,
            #[cfg(windows)]
            path: path.to_owned(),
        }))
    }

    fn rename_no_clobber(&self, from: &Path, to: &Path) -> io::Result<()> {
        let mut from = TempPath::try_from_path(from)?;
        from.disable_cleanup(true);
        Ok(from.persist_noclobber(to)?)
    }

    fn remove_file(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn scratch_dir(&self, dir: &Path) -> PathBuf {
        if dir.is_dir() { dir.to_owned() } else { std::env::temp_dir() }
    }
}

#[cfg(unix)]
fn open_dir(dir: &Path) -> io::Result<fs::File> {
    fs::File::open(dir)
}

#[cfg(windows)]
fn open_dir(dir: &Path) -> io::Result<fs::File> {
    const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
    fs::File::options().write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(dir)
}

#[derive(Debug)]
struct OsFile {
    file: fs::File,
    /// Stable Rust cannot count a file's links on Windows.
    #[cfg(windows)]
    path: PathBuf,
}

impl Descriptor for OsFile {
    fn status(&self) -> io::Result<Status> {
        let metadata = self.file.metadata()?;
        #[cfg(unix)]
        let removed = metadata.nlink() == 0;
        #[cfg(windows)]
        let removed = !self.path.exists();
        Ok(Status { len: metadata.len(), removed })
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        return self.file.read_at(buffer, offset);
        #[cfg(windows)]
        return self.file.seek_read(buffer, offset);
    }

    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<usize> {
        #[cfg(unix)]
        return self.file.write_at(bytes, offset);
        #[cfg(windows)]
        return self.file.seek_write(bytes, offset);
    }

    fn set_len(&self, len: u64) -> io::Result<()> {
        self.file.set_len(len)
    }

    fn sync_data(&self) -> io::Result<()> {
        self.file.sync_data()
    }

    fn evict(&self) {
        // It is only advice, and the caller already has an error to report.
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(&self.file, 0, None, rustix::fs::Advice::DontNeed);
    }

    fn try_lock(&self) -> io::Result<bool> {
        match self.file.try_lock() {
            Ok(()) => Ok(true),
            Err(TryLockError::WouldBlock) => Ok(false),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }

    fn unlock(&self) -> io::Result<()> {
        self.file.unlock()
    }
}
