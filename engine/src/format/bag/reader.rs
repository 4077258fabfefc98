//! Reading a file that is in memory.

use std::{fmt, io::Read};

use super::atom::{check_body, entry};
use super::word::{Header, WORD, check_magic};
use super::{AtomRef, Error};

/// A whole file in memory, checked from end to end. Atoms are borrowed from it without copying.
///
/// ```
/// use pipbag::bag::{Reader, Ref, Writer};
///
/// let mut writer = Writer::new(Vec::new())?;
/// let shared = Ref::Strong(writer.blob(b"stored once")?);
/// writer.cell(&[shared, shared])?;
/// let bytes = writer.into_inner();
///
/// let file = Reader::new(&bytes)?;
/// let root = file.atom(file.root()?)?.as_cell().unwrap();
/// assert!(root.iter().eq([shared, shared]));
/// # Ok::<(), pipbag::bag::Error>(())
/// ```
#[derive(Clone)]
pub struct Reader<D> {
    data: D,
    /// Where each atom's header is.
    offsets: Vec<usize>,
}

impl<D: AsRef<[u8]>> Reader<D> {
    /// Checks `data` and indexes its atoms, in time and memory proportional to its length.
    pub fn new(data: D) -> Result<Self, Error> {
        let bytes = data.as_ref();
        check_magic(bytes)?;
        let mut offsets = Vec::new();
        let mut offset = WORD;
        while let rest @ [_, ..] = &bytes[offset..] {
            let word = rest.first_chunk().copied();
            let header = Header::decode_within(word, offset as u64, rest.len() as u64)?;
            let len = header.atom_len() as usize;
            check_body(header, &rest[WORD..len], offsets.len() as u64, offset as u64)?;
            offsets.push(offset);
            offset += len;
        }
        Ok(Self { data, offsets })
    }

    /// The atom with this index.
    pub fn atom(&self, index: u64) -> Result<AtomRef<'_>, Error> {
        entry(&self.offsets, index).map(|&offset| self.atom_at(offset))
    }

    /// Every atom in file order, including those that the root does not reach.
    pub fn atoms(&self) -> impl DoubleEndedIterator<Item = AtomRef<'_>> + ExactSizeIterator {
        self.offsets.iter().map(|&offset| self.atom_at(offset))
    }

    fn atom_at(&self, offset: usize) -> AtomRef<'_> {
        let (words, _) = self.data.as_ref()[offset..].as_chunks();
        AtomRef::new(Header::decode(words[0]), words[1..].as_flattened(), self.atom_count())
    }
}

impl Reader<Vec<u8>> {
    /// Reads `source` to its end. If it is no `.bag` file, only its first word is read.
    pub fn read(mut source: impl Read) -> Result<Self, Error> {
        let mut data = Vec::new();
        source.by_ref().take(WORD as u64).read_to_end(&mut data)?;
        check_magic(&data)?;
        source.read_to_end(&mut data)?;
        Self::new(data)
    }
}

impl<D> Reader<D> {
    /// The number of atoms in the file.
    pub fn atom_count(&self) -> u64 {
        self.offsets.len() as u64
    }

    /// The index of the root, which is the last atom.
    pub fn root(&self) -> Result<u64, Error> {
        self.atom_count().checked_sub(1).ok_or(Error::NoRoot)
    }

    /// Where in the file the header of an atom is.
    pub fn offset(&self, index: u64) -> Result<u64, Error> {
        entry(&self.offsets, index).map(|&offset| offset as u64)
    }

    /// Returns the data.
    pub fn into_inner(self) -> D {
        self.data
    }
}

impl<D> fmt::Debug for Reader<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("atom_count", &self.atom_count()).finish_non_exhaustive()
    }
}
