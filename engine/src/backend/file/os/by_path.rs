//! A folder on Windows, where calls take paths. The tests also run it on Unix.

use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempPath;

use super::errors::{not_a_file, unless_unsupported};
use super::file::{OsFile, status};
use crate::backend::file::disk::{Descriptor, Dir, Mode, Status};

#[derive(Debug)]
pub(in crate::backend::file) struct PinnedDir {
    /// It leads through no link. On Windows it has the prefix that lifts the limit on its length.
    path: PathBuf,
    /// While this is open, Windows refuses to rename or remove the folder and those above it.
    _pin: Option<fs::File>,
}

impl PinnedDir {
    pub(in crate::backend::file) fn open(path: &Path) -> io::Result<Self> {
        if !fs::metadata(path)?.is_dir() {
            return Err(ErrorKind::NotADirectory.into());
        }
        // Some drivers of memory disks cannot resolve a path.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        Ok(Self { _pin: Some(open_dir(&path, false)?), path })
    }
}

impl Dir for PinnedDir {
    fn is_at(&self, path: &Path) -> bool {
        path == self.path || fs::canonicalize(path).is_ok_and(|path| path == self.path)
    }

    /// Windows keeps its caches of a share coherent.
    fn is_on_network(&self) -> bool {
        false
    }

    fn ancestors(&self) -> io::Result<Vec<Box<dyn Dir>>> {
        let unpinned = |path: &Path| Box::new(Self { path: path.into(), _pin: None }) as _;
        Ok(self.path.ancestors().skip(1).map(unpinned).collect())
    }

    fn names(&self) -> io::Result<Vec<OsString>> {
        fs::read_dir(&self.path)?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn sync(&self) -> io::Result<()> {
        // Only Windows needs the right to write in order to sync.
        unless_unsupported(open_dir(&self.path, cfg!(windows))?.sync_all())
    }

    fn status(&self, name: &str) -> io::Result<Status> {
        status(&fs::File::open(self.path.join(name))?)
    }

    /// A new file inherits its access from the folder.
    fn open(&self, name: &str, mode: Mode) -> io::Result<Arc<dyn Descriptor>> {
        let path = self.path.join(name);
        if mode == Mode::Read && !fs::metadata(&path)?.is_file() {
            return Err(not_a_file(name));
        }
        let is_new = matches!(mode, Mode::CreateNew(_));
        let file =
            fs::File::options().read(true).write(mode != Mode::Read).create_new(is_new).open(path);
        Ok(Arc::new(OsFile::new(file?)?))
    }

    fn open_for_locking(&self) -> io::Result<Option<Arc<dyn Descriptor>>> {
        Ok(None)
    }

    fn rename_no_clobber(&self, from: &str, to: &str) -> io::Result<()> {
        // Unlike the standard library, this passes paths to Windows as they are.
        let mut from = TempPath::try_from_path(self.path.join(from))?;
        from.disable_cleanup(true);
        Ok(from.persist_noclobber(self.path.join(to))?)
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        fs::rename(self.path.join(from), self.path.join(to))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        fs::remove_file(self.path.join(name))
    }
}

fn open_dir(path: &Path, for_writing: bool) -> io::Result<fs::File> {
    let mut options = fs::File::options();
    #[cfg(windows)]
    {
        use std::os::windows::fs::OpenOptionsExt;
        const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
        const FILE_SHARE_READ_AND_WRITE: u32 = 0b11;
        options.custom_flags(FILE_FLAG_BACKUP_SEMANTICS).share_mode(FILE_SHARE_READ_AND_WRITE);
    }
    options.read(!for_writing).write(for_writing).open(path)
}
