//! A store whose log is packed, which a reader of Pippin refuses.

use std::path::{Path, PathBuf};

use anyhow::Result;
use pipbag::pippin::{self, Repository};
use pipbag::{Durability, Store};
use tempfile::TempDir;

use crate::output::{message, progress};

/// A folder that can be read as a Pippin repository.
#[derive(Debug)]
pub struct PlainFolder {
    pub path: PathBuf,
    pub repository: Repository,
    _copy: Option<TempDir>,
}

impl PlainFolder {
    /// The folder itself, or a temporary plain clone if it holds a packed store.
    pub fn open(folder: &Path) -> Result<Self> {
        let read = |path: &Path| progress::during("Reading", || Repository::open(path));
        let refusal = match read(folder) {
            Ok(repository) => return Ok(Self { path: folder.into(), repository, _copy: None }),
            Err(error) => error,
        };
        let store = match is_packed(&refusal).then(|| Store::options().read_only(true).open(folder))
        {
            Some(Ok(store)) => store,
            _ => return Err(refusal.into()),
        };
        message::note("the store's log is packed, so this reads a plain copy of its history");
        let (copy, options) = (TempDir::new()?, Store::options().durability(Durability::Unsynced));
        progress::during("Unpacking", || options.plain_log(true).clone_store(&store, &copy))?;
        Ok(Self { path: copy.path().into(), repository: read(copy.path())?, _copy: Some(copy) })
    }
}

/// Whether an error is how a packed log turns plain readers away.
pub fn is_packed(error: &pippin::Error) -> bool {
    match error {
        pippin::Error::InFile { error, .. } => is_packed(error),
        error => matches!(error, pippin::Error::EssentialExtension { .. }),
    }
}
