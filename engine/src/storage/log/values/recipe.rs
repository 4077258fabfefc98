//! The bytes of a recipe, and reading the value that it makes.
//!
//! ```text
//! recipe = sha256  anchors:[hash:8 offset:n]  length:n  base:span?  steps to the end
//! step   = length * 2 + 1:n  start in the base:n  |  length * 2:n  start in the part:n  span
//! ```

use std::ops::Range;

use super::layout::{Layout, Piece};
use crate::storage::error::Result;
use crate::storage::log::logs::Logs;
use crate::storage::log::mark::{Found, Mark};
use crate::storage::log::part::{Kind, MAX_BODY};
use crate::storage::log::position::Span;
use crate::types::schema::{self, wire};

/// Only an element of several of the largest records could be longer.
pub(super) const MAX_LEN: usize = 1 << 30;
/// The longest chain of bases.
pub(super) const MAX_DEPTH: usize = 32;
/// A value has at most this many pieces, and one more for each `BYTES_PER_PIECE` of its length.
pub(super) const SPARE_PIECES: usize = 512;
pub(super) const BYTES_PER_PIECE: usize = 2 << 10;

#[derive(Clone, Debug)]
pub(super) enum Step {
    Base(Range<usize>),
    Piece(Piece),
}

/// `marks` start with that of the whole value, and come with their offsets.
pub(super) fn encode(
    marks: &[(Mark, usize)],
    len: usize,
    base: Option<Span>,
    steps: &[Step],
) -> Vec<u8> {
    let mut out = marks[0].0.as_bytes().to_vec();
    wire::put_count(&mut out, marks.len() - 1);
    for (anchor, offset) in &marks[1..] {
        out.extend(anchor.as_bytes());
        wire::put_count(&mut out, *offset);
    }
    wire::put_count(&mut out, len);
    wire::put_bool(&mut out, base.is_some());
    base.iter().for_each(|base| base.put(&mut out));
    for step in steps {
        let (tagged_len, start, part) = match step {
            Step::Base(range) => (range.len() * 2 + 1, range.start, None),
            Step::Piece(piece) => (piece.len * 2, piece.start, Some(piece.part)),
        };
        wire::put_count(&mut out, tagged_len);
        wire::put_count(&mut out, start);
        part.iter().for_each(|part| part.put(&mut out));
    }
    out
}

/// Reads the start of a recipe.
pub(in crate::storage::log) fn marks_of(
    recipe: Span,
    input: &mut wire::Reader,
) -> schema::Result<Vec<(Mark, Found)>> {
    let mut marks = vec![(Mark::Whole(input.array()?), Found { recipe, offset: 0 })];
    for _ in 0..input.count()? {
        marks.push((Mark::Anchor(input.array()?), Found { recipe, offset: input.u64()? }));
    }
    Ok(marks)
}

fn malformed() -> schema::Error {
    schema::Error::damaged("the recipe of a large record is malformed")
}

fn bounded(input: &mut wire::Reader, most: usize) -> schema::Result<usize> {
    Some(input.usize()?).filter(|&n| n <= most).ok_or_else(malformed)
}

fn follow(input: &mut wire::Reader, len: usize, base: &Layout) -> schema::Result<Layout> {
    let mut layout = Layout::default();
    while !input.rest().is_empty() {
        let (tagged_len, start) = (bounded(input, 2 * len + 1)?, bounded(input, MAX_LEN)?);
        if tagged_len % 2 == 1 {
            base.slice(start..start + tagged_len / 2).for_each(|piece| layout.push(piece));
        } else {
            layout.push(Piece { part: Span::read(input)?, start, len: tagged_len / 2 });
        }
        let is_too_split = layout.piece_count() > SPARE_PIECES + len / BYTES_PER_PIECE;
        if tagged_len < 2 || layout.len() > len || is_too_split {
            return Err(malformed());
        }
    }
    if layout.len() == len { Ok(layout) } else { Err(malformed()) }
}

impl Logs {
    /// Appends a large value to `out`.
    pub fn read_value(&self, recipe: Span, out: &mut Vec<u8>) -> Result<()> {
        let layout = self.layout(recipe, MAX_DEPTH)?;
        // Past this, only bytes that are really found make it grow.
        out.reserve(layout.len().min(MAX_BODY));
        layout.read(self, 0..layout.len(), out)
    }

    pub(super) fn layout(&self, recipe: Span, bases_left: usize) -> Result<Layout> {
        let contents = self.part(recipe, Kind::Recipe)?;
        let (mut input, damaged) = (wire::Reader::new(&contents), |e| self.damaged(recipe, e));
        let mut start = || {
            marks_of(recipe, &mut input)?;
            let len = bounded(&mut input, MAX_LEN)?;
            Ok((len, input.bool()?.then(|| Span::read(&mut input)).transpose()?))
        };
        let (len, base) = start().map_err(damaged)?;
        let base = match base {
            Some(_) if bases_left == 0 => return Err(damaged(malformed())),
            Some(base) => Some(self.layout(base, bases_left - 1)?),
            None => None,
        };
        let depth = base.as_ref().map_or(0, |base| base.depth + 1);
        let mut layout = follow(&mut input, len, &base.unwrap_or_default()).map_err(damaged)?;
        layout.depth = depth;
        Ok(layout)
    }
}
