//! Reading atoms on request from a file that stays on disk.

use std::fmt;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use super::atom::{check_body, entry};
use super::word::{Header, WORD, Word, check_magic};
use super::{AtomRef, Error};

/// Maps indexes to offsets by reading headers only, then fetches and checks atoms on request.
///
/// It keeps 16 bytes per atom and the largest atom fetched so far, and does its own buffering.
///
/// ```
/// use std::io::Cursor;
/// use pipbag::bag::{LazyReader, Ref, Writer};
///
/// let mut writer = Writer::new(Vec::new())?;
/// let large = writer.blob(&[7; 100_000])?;
/// let small = writer.blob(b"title")?;
/// writer.cell(&[Ref::Strong(large), Ref::Strong(small)])?;
///
/// let mut file = LazyReader::new(Cursor::new(writer.into_inner()))?;
/// assert_eq!(file.atom(small)?.as_blob(), Some(&b"title"[..])); // `large` is skipped
/// # Ok::<(), pipbag::bag::Error>(())
/// ```
pub struct LazyReader<R> {
    source: Source<R>,
    places: Vec<Place>,
    body: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Place {
    offset: u64,
    header: Word,
}

impl<R: Read + Seek> LazyReader<R> {
    /// Scans the headers of `source`, from its start.
    pub fn new(mut source: R) -> Result<Self, Error> {
        let len = source.seek(SeekFrom::End(0))?;
        let mut source = Source { reader: BufReader::new(source), position: None, len };
        check_magic(&source.word_at(0)?.ok_or(Error::NotABag)?)?;
        let mut places = Vec::new();
        let mut offset = WORD as u64;
        while offset < len {
            let header = Header::decode_within(source.word_at(offset)?, offset, len - offset)?;
            places.push(Place { offset, header: header.encode() });
            offset += header.atom_len();
        }
        Ok(Self { source, places, body: Vec::new() })
    }

    /// Fetches the atom with this index. [`Atom::from`](super::Atom) makes a copy to keep.
    pub fn atom(&mut self, index: u64) -> Result<AtomRef<'_>, Error> {
        let Place { offset, header } = *entry(&self.places, index)?;
        let header = Header::decode(header);
        // The size is within the file, but a file can be larger than memory.
        let size = usize::try_from(header.padded_size()).unwrap_or(usize::MAX);
        self.body.clear();
        self.body.try_reserve(size).map_err(io::Error::from)?;
        self.body.resize(size, 0);
        self.source.read_at(offset + WORD as u64, &mut self.body)?;
        check_body(header, &self.body, index, offset)?;
        Ok(AtomRef::new(header, &self.body, self.atom_count()))
    }

    /// Checks that new atoms cannot change what any cell means.
    pub(super) fn check_appendable(&mut self) -> Result<(), Error> {
        for cell in 0..self.atom_count() {
            if Header::decode(self.places[cell as usize].header).is_cell
                && let Some(target) = self.atom(cell)?.as_cell().and_then(|c| c.first_dangling())
            {
                return Err(Error::DanglingWeakRef { cell, target });
            }
        }
        Ok(())
    }
}

impl<R> LazyReader<R> {
    /// The number of atoms in the file.
    pub fn atom_count(&self) -> u64 {
        self.places.len() as u64
    }

    /// The index of the root, which is the last atom.
    pub fn root(&self) -> Result<u64, Error> {
        self.atom_count().checked_sub(1).ok_or(Error::NoRoot)
    }

    /// Where in the file the header of an atom is.
    pub fn offset(&self, index: u64) -> Result<u64, Error> {
        entry(&self.places, index).map(|place| place.offset)
    }

    /// Returns the source, at an unspecified position.
    pub fn into_inner(self) -> R {
        self.source.reader.into_inner()
    }
}

impl<R> fmt::Debug for LazyReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyReader").field("atom_count", &self.atom_count()).finish_non_exhaustive()
    }
}

/// Reads at offsets, keeping the buffer when they are near each other.
struct Source<R> {
    reader: BufReader<R>,
    /// Unknown at first and after a failure.
    position: Option<u64>,
    len: u64,
}

impl<R: Read + Seek> Source<R> {
    fn word_at(&mut self, offset: u64) -> io::Result<Option<Word>> {
        if self.len - offset < WORD as u64 {
            return Ok(None);
        }
        let mut word = [0; WORD];
        self.read_at(offset, &mut word)?;
        Ok(Some(word))
    }

    fn read_at(&mut self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        match self.position.take().and_then(|position| offset.checked_signed_diff(position)) {
            Some(distance) => self.reader.seek_relative(distance)?,
            None => _ = self.reader.seek(SeekFrom::Start(offset))?,
        }
        self.reader.read_exact(out)?;
        self.position = Some(offset + out.len() as u64);
        Ok(())
    }
}
