//! A file of blocks.
//!
//! ```text
//! for each block, its entry and bytes;  all the entries again;  their count:u32  "pipbagB1"
//! ```

use std::sync::{Arc, OnceLock, Weak};

use parking_lot::Mutex;

use super::block::{Block, ENTRY_LEN, Entry, Key};
use crate::backend::Backend;
use crate::storage::error::{Error, Result};
use crate::storage::file::{self, NamedFile};

pub(super) const MAX_BLOCKS: usize = 1 << 16;
const MAGIC: &[u8; 8] = b"pipbagB1";
const TRAILER_LEN: usize = 12;
/// How many entries are read at once. Blocks that are used together are mostly neighbours.
const WINDOW: usize = 64;
const REMOTE_WINDOW: usize = 1024;

/// Memory keeps eight bytes for each block, and the entries that were last asked for.
#[derive(Debug)]
pub(crate) struct Pack {
    pub name: String,
    pub size: u64,
    backend: Arc<dyn Backend>,
    /// The fingerprint and position of each entry, sorted.
    fingerprints: Vec<(u32, u32)>,
    /// The position of an entry, and the bytes of the index from there on.
    window: Mutex<(usize, Vec<u8>)>,
    /// All the entries, if the index is damaged and they had to be searched for.
    salvaged: Option<Vec<Entry>>,
    /// A store may have more packs than a process may have files open.
    in_use: Mutex<Weak<NamedFile>>,
    kept_open: OnceLock<Arc<NamedFile>>,
}

impl Pack {
    pub(super) fn new(
        backend: &Arc<dyn Backend>,
        name: &str,
        size: u64,
        entries: &[Entry],
    ) -> Self {
        let fingerprints = entries.iter().map(|entry| entry.key.fingerprint()).zip(0..);
        let mut fingerprints = Vec::from_iter(fingerprints);
        fingerprints.sort_unstable();
        Self {
            name: name.into(),
            size,
            backend: Arc::clone(backend),
            fingerprints,
            window: Mutex::default(),
            salvaged: None,
            in_use: Mutex::default(),
            kept_open: OnceLock::new(),
        }
    }

    pub(super) fn open(backend: &Arc<dyn Backend>, name: &str) -> Result<Self> {
        let file = NamedFile::open(&**backend, name)?;
        let size = file.size()?;
        if let Some(entries) = read_index(&file, size)? {
            return Ok(Self::new(backend, name, size, &entries));
        }
        let entries = search_for_entries(&file, size)?;
        let pack = Self::new(backend, name, size, &entries);
        Ok(Self { salvaged: Some(entries), ..pack })
    }

    pub(super) fn file(&self) -> Result<Arc<NamedFile>> {
        let mut in_use = self.in_use.lock();
        if let Some(file) = in_use.upgrade() {
            return Ok(file);
        }
        let file = Arc::new(NamedFile::open(&*self.backend, &self.name)?);
        *in_use = Arc::downgrade(&file);
        if file.is_remote() {
            self.kept_open.get_or_init(|| Arc::clone(&file));
        }
        Ok(file)
    }

    /// Keeps it readable after its removal.
    pub(super) fn keep_open(&self) -> Result<()> {
        self.file().map(|file| _ = self.kept_open.set(file))
    }

    pub(super) fn len(&self) -> usize {
        self.fingerprints.len()
    }

    /// The positions of the entries that may have this key.
    pub(super) fn candidates(&self, key: Key) -> impl Iterator<Item = usize> {
        let wanted = key.fingerprint();
        let first = self.fingerprints.partition_point(|&(known, _)| known < wanted);
        let equal = self.fingerprints[first..].iter().take_while(move |it| it.0 == wanted);
        equal.map(|&(_, position)| position as usize)
    }

    pub(super) fn entry(&self, position: usize) -> Result<Entry> {
        if let Some(entries) = &self.salvaged {
            return Ok(entries[position]);
        }
        let offset_of = |at| self.size - (TRAILER_LEN + (self.len() - at) * ENTRY_LEN) as u64;
        let (first, bytes) = &mut *self.window.lock();
        if !(*first..*first + bytes.len() / ENTRY_LEN).contains(&position) {
            let step = if self.backend.is_remote() { REMOTE_WINDOW } else { WINDOW };
            let start = position - position % step;
            let len = step.min(self.len() - start) * ENTRY_LEN;
            (*first, *bytes) = (start, self.file()?.read(offset_of(start), len)?);
        }
        Entry::parse(&bytes[(position - *first) * ENTRY_LEN..])
            .ok_or_else(|| self.damaged(offset_of(position), "an entry of its index is not valid"))
    }

