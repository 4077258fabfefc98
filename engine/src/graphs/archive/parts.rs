//! Fetches catalogs and chunks, and keeps the last of each.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::View;
use crate::bgv::Record;
use crate::bgv::chunk::{Chunk, Malformed};
use crate::graphs::catalog::Catalog;
use crate::graphs::compression::decompress;
use crate::graphs::tables::{PartKey, StoredCatalog, StoredChunk};
use crate::graphs::{Error, Result};

#[derive(Clone)]
pub(super) struct Parts {
    pub view: View,
    last: Arc<Mutex<Last>>,
}

#[derive(Default)]
struct Last {
    catalog: Option<Arc<Catalog>>,
    chunk: Option<(PartKey, Chunk)>,
}

impl Parts {
    pub fn new(view: View) -> Self {
        Self { view, last: Arc::default() }
    }

    pub fn catalog(&self, key: &PartKey) -> Result<Arc<Catalog>> {
        if let Some(catalog) = self.last.lock().catalog.as_ref().filter(|last| last.key == *key) {
            return Ok(Arc::clone(catalog));
        }
        let stored = self.view.get::<StoredCatalog>(key)?;
        let catalog =
            Arc::new(stored.and_then(Catalog::decode).ok_or_else(|| Error::corrupt(key))?);
        self.last.lock().catalog = Some(Arc::clone(&catalog));
        Ok(catalog)
    }

    pub fn chunk(&self, key: &PartKey) -> Result<Chunk> {
        let stored = self.view.get::<StoredChunk>(key)?;
        let chunk = stored.and_then(|stored| Chunk::from_bytes(&stored.data, decompress).ok());
        chunk.ok_or_else(|| Error::corrupt(key))
    }

    /// The chunk is taken out while it is used, so that threads never wait for each other.
    pub fn with_chunk<T>(
        &self,
        key: &PartKey,
        read: impl FnOnce(&mut Chunk) -> Result<T, Malformed>,
    ) -> Result<T> {
        let kept = self.last.lock().chunk.take_if(|(last, _)| last == key);
        let (key, mut chunk) = match kept {
            Some(kept) => kept,
            None => (key.clone(), self.chunk(key)?),
        };
        let value = read(&mut chunk).map_err(|_| Error::corrupt(&key));
        self.last.lock().chunk = Some((key, chunk));
        value
    }

    pub fn record(&self, key: &PartKey, number: usize) -> Result<Record> {
        self.with_chunk(key, |chunk| chunk.record(number))
    }
}

impl fmt::Debug for Parts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.view.fmt(f)
    }
}
