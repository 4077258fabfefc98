//! An open file of the operating system.

use std::fs::{self, TryLockError};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::FileExt;
#[cfg(windows)]
use std::os::windows::fs::FileExt;

#[cfg(unix)]
use super::errors::is_unsupported;
#[cfg(unix)]
use crate::backend::file::access::Access;
use crate::backend::file::disk::{Descriptor, FileId, Status};

#[derive(Debug)]
pub(in crate::backend) struct OsFile {
    file: fs::File,
    id: FileId,
}

impl OsFile {
    pub(in crate::backend) fn new(file: fs::File) -> io::Result<Self> {
        Ok(Self { id: status(&file)?.id, file })
    }
}

#[cfg(unix)]
pub(super) fn status(file: &fs::File) -> io::Result<Status> {
    Ok(status_from(&rustix::fs::fstat(file)?))
}

#[cfg(windows)]
pub(super) fn status(file: &fs::File) -> io::Result<Status> {
    let about = winapi_util::file::information(file)?;
    let id = FileId { device: about.volume_serial_number(), inode: about.file_index() };
    Ok(Status { id, len: about.file_size(), has_other_names: false, access: None })
}

#[cfg(unix)]
#[allow(clippy::unnecessary_cast, reason = "the types differ from system to system")]
pub(super) fn status_from(stat: &rustix::fs::Stat) -> Status {
    let mode = stat.st_mode as u32 & Access::OPEN;
    Status {
        id: FileId { device: stat.st_dev as u64, inode: stat.st_ino as u64 },
        len: stat.st_size as u64,
        has_other_names: stat.st_nlink > 1,
        access: Some(Access { mode, owner: stat.st_uid, group: stat.st_gid }),
    }
}

/// On macOS the standard library syncs with `F_FULLFSYNC`, which SMB and some others refuse.
#[cfg(unix)]
pub(super) fn or_plain_sync(synced: io::Result<()>, file: &fs::File) -> io::Result<()> {
    match synced {
        Err(error) if is_unsupported(&error) => {
            Ok(rustix::io::retry_on_intr(|| rustix::fs::fsync(file))?)
        }
        result => result,
    }
}

impl Descriptor for OsFile {
    fn id(&self) -> FileId {
        self.id
    }

    fn status(&self) -> io::Result<Status> {
        status(&self.file)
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
        #[cfg(unix)]
        return or_plain_sync(self.file.sync_data(), &self.file);
        #[cfg(windows)]
        return self.file.sync_data();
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
