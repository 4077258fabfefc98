//! The header that opens every snapshot and log.

use std::fmt;
use std::io::{Read, Write};

use super::error::check_size;
use super::wire::{ALIGNMENT, Input, Output, padding};
use super::{Error, Result};

const CHECKSUM_LINE: &[u8; 16] = b"HSUM BLAKE2 16\0\0";
const PARTITION_LABEL: &[u8] = b"PARTID ";
/// The digits that give a `Q` block's length, in lines of 16 bytes, from one up.
const LINE_COUNTS: &[u8] = b"123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
/// The `B` and the three bytes of length, which that length includes.
const B_PREFIX_LEN: usize = 4;
const MAX_B_LEN: usize = (1 << 24) - 1;

/// What follows a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileKind {
    /// One whole state.
    Snapshot,
    /// Any number of commits.
    Log,
}

/// A version of the format, named for the day when it was fixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Version {
    /// The first version with BLAKE2b sums.
    V20160310 = 20160310,
    /// Adds header blocks of exact length.
    V20160516 = 20160516,
    /// Adds extension flags and data to commits.
    V20160815 = 20160815,
}

impl Version {
    /// The version that is written.
    pub const LATEST: Self = Self::V20160815;

    /// The eight digits of the version, as a number.
    pub fn number(self) -> u32 {
        self as u32
    }

    fn parse(digits: &[u8]) -> Result<Self> {
        match digits {
            b"20160310" => Ok(Self::V20160310),
            b"20160516" => Ok(Self::V20160516),
            b"20160815" => Ok(Self::V20160815),
            _ => Err(Error::UnsupportedVersion { version: digits.escape_ascii().to_string() }),
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}

/// An optional part of a header.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Block {
    /// Text for people. Trailing NUL characters are lost.
    Remark(String),
    /// Bytes for the application, which read back at their exact length. The original
    /// implementation panics on fewer than six.
    User(Vec<u8>),
    /// A block that readers may ignore, starting with the lower-case letter that names it.
    Inessential(Vec<u8>),
}

/// The start of a file: its kind, its repository's name and any further blocks.
///
/// ```
/// use pipbag::pippin::{Block, FileKind, Header};
///
/// let mut header = Header::new(FileKind::Log, "notes")?;
/// header.blocks.push(Block::Remark("Written on the train".into()));
/// let mut bytes = Vec::new();
/// header.write(&mut bytes)?;
/// assert_eq!(Header::read(&mut &bytes[..])?, header);
/// # Ok::<(), pipbag::pippin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    kind: FileKind,
    version: Version,
    name: String,
    /// The partition id of a repository from before July 2017. It enters every meta sum.
    pub partition: Option<u64>,
    /// Remarks, user fields and inessential blocks, in file order.
    pub blocks: Vec<Block>,
}

impl Header {
    /// The most bytes in a repository's name.
    pub const MAX_NAME_LEN: usize = 16;

    /// A header of the latest version. The name takes 1 to 16 bytes, none of them zero.
    pub fn new(kind: FileKind, name: &str) -> Result<Self> {
        check_size("the repository name", name.len(), Self::MAX_NAME_LEN)?;
        if name.is_empty() || name.contains('\0') {
            return Err(Error::Unwritable { what: "a repository name that is empty or holds NUL" });
        }
        let name = name.to_owned();
        Ok(Self { kind, version: Version::LATEST, name, partition: None, blocks: Vec::new() })
    }

    /// Whether a snapshot or a log follows.
    pub fn kind(&self) -> FileKind {
        self.kind
    }

    /// The version of the file that this header was read from.
    pub fn version(&self) -> Version {
        self.version
    }

    /// The repository's name, which is the same in all its files.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Reads a header and checks its sum, consuming nothing after it.
    pub fn read(reader: &mut impl Read) -> Result<Self> {
        Self::read_with_len(reader).map(|(header, _)| header)
    }

    /// Like [`read`](Self::read), and also returns how many bytes the header took.
    pub fn read_with_len(reader: &mut impl Read) -> Result<(Self, u64)> {
        let mut input = Input::new(reader, 0, u64::MAX);
        let kind = match &input.array()? {
            b"PIPPINSS" => FileKind::Snapshot,
            b"PIPPINCL" => FileKind::Log,
            _ => return Err(input.malformed(8, "PIPPINSS or PIPPINCL")),
        };
        let version = Version::parse(&input.array::<8>()?)?;
        let name = text(&input.array::<{ Self::MAX_NAME_LEN }>()?)
            .ok_or_else(|| input.malformed(Self::MAX_NAME_LEN, "a name in UTF-8"))?;
        let mut header = Self { kind, version, name, partition: None, blocks: Vec::new() };
        loop {
            let offset = input.offset();
            let line = input.array()?;
            if line == *CHECKSUM_LINE {
                return Ok((header, input.finish("header")?));
            }
            header.add_block(&read_block(&mut input, line)?, offset)?;
        }
    }

