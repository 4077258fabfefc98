//! The rows of one layer at chosen addresses.

use std::ops::Range;
use std::sync::Arc;

use roaring::{RoaringTreemap, treemap};

use crate::storage::error::Result;
use crate::storage::segment::{Address, Blocks, Direction, RawRow, Reuse, Rows};
use crate::storage::state::State;

/// How many rows of a list are being loaded ahead of the one that is read.
const LOOK_AHEAD: usize = 8;

/// Leaves out the rows that are removed or replaced in the layers above.
pub(super) struct Picked {
    state: Arc<State>,
    layer: usize,
    direction: Direction,
    source: Source,
    needs_records: bool,
}

enum Source {
    List(Blocks, std::vec::IntoIter<Address>),
    Set(Blocks, Box<treemap::IntoIter>),
    AllBut(Rows, RoaringTreemap),
}

impl Source {
    #[inline]
    fn whole(&self, row: RawRow) -> Result<RawRow> {
        match self {
            Self::List(blocks, _) | Self::Set(blocks, _) => blocks.whole(row),
            Self::AllBut(rows, _) => rows.whole(row),
        }
    }
}

impl Picked {
    pub fn list(
        state: &Arc<State>,
        layer: usize,
        direction: Direction,
        mut list: Vec<Address>,
    ) -> Self {
        let segment = &state.stack.layers[layer];
        if direction == Direction::Backward {
            list.reverse();
        }
        list.iter().take(LOOK_AHEAD).for_each(|&address| segment.prefetch(address));
        let source = Source::List(
            Blocks::new(segment, direction, Reuse::Likely).with_stubs(),
            list.into_iter(),
        );
        Self { state: Arc::clone(state), layer, direction, source, needs_records: true }
    }

    /// The rows `within` a range that are in `set`, or else that are not.
    pub fn set(
        state: &Arc<State>,
        layer: usize,
        direction: Direction,
        within: Range<Address>,
        (mut set, is_negated): (RoaringTreemap, bool),
    ) -> Self {
        let segment = &state.stack.layers[layer];
        let source = if is_negated {
            Source::AllBut(Rows::new(segment, within, direction, Reuse::Likely).with_stubs(), set)
        } else {
            set.remove_range(..within.start);
            set.remove_range(within.end..);
            Source::Set(
                Blocks::new(segment, direction, Reuse::Likely).with_stubs(),
                Box::new(set.into_iter()),
            )
        };
        Self { state: Arc::clone(state), layer, direction, source, needs_records: true }
    }

    /// Leaves large records unread, for a caller that only counts the rows.
    pub fn keys_only(self) -> Self {
        Self { needs_records: false, ..self }
    }

    fn advance(&mut self) -> Result<Option<RawRow>> {
        loop {
            let row = match &mut self.source {
                Source::List(blocks, list) => {
                    if let Some(&ahead) = list.as_slice().get(LOOK_AHEAD) {
                        self.state.stack.layers[self.layer].prefetch(ahead);
                    }
                    list.next().map(|at| blocks.row(at))
                }
                Source::Set(blocks, set) => self.direction.next(set).map(|at| blocks.row(at)),
                Source::AllBut(rows, excluded) => match rows.next_with_address()? {
                    Some((address, _)) if excluded.contains(address) => continue,
                    found => found.map(|(_, row)| Ok(row)),
                },
            };
            match row.transpose()? {
                Some(row) if !self.state.stack.shows(self.layer, &row)? => {}
                Some(row) if self.needs_records => return self.source.whole(row).map(Some),
                row => return Ok(row),
            }
        }
    }
}

impl Iterator for Picked {
    type Item = Result<RawRow>;

    fn next(&mut self) -> Option<Result<RawRow>> {
        self.advance().transpose()
    }
}
