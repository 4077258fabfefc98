//! Where the logs end, and what their entries add up to.

use super::action::Action;
use super::commit::Entry;
use super::position::Position;
use super::refs::{MAIN, RefKind, Refs};
use crate::format::pippin::Sum;
use crate::types::schema::{self, wire};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tip {
    pub position: Position,
    /// The state sum of the entry that ends at `position`, if one does.
    pub last: Option<Sum>,
    /// The sum and number of the last entry that is not a commit. These form a line of their own.
    pub line: (Sum, u32),
    pub refs: Refs,
}

impl Tip {
    /// The tip of empty logs, whose entries start at `log_start`.
    pub fn new(root: Sum, log_start: u64) -> Self {
        let mut refs = Refs::default();
        refs.set(RefKind::Branch, MAIN, Some(root));
        Self { position: Position { log: 0, offset: log_start }, last: None, line: (root, 0), refs }
    }

    pub fn apply(&mut self, Entry { commit, place, frame, .. }: &Entry, log_start: u64) {
        self.position = Position { offset: place.start.offset + place.len, ..place.start };
        self.last = Some(commit.id);
        if !matches!(frame.action, Action::Commit(_)) {
            self.line = (commit.id, commit.number);
        }
        match &frame.action {
            Action::Commit(Some(branch)) => self.refs.set(RefKind::Branch, branch, Some(commit.id)),
            Action::Move(kind, name, target) => self.refs.set(*kind, name, *target),
            Action::NextLog => {
                self.position = Position { log: place.start.log + 1, offset: log_start };
                self.last = None;
            }
            _ => {}
        }
    }

    pub fn put(&self, out: &mut Vec<u8>) {
        wire::put_u64(out, self.position.log);
        wire::put_u64(out, self.position.offset);
        wire::put_bool(out, self.last.is_some());
        out.extend(self.last.iter().chain([&self.line.0]).flat_map(Sum::as_bytes));
        wire::put_u64(out, self.line.1.into());
        for kind in RefKind::ALL {
            wire::put_count(out, self.refs.of(kind).len());
            for (name, target) in self.refs.of(kind) {
                wire::put_str(out, name);
                out.extend(target.as_bytes());
            }
        }
    }

    pub fn read(input: &mut wire::Reader) -> schema::Result<Self> {
        let position = Position { log: input.u32()?.into(), offset: input.u64()? };
        let last = input.bool()?.then(|| input.array()).transpose()?.map(Sum::from_bytes);
        let line = (Sum::from_bytes(input.array()?), input.u32()?);
        let mut refs = Refs::default();
        for kind in RefKind::ALL {
            for _ in 0..input.count()? {
                refs.set(kind, input.str()?, Some(Sum::from_bytes(input.array()?)));
            }
        }
        Ok(Self { position, last, line, refs })
    }
}
