//! Where the bytes of a large value are.

use std::ops::Range;

use crate::storage::error::Result;
use crate::storage::log::logs::Logs;
use crate::storage::log::part::Kind;
use crate::storage::log::position::Span;

/// A range of what one part holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Piece {
    pub part: Span,
    pub start: usize,
    pub len: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pieces: Vec<Piece>,
    /// Where in the value each piece ends.
    ends: Vec<usize>,
    /// How many other recipes it takes to learn this.
    pub depth: usize,
}

impl Layout {
    pub fn len(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    pub fn piece_count(&self) -> usize {
        self.pieces.len()
    }

    pub fn push(&mut self, piece: Piece) {
        self.ends.push(self.len() + piece.len);
        self.pieces.push(piece);
    }

    /// The pieces of as much of `range` as the value has.
    pub fn slice(&self, range: Range<usize>) -> impl Iterator<Item = Piece> {
        let first = self.ends.partition_point(|&end| end <= range.start);
        self.pieces[first..].iter().zip(&self.ends[first..]).map_while(move |(piece, &end)| {
            let start = end - piece.len;
            let (from, to) = (start.max(range.start), end.min(range.end));
            (from < to).then(|| Piece {
                start: piece.start + from - start,
                len: to - from,
                ..*piece
            })
        })
    }

    /// Appends a range of the value to `out`.
    pub fn read(&self, logs: &Logs, range: Range<usize>, out: &mut Vec<u8>) -> Result<()> {
        let pieces: Vec<Piece> = self.slice(range).collect();
        logs.for_each_part(
            &pieces,
            |piece| piece.part,
            Kind::Bytes,
            |piece, contents| {
                let bytes = contents.get(piece.start..piece.start + piece.len);
                out.extend(bytes.ok_or_else(|| logs.damaged(piece.part, "a part is too short"))?);
                Ok(())
            },
        )
    }
}
