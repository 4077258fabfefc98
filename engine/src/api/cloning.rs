//! Copying a store.

use std::path::Path;
use std::sync::Arc;

use super::options::backend_at;
use super::{Options, Store};
use crate::backend::Backend;
use crate::storage::error::Result;
use crate::upkeep;

impl Options {
    /// Copies a store's branches, tags and history to an empty place, and opens the copy.
    ///
    /// Every commit is verified on the way. Others may write to the source meanwhile, so this is
    /// the way to make a backup.
    ///
    /// # Errors
    ///
    /// [`Error::StoreExists`](crate::Error::StoreExists) or
    /// [`Error::NotAStore`](crate::Error::NotAStore) if the place is not empty.
    pub fn clone_store(&self, source: &Store, location: impl AsRef<Path>) -> Result<Store> {
        self.clone_into_backend(source, backend_at(location.as_ref())?)
    }

    /// Like [`clone_store`](Self::clone_store), onto any backend.
    pub fn clone_into_backend(&self, source: &Store, backend: Arc<dyn Backend>) -> Result<Store> {
        let context = self.context(Arc::clone(&backend));
        source.as_source(|source| upkeep::clone(&context, source.ledger))?;
        self.open_backend(backend)
    }
}
