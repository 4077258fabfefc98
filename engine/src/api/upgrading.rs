//! A store's format.

use super::Store;
use crate::storage::error::Result;
use crate::storage::log::Format;
use crate::upkeep;

impl Store {
    /// The format of the store's files.
    pub fn format(&self) -> Result<Format> {
        Ok(self.ledger()?.format())
    }

    /// Rewrites the store in the latest format, and tells whether it had an older one. Nothing else
    /// changes a store's format.
    ///
    /// Every commit keeps its id, and open views stay valid. A crash leaves the store whole in one
    /// format or the other. It needs room for both until it returns, and afterwards releases that
    /// know only the older format refuse the store.
    pub fn upgrade(&self) -> Result<bool> {
        self.writer()?.racing(upkeep::upgrade)
    }
}
