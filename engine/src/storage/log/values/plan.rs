//! Which bytes of a new value are kept already.

use std::ops::Range;

use super::layout::{Layout, Piece};
use super::recipe::{BYTES_PER_PIECE, MAX_DEPTH, Step};
use crate::storage::error::Result;
use crate::storage::log::part::{Kind, Parts};

/// When a value has too many pieces, those shorter than this are written again. That leaves room
/// for about as many edits as there are pieces left.
const SHORT_PIECE: usize = 4 * BYTES_PER_PIECE;

/// Ranges of the value that are kept, in order, with where they start. The rest is new.
#[derive(Debug, Default)]
pub(super) struct Plan(pub Vec<(usize, Step)>);

fn len_of(step: &Step) -> usize {
    match step {
        Step::Base(range) => range.len(),
        Step::Piece(piece) => piece.len,
    }
}

impl Plan {
    /// Takes the bytes from `at` on from a range of another value.
    pub fn share(&mut self, mut at: usize, other: &Layout, range: Range<usize>) {
        for piece in other.slice(range) {
            self.0.push((at, Step::Piece(piece)));
            at += piece.len;
        }
    }

    /// The ranges that are new in a value of this length.
    pub fn gaps(&self, len: usize) -> Vec<Range<usize>> {
        let starts = [0].into_iter().chain(self.0.iter().map(|(at, step)| at + len_of(step)));
        let ends = self.0.iter().map(|(at, _)| *at).chain([len]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty()).collect()
    }

    /// The same plan in pieces alone.
    pub fn without(&self, base: &Layout) -> Self {
        let mut flat = Self::default();
        for (at, step) in &self.0 {
            match step {
                Step::Base(range) => flat.share(*at, base, range.clone()),
                Step::Piece(_) => flat.0.push((*at, step.clone())),
            }
        }
        flat
    }

    /// The layout of a plan without gaps.
    pub fn into_layout(self, base: &Layout) -> Layout {
        let mut layout = Layout::default();
        for (_, step) in self.0 {
            match step {
                Step::Base(range) => base.slice(range).for_each(|piece| layout.push(piece)),
                Step::Piece(piece) => layout.push(piece),
            }
        }
        // As deep as can be, so that no other value of the same entry takes it as its base.
        layout.depth = MAX_DEPTH;
        layout
    }

    pub fn drop_short_pieces(&mut self) {
        self.0.retain(|(_, step)| len_of(step) >= SHORT_PIECE);
    }

    pub fn sort(&mut self) {
        self.0.sort_by_key(|(at, _)| *at);
    }
}

/// Writes the bytes that the plan lacks, and adds them to it.
pub(super) fn write_gaps(parts: &mut Parts, value: &[u8], plan: &mut Plan) -> Result<()> {
    let (gaps, limit) = (plan.gaps(value.len()), Kind::Bytes.limit());
    let (mut new, mut block) = (Layout::default(), Vec::new());
    let mut left: usize = gaps.iter().map(Range::len).sum();
    for mut bytes in gaps.iter().map(|gap| &value[gap.clone()]) {
        while !bytes.is_empty() {
            let (taken, rest) = bytes.split_at(bytes.len().min(limit - block.len()));
            block.extend_from_slice(taken);
            (bytes, left) = (rest, left - taken.len());
            if block.len() == limit || left == 0 {
                new.push(Piece {
                    part: parts.put_block(Kind::Bytes, &block)?,
                    start: 0,
                    len: block.len(),
                });
                block.clear();
            }
        }
    }
    let mut done = 0;
    for gap in gaps {
        plan.share(gap.start, &new, done..done + gap.len());
        done += gap.len();
    }
    plan.sort();
    Ok(())
}
