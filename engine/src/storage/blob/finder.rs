//! Looks for blocks in a set of packs.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashSet;

use super::block::{Block, Entry, Key, Kind};
use super::pack::Pack;
use super::shelf::{ATTEMPTS, Lease, MAX_OPEN, Packs};
use crate::storage::error::Result;
use crate::storage::file::NamedFile;
use crate::types::value::Blob;

/// The most that is asked of a remote backend at once.
const MAX_READ_AHEAD: usize = 4 << 20;

/// Where one copy of a block is.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub pack: Arc<Pack>,
    pub position: usize,
    entry: Entry,
}

#[derive(Debug, Default)]
pub(crate) struct Finder {
    pub(super) packs: Packs,
    /// Whether blocks are checked against their hashes, and not just their checksums.
    pub(super) checks_hashes: bool,
    /// The packs that have had what was asked for, the latest first, which stay open.
    recent: VecDeque<(Arc<Pack>, Arc<NamedFile>)>,
    ahead: ReadAhead,
    /// Lists whose parts have all been walked, since versions of a blob share most of theirs.
    walked: HashSet<Key>,
}

impl Finder {
    pub fn new(packs: impl Into<Packs>) -> Self {
        Self { packs: packs.into(), ..Self::default() }
    }

    /// Tries each copy of a block until `take` accepts one. If it accepts none, that is an error.
    fn search<T>(
        &mut self,
        key: Key,
        mut take: impl FnMut(&mut ReadAhead, Place) -> Result<T>,
    ) -> Result<Option<T>> {
        let (mut failure, mut found) = (None, None);
        let packs = self.recent.iter().map(|(pack, _)| pack).chain(self.packs.iter());
        for (pack, position) in packs.flat_map(|it| it.candidates(key).map(move |at| (it, at))) {
            let mut attempt = || {
                let (file, entry) = (pack.file()?, pack.entry(position)?);
                let place = Place { pack: Arc::clone(pack), position, entry };
                let taken = (entry.key == key).then(|| take(&mut self.ahead, place)).transpose()?;
                Result::Ok(taken.map(|taken| (taken, Arc::clone(pack), file)))
            };
            match attempt() {
                Ok(None) => {}
                Ok(hit) => {
                    found = hit;
                    break;
                }
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        let Some((taken, pack, file)) = found else { return failure.map_or(Ok(None), Err) };
        self.recent.retain(|(other, _)| !Arc::ptr_eq(other, &pack));
        self.recent.truncate(MAX_OPEN - 1);
        self.recent.push_front((pack, file));
        Ok(Some(taken))
    }

    /// Whether an index lists the block.
    pub(super) fn has(&mut self, key: Key) -> Result<bool> {
        Ok(self.search(key, |_, _| Ok(()))?.is_some())
    }

    pub(super) fn read(&mut self, key: Key) -> Result<Option<Block>> {
        let checks_hashes = self.checks_hashes;
        self.search(key, |ahead, place| ahead.read(&place, checks_hashes))
    }

    /// The only copy of a block, or a sound one of several.
    pub(super) fn best_copy(&mut self, key: Key) -> Result<Option<Place>> {
        let is_alone = self.packs.iter().flat_map(|pack| pack.candidates(key)).nth(1).is_none();
        self.search(key, |ahead, place| match is_alone {
            true => Ok(place),
            false => ahead.read(&place, true).map(|_| place),
        })
    }

    /// The block that stands for a whole blob.
    pub(super) fn top(&mut self, blob: Blob) -> Result<Option<Key>> {
        let [chunk, root] = [Kind::Chunk, Kind::Root].map(|kind| Key::of_blob(kind, blob));
        Ok(if self.has(chunk)? { Some(chunk) } else { self.has(root)?.then_some(root) })
    }

    /// Whether a repair has given up on the blob.
    pub fn is_lost(&mut self, blob: Blob) -> Result<bool> {
        self.has(Key::of_blob(Kind::Lost, blob))
    }

    /// Whether every block of the blob is there. It reads no chunks.
    pub fn holds(&mut self, blob: Blob) -> Result<bool> {
        self.walk(blob, Self::has)
    }

    /// Like [`holds`](Self::holds), and fails if a chunk is damaged.
    pub fn can_read(&mut self, blob: Blob) -> Result<bool> {
        self.checks_hashes = true;
        self.walk(blob, |finder, key| Ok(finder.read(key)?.is_some()))
    }

    /// Visits a blob's blocks until one is not there, and tells whether all were. It passes over
    /// those that an earlier walk has reached through the same list.
    pub(super) fn walk(
        &mut self,
        blob: Blob,
        mut is_there: impl FnMut(&mut Self, Key) -> Result<bool>,
    ) -> Result<bool> {
        let Some(top) = self.top(blob)? else { return Ok(false) };
        let (mut pending, mut lists) = (vec![top], HashSet::default());
        while let Some(key) = pending.pop() {
            let is_list = key.kind != Kind::Chunk;
            if is_list && (self.walked.contains(&key) || !lists.insert(key)) {
                continue;
            }
            if !is_there(self, key)? {
                return Ok(false);
            }
            if is_list {
                let Some(list) = self.read(key)? else { return Ok(false) };
                pending.extend(list.parts().into_iter().rev());
            }
        }
        self.walked.extend(lists);
        Ok(true)
    }

    /// Looks for a part of `blob`, and lists the packs again if it is new or has moved.
    pub(super) fn insist<T>(
        &mut self,
        (lease, blob): (&Lease, Blob),
        mut look: impl FnMut(&mut Self) -> Result<Option<T>>,
    ) -> Result<T> {
        for _ in 1..ATTEMPTS {
            match look(self) {
                Ok(Some(found)) => return Ok(found),
                Err(error) if !error.is_vanished() && !error.is_damage() => return Err(error),
                _ => self.packs = lease.current()?,
            }
        }
        look(self)?.ok_or_else(|| lease.shelf.lacks(blob))
    }
}

/// Saves requests to a remote backend, by asking for more the longer chunks are read in order.
#[derive(Debug, Default)]
struct ReadAhead {
    pack: Option<Arc<Pack>>,
    start: u64,
    bytes: Vec<u8>,
}

impl ReadAhead {
    fn read(&mut self, Place { pack, entry, .. }: &Place, checks_hash: bool) -> Result<Block> {
        let (file, start) = (pack.file()?, u64::from(entry.offset));
        let len = (entry.end() - start) as usize;
        if !file.is_remote() || entry.key.kind != Kind::Chunk {
            return pack.decode(*entry, &file.read(start, len)?, checks_hash);
        }
        let is_same = self.pack.as_ref().is_some_and(|last| Arc::ptr_eq(last, pack));
        let (held, mut skip) = (self.bytes.len(), start.wrapping_sub(self.start));
        if !is_same || skip.saturating_add(len as u64) > held as u64 {
            let is_in_order = is_same && skip <= 2 * held as u64;
            let more = if is_in_order { (2 * held).min(MAX_READ_AHEAD) } else { 0 };
            let more = pack.size.saturating_sub(start).min(more as u64) as usize;
            let bytes = file.read(start, more.max(len))?;
            (*self, skip) = (Self { pack: Some(Arc::clone(pack)), start, bytes }, 0);
        }
        pack.decode(*entry, &self.bytes[skip as usize..][..len], checks_hash)
    }
}
