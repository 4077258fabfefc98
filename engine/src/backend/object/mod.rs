//! Files in an object store, which can put an object if it is absent but cannot append to one.
//!
//! A file is a *head* object under its own name, and one *piece* object for each append:
//!
//! ```text
//! NAME                              the head: the first bytes, and a random generation
//! .pipbag/GENERATION/deleted        the tombstone, once the file is removed
//! .pipbag/GENERATION/piece-OFFSET   an append; the offset is inverted, so the newest lists first
//! .pipbag/GENERATION/upload-NONCE   the bytes of a head or piece that is too large for one put
//! ```
//!
//! Writers who append at the same offset want the same key, so one put-if-absent decides the race.

mod cache;
mod claim;
mod client;
mod file;
mod header;
mod keys;
mod listing;
mod outgoing;
mod piece;
mod read;
mod remote;
mod removal;
mod runtime;
mod s3;
mod traffic;
mod write;

use std::io::{self, ErrorKind};
use std::sync::Arc;

use object_store::ObjectStore;
use object_store::list::PaginatedListStore;
use object_store::path::Path;

use self::client::Client;
use self::file::ObjectFile;
pub use self::traffic::Traffic;
use self::write::NewFile;
use super::{Append, Backend, File};

/// Keeps files under a prefix of S3, or of any other [`ObjectStore`] with conditional puts.
///
/// There are no locks: when writers race, the object store picks the winner. Calls block, and may
/// be made from inside an async runtime, since requests run on threads of the backend's own.
///
/// ```
/// use std::sync::Arc;
/// use pipbag::backend::object_store::memory::InMemory;
/// use pipbag::backend::{Backend, ObjectBackend};
///
/// let backend = ObjectBackend::new(Arc::new(InMemory::new()), "stores/library")?;
/// assert!(backend.list()?.is_empty());
/// assert_eq!(backend.traffic().requests(), 1);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ObjectBackend {
    client: Arc<Client>,
}

impl ObjectBackend {
    /// A backend under `prefix` of any object store. No request is made yet.
    ///
    /// `ObjectStore` promises no order of listing, so finding the end of a file lists all of its
    /// appends. Prefer [`sorted`](Self::sorted) where it applies.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidInput`] if the prefix is not a valid object path.
    pub fn new(store: Arc<dyn ObjectStore>, prefix: &str) -> io::Result<Self> {
        Self::assemble(format!("{store}/{prefix}"), store, None, prefix)
    }

    /// A backend on a store that lists its keys in order, as S3, GCS and Azure Blob Storage do.
    ///
    /// Finding the end of a file then takes one short listing, however often it was appended to.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidInput`] if the prefix is not a valid object path.
    pub fn sorted<S>(store: Arc<S>, prefix: &str) -> io::Result<Self>
    where
        S: ObjectStore + PaginatedListStore,
    {
        Self::assemble(format!("{store}/{prefix}"), store.clone(), Some(store), prefix)
    }

    fn assemble(
        location: String,
        store: Arc<dyn ObjectStore>,
        pages: Option<Arc<dyn PaginatedListStore>>,
        prefix: &str,
    ) -> io::Result<Self> {
        let root = Path::parse(prefix).map_err(|e| io::Error::new(ErrorKind::InvalidInput, e))?;
        Ok(Self { client: Arc::new(Client::new(location, root, store, pages)) })
    }

    /// The requests that this backend and its clones have made so far.
    pub fn traffic(&self) -> Traffic {
        self.client.traffic()
    }
}

impl Backend for ObjectBackend {
    fn location(&self) -> String {
        self.client.location.clone()
    }

    fn list(&self) -> io::Result<Vec<String>> {
        let mut names = self.client.list_root()?;
        names.retain(|name| name != keys::HOUSEKEEPING);
        Ok(names)
    }

    fn open(&self, name: &str) -> io::Result<Arc<dyn File>> {
        Ok(Arc::new(ObjectFile::new(&self.client, name)?))
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Append>> {
        Ok(Box::new(NewFile::start(&self.client, name)?))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        removal::remove(&self.client, name)
    }

    fn is_remote(&self) -> bool {
        true
    }
}
