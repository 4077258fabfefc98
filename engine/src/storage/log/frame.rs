//! Our part of a commit, which rides in Pippin's inessential extension data.
//!
//! ```text
//! len:u64  synced to:u64  crowded:u8  action  zeros  crc:u32
//! ```
//!
//! The checksum also covers the generation's salt and the commit's position. So a frame can be
//! trusted, and found again after damage, without the rest of its commit.

use super::position::Position;
use super::refs::RefKind;
use crate::format::pippin::{Meta, Sum};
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

/// What an entry of the log does besides making a state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// Adds a commit, and moves the branch to it if one is named.
    Commit(Option<String>),
    /// Sets or deletes a branch or tag.
    Move(RefKind, String, Option<Sum>),
    /// Ends this log. The next one continues it.
    NextLog,
    /// Ends this generation. The store continues in the one with this number.
    NextGeneration(u64),
    /// Only vouches for the entries before it, which were written without syncs.
    Vouch,
}

impl Action {
    /// The message of an entry that exists only for this action.
    pub fn describe(&self) -> String {
        match self {
            Self::Commit(_) => String::new(),
            Self::Move(kind, name, Some(target)) => {
                format!("Set {} {name} to {target}", kind.noun())
            }
            Self::Move(kind, name, None) => format!("Delete {} {name}", kind.noun()),
            Self::NextLog => "Continue in the next log".into(),
            Self::NextGeneration(number) => format!("Continue in generation {number}"),
            Self::Vouch => "All before this is durable".into(),
        }
    }

    /// The branch that it moves.
    pub fn branch(&self) -> Option<&str> {
        match self {
            Self::Commit(Some(name)) | Self::Move(RefKind::Branch, name, Some(_)) => Some(name),
            _ => None,
        }
    }

    fn put(&self, out: &mut Vec<u8>) {
        match self {
            Self::Commit(None) => out.push(0),
            Self::Commit(Some(branch)) => {
                out.push(1);
                wire::put_str(out, branch);
            }
            Self::Move(kind, name, target) => {
                out.push(2 + *kind as u8);
                wire::put_str(out, name);
                wire::put_bool(out, target.is_some());
                out.extend(target.iter().flat_map(Sum::as_bytes));
            }
            Self::NextLog => out.push(4),
            Self::NextGeneration(number) => {
                out.push(5);
                wire::put_u64(out, *number);
            }
            Self::Vouch => out.push(6),
        }
    }

    fn read(input: &mut wire::Reader) -> schema::Result<Self> {
        Ok(match input.u8()? {
            0 => Self::Commit(None),
            1 => Self::Commit(Some(input.str()?.into())),
            tag @ (2 | 3) => {
                let name = input.str()?.into();
                let target = input.bool()?.then(|| input.array()).transpose()?;
                Self::Move(RefKind::ALL[usize::from(tag - 2)], name, target.map(Sum::from_bytes))
            }
            4 => Self::NextLog,
            5 => Self::NextGeneration(input.u64()?),
            6 => Self::Vouch,
            _ => return Err(schema::Error::damaged("an unknown action")),
        })
    }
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
