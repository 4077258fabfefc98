//! Writes blocks to new packs.

use std::io::Write;
use std::sync::Arc;

use foldhash::HashMap;

use super::block::{Block, ENTRY_LEN, Entry, Key, Kind};
use super::finder::Finder;
use super::names::new_pack_name;
use super::pack::{self, MAX_BLOCKS, Pack};
use super::shelf::Shelf;
use crate::backend::{Append, Backend};
use crate::storage::error::{Error, Result};
use crate::storage::file;
use crate::types::value::Blob;

/// A pack ends after this many bytes, which bounds what pruning rewrites to drop one block.
const PACK_SIZE: u64 = 128 << 20;
const BUFFER: usize = 8 << 20;

/// Dropping it abandons the blocks that have not been sealed.
pub(crate) struct Packer {
    pub(super) shelf: Arc<Shelf>,
    /// The blocks that need not be written again.
    pub held: Finder,
    /// The packs that it has finished.
    pub sealed: Vec<Arc<Pack>>,
    draft: Draft,
}

/// A pack that is being written.
#[derive(Default)]
struct Draft {
    entries: HashMap<Key, Entry>,
    /// Its name and the way into it, once the buffer has been full.
    file: Option<(String, Box<dyn Append>)>,
    written: u64,
    buffer: Vec<u8>,
}

impl Packer {
    pub fn new(shelf: &Arc<Shelf>, held: Vec<Arc<Pack>>) -> Self {
        let (shelf, held) = (Arc::clone(shelf), Finder::new(held));
        Self { shelf, held, sealed: Vec::new(), draft: Draft::default() }
    }

    /// Whether reading the blob has to wait for [`seal`](Self::seal).
    pub fn is_writing(&self, blob: Blob) -> bool {
        let tops = [Kind::Chunk, Kind::Root].map(|kind| Key::of_blob(kind, blob));
        tops.iter().any(|top| self.draft.entries.contains_key(top))
    }

    /// Whether there is a sound copy. A damaged one must not spread to another record.
    pub(super) fn has(&mut self, key: Key) -> Result<bool> {
        Ok(self.draft.entries.contains_key(&key) || self.read(key)?.is_some())
    }

    /// A sound copy of a block, if there is one.
    pub(super) fn read(&mut self, key: Key) -> Result<Option<Block>> {
        if let Some(&entry) = self.draft.entries.get(&key) {
            let Draft { written, buffer, .. } = &self.draft;
            if let Some(start) = u64::from(entry.offset).checked_sub(*written) {
                let stored = &buffer[start as usize + ENTRY_LEN..(entry.end() - written) as usize];
                return Ok(Block::decode(entry, stored).ok());
            }
            self.seal()?;
        }
        match self.held.read(key) {
            Err(error) if error.is_damage() || error.is_vanished() => Ok(None),
            block => block,
        }
    }

    /// After a failure, the blocks since the last seal are gone.
    pub(super) fn add(&mut self, block: &Block) -> Result<()> {
        if self.draft.entries.contains_key(&block.key) {
            return Ok(());
        }
        let mut draft = std::mem::take(&mut self.draft);
        let entry = block.put(draft.len() as u32, &mut draft.buffer);
        draft.entries.insert(block.key, entry);
        if draft.buffer.len() >= BUFFER {
            draft.file = Some(draft.flush(&*self.shelf.backend)?);
        }
        let is_full = draft.len() >= PACK_SIZE || draft.entries.len() == MAX_BLOCKS;
        self.draft = draft;
        if is_full { self.seal() } else { Ok(()) }
    }

    /// Makes all the blocks so far durable.
    pub fn seal(&mut self) -> Result<()> {
        let (mut draft, backend) = (std::mem::take(&mut self.draft), &self.shelf.backend);
        if draft.entries.is_empty() {
            return Ok(());
        }
        let mut entries = Vec::from_iter(draft.entries.values().copied());
        entries.sort_unstable_by_key(|entry| entry.offset);
        pack::put_index(&entries, &mut draft.buffer);
        let (name, append) = draft.flush(&**backend)?;
        append
            .finish()
            .map_err(|error| Error::io("write", file::path_of(&**backend, &name), error))?;

        let pack = Arc::new(Pack::new(backend, &name, draft.written, &entries));
        self.shelf.add(&pack);
        Arc::make_mut(&mut self.held.packs).push(Arc::clone(&pack));
        self.sealed.push(pack);
        Ok(())
    }

    /// Removes all that it has written. The caller has held the lock throughout, and not committed.
    pub fn discard(&mut self) -> Result<()> {
        self.draft = Draft::default();
        self.sealed.drain(..).try_for_each(|pack| self.shelf.remove(&pack.name))
    }
}

impl Draft {
    fn len(&self) -> u64 {
        self.written + self.buffer.len() as u64
    }

    /// Empties the buffer into the file, and hands that over.
    fn flush(&mut self, backend: &dyn Backend) -> Result<(String, Box<dyn Append>)> {
        let failed = |name: &str, error| Error::io("write", file::path_of(backend, name), error);
        let (name, mut append) = match self.file.take() {
            Some(file) => file,
            None => {
                let name = new_pack_name(backend)?;
                let append = backend.create(&name).map_err(|error| failed(&name, error))?;
                (name, append)
            }
        };
        append.write_all(&self.buffer).map_err(|error| failed(&name, error))?;
        self.written = self.len();
        self.buffer.clear();
        Ok((name, append))
    }
}
