//! The rows of one layer at chosen addresses.

use std::ops::Range;
use std::sync::Arc;

use roaring::{RoaringTreemap, treemap};

use crate::error::Result;
use crate::segment::{Address, Blocks, Direction, RawRow, Reuse, Rows};
use crate::state::State;

/// Leaves out the rows that are removed or replaced in the layers above.
pub(super) struct Picked {
    state: Arc<State>,
    layer: usize,
    direction: Direction,
    source: Source,
}

enum Source {
    List(Blocks, std::vec::IntoIter<Address>),
    Set(Blocks, Box<treemap::IntoIter>),
    AllBut(Rows, RoaringTreemap),
}

impl Picked {
    pub fn list(
        state: &Arc<State>,
        layer: usize,
        direction: Direction,
        list: Vec<Address>,
    ) -> Self {
        let blocks = Blocks::new(&state.stack.layers[layer], direction, Reuse::Likely);
        let source = Source::List(blocks, list.into_iter());
        Self { state: Arc::clone(state), layer, direction, source }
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
            Source::AllBut(Rows::new(segment, within, direction, Reuse::Likely), set)
        } else {
            set.remove_range(..within.start);
            set.remove_range(within.end..);
            Source::Set(Blocks::new(segment, direction, Reuse::Likely), Box::new(set.into_iter()))
        };
        Self { state: Arc::clone(state), layer, direction, source }
    }

    fn advance(&mut self) -> Result<Option<RawRow>> {
        loop {
            let row = match &mut self.source {
                Source::List(blocks, list) => self.direction.next(list).map(|at| blocks.row(at)),
                Source::Set(blocks, set) => self.direction.next(set).map(|at| blocks.row(at)),
                Source::AllBut(rows, excluded) => match rows.next_with_address()? {
                    Some((address, _)) if excluded.contains(address) => continue,
                    found => found.map(|(_, row)| Ok(row)),
                },
            };
            match row.transpose()? {
                Some(row) if !self.state.stack.shows(self.layer, &row)? => {}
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
