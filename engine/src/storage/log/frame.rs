//! Our part of a plain entry, which rides in Pippin's inessential extension data.
//!
//! ```text
//! len:u64  synced to:u64  crowded:u8  action  zeros  crc:u32
//! ```
//!
//! The checksum also covers the generation's salt and the commit's position. So a frame can be
//! trusted, and found again after damage, without the rest of its commit.

use super::action::Action;
use super::position::Position;
use crate::format::pippin::Meta;
use crate::types::schema::{self, wire};

/// Says that the last extension is active and inessential.
pub(super) const FLAGS: u16 = 0x8000;

/// Where a commit keeps the length of its extension data, in words, and the data.
const EXTENSION_LEN_AT: usize = 17;
pub(super) const EXTENSION_AT: usize = 32;
/// How much of a commit may be needed to read its frame.
pub(super) const MAX_FRAME_END: usize = EXTENSION_AT + Meta::MAX_EXTENSION_LEN;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Frame {
    /// The length of the whole commit.
    pub len: u64,
    /// How much of this log was known to be durable when the commit was written.
    pub synced_to: u64,
    /// Whether keys with one element id are involved, so that replaying must look each id up.
    pub crowded: bool,
    pub action: Action,
}

fn checksum(salt: u64, at: Position, fields: &[u8]) -> [u8; 4] {
    let mut crc = crc32fast::Hasher::new();
    crc.update([salt, at.log, at.offset].map(u64::to_be_bytes).as_flattened());
    crc.update(fields);
    crc.finalize().to_be_bytes()
}

impl Frame {
    /// The extension data, whose length does not depend on `len`.
    pub fn encode(&self, salt: u64, at: Position) -> Vec<u8> {
        let mut bytes = [self.len, self.synced_to].map(u64::to_be_bytes).concat();
        wire::put_bool(&mut bytes, self.crowded);
        self.action.put(&mut bytes);
        bytes.resize((bytes.len() + 4).next_multiple_of(8) - 4, 0);
        bytes.extend(checksum(salt, at, &bytes));
        bytes
    }

    /// The frame of the commit that `bytes` start with, if we wrote one at this position.
    pub fn peek(bytes: &[u8], salt: u64, at: Position) -> Option<Self> {
        let len = 8 * usize::from(*bytes.get(EXTENSION_LEN_AT)?);
        let (fields, crc) = bytes.get(EXTENSION_AT..EXTENSION_AT + len)?.split_last_chunk()?;
        let read = |input: &mut wire::Reader| {
            Ok::<_, schema::Error>(Self {
                len: u64::from_be_bytes(input.array()?),
                synced_to: u64::from_be_bytes(input.array()?),
                crowded: input.bool()?,
                action: Action::read(input)?,
            })
        };
        (*crc == checksum(salt, at, fields)).then(|| read(&mut wire::Reader::new(fields)).ok())?
    }
}
