//! Fetches catalogs and chunks, and keeps the last of each.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::View;
use crate::bgv::Record;
use crate::bgv::chunk::{Chunk, Malformed};
use crate::graphs::catalog::Catalog;
use crate::graphs::compression::decompress;
use crate::graphs::piece::Piece;
use crate::graphs::tables::{PartKey, StoredCatalog, StoredChunk, StoredNames, StoredPart};
use crate::graphs::{Error, Result, whole};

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
        let catalog = Arc::new(self.read_catalog(key)?.ok_or_else(|| Error::corrupt(key))?);
        self.last.lock().catalog = Some(Arc::clone(&catalog));
        Ok(catalog)
    }

    fn read_catalog(&self, key: &PartKey) -> Result<Option<Catalog>> {
        let Some(part) = self.view.get::<StoredPart>(key)? else {
            return Ok(self.view.get::<StoredCatalog>(key)?.and_then(|stored| {
                let names = [stored.classes, stored.calls, stored.sources];
                Catalog::decode(key.clone(), &decompress(&stored.listing)?, names)
            }));
        };
        let [_methods, _phases, classes, calls, sources] = part.names[..] else { return Ok(None) };
        let names = |id| self.view.get::<StoredNames>(&id);
        let (Some(classes), Some(calls), Some(sources), Some(listing)) = (
            names(classes)?,
            names(calls)?,
            names(sources)?,
            Piece::load(&self.view, part.listing)?,
        ) else {
            return Ok(None);
        };
        let names = [classes.classes, calls.calls, sources.sources];
        Ok(listing.sections.first().and_then(|plain| Catalog::decode(key.clone(), plain, names)))
    }

    pub fn chunk(&self, key: &PartKey) -> Result<Chunk> {
        let sections = match self.view.get::<StoredPart>(key)? {
            Some(part) => {
                Piece::load(&self.view, part.chunk)?.and_then(|it| it.sections.try_into().ok())
            }
            None => self.view.get::<StoredChunk>(key)?.and_then(|it| whole::sections(&it.data)),
        };
        let chunk = sections.and_then(|sections| Chunk::from_sections(&sections).ok());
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
