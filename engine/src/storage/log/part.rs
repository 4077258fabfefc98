//! The parts that packed entries consist of. Each can be checked, and found after damage, alone.
//!
//! ```text
//! 0xF5  kind:u8  into entry:n  unsynced:n  length:n  crc:u32  body  crc:u32
//! ```
//!
//! The first checksum also covers the generation's salt and the part's position, and the second
//! starts from the first.

use super::attempt::Landmark;
use super::file::LogFile;
use super::position::Span;
use crate::storage::compression;
use crate::storage::error::{Error, Result};
use crate::storage::file::Sink;
use crate::types::schema::{self, wire};

const MARK: u8 = 0xF5;
const CRC_LEN: usize = 4;
pub(super) const MAX_HEAD: usize = 2 + 3 * 10 + CRC_LEN;
/// No body is longer, and no block gives more.
pub(super) const MAX_BODY: usize = 16 << 20;
/// Less than this is not worth trying to compress.
const MIN_COMPRESSED: usize = 96;
/// A commit waits for this, so it is zstd's quickest level that codes single bytes too.
const LEVEL: i32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Ends an entry and describes it.
    Seal,
    Changes,
    /// Bytes of one large value.
    Bytes,
    Recipe,
}

impl Kind {
    /// The most that a block of this kind may give.
    pub const fn limit(self) -> usize {
        match self {
            Self::Bytes => 64 << 10,
            Self::Changes => 512 << 10,
            Self::Seal | Self::Recipe => MAX_BODY,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Head {
    /// None if a later release has written it.
    pub kind: Option<Kind>,
    pub landmark: Landmark,
    own_len: usize,
    /// That of the whole part.
    pub len: usize,
    crc: u32,
}

fn head_crc(log: &LogFile, offset: u64, fields: &[u8]) -> u32 {
    let position = [log.salt, log.number, offset].map(u64::to_be_bytes);
    crc_from(crc32fast::hash(position.as_flattened()), fields)
}

pub(super) fn crc_from(initial: u32, bytes: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new_with_initial(initial);
    crc.update(bytes);
    crc.finalize()
}

impl Head {
    /// The head that `bytes` start with, if we wrote one at this offset.
    pub fn peek(log: &LogFile, offset: u64, bytes: &[u8]) -> Option<Self> {
        let input = &mut wire::Reader::new(bytes.strip_prefix(&[MARK])?);
        let kind = input.u8().ok()?;
        let entry = offset.checked_sub(input.u64().ok()?)?;
        let synced_to = entry.checked_sub(input.u64().ok()?)?;
        let body_len = input.usize().ok().filter(|&len| len <= MAX_BODY)?;
        let fields = &bytes[..bytes.len() - input.rest().len()];
        let (crc, own_len) = (u32::from_be_bytes(input.array().ok()?), fields.len() + CRC_LEN);
        (crc == head_crc(log, offset, fields)).then(|| Self {
            kind: [Kind::Seal, Kind::Changes, Kind::Bytes, Kind::Recipe]
                .get(usize::from(kind))
                .copied(),
            landmark: Landmark { entry, synced_to },
            own_len,
            len: own_len + body_len + CRC_LEN,
            crc,
        })
    }

    /// Whether the last bytes of a log could be a head that is still being written.
    pub fn may_be_cut(rest: &[u8]) -> bool {
        rest.len() < MAX_HEAD && rest.first().is_none_or(|&first| first == MARK)
    }

    /// The body of the part that `bytes` start with, and its checksum if that is right.
    pub fn body<'a>(&self, bytes: &'a [u8]) -> (&'a [u8], Option<u32>) {
        let rest = bytes.get(self.own_len..self.len).and_then(<[u8]>::split_last_chunk);
        let Some((body, &crc)) = rest else { return (&[], None) };
        (body, Some(u32::from_be_bytes(crc)).filter(|&crc| crc == crc_from(self.crc, body)))
    }
}

/// The offset of the first part after `offset` that `accept` takes.
pub(super) fn find(
    log: &LogFile,
    offset: u64,
    size: u64,
    accept: impl Fn(u64, Landmark) -> bool,
) -> Result<Option<u64>> {
    let mut offset = (offset + 1).min(size);
    let mut reader = log.file.reader(offset, size);
    while offset < size {
        let bytes = reader.peek(MAX_HEAD).map_err(|error| log.file.failed("read", error))?;
        if Head::peek(log, offset, bytes).is_some_and(|head| accept(offset, head.landmark)) {
            return Ok(Some(offset));
        }
        let step = memchr::memchr(MARK, &bytes[1..]).map_or(bytes.len(), |at| at + 1);
        reader.consume(step);
        offset += step as u64;
    }
    Ok(None)
}

/// Writes the parts of one entry.
pub(super) struct Parts<'a> {
    log: &'a LogFile,
    sink: &'a mut Sink,
    landmark: Landmark,
    /// A checksum of the checksums of the parts so far.
    pub chain: u32,
}

impl<'a> Parts<'a> {
    pub fn new(log: &'a LogFile, sink: &'a mut Sink, landmark: Landmark) -> Self {
        Self { log, sink, landmark, chain: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.sink.offset() == self.landmark.entry
    }

    pub fn put_block(&mut self, kind: Kind, plain: &[u8]) -> Result<Span> {
        Error::check_size(plain.len(), kind.limit(), || "a block of the log".into())?;
        self.put(kind, &pack(plain))
    }

    pub fn put(&mut self, kind: Kind, body: &[u8]) -> Result<Span> {
        Error::check_size(body.len(), MAX_BODY, || "a part of the commit".into())?;
        let (offset, Landmark { entry, synced_to }) = (self.sink.offset(), self.landmark);
        let mut head = vec![MARK, kind as u8];
        for field in [offset - entry, entry.saturating_sub(synced_to), body.len() as u64] {
            wire::put_u64(&mut head, field);
        }
        let head_crc = head_crc(self.log, offset, &head);
        let crc = crc_from(head_crc, body).to_be_bytes();
        [&head[..], &head_crc.to_be_bytes(), body, &crc]
            .iter()
            .try_for_each(|b| self.sink.put(b))?;
        self.chain = crc_from(self.chain, &crc);
        Ok(Span { start: self.log.at(offset), len: self.sink.offset() - offset })
    }
}

/// A block: the plain length and a zstd frame, or a zero and the bytes as they are.
pub(super) fn pack(plain: &[u8]) -> Vec<u8> {
    let packed = (plain.len() >= MIN_COMPRESSED).then(|| compression::compress(plain, LEVEL));
    let (mut block, packed) = (Vec::new(), packed.flatten());
    wire::put_count(&mut block, if packed.is_some() { plain.len() } else { 0 });
    block.extend_from_slice(packed.as_deref().unwrap_or(plain));
    block
}

pub(super) fn unpack(block: &[u8], kind: Kind) -> schema::Result<Vec<u8>> {
    let mut input = wire::Reader::new(block);
    match input.usize()? {
        0 => Ok(input.rest().to_vec()),
        len if len > kind.limit() => Err(schema::Error::damaged("a block is too long")),
        len => {
            let mut plain = vec![0; len];
            let is_whole = compression::decompress(input.rest(), &mut plain);
            is_whole.then_some(plain).ok_or_else(|| schema::Error::damaged("a block is malformed"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Kind, pack, unpack};

    #[test]
    fn a_block_gives_no_more_than_its_kind_allows() {
        let plain = vec![7; Kind::Bytes.limit() + 1];
        assert_eq!(unpack(&pack(&plain), Kind::Changes).unwrap(), plain);
        assert!(unpack(&pack(&plain), Kind::Bytes).is_err());
        assert!(unpack(&[0xff, 0xff, 0xff, 0xff, 0xff, 0x7f], Kind::Recipe).is_err());
    }
}
