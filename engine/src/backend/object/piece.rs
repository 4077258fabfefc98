//! Which object holds which bytes of a file.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;

use object_store::path::Path;

use super::client::Tag;
use super::header::{Header, Nonce, damaged};

/// A small append repeats the bytes of the piece before it, as long as together they fit in this.
/// One request then fetches a whole run of commits.
pub(super) const SMALL: u64 = 32 << 10;

#[derive(Clone, Debug)]
pub(super) struct Piece {
    /// Where the append began.
    pub(super) start: u64,
    /// The bytes of the file that the object holds, repeated ones included.
    pub(super) holds: Range<u64>,
    pub(super) source: Source,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    /// After the header of the head.
    Head(Option<Tag>),
    /// After the header of the piece.
    Inline(Option<Tag>),
    /// In an object of their own, which the header's nonce names.
    Upload(Nonce),
    /// Uploaded, but the header has not been fetched yet.
    Pointer(Option<Tag>),
}

impl Piece {
    /// A piece as a listing shows it: an object of `size` bytes.
    pub(super) fn listed(
        key: &Path,
        appended: Range<u64>,
        size: u64,
        tag: Option<Tag>,
    ) -> io::Result<Self> {
        if size == Header::LEN {
            return Ok(Self {
                start: appended.start,
                holds: appended,
                source: Source::Pointer(tag),
            });
        }
        Self::inline(key, appended, size, Source::Inline(tag))
    }

    fn inline(key: &Path, appended: Range<u64>, size: u64, source: Source) -> io::Result<Self> {
        let first = size.checked_sub(Header::LEN).and_then(|len| appended.end.checked_sub(len));
        match first {
            Some(first) if first <= appended.start && appended.start <= appended.end => {
                Ok(Self { start: appended.start, holds: first..appended.end, source })
            }
            _ => Err(damaged(key, "does not reach the next piece of its file: one may be missing")),
        }
    }

    /// Any piece, given its header. Nothing follows the header of one that was uploaded.
    pub(super) fn new(
        key: &Path,
        start: u64,
        header: Header,
        size: u64,
        source: Source,
    ) -> io::Result<Self> {
        if size == Header::LEN && header.end > start {
            return Ok(Self {
                start,
                holds: start..header.end,
                source: Source::Upload(header.nonce),
            });
        }
        Self::inline(key, start..header.end, size, source)
    }

    pub(super) fn is_small(&self) -> bool {
        matches!(self.source, Source::Head(_) | Source::Inline(_))
            && self.holds.end - self.holds.start <= SMALL
    }

    /// Once a file is removed, other objects can take its keys.
    pub(super) fn was_replaced_by(&self, found: Option<Tag>) -> bool {
        match (self.source, found) {
            (Source::Head(Some(tag)) | Source::Inline(Some(tag)), Some(found)) => tag != found,
            _ => false,
        }
    }
}

/// The pieces seen so far, by their starts. There may be gaps between them.
#[derive(Debug, Default)]
pub(super) struct Pieces(BTreeMap<u64, Piece>);

impl Pieces {
    pub(super) fn insert(&mut self, piece: Piece) {
        // An empty head shares its start with the first append.
        if !piece.holds.is_empty() {
            self.0.insert(piece.start, piece);
        }
    }

    pub(super) fn starting_at(&self, start: u64) -> Option<&Piece> {
        self.0.get(&start)
    }

    pub(super) fn last(&self) -> Option<&Piece> {
        self.0.values().next_back()
    }

    /// The file is at least this long.
    pub(super) fn end(&self) -> u64 {
        self.last().map_or(0, |piece| piece.holds.end)
    }

    pub(super) fn before(&self, offset: u64) -> Option<&Piece> {
        self.0.range(..offset).next_back().map(|(_, piece)| piece)
    }

    pub(super) fn next_start(&self, offset: u64) -> Option<u64> {
        self.0.range(offset..).next().map(|(&start, _)| start)
    }

    /// Of the pieces that hold the byte at `offset`, the one that reaches furthest.
    pub(super) fn holding(&self, offset: u64) -> Option<&Piece> {
        let holds = |piece: &&Piece| piece.holds.contains(&offset);
        let later = self.0.range(offset..).map(|(_, piece)| piece).take_while(holds).last();
        later.or_else(|| self.before(offset).filter(holds))
    }
}
