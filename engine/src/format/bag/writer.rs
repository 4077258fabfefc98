//! Streaming atoms out.

use std::io::{self, Read, Seek, SeekFrom, Write};

use super::word::{Header, WORD};
use super::{Error, LazyReader, MAGIC, Ref};

/// How many references go to the sink in one write.
const REFS_PER_WRITE: usize = 32;

/// Writes atoms one at a time. The last one written is the root.
///
/// The writer does no buffering, so give it a [`BufWriter`](io::BufWriter) rather than a bare
/// file. A failed write may leave part of an atom behind, so all later ones are refused.
///
/// ```
/// use pipbag::bag::{Reader, Ref, Writer};
///
/// let mut writer = Writer::new(Vec::new())?;
/// let greeting = writer.blob(b"hi")?;
/// let itself = writer.atom_count();
/// writer.cell(&[Ref::Strong(greeting), Ref::Weak(itself), Ref::Empty])?;
///
/// let file = Reader::new(writer.into_inner())?;
/// assert_eq!(file.root()?, itself);
/// assert_eq!(file.atom(greeting)?.as_blob(), Some(&b"hi"[..]));
/// # Ok::<(), pipbag::bag::Error>(())
/// ```
#[derive(Debug)]
pub struct Writer<W> {
    sink: W,
    atom_count: u64,
    torn: bool,
}

impl<W: Write> Writer<W> {
    /// Starts a file: writes the magic number and, as atom 0, the conventional empty blob.
    pub fn new(mut sink: W) -> io::Result<Self> {
        sink.write_all(&MAGIC)?;
        let mut writer = Self::resume(sink, 0);
        writer.blob(&[])?;
        Ok(writer)
    }

    /// Continues a file of `atoms_so_far` atoms, at whose end `sink` is placed.
    /// [`reopen`](Self::reopen) counts them for you.
    pub fn resume(sink: W, atoms_so_far: u64) -> Self {
        Self { sink, atom_count: atoms_so_far, torn: false }
    }

    /// Continues an existing file, after checking its headers and cells.
    ///
    /// New atoms may refer to the old ones, which stay as they are. A file that is cut short, or
    /// in which new atoms could change what a weak reference means, is refused.
    pub fn reopen(file: W) -> Result<Self, Error>
    where
        W: Read + Seek,
    {
        let mut reader = LazyReader::new(file)?;
        reader.check_appendable()?;
        let atom_count = reader.atom_count();
        let mut file = reader.into_inner();
        file.seek(SeekFrom::End(0))?;
        Ok(Self::resume(file, atom_count))
    }

    /// Writes a blob and returns its index.
    pub fn blob(&mut self, bytes: &[u8]) -> io::Result<u64> {
        let header = Header { is_cell: false, size: bytes.len() as u64 };
        self.atom(header, |sink| {
            sink.write_all(bytes)?;
            sink.write_all(&[0; WORD][..(header.padded_size() - header.size) as usize])
        })
    }

    /// Writes a cell and returns its index.
    ///
    /// A strong reference to an atom that has not been written yet is refused with
    /// [`InvalidInput`](io::ErrorKind::InvalidInput), and nothing is written.
    pub fn cell(&mut self, refs: &[Ref]) -> io::Result<u64> {
        let index = self.atom_count;
        for reference in refs {
            if let Ref::Strong(target) = *reference
                && target >= index
            {
                let message = format!("cell {index} cannot own atom {target}: write that first");
                return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
            }
        }
        self.atom(Header { is_cell: true, size: (refs.len() * WORD) as u64 }, |sink| {
            let mut words = [[0; WORD]; REFS_PER_WRITE];
            refs.chunks(REFS_PER_WRITE).try_for_each(|refs| {
                for (word, reference) in words.iter_mut().zip(refs) {
                    *word = reference.encode();
                }
                sink.write_all(words[..refs.len()].as_flattened())
            })
        })
    }

    fn atom(
        &mut self,
        header: Header,
        write_body: impl FnOnce(&mut W) -> io::Result<()>,
    ) -> io::Result<u64> {
        if self.torn {
            return Err(io::Error::other("an earlier write failed in the middle of an atom"));
        }
        self.torn = true;
        self.sink.write_all(&header.encode())?;
        write_body(&mut self.sink)?;
        self.torn = false;
        self.atom_count += 1;
        Ok(self.atom_count - 1)
    }
}

impl<W> Writer<W> {
    /// The number of atoms in the file, which is also the index of the next one.
    pub fn atom_count(&self) -> u64 {
        self.atom_count
    }

    /// The sink.
    pub fn get_ref(&self) -> &W {
        &self.sink
    }

    /// The sink, to flush or drain. Writing to it damages the file.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.sink
    }

    /// Returns the sink, without flushing it.
    pub fn into_inner(self) -> W {
        self.sink
    }
}
