//! The end of each append: a blob of offsets and checksums, then the root cell.

use std::ops::Range;

use crate::format::bag::{Ref, Writer};
use crate::storage::error::Result;
use crate::storage::file::NamedFile;
use crate::types::schema::{self, wire};

const MAGIC: &[u8; 8] = b"pipbagT1";
const WORD: u64 = 8;
/// The blob's header and its 64 bytes, then the cell's header and its three references.
pub(super) const LEN: u64 = WORD + 64 + WORD + 3 * WORD;
/// How much is read at a time when looking for the last trailer behind a torn one.
const SEARCH_STEP: u64 = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Trailer {
    /// Where the trailer itself starts.
    pub offset: u64,
    /// Where this append starts, which is where the trailer before ends.
    pub start: u64,
    pub manifest_offset: u64,
    pub manifest_len: u64,
    /// How many atoms precede the trailer. The last two are the cell of segments and the manifest.
    pub atoms: u64,
    /// Covers everything from `start` to `offset`.
    pub append_crc: u32,
    pub manifest_crc: u32,
}

impl Trailer {
    pub fn end(&self) -> u64 {
        self.offset + LEN
    }

    pub fn atoms_at_end(&self) -> u64 {
        self.atoms + 2
    }

    pub fn manifest(&self) -> Range<u64> {
        self.manifest_offset..self.manifest_offset + self.manifest_len
    }

    pub fn encode(&self, salt: u64) -> Vec<u8> {
        let words = [self.offset, self.start, self.manifest_offset, self.manifest_len, self.atoms];
        let mut blob = [MAGIC, words.map(u64::to_le_bytes).as_flattened()].concat();
        blob.extend([self.append_crc, self.manifest_crc].map(u32::to_le_bytes).as_flattened());
        let crc = crc32fast::hash(&[&salt.to_le_bytes(), &blob[..]].concat());
        blob.extend(u64::from(crc).to_le_bytes());

        let mut bag = Writer::resume(Vec::new(), self.atoms);
        let root = [2, 1, 0].map(|back| Ref::Strong(self.atoms - back));
        // Writing to a vector cannot fail.
        let _ = bag.blob(&blob).and_then(|_| bag.cell(&root));
        bag.into_inner()
    }

    /// The trailer that `bytes` hold, if we wrote it at this offset.
    fn decode(bytes: &[u8], offset: u64, salt: u64) -> Option<Self> {
        let read = |input: &mut wire::Reader| {
            let mut word = || input.array().map(u64::from_le_bytes);
            Ok::<_, schema::Error>(Self {
                offset: word()?,
                start: word()?,
                manifest_offset: word()?,
                manifest_len: word()?,
                atoms: word()?,
                append_crc: u32::from_le_bytes(input.array()?),
                manifest_crc: u32::from_le_bytes(input.array()?),
            })
        };
        let fields = bytes.get(WORD as usize..)?.strip_prefix(MAGIC)?;
        let trailer = read(&mut wire::Reader::new(fields)).ok()?;
        let is_sound = trailer.offset == offset
            && trailer.start < offset
            && trailer.manifest_offset.checked_add(trailer.manifest_len)? <= offset
            && (2..offset).contains(&trailer.atoms);
        (is_sound && bytes.starts_with(&trailer.encode(salt))).then_some(trailer)
    }

    /// The trailer that ends at `end`.
    pub fn before(file: &NamedFile, end: u64, salt: u64) -> Result<Option<Self>> {
        let Some(offset) = end.checked_sub(LEN) else { return Ok(None) };
        Ok(Self::decode(&file.read(offset, LEN as usize)?, offset, salt))
    }

    /// The last trailer in the first `size` bytes.
    pub fn last(file: &NamedFile, size: u64, salt: u64) -> Result<Option<Self>> {
        if let Some(trailer) = Self::before(file, size, salt)? {
            return Ok(Some(trailer));
        }
        let mut end = size;
        while end > 0 {
            let start = end.saturating_sub(SEARCH_STEP);
            let bytes = file.read(start, ((end + LEN).min(size) - start) as usize)?;
            let found = memchr::memmem::rfind_iter(&bytes, MAGIC).find_map(|magic| {
                let at = magic.checked_sub(WORD as usize)?;
                Self::decode(&bytes[at..], start + at as u64, salt)
            });
            if found.is_some() {
                return Ok(found);
            }
            end = start;
        }
        Ok(None)
    }

    /// The offset of the one byte that keeps the file from ending in a trailer, if that is all that
    /// is wrong. A trailer ends the file only once it is durable, so this is damage.
    pub fn stray_byte(file: &NamedFile, size: u64, salt: u64) -> Result<Option<u64>> {
        let Some(offset) = size.checked_sub(LEN) else { return Ok(None) };
        let mut bytes = file.read(offset, LEN as usize)?;
        for at in 0..bytes.len() {
            let found = bytes[at];
            for value in (0..=u8::MAX).filter(|&value| value != found) {
                bytes[at] = value;
                if Self::decode(&bytes, offset, salt).is_some() {
                    return Ok(Some(offset + at as u64));
                }
            }
            bytes[at] = found;
        }
        Ok(None)
    }
}
