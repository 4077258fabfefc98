//! What a snapshot or commit says about its state, apart from the elements.

use std::io::{Read, Write};

use super::error::check_size;
use super::sum::Hasher;
use super::wire::{Input, Marker, Output, padding};
use super::{Error, Result, Sum, Version};

/// The low bit of each pair of flags, but for the first pair, whose extension is known and ignored.
const UNKNOWN_ESSENTIAL_FLAGS: u16 = 0x5554;
const EXTENSION_UNIT: usize = 8;
const TEXT_TYPE: [u8; 2] = *b"TT";

/// The time, number, flags and message of a state.
///
/// ```
/// use pipbag::pippin::Meta;
///
/// let mut root = Meta::new(1000, 0);
/// root.flags = 0b1000;
/// let child = Meta::child_of([&root], 1001).with_text("First commit");
/// assert_eq!((child.number, child.flags), (1, 0b1000));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Meta {
    /// Seconds since the Unix epoch.
    pub time: i64,
    /// One more than the greatest number of a parent, and 0 for a root. Readers do not check it.
    pub number: u32,
    /// Eight pairs of bits. The high bit of a pair says that an extension is active, and the low
    /// bit that it is essential, in which case the record is refused.
    pub flags: u16,
    /// Data for inessential extensions. It is written with zeros added up to a multiple of 8 bytes.
    pub extension: Vec<u8>,
    /// The message. No text and empty text hash alike but are stored differently.
    pub text: Option<String>,
    /// The type and bytes of extra metadata that is not text. A record holds this or `text`.
    pub opaque: Option<([u8; 2], Vec<u8>)>,
}

impl Meta {
    /// The most bytes of extension data.
    pub const MAX_EXTENSION_LEN: usize = u8::MAX as usize * EXTENSION_UNIT;
    /// The most parents of one state.
    pub const MAX_PARENTS: usize = u8::MAX as usize;

    /// Metadata with no flags, extension data or text.
    pub fn new(time: i64, number: u32) -> Self {
        Self { time, number, ..Self::default() }
    }

