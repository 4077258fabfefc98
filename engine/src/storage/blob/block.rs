//! A piece of a blob, and the entry that describes it in a pack.

use sha2::{Digest, Sha256};

use crate::storage::compression;
use crate::types::value::Blob;

/// The most bytes that a block has, compressed or not.
pub(super) const MAX_BLOCK: usize = 128 << 10;
const KEY_LEN: usize = 1 + Blob::ENCODED_LEN;
pub(super) const ENTRY_LEN: usize = KEY_LEN + 20;
const LEVEL: i32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// Content, under its own hash. A short blob is just that.
    Chunk,
    /// The keys of two or more chunks or lists, under the hash of those keys.
    List,
    /// The topmost list of a blob, under the hash of all its content.
    Root,
    /// Says that a repair has given up on the blob with this hash.
    Lost,
}

/// The name of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub kind: Kind,
    pub hash: [u8; 32],
    /// How much content it stands for.
    pub len: u64,
}

impl Key {
    pub fn of_blob(kind: Kind, blob: Blob) -> Self {
        Self { kind, hash: blob.sha256(), len: blob.len() }
    }

    pub fn of_chunk(content: &[u8]) -> Self {
        Self { kind: Kind::Chunk, hash: Sha256::digest(content).into(), len: content.len() as u64 }
    }

    /// What memory keeps of a key, to tell which entry may have it.
    pub fn fingerprint(self) -> u32 {
        u32::from_be_bytes(std::array::from_fn(|at| self.hash[at])) ^ self.kind as u32
    }

    pub fn put(self, out: &mut Vec<u8>) {
        out.push(self.kind as u8);
        out.extend(Blob::new(self.hash, self.len).to_bytes());
    }

    fn parse([kind, rest @ ..]: &[u8; KEY_LEN]) -> Option<Self> {
        let kind = *[Kind::Chunk, Kind::List, Kind::Root, Kind::Lost].get(usize::from(*kind))?;
        Some(Self::of_blob(kind, Blob::from_bytes(*rest)))
    }
}

/// Precedes a block, and stands again in the pack's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub key: Key,
    /// Where the entry that precedes the block is.
    pub offset: u32,
    stored_len: u32,
    plain_len: u32,
    crc: u32,
}

impl Entry {
    /// Where the block ends.
    pub fn end(self) -> u64 {
        u64::from(self.offset) + ENTRY_LEN as u64 + u64::from(self.stored_len)
    }

    pub fn put(self, out: &mut Vec<u8>) {
        let start = out.len();
        self.key.put(out);
        let numbers = [self.offset, self.stored_len, self.plain_len, self.crc];
        out.extend(numbers.into_iter().flat_map(u32::to_be_bytes));
        out.extend(crc32fast::hash(&out[start..]).to_be_bytes());
    }

    /// The entry at the start of `bytes`, if one is there.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (key, numbers) = bytes.get(..ENTRY_LEN)?.split_first_chunk()?;
        let numbers: [[u8; 4]; 5] = numbers.as_chunks().0.try_into().ok()?;
        let [offset, stored_len, plain_len, crc, own_crc] = numbers.map(u32::from_be_bytes);
        let key = Key::parse(key)?;
        let fits = match key.kind {
            Kind::Chunk => key.len == u64::from(plain_len) && (1..=plain_len).contains(&stored_len),
            _ => stored_len == plain_len,
        };
        let is_valid = fits
            && plain_len as usize <= MAX_BLOCK
            && crc32fast::hash(&bytes[..ENTRY_LEN - 4]) == own_crc;
        is_valid.then_some(Self { key, offset, stored_len, plain_len, crc })
    }
}

/// It keeps its compressed form, so that copying it compresses nothing.
#[derive(Debug)]
pub(super) struct Block {
    pub key: Key,
    pub plain: Vec<u8>,
    compressed: Option<Vec<u8>>,
}

impl Block {
    pub fn new(key: Key, plain: Vec<u8>) -> Self {
        let compress = || compression::compress(&plain, LEVEL);
        Self { key, compressed: (key.kind == Kind::Chunk).then(compress).flatten(), plain }
    }

    /// Checks the bytes that follow an entry, and says what is wrong with them.
    pub fn decode(entry: Entry, stored: &[u8]) -> Result<Self, &'static str> {
        if crc32fast::hash(stored) != entry.crc {
            return Err("a block of a blob does not match its checksum");
        }
        let mut block = Self { key: entry.key, plain: stored.to_vec(), compressed: None };
        if entry.stored_len < entry.plain_len {
            let room = vec![0; entry.plain_len as usize];
            block.compressed = Some(std::mem::replace(&mut block.plain, room));
            if !compression::decompress(stored, &mut block.plain) {
                return Err("a block of a blob does not decompress to its length");
            }
        }
        if matches!(block.key.kind, Kind::List | Kind::Root) && !block.is_valid_list() {
            return Err("the parts of a blob do not add up to its length");
        }
        Ok(block)
    }

    /// Each part is shorter than the whole, so lists cannot form a cycle.
    fn is_valid_list(&self) -> bool {
        let parts = self.parts();
        let add = |sum: u64, part: &Key| {
            let is_part = matches!(part.kind, Kind::Chunk | Kind::List) && part.len > 0;
            sum.checked_add(part.len).filter(|_| is_part)
        };
        parts.len() > 1
            && parts.len() * KEY_LEN == self.plain.len()
            && parts.iter().try_fold(0, add) == Some(self.key.len)
    }

    /// What a list is made of. Other blocks have no parts.
    pub fn parts(&self) -> Vec<Key> {
        match self.key.kind {
            Kind::Chunk | Kind::Lost => Vec::new(),
            _ => self.plain.as_chunks().0.iter().map_while(Key::parse).collect(),
        }
    }

    /// A root passes, since its hash is that of other blocks' content.
    pub fn matches_hash(&self) -> bool {
        matches!(self.key.kind, Kind::Root | Kind::Lost)
            || Sha256::digest(&self.plain)[..] == self.key.hash
    }

    /// Appends its entry and bytes, for this offset of a pack.
    pub fn put(&self, offset: u32, out: &mut Vec<u8>) -> Entry {
        let stored = self.compressed.as_ref().unwrap_or(&self.plain);
        let (stored_len, plain_len) = (stored.len() as u32, self.plain.len() as u32);
        let entry =
            Entry { key: self.key, offset, stored_len, plain_len, crc: crc32fast::hash(stored) };
        entry.put(out);
        out.extend_from_slice(stored);
        entry
    }
}
