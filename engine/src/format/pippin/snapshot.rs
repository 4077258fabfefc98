//! Snapshots: one whole state.

use std::io::{Read, Write};

use super::meta::Preamble;
use super::wire::{Input, Marker, Output, Tally};
use super::{Error, Header, Meta, Result, Sum, Version};

const ELEMENT: Marker = *b"ELEMENT\0";
const BYTES: Marker = *b"BYTES\0\0\0";
const MOVES: Marker = *b"ELTMOVES";
const STATE_SUM: Marker = *b"STATESUM";
/// The size of an element with no data.
const MIN_ELEMENT_LEN: u64 = 64;

/// An id and its bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Element {
    /// Any number that no other element of the state has.
    pub id: u64,
    /// The contents.
    pub data: Vec<u8>,
    /// The [`Sum::of_element`] of both.
    pub sum: Sum,
}

impl Element {
    /// An element with its sum computed.
    pub fn new(id: u64, data: impl Into<Vec<u8>>) -> Self {
        let data = data.into();
        Self { id, sum: Sum::of_element(id, &data), data }
    }
}

/// The body of a snapshot file, in memory.
///
/// ```
/// use pipbag::pippin::{Element, FileKind, Header, Meta, Snapshot};
///
/// let snapshot = Snapshot::new(Meta::new(1000, 0), vec![], vec![Element::new(1, "milk")]);
/// let mut file = Vec::new();
/// Header::new(FileKind::Snapshot, "notes")?.write(&mut file)?;
/// snapshot.write(&mut file)?;
///
/// let (header, read) = Snapshot::read_file(&file[..])?;
/// assert_eq!(read, snapshot);
/// assert!(read.has_true_sum(header.partition));
/// # Ok::<(), pipbag::pippin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    /// Time, number, flags and message.
    pub meta: Meta,
    /// The state's parents; none for a root.
    pub parents: Vec<Sum>,
    /// The elements, in file order.
    pub elements: Vec<Element>,
    /// The state sum.
    pub state: Sum,
}

impl Snapshot {
    /// A snapshot with its state sum computed. The elements' ids must all differ.
    pub fn new(meta: Meta, parents: Vec<Sum>, elements: Vec<Element>) -> Self {
        let state = elements.iter().fold(meta.sum(&parents), |sum, element| sum ^ element.sum);
        Self { meta, parents, elements, state }
    }

    /// Reads a file of any version, checking its checksums and element sums. The state sum is left
    /// to [`has_true_sum`](Self::has_true_sum), so that stale snapshots can be looked at.
    pub fn read_file(mut reader: impl Read) -> Result<(Header, Self)> {
        let (header, offset) = Header::read_with_len(&mut reader)?;
        let body = SnapshotReader::begin(reader, header.version(), offset, u64::MAX)?;
        Ok((header, Self::read(body)?))
    }

    /// Reads a body whose elements are all unread.
    pub fn read(mut reader: SnapshotReader<impl Read>) -> Result<Self> {
        let mut elements = Vec::new();
        while let Some(element) = reader.next_element()? {
            elements.push(element);
        }
        let (meta, parents) = (reader.meta().clone(), reader.parents().to_vec());
        Ok(Self { meta, parents, elements, state: reader.finish()? })
    }

    /// Whether the contents give the state sum, with or without the header's partition id.
    pub fn has_true_sum(&self, partition: Option<u64>) -> bool {
        let meta_sum = self.elements.iter().fold(self.state, |sum, element| sum ^ element.sum);
        [partition, None]
            .iter()
            .any(|&id| self.meta.sum_in_partition(id, &self.parents) == meta_sum)
    }

    /// Writes the body, which belongs after a [`Header`].
    pub fn write(&self, writer: &mut impl Write) -> Result<()> {
        let count = self.elements.len() as u64;
        let mut writer = SnapshotWriter::begin(writer, &self.meta, &self.parents, count)?;
        for element in &self.elements {
            writer.element(element.id, &element.data, &element.sum)?;
        }
        writer.finish(self.state).map(drop)
    }
}

