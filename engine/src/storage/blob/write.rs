//! Cuts content into chunks, and builds the lists that lead to them.
//!
//! Chunks and lists both end where their content says so. An edit therefore changes only the chunks
//! that it touches, and the lists above those.

use std::io::Read;

use fastcdc::v2020::FastCDC;
use sha2::{Digest, Sha256};

use super::block::{Block, Key, Kind, MAX_BLOCK};
use super::packer::Packer;
use crate::storage::error::{Error, Result};
use crate::storage::parallel;
use crate::types::value::Blob;

const MIN_CHUNK: usize = 8 << 10;
const USUAL_CHUNK: usize = 32 << 10;
/// How much content is in memory at a time.
const BATCH: usize = 4 << 20;
/// Hashing this many bytes is about as much work as a row is.
const BYTES_PER_ROW: usize = 256;

const MIN_PARTS: usize = 16;
const MAX_PARTS: usize = 1024;
/// One part in this many ends its list.
const LAST_PART_ODDS: u8 = 64;

impl Packer {
    /// Adds the blocks of `content` that the store lacks.
    pub fn write(&mut self, content: &mut dyn Read) -> Result<Blob> {
        let (mut batch, mut hasher, mut len) = (Vec::new(), Sha256::new(), 0);
        let mut tree = Tree { packer: self, levels: Vec::new() };
        loop {
            let left_over = batch.len();
            let read = content.take((BATCH - left_over) as u64).read_to_end(&mut batch);
            len += read.map_err(|error| Error::io("read", "the content of a blob", error))? as u64;
            let is_last = batch.len() < BATCH;
            let (cut, ()) = parallel::join(
                batch.len() / BYTES_PER_ROW,
                || tree.add_chunks(&batch, is_last),
                || hasher.update(&batch[left_over..]),
            );
            batch.drain(..cut?);
            if is_last {
                let blob = Blob::new(hasher.finalize().into(), len);
                return tree.finish(blob).map(|()| blob);
            }
        }
    }
}

struct Tree<'a> {
    packer: &'a mut Packer,
    /// The parts of the last list at each height, from the chunks up. None is empty.
    levels: Vec<Vec<Key>>,
}

impl Tree<'_> {
    /// Returns how many bytes it has used. The rest belong to a chunk that may go on.
    fn add_chunks(&mut self, bytes: &[u8], is_last: bool) -> Result<usize> {
        for chunk in FastCDC::new(bytes, MIN_CHUNK, USUAL_CHUNK, MAX_BLOCK) {
            if !is_last && chunk.offset + chunk.length == bytes.len() {
                return Ok(chunk.offset);
            }
            let content = &bytes[chunk.offset..][..chunk.length];
            let key = Key::of_chunk(content);
            self.store(key, content)?;
            self.push(0, key)?;
        }
        Ok(bytes.len())
    }

    fn store(&mut self, key: Key, plain: &[u8]) -> Result<()> {
        if self.packer.has(key)? { Ok(()) } else { self.packer.add(&Block::new(key, plain.into())) }
    }

    fn push(&mut self, level: usize, part: Key) -> Result<()> {
        match self.levels.get(level) {
            None => self.levels.push(Vec::new()),
            Some(parts) if is_complete(parts) => self.close(level)?,
            Some(_) => {}
        }
        self.levels[level].push(part);
        Ok(())
    }

    /// Ends the list of a level, and makes it a part of the one above.
    fn close(&mut self, level: usize) -> Result<()> {
        let parts = std::mem::take(&mut self.levels[level]);
        if let [only] = parts[..] {
            return self.push(level + 1, only);
        }
        let (list, len) = (encode(&parts), parts.iter().map(|part| part.len).sum());
        let key = Key { kind: Kind::List, hash: Sha256::digest(&list).into(), len };
        self.store(key, &list)?;
        self.push(level + 1, key)
    }

    fn finish(mut self, blob: Blob) -> Result<()> {
        let mut level = 0;
        while level + 1 < self.levels.len() {
            self.close(level)?;
            level += 1;
        }
        match self.levels.pop().filter(|parts| parts.len() > 1) {
            Some(parts) => self.store(Key::of_blob(Kind::Root, blob), &encode(&parts)),
            None => Ok(()),
        }
    }
}

fn is_complete(parts: &[Key]) -> bool {
    let ends_list = |last: &Key| last.hash[31].is_multiple_of(LAST_PART_ODDS);
    parts.len() == MAX_PARTS || (parts.len() >= MIN_PARTS && parts.last().is_some_and(ends_list))
}

fn encode(parts: &[Key]) -> Vec<u8> {
    let mut list = Vec::new();
    parts.iter().for_each(|part| part.put(&mut list));
    list
}
