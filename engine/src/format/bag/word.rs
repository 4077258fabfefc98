//! The words that frame a file: its magic number and the header of each atom.

use super::{Error, MAGIC};

pub(super) const WORD: usize = 8;

pub(super) type Word = [u8; WORD];

pub(super) fn check_magic(start: &[u8]) -> Result<(), Error> {
    match start.first_chunk() {
        Some(&MAGIC) => Ok(()),
        Some(&[b'.', b'b', b'a', b'g', ref version @ ..]) => {
            Err(Error::UnsupportedVersion { found: u32::from_le_bytes(*version) })
        }
        _ => Err(Error::NotABag),
    }
}

/// The first word of an atom.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub is_cell: bool,
    /// The size of the contents in bytes, without padding. Below 2^63.
    pub size: u64,
}

impl Header {
    pub fn encode(self) -> Word {
        if self.is_cell { !self.size } else { self.size }.to_le_bytes()
    }

    pub fn decode(word: Word) -> Self {
        let is_cell = i64::from_le_bytes(word) < 0;
        let bits = u64::from_le_bytes(word);
        Self { is_cell, size: if is_cell { !bits } else { bits } }
    }

    /// Decodes the header of an atom that must fit in the `available` bytes from `offset` on.
    /// `word` is `None` when the file ends inside it.
    pub fn decode_within(word: Option<Word>, offset: u64, available: u64) -> Result<Self, Error> {
        let truncated = |needed| Error::Truncated { offset, needed, available };
        let header = Self::decode(word.ok_or_else(|| truncated(WORD as u64))?);
        if header.is_cell && !header.size.is_multiple_of(WORD as u64) {
            return Err(Error::RaggedCell { offset, size: header.size });
        }
        if header.atom_len() > available {
            return Err(truncated(header.atom_len()));
        }
        Ok(header)
    }

    /// The size of the contents with their padding.
    pub fn padded_size(self) -> u64 {
        self.size.next_multiple_of(WORD as u64)
    }

    /// The distance from this header to the next.
    pub fn atom_len(self) -> u64 {
        WORD as u64 + self.padded_size()
    }
}
