//! The operating system's disk.

#[cfg(any(windows, test))]
pub(super) mod by_path;
mod errors;
mod file;
#[cfg(unix)]
mod unix;

use std::path::{Path, PathBuf};
use std::{fs, io};

pub(in crate::backend) use self::file::OsFile;
use super::disk::{Dir, Disk};

#[derive(Debug)]
pub(super) struct OsDisk;

impl Disk for OsDisk {
    fn open_dir(&self, path: &Path) -> io::Result<Box<dyn Dir>> {
        #[cfg(unix)]
        return Ok(Box::new(unix::HeldDir::open(path)?));
        #[cfg(windows)]
        return Ok(Box::new(by_path::PinnedDir::open(path)?));
    }

    fn create_dir_all(&self, path: &Path) -> io::Result<()> {
        fs::create_dir_all(path)
    }

    fn scratch_dir(&self, path: &Path) -> PathBuf {
        if path.is_dir() { path.to_owned() } else { std::env::temp_dir() }
    }
}