/// Streams the body of a snapshot from a reader.
///
/// The checksum comes last, so trust nothing until [`finish`](Self::finish) succeeds.
#[derive(Debug)]
pub struct SnapshotReader<R> {
    input: Input<R>,
    preamble: Preamble,
    unread: u64,
}

impl<R: Read> SnapshotReader<R> {
    /// Reads up to the first element. `offset` is the length of the header, and `available` how
    /// many bytes follow it, or `u64::MAX` if that is unknown.
    pub fn begin(reader: R, version: Version, offset: u64, available: u64) -> Result<Self> {
        let mut input = Input::new(reader, offset, available);
        let [b'S', b'N', b'A', b'P', b'S', b'H', parent_count, b'U'] = input.array()? else {
            return Err(input.malformed(8, "SNAPSH"));
        };
        let preamble = Preamble::read(&mut input, version, parent_count, MIN_ELEMENT_LEN)?;
        Ok(Self { input, unread: preamble.count, preamble })
    }

    /// Time, number, flags and message.
    pub fn meta(&self) -> &Meta {
        &self.preamble.meta
    }

    /// The state's parents; none for a root.
    pub fn parents(&self) -> &[Sum] {
        &self.preamble.parents
    }

    /// How many elements the snapshot holds, read or not.
    pub fn element_count(&self) -> u64 {
        self.preamble.count
    }

    /// The next element, with its sum checked.
    pub fn next_element(&mut self) -> Result<Option<Element>> {
        let Some(unread) = self.unread.checked_sub(1) else { return Ok(None) };
        self.unread = unread;
        let offset = self.input.offset();
        self.input.marker(&ELEMENT, "ELEMENT")?;
        let id = self.input.u64()?;
        self.input.marker(&BYTES, "BYTES")?;
        let len = self.input.u64()?;
        let mut data = Vec::new();
        self.input.padded(len, &mut data)?;
        let element = Element::new(id, data);
        if self.input.sum()? != element.sum {
            return Err(Error::Checksum { offset, part: "element" });
        }
        Ok(Some(element))
    }

    /// Passes over any unread elements, checks the checksum and returns the state sum.
    pub fn finish(mut self) -> Result<Sum> {
        while self.next_element()?.is_some() {}
        let offset = self.input.offset();
        let mut marker = self.input.array()?;
        if marker == MOVES {
            if self.input.u64()? != 0 {
                return Err(Error::ElementMoves { offset });
            }
            marker = self.input.array()?;
        }
        if marker != STATE_SUM {
            return Err(self.input.malformed(8, "STATESUM"));
        }
        self.input.marker(&self.preamble.count.to_be_bytes(), "the number of elements again")?;
        let state = self.input.sum()?;
        self.input.finish("snapshot")?;
        Ok(state)
    }
}

/// Streams the body of a snapshot, which belongs after a [`Header`], with no buffer of its own.
#[derive(Debug)]
pub struct SnapshotWriter<W> {
    output: Output<W>,
    tally: Tally,
}

impl<W: Write> SnapshotWriter<W> {
    /// Starts a snapshot of exactly `element_count` elements.
    pub fn begin(writer: W, meta: &Meta, parents: &[Sum], element_count: u64) -> Result<Self> {
        let marker = |parent_count| [b'S', b'N', b'A', b'P', b'S', b'H', parent_count, b'U'];
        let output = Preamble::write(writer, marker, meta, parents, element_count)?;
        Ok(Self { output, tally: Tally::new(element_count) })
    }

    /// Adds an element, in any order. `sum` is its [`Sum::of_element`].
    pub fn element(&mut self, id: u64, data: &[u8], sum: &Sum) -> Result<()> {
        self.tally.add_one()?;
        self.output.element([ELEMENT, BYTES], id, data, sum)
    }

    /// Ends the snapshot with its state sum and checksum, and returns the writer, not flushed.
    pub fn finish(mut self, state: Sum) -> Result<W> {
        let count = self.tally.finish()?;
        self.output.put([STATE_SUM, count.to_be_bytes()].as_flattened())?;
        self.output.put(state.as_bytes())?;
        self.output.finish()
    }
}