    pub(super) fn damaged(&self, offset: u64, problem: &str) -> Error {
        Error::damaged(file::path_of(&*self.backend, &self.name), offset, problem)
    }

    pub(super) fn check_index(&self) -> Result<()> {
        let Some(entries) = &self.salvaged else { return Ok(()) };
        let end_of_blocks = entries.last().map_or(0, |last| last.end());
        Err(self.damaged(end_of_blocks, "the index of a file of blobs is not whole"))
    }

    /// Checks every byte, and passes on each block or what is wrong with it.
    pub(super) fn scan(&self, mut visit: impl FnMut(Result<Block>) -> Result<()>) -> Result<()> {
        self.check_index().or_else(|damage| visit(Err(damage)))?;
        let file = self.file()?;
        let (mut reader, mut reached) = (file.reader(0, self.size), 0);
        for position in 0..self.len() {
            let entry = self.entry(position)?;
            let (offset, len) = (u64::from(entry.offset), entry.end() - u64::from(entry.offset));
            if offset != reached {
                reader = file.reader(offset, self.size);
            }
            let bytes = reader.peek(len as usize).map_err(|error| file.failed("read", error))?;
            let Some(bytes) = bytes.get(..len as usize) else {
                return visit(Err(self.damaged(offset, "a block lies outside its file")));
            };
            let block = self.decode(entry, bytes, true);
            if block.is_ok() && Entry::parse(bytes) != Some(entry) {
                visit(Err(self.damaged(offset, "the entry before a block is not valid")))?;
            }
            visit(block)?;
            reader.consume(len as usize);
            reached = entry.end();
        }
        Ok(())
    }

    /// All the damage that it has.
    pub fn damage(&self) -> Result<Vec<Error>> {
        let mut damage = Vec::new();
        self.scan(|block| {
            damage.extend(block.err());
            Ok(())
        })?;
        Ok(damage)
    }

    /// `bytes` are those from the entry's offset to its end.
    pub(super) fn decode(&self, entry: Entry, bytes: &[u8], checks_hash: bool) -> Result<Block> {
        let damaged = |problem| self.damaged(entry.offset.into(), problem);
        let block = Block::decode(entry, &bytes[ENTRY_LEN..]).map_err(damaged)?;
        if checks_hash && !block.matches_hash() {
            return Err(damaged("a block of a blob does not match its hash"));
        }
        Ok(block)
    }
}

/// Appends what follows the last block.
pub(super) fn put_index(entries: &[Entry], out: &mut Vec<u8>) {
    entries.iter().for_each(|entry| entry.put(out));
    out.extend((entries.len() as u32).to_be_bytes());
    out.extend(MAGIC);
}

/// The entries, if they are all valid and account for the whole file.
fn read_index(file: &NamedFile, size: u64) -> Result<Option<Vec<Entry>>> {
    let Some(end) = size.checked_sub(TRAILER_LEN as u64) else { return Ok(None) };
    let trailer = file.read(end, TRAILER_LEN)?;
    let count = u32::from_be_bytes(std::array::from_fn(|at| trailer[at])) as usize;
    let start = end.checked_sub(count as u64 * ENTRY_LEN as u64);
    let Some(start) = start.filter(|_| trailer.ends_with(MAGIC) && count <= MAX_BLOCKS) else {
        return Ok(None);
    };
    let (index, mut reached) = (file.read(start, count * ENTRY_LEN)?, 0);
    let follow = |bytes| {
        let entry = Entry::parse(bytes).filter(|entry| u64::from(entry.offset) == reached)?;
        reached = entry.end();
        Some(entry)
    };
    let entries: Option<Vec<_>> = index.chunks(ENTRY_LEN).map(follow).collect();
    Ok(entries.filter(|_| reached == start))
}

/// Finds the entries that precede the blocks, each of which states its own offset.
fn search_for_entries(file: &NamedFile, size: u64) -> Result<Vec<Entry>> {
    let (mut reader, mut entries, mut next) = (file.reader(0, size), Vec::new(), 0);
    let mut offset = 0;
    while offset < size && entries.len() < MAX_BLOCKS {
        let bytes = reader.peek(ENTRY_LEN).map_err(|error| file.failed("read", error))?;
        if offset == next {
            let is_here = |entry: &Entry| u64::from(entry.offset) == offset && entry.end() <= size;
            next = Entry::parse(bytes)
                .filter(is_here)
                .map_or(offset + 1, |it| entries.push_mut(it).end());
        }
        let step = bytes.len().min((next - offset) as usize);
        reader.consume(step);
        offset += step as u64;
    }
    Ok(entries)
}
