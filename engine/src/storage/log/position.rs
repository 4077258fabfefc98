//! Places in the logs of one generation.

use crate::types::schema::{self, wire};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position {
    pub log: u64,
    pub offset: u64,
}

/// Where one part of a packed entry is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub start: Position,
    pub len: u64,
}

impl Span {
    pub fn end(self) -> Position {
        Position { offset: self.start.offset.saturating_add(self.len), ..self.start }
    }

    pub fn put(self, out: &mut Vec<u8>) {
        [self.start.log, self.start.offset, self.len]
            .into_iter()
            .for_each(|n| wire::put_u64(out, n));
    }

    pub fn read(input: &mut wire::Reader) -> schema::Result<Self> {
        let start = Position { log: input.u32()?.into(), offset: input.u64()? };
        Ok(Self { start, len: input.u64()? })
    }
}
