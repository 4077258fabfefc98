//! A folder on Unix, where every call can be relative to an open descriptor.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustix::fs::{self as calls, AtFlags, CWD, FileType, OFlags, Stat};
use rustix::io::retry_on_intr;

use super::errors::{is_unsupported, not_a_file, unless_unsupported};
use super::file::{OsFile, or_plain_sync, status, status_from};
use crate::backend::file::access::Access;
use crate::backend::file::disk::{Descriptor, Dir, FileId, Mode, Status};

#[derive(Debug)]
pub(super) struct HeldDir {
    dir: fs::File,
    is_on_network: bool,
}

impl HeldDir {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        open_dir(CWD, path).map(Self::new)
    }

    fn new(dir: fs::File) -> Self {
        Self { is_on_network: is_on_network(&dir), dir }
    }

    fn id(&self) -> io::Result<FileId> {
        Ok(status(&self.dir)?.id)
    }

    fn stat(&self, path: impl AsRef<Path>) -> io::Result<Stat> {
        Ok(calls::statat(&self.dir, path.as_ref(), AtFlags::empty())?)
    }

    fn rename_exclusively(&self, from: &str, to: &str) -> io::Result<()> {
        cfg_select! {
            any(target_os = "linux", target_os = "android", target_vendor = "apple") => {
                let flags = calls::RenameFlags::NOREPLACE;
                Ok(calls::renameat_with(&self.dir, from, &self.dir, to, flags)?)
            }
            _ => {
                let _ = (from, to);
                Err(ErrorKind::Unsupported.into())
            }
        }
    }

    fn rename_by_link(&self, from: &str, to: &str) -> io::Result<()> {
        let linked = calls::linkat(&self.dir, from, &self.dir, to, AtFlags::empty());
        match linked.map_err(io::Error::from) {
            // NFS repeats a request whose answer was lost, and then finds its own link.
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                if self.status(to)?.id != self.status(from)?.id {
                    return Err(error);
                }
            }
            // That is how FAT and Android say that they have no links.
            Err(error) if is_unsupported(&error) || error.kind() == ErrorKind::PermissionDenied => {
                return Err(ErrorKind::Unsupported.into());
            }
            result => result?,
        }
        // A name that stays is swept up later.
        let _ = self.remove(from);
        Ok(())
    }
}

impl Dir for HeldDir {
    fn is_at(&self, path: &Path) -> bool {
        calls::stat(path).is_ok_and(|there| self.id().is_ok_and(|id| id == status_from(&there).id))
    }

    fn is_on_network(&self) -> bool {
        self.is_on_network
    }

    fn ancestors(&self) -> io::Result<Vec<Box<dyn Dir>>> {
        let (mut ancestors, mut path, mut below) = (Vec::new(), PathBuf::new(), self.id()?);
        let is_closed = |error: &io::Error| error.kind() == ErrorKind::PermissionDenied;
        loop {
            path.push("..");
            match self.stat(&path).map(|stat| status_from(&stat).id) {
                // The root is its own parent.
                Ok(id) if id != below => below = id,
                Err(error) if !is_closed(&error) => return Err(error),
                _ => return Ok(ancestors),
            }
            match open_dir(&self.dir, &path) {
                Err(error) if is_closed(&error) => {}
                dir => ancestors.push(Box::new(Self::new(dir?)) as Box<dyn Dir>),
            }
        }
    }

    fn names(&self) -> io::Result<Vec<OsString>> {
        let mut names = Vec::new();
        for entry in calls::Dir::new(open_dir(&self.dir, Path::new("."))?)? {
            names.push(OsStr::from_bytes(entry?.file_name().to_bytes()).to_owned());
        }
        names.retain(|name| name != "." && name != "..");
        Ok(names)
    }

    fn sync(&self) -> io::Result<()> {
        unless_unsupported(or_plain_sync(self.dir.sync_all(), &self.dir))
    }

    fn status(&self, name: &str) -> io::Result<Status> {
        Ok(status_from(&self.stat(name)?))
    }

    fn open(&self, name: &str, mode: Mode) -> io::Result<Arc<dyn Descriptor>> {
        // Opening a named pipe would wait for its other end for ever.
        if mode == Mode::Read && !FileType::from_raw_mode(self.stat(name)?.st_mode).is_file() {
            return Err(not_a_file(name));
        }
        let (flags, access) = match mode {
            Mode::Read => (OFlags::RDONLY, None),
            Mode::Write => (OFlags::RDWR, None),
            Mode::CreateNew(access) => (OFlags::RDWR | OFlags::CREATE | OFlags::EXCL, access),
        };
        let bits = if access.is_some() { Access::PRIVATE } else { Access::OPEN };
        let (flags, bits) = (flags | OFlags::CLOEXEC, calls::Mode::from_raw_mode(bits as _));
        let file = retry_on_intr(|| calls::openat(&self.dir, name, flags, bits))?.into();
        access.inspect(|access| access.grant(&file));
        Ok(Arc::new(OsFile::new(file)?))
    }

    fn open_for_locking(&self) -> io::Result<Option<Arc<dyn Descriptor>>> {
        Ok(Some(Arc::new(OsFile::new(open_dir(&self.dir, Path::new("."))?)?)))
    }

    fn rename_no_clobber(&self, from: &str, to: &str) -> io::Result<()> {
        match self.rename_exclusively(from, to) {
            Err(error) if is_unsupported(&error) => self.rename_by_link(from, to),
            result => result,
        }
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        Ok(calls::renameat(&self.dir, from, &self.dir, to)?)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        Ok(calls::unlinkat(&self.dir, name, AtFlags::empty())?)
    }
}

fn open_dir(from: impl AsFd, path: &Path) -> io::Result<fs::File> {
    let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
    Ok(retry_on_intr(|| calls::openat(&from, path, flags, calls::Mode::empty()))?.into())
}

fn is_on_network(dir: &fs::File) -> bool {
    cfg_select! {
        any(target_os = "linux", target_os = "android") => {
            const NFS_CIFS_AND_SMB2: [u32; 3] = [0x6969, 0xff53_4d42, 0xfe53_4d42];
            calls::fstatfs(dir).is_ok_and(|fs| NFS_CIFS_AND_SMB2.contains(&(fs.f_type as u32)))
        }
        any(target_vendor = "apple", target_os = "freebsd") => {
            const MNT_LOCAL: u64 = 0x1000;
            calls::fstatfs(dir).is_ok_and(|fs| u64::from(fs.f_flags) & MNT_LOCAL == 0)
        }
        _ => {
            let _ = dir;
            false
        }
    }
}
