//! Atoms, owned and borrowed, and the references between them.

use std::{fmt, iter::FusedIterator, slice};

use super::Error;
use super::word::{Header, Word};

/// One element of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ref {
    /// Shared ownership of an earlier atom.
    Strong(u64),
    /// A pointer to any atom: earlier, later, or the cell itself.
    Weak(u64),
    /// A weak reference to nothing.
    Empty,
}

impl Ref {
    /// An index that no file can reach, however much is appended to it.
    const NOWHERE: u64 = i64::MAX as u64;

    /// The index of the atom referred to, if there is one.
    pub fn target(self) -> Option<u64> {
        match self {
            Self::Strong(index) | Self::Weak(index) => Some(index),
            Self::Empty => None,
        }
    }

    pub(super) fn encode(self) -> Word {
        match self {
            Self::Strong(index) => index,
            Self::Weak(index) => !index.min(Self::NOWHERE),
            Self::Empty => !Self::NOWHERE,
        }
        .to_le_bytes()
    }

    fn decode(word: Word, atom_count: u64) -> Self {
        match u64::from_le_bytes(word) {
            index if index <= Self::NOWHERE => Self::Strong(index),
            bits if !bits < atom_count => Self::Weak(!bits),
            _ => Self::Empty,
        }
    }
}

/// An atom that owns its contents.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    /// Plain bytes.
    Blob(Vec<u8>),
    /// References to other atoms.
    Cell(Vec<Ref>),
}

impl From<AtomRef<'_>> for Atom {
    fn from(atom: AtomRef<'_>) -> Self {
        match atom {
            AtomRef::Blob(bytes) => Self::Blob(bytes.to_vec()),
            AtomRef::Cell(cell) => Self::Cell(cell.iter().collect()),
        }
    }
}

/// An atom borrowed from a reader.
#[derive(Clone, Copy, Debug)]
pub enum AtomRef<'a> {
    /// Plain bytes.
    Blob(&'a [u8]),
    /// References to other atoms.
    Cell(CellRef<'a>),
}

impl<'a> AtomRef<'a> {
    /// The bytes of a blob, or `None` for a cell.
    pub fn as_blob(self) -> Option<&'a [u8]> {
        match self {
            Self::Blob(bytes) => Some(bytes),
            Self::Cell(_) => None,
        }
    }

    /// The references of a cell, or `None` for a blob.
    pub fn as_cell(self) -> Option<CellRef<'a>> {
        match self {
            Self::Blob(_) => None,
            Self::Cell(cell) => Some(cell),
        }
    }

    /// `body` follows the header and must be at least as long as that says.
    pub(super) fn new(header: Header, body: &'a [u8], atom_count: u64) -> Self {
        let contents = &body[..header.size as usize];
        if header.is_cell {
            Self::Cell(CellRef { words: contents.as_chunks().0, atom_count })
        } else {
            Self::Blob(contents)
        }
    }
}

/// Checks the padded `body` of atom number `index`, which begins at `offset`.
pub(super) fn check_body(
    header: Header,
    body: &[u8],
    index: u64,
    offset: u64,
) -> Result<(), Error> {
    match AtomRef::new(header, body, index) {
        AtomRef::Blob(bytes) if body[bytes.len()..].iter().any(|&byte| byte != 0) => {
            Err(Error::BadPadding { offset })
        }
        AtomRef::Blob(_) => Ok(()),
        AtomRef::Cell(cell) => cell.iter().try_for_each(|reference| match reference {
            Ref::Strong(target) if target >= index => {
                Err(Error::StrongForwardRef { offset, target })
            }
            _ => Ok(()),
        }),
    }
}

/// The references of a borrowed cell. A weak one past the last atom reads as [`Ref::Empty`].
#[derive(Clone, Copy)]
pub struct CellRef<'a> {
    words: &'a [Word],
    atom_count: u64,
}

impl<'a> CellRef<'a> {
    /// The number of references.
    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// Whether the cell has no references.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The reference at `position`.
    pub fn get(&self, position: usize) -> Option<Ref> {
        self.words.get(position).map(|&word| Ref::decode(word, self.atom_count))
    }

    /// The references in order.
    pub fn iter(&self) -> Refs<'a> {
        Refs { words: self.words.iter(), atom_count: self.atom_count }
    }

    /// The first index that is empty now, but that appending to the file could fill.
    pub(super) fn first_dangling(&self) -> Option<u64> {
        // An atom takes at least one word, and file sizes stay below 2^63.
        const MAX_ATOMS: u64 = 1 << 60;
        Refs { atom_count: MAX_ATOMS, ..self.iter() }
            .filter_map(Ref::target)
            .find(|&target| target >= self.atom_count)
    }
}

impl fmt::Debug for CellRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<'a> IntoIterator for CellRef<'a> {
    type Item = Ref;
    type IntoIter = Refs<'a>;

    fn into_iter(self) -> Refs<'a> {
        self.iter()
    }
}

/// An iterator over the references of a [`CellRef`].
#[derive(Clone, Debug)]
pub struct Refs<'a> {
    words: slice::Iter<'a, Word>,
    atom_count: u64,
}

impl Iterator for Refs<'_> {
    type Item = Ref;

    fn next(&mut self) -> Option<Ref> {
        self.words.next().map(|&word| Ref::decode(word, self.atom_count))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.words.size_hint()
    }
}

impl DoubleEndedIterator for Refs<'_> {
    fn next_back(&mut self) -> Option<Ref> {
        self.words.next_back().map(|&word| Ref::decode(word, self.atom_count))
    }
}

impl ExactSizeIterator for Refs<'_> {}

impl FusedIterator for Refs<'_> {}

/// Looks `index` up in a table that has an entry per atom.
pub(super) fn entry<T>(table: &[T], index: u64) -> Result<&T, Error> {
    usize::try_from(index)
        .ok()
        .and_then(|position| table.get(position))
        .ok_or(Error::NoSuchAtom { index, count: table.len() as u64 })
}
