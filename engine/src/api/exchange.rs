//! Exchange with other Pippin programs.

use std::path::{Path, PathBuf};

use super::{Ref, Store};
use crate::history::{CommitId, Revision};
use crate::storage::error::Result;
use crate::upkeep;

impl Store {
    /// Brings in another program's Pippin repository, with its history, and returns a branch for
    /// each of its tips. The newest becomes this branch, if that has no commits yet.
    ///
    /// The elements go to the table `elements`, with the fields `id` and `data`.
    pub fn import_pippin(&self, folder: impl AsRef<Path>) -> Result<Vec<Ref>> {
        let tips = self.writing(|writer| upkeep::import(writer, &self.branch, folder.as_ref()))?;
        Ok(tips.into_iter().map(|(name, id)| Ref { name, commit: CommitId(id) }).collect())
    }

    /// Writes a revision as a Pippin snapshot in a folder, and returns the file's path.
    ///
    /// A revision that holds only imported elements gives those back, with their ids.
    ///
    /// # Errors
    ///
    /// [`Error::Io`](crate::Error::Io) if the folder holds Pippin files already, as that of a store
    /// does.
    pub fn export_pippin(
        &self,
        revision: impl Into<Revision>,
        folder: impl AsRef<Path>,
    ) -> Result<PathBuf> {
        let ledger = self.ledger()?;
        upkeep::export(&ledger, &*self.resolve(&ledger, revision)?, folder.as_ref())
    }
}
