//! The last part of a packed entry.
//!
//! ```text
//! seal        = changes:bytes  description  crc:u32
//! description = action  flags:u8  parents:[sum]  number:n  time:z  text:bytes  stamp:bytes
//!               changes:n  plain length:n  (chain:u32  blocks:[offset:n length:n])?  id:sum
//! ```
//!
//! The description has a checksum of its own, so it outlives damage to the changes.

use crate::format::pippin::Sum;
use crate::storage::log::action::Action;
use crate::storage::log::commit::{CommitInfo, Entry, Place};
use crate::storage::log::frame::Frame;
use crate::storage::log::position::{Position, Span};
use crate::storage::log::stamp;
use crate::types::schema::{self, wire};

const CROWDED: u8 = 1;
const HAS_PARTS: u8 = 2;

#[derive(Debug)]
pub(super) struct Seal<'a> {
    /// A block of the last changes, or nothing.
    pub inline: &'a [u8],
    pub commit: CommitInfo,
    pub action: Action,
    pub crowded: bool,
    pub changes: u64,
    pub plain_len: u64,
    /// If other parts precede it, a checksum of theirs. A crash could mix in those of an entry
    /// that was taken back.
    pub chain: Option<u32>,
    /// The parts that hold the other changes.
    pub blocks: Vec<Span>,
}

impl<'a> Seal<'a> {
    /// The time is counted from `epoch`, which saves three bytes.
    pub fn encode(&self, epoch: i64) -> Vec<u8> {
        let (mut out, commit) = (Vec::with_capacity(256), &self.commit);
        wire::put_bytes(&mut out, self.inline);
        let start = out.len();
        self.action.put_packed(&mut out);
        let flag = |is_set, flag| if is_set { flag } else { 0 };
        out.push(flag(self.crowded, CROWDED) | flag(self.chain.is_some(), HAS_PARTS));
        wire::put_count(&mut out, commit.parents.len());
        out.extend(commit.parents.iter().flat_map(Sum::as_bytes));
        wire::put_u64(&mut out, commit.number.into());
        wire::put_i64(&mut out, commit.time.wrapping_sub(epoch));
        let (text, stamp) = stamp::split(&commit.text);
        wire::put_str(&mut out, text);
        wire::put_bytes(&mut out, &stamp);
        wire::put_u64(&mut out, self.changes);
        wire::put_u64(&mut out, self.plain_len);
        if let Some(chain) = self.chain {
            out.extend(chain.to_be_bytes());
            wire::put_count(&mut out, self.blocks.len());
            for block in &self.blocks {
                wire::put_u64(&mut out, block.start.offset);
                wire::put_u64(&mut out, block.len);
            }
        }
        out.extend(commit.id.as_bytes());
        out.extend(crc32fast::hash(&out[start..]).to_be_bytes());
        out
    }

    /// Reads a seal in this log, unless a later release has written it.
    pub fn decode(body: &'a [u8], log: u64, epoch: i64) -> schema::Result<Option<Self>> {
        let malformed = || schema::Error::damaged("a commit is malformed");
        let mut input = wire::Reader::new(body);
        let inline = input.bytes()?;
        let checked = input.rest().split_last_chunk();
        let checked =
            checked.filter(|(fields, crc)| crc32fast::hash(fields).to_be_bytes() == **crc);
        let input = &mut wire::Reader::new(checked.ok_or_else(malformed)?.0);
        let (action, flags) = (Action::read(input)?, input.u8()?);
        if matches!(action, Action::Unknown(_)) || flags > CROWDED | HAS_PARTS {
            return Ok(None);
        }
        let sum = |input: &mut wire::Reader| input.array().map(Sum::from_bytes);
        let parents: Vec<Sum> =
            (0..input.count()?).map(|_| sum(input)).collect::<Result<_, _>>()?;
        if parents.is_empty() {
            return Err(malformed());
        }
        let (number, time) = (input.u32()?, input.i64()?.wrapping_add(epoch));
        let text = stamp::join(input.str()?.into(), input.bytes()?);
        let (changes, plain_len) = (input.u64()?, input.u64()?);
        let (mut chain, mut blocks) = (None, Vec::new());
        if flags & HAS_PARTS != 0 {
            chain = Some(u32::from_be_bytes(input.array()?));
            for _ in 0..input.count()? {
                blocks.push(Span {
                    start: Position { log, offset: input.u64()? },
                    len: input.u64()?,
                });
            }
        }
        // Otherwise a short seal could have one block replayed millions of times.
        if !blocks.is_sorted_by(|one, next| one.start < next.start) {
            return Err(malformed());
        }
        let commit = CommitInfo { id: sum(input)?, parents, number, time, text, place: None };
        let crowded = flags & CROWDED != 0;
        input.finish()?;
        Ok(Some(Self { inline, commit, action, crowded, changes, plain_len, chain, blocks }))
    }

    pub fn into_entry(self, Span { start, len }: Span, synced_to: u64) -> Entry {
        let frame = Frame { len, synced_to, crowded: self.crowded, action: self.action };
        let entry = Entry::new(self.commit, Place { start, len, changes: self.changes }, frame);
        Entry { plain_len: self.plain_len, ..entry }
    }
}
