//! Takes blobs from other packs, such as a clone's.

use sha2::{Digest, Sha256};

use super::block::{Block, Key, Kind};
use super::finder::Finder;
use super::packer::Packer;
use super::shelf::Lease;
use crate::storage::error::{Error, Result};
use crate::types::value::Blob;

/// The packs of a store that blobs are copied from.
#[derive(Debug)]
pub(crate) struct Lender {
    lease: Lease,
    finder: Finder,
}

impl Lender {
    pub fn new(lease: Lease) -> Self {
        let mut finder = Finder::new(lease.known());
        finder.checks_hashes = true;
        Self { lease, finder }
    }

    /// Whether a repair of its store has given up on the blob.
    pub fn has_lost(&mut self, blob: Blob) -> Result<bool> {
        self.finder.is_lost(blob)
    }
}

impl Packer {
    /// Adds the blocks of a blob that the store lacks, as they are. The root comes last, once the
    /// whole content has been seen to have the blob's hash.
    pub fn copy(&mut self, blob: Blob, Lender { lease, finder }: &mut Lender) -> Result<()> {
        match self.held.holds(blob) {
            Ok(true) => return Ok(()),
            Err(error) if !error.is_damage() && !error.is_vanished() => return Err(error),
            _ => {}
        }
        let top = finder.insist((lease, blob), |finder| finder.top(blob))?;
        let mut borrow = |key| finder.insist((lease, blob), |finder| finder.read(key));
        let top = borrow(top)?;
        let (mut pending, mut hasher) = (top.parts(), Sha256::new());
        pending.reverse();
        while let Some(key) = pending.pop() {
            let block = match self.read(key)? {
                Some(block) => block,
                None => borrow(key).and_then(|block| self.add(&block).map(|()| block))?,
            };
            match key.kind {
                Kind::Chunk => hasher.update(&block.plain),
                _ => pending.extend(block.parts().into_iter().rev()),
            }
        }
        if top.key.kind == Kind::Root && hasher.finalize()[..] != blob.sha256() {
            let problem = format!("the content of {blob} does not have that hash");
            return Err(Error::damaged(lease.shelf.backend.location(), 0, problem));
        }
        self.add(&top)
    }

    /// Notes that a blob is gone, so that the commits which refer to it can still be kept and synced.
    pub fn give_up(&mut self, blob: Blob) -> Result<()> {
        let key = Key::of_blob(Kind::Lost, blob);
        if self.has(key)? { Ok(()) } else { self.add(&Block::new(key, Vec::new())) }
    }
}