    fn add_block(&mut self, content: &[u8], offset: u64) -> Result<()> {
        let malformed = |expected| Error::Malformed { offset, expected };
        let label = |bytes| String::from_utf8_lossy(trim_zeros(bytes)).chars().take(16).collect();
        if let Some(id) = content.strip_prefix(PARTITION_LABEL).and_then(<[u8]>::first_chunk) {
            self.partition = Some(u64::from_be_bytes(*id));
            return Ok(());
        }
        let block = match content {
            [b'R', remark @ ..] => {
                Block::Remark(text(remark).ok_or(malformed("a remark in UTF-8"))?)
            }
            [b'U', data @ ..] => Block::User(data.to_vec()),
            [b'a'..=b'z', ..] => Block::Inessential(content.to_vec()),
            // Classifier ranges: deprecated, and without effect on the data.
            [b'C', b'S', b'F', ..] => return Ok(()),
            [b'S', b'U', b'M', b' ', name @ ..] => {
                return Err(Error::UnsupportedChecksum { offset, name: label(name) });
            }
            [b'A'..=b'Z', ..] => {
                return Err(Error::EssentialBlock { offset, name: label(content) });
            }
            _ => return Err(malformed("a header block that starts with a letter")),
        };
        self.blocks.push(block);
        Ok(())
    }

    /// Writes the header as [`Version::LATEST`], the only version that the writers produce.
    pub fn write(&self, writer: &mut impl Write) -> Result<()> {
        let magic = match self.kind {
            FileKind::Snapshot => "PIPPINSS",
            FileKind::Log => "PIPPINCL",
        };
        let mut bytes = format!("{magic}{}{}", Version::LATEST, self.name).into_bytes();
        bytes.resize(ALIGNMENT + Self::MAX_NAME_LEN, 0);
        if let Some(id) = self.partition {
            push_block(&mut bytes, &[PARTITION_LABEL, &id.to_be_bytes()].concat(), Fit::Exact)?;
        }
        for block in &self.blocks {
            match block {
                Block::Remark(remark) => {
                    push_block(&mut bytes, &[b"R", remark.as_bytes()].concat(), Fit::Padded)?;
                }
                Block::User(data) => {
                    push_block(&mut bytes, &[b"U", &data[..]].concat(), Fit::Exact)?;
                }
                Block::Inessential(data) if data.first().is_some_and(u8::is_ascii_lowercase) => {
                    push_block(&mut bytes, data, Fit::Exact)?;
                }
                Block::Inessential(_) => {
                    let what = "an inessential block that does not start with a lower-case letter";
                    return Err(Error::Unwritable { what });
                }
            }
        }
        bytes.extend(CHECKSUM_LINE);
        let mut output = Output::new(writer);
        output.put(&bytes)?;
        output.finish().map(drop)
    }
}

/// Reads the rest of the block that starts with `line`, and returns what follows its length.
fn read_block(input: &mut Input<impl Read>, line: [u8; ALIGNMENT]) -> Result<Vec<u8>> {
    let frame = match line {
        [b'H', ..] => Some((1, ALIGNMENT)),
        [b'Q', digit, ..] => {
            LINE_COUNTS.iter().position(|&known| known == digit).map(|n| (2, (n + 1) * ALIGNMENT))
        }
        [b'B', high, middle, low, ..] => {
            let len = u32::from_be_bytes([0, high, middle, low]) as usize;
            (len >= B_PREFIX_LEN).then_some((B_PREFIX_LEN, len))
        }
        _ => None,
    };
    let (prefix, len) = frame.ok_or_else(|| input.malformed(ALIGNMENT, "a header block"))?;
    let mut content = line[prefix..].to_vec();
    input.append((len.next_multiple_of(ALIGNMENT) - ALIGNMENT) as u64, &mut content)?;
    content.truncate(len - prefix);
    Ok(content)
}

/// Whether a block may read back with zeros added, as the `H` and `Q` forms do unless it fills them.
#[derive(PartialEq)]
enum Fit {
    Exact,
    Padded,
}

/// Appends a block in the first of the forms `H`, `Q` and `B` that suits it.
fn push_block(bytes: &mut Vec<u8>, content: &[u8], fit: Fit) -> Result<()> {
    let suits = |prefix: usize| fit == Fit::Padded || padding((prefix + content.len()) as u64) == 0;
    let line_count = LINE_COUNTS.get((2 + content.len()).div_ceil(ALIGNMENT) - 1);
    if content.len() < ALIGNMENT && suits(1) {
        bytes.push(b'H');
    } else if let Some(&digit) = line_count.filter(|_| suits(2)) {
        bytes.extend([b'Q', digit]);
    } else {
        check_size("a header block", content.len(), MAX_B_LEN - B_PREFIX_LEN)?;
        bytes.push(b'B');
        bytes.extend(&((B_PREFIX_LEN + content.len()) as u32).to_be_bytes()[1..]);
    }
    bytes.extend(content);
    bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
    Ok(())
}

fn trim_zeros(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}

fn text(padded: &[u8]) -> Option<String> {
    str::from_utf8(trim_zeros(padded)).ok().map(str::to_owned)
}