    /// Metadata for a child of these parents. It takes the next number and inherits every flag,
    /// known or not. Extension data is not inherited.
    pub fn child_of<'a>(parents: impl IntoIterator<Item = &'a Meta>, time: i64) -> Self {
        let mut child = Self::new(time, 0);
        for parent in parents {
            child.number = child.number.max(parent.number.saturating_add(1));
            child.flags |= parent.flags;
        }
        child
    }

    /// Sets the message.
    #[must_use]
    pub fn with_text(mut self, text: impl Into<String>) -> Self {
        self.text = Some(text.into());
        self
    }

    /// The meta sum, which covers the number, time, parents and text, and nothing else.
    pub fn sum(&self, parents: &[Sum]) -> Sum {
        self.sum_in_partition(None, parents)
    }

    /// The meta sum in a file whose header may have a [partition id](super::Header::partition).
    pub fn sum_in_partition(&self, partition: Option<u64>, parents: &[Sum]) -> Sum {
        let mut hasher = Hasher::default();
        if let Some(id) = partition {
            hasher.update(&id.to_be_bytes());
        }
        hasher.update(b"CNUM");
        hasher.update(&self.number.to_be_bytes());
        hasher.update(&self.time.to_be_bytes());
        for parent in parents {
            hasher.update(parent.as_bytes());
        }
        hasher.update(self.text.as_deref().unwrap_or_default().as_bytes());
        hasher.finish()
    }

    fn read(input: &mut Input<impl Read>, version: Version) -> Result<Self> {
        let time = i64::from_be_bytes(input.array()?);
        let offset = input.offset();
        let (extension_units, flags) = match (input.array()?, version >= Version::V20160815) {
            ([b'F', units, high, low], true) => (units, u16::from_be_bytes([high, low])),
            ([b'C', b'N', b'U', b'M'], false) => (0, 0),
            (_, true) => return Err(input.malformed(4, "F and the extension flags")),
            (_, false) => return Err(input.malformed(4, "CNUM")),
        };
        if flags & UNKNOWN_ESSENTIAL_FLAGS != 0 {
            return Err(Error::EssentialExtension { offset, flags });
        }
        let mut meta = Self { flags, ..Self::new(time, u32::from_be_bytes(input.array()?)) };

        input.marker(b"XM", "XM")?;
        let extra_type = input.array()?;
        let extra_len = u32::from_be_bytes(input.array()?);
        input.append(u64::from(extension_units) * EXTENSION_UNIT as u64, &mut meta.extension)?;
        let offset = input.offset();
        let mut extra = Vec::new();
        input.padded(extra_len.into(), &mut extra)?;
        if extra_type == TEXT_TYPE {
            let not_text = |_| Error::Malformed { offset, expected: "a message in UTF-8" };
            meta.text = Some(String::from_utf8(extra).map_err(not_text)?);
        } else if extra_type != [0, 0] || !extra.is_empty() {
            meta.opaque = Some((extra_type, extra));
        }
        Ok(meta)
    }

    fn encode(&self, bytes: &mut Vec<u8>) -> Result<()> {
        if self.flags & UNKNOWN_ESSENTIAL_FLAGS != 0 {
            return Err(Error::Unwritable { what: "the flag of an unknown essential extension" });
        }
        let (extra_type, extra) = match (&self.text, &self.opaque) {
            (None, None) => ([0, 0], &[][..]),
            (Some(text), None) => (TEXT_TYPE, text.as_bytes()),
            (None, Some((kind, data))) if *kind != TEXT_TYPE => (*kind, &data[..]),
            _ => return Err(Error::Unwritable { what: "opaque metadata as, or beside, text" }),
        };
        check_size("the extension data", self.extension.len(), Self::MAX_EXTENSION_LEN)?;
        check_size("the message", extra.len(), u32::MAX as usize)?;
        let extension_units = self.extension.len().div_ceil(EXTENSION_UNIT);

        bytes.extend(self.time.to_be_bytes());
        bytes.extend([b'F', extension_units as u8]);
        bytes.extend(self.flags.to_be_bytes());
        bytes.extend(self.number.to_be_bytes());
        bytes.extend(b"XM");
        bytes.extend(extra_type);
        bytes.extend((extra.len() as u32).to_be_bytes());
        let extension_end = bytes.len() + extension_units * EXTENSION_UNIT;
        bytes.extend(&self.extension);
        bytes.resize(extension_end, 0);
        bytes.extend(extra);
        bytes.resize(bytes.len() + padding(extra.len() as u64), 0);
        Ok(())
    }
}

/// All that lies between the opening marker of a snapshot or commit and its first entry.
#[derive(Debug)]
pub(super) struct Preamble {
    pub meta: Meta,
    pub parents: Vec<Sum>,
    pub count: u64,
}

impl Preamble {
    /// Reads the preamble, and checks that its entries could fit if each took `min_entry_len`.
    pub fn read(
        input: &mut Input<impl Read>,
        version: Version,
        parent_count: u8,
        min_entry_len: u64,
    ) -> Result<Self> {
        let meta = Meta::read(input, version)?;
        let parents = (0..parent_count).map(|_| input.sum()).collect::<Result<_>>()?;
        input.marker(b"ELEMENTS", "ELEMENTS")?;
        let count = input.u64()?;
        input.require(count, min_entry_len)?;
        Ok(Self { meta, parents, count })
    }

    /// Starts a record, or writes nothing if a part does not fit the format. `marker` makes the
    /// opening marker from the number of parents.
    pub fn write<W: Write>(
        writer: W,
        marker: fn(u8) -> Marker,
        meta: &Meta,
        parents: &[Sum],
        count: u64,
    ) -> Result<Output<W>> {
        check_size("the list of parents", parents.len(), Meta::MAX_PARENTS)?;
        let mut bytes = Vec::with_capacity(256);
        bytes.extend(marker(parents.len() as u8));
        meta.encode(&mut bytes)?;
        bytes.extend(parents.iter().flat_map(Sum::as_bytes));
        bytes.extend(b"ELEMENTS");
        bytes.extend(count.to_be_bytes());
        let mut output = Output::new(writer);
        output.put(&bytes)?;
        Ok(output)
    }
}
