//! Finds rows by their element ids.

use std::ops::ControlFlow;

use super::block;
use super::ids::{self, IdHasher};
use super::read::Segment;
use super::row::RawRow;
use crate::storage::error::Result;

impl Segment {
    /// Offers `visit` each row or stub that may have this id, and few that do not, with its block's number.
    #[inline]
    fn candidates<T>(
        &self,
        id: u64,
        mut visit: impl FnMut(u64, RawRow) -> ControlFlow<T>,
    ) -> Result<Option<T>> {
        let (page, fingerprint) = ids::locate(id, self.ids.len());
        if self.filter.excludes(page, fingerprint) {
            return Ok(None);
        }
        for skip in 0.. {
            let found = self.ids.with(page, |page| ids::candidate(&page, fingerprint, skip))?;
            let Some((address, has_more)) = found.flatten() else {
                return self.filter.note_miss(&self.ids).map(|()| None);
            };
            let (number, slot) = block::block_and_slot(address);
            let row = self.rows.with(number, |block| {
                block::prefetch_row(&block, slot, self.rows_per_block);
                block::row(block, slot)
            })?;
            match visit(number, self.expect_row(row.flatten())?) {
                ControlFlow::Break(result) => return Ok(Some(result)),
                ControlFlow::Continue(()) if has_more => {}
                ControlFlow::Continue(()) => break,
            }
        }
        Ok(None)
    }

    /// The row or tombstone at a place, whose id the caller has worked out.
    #[inline]
    pub fn find(&self, id: u64, place: (u32, &[u8])) -> Result<Option<RawRow>> {
        self.locate(id, place)?.map(|(number, row)| self.whole(number, row, true)).transpose()
    }

    /// Whether [`find`](Self::find) would find anything. It reads no large record.
    #[inline]
    pub fn has(&self, id: u64, place: (u32, &[u8])) -> Result<bool> {
        Ok(self.locate(id, place)?.is_some())
    }

    #[inline]
    fn locate(&self, id: u64, place: (u32, &[u8])) -> Result<Option<(u64, RawRow)>> {
        if !self.has_table(place.0) {
            return Ok(None);
        }
        self.candidates(id, |number, row| match row.place() == place {
            true => ControlFlow::Break((number, row)),
            false => ControlFlow::Continue(()),
        })
    }

    /// Adds the rows and tombstones that have this id, unless their places are taken.
    pub(super) fn add_bucket(
        &self,
        id: u64,
        hasher: IdHasher,
        rows: &mut Vec<RawRow>,
    ) -> Result<()> {
        let visit = |number, row: RawRow| {
            let is_new = rows.iter().all(|known| known.place() != row.place());
            if is_new && hasher.id(row.table(), row.key()) == id {
                match self.whole(number, row, true) {
                    Ok(row) => rows.push(row),
                    Err(error) => return ControlFlow::Break(error),
                }
            }
            ControlFlow::Continue(())
        };
        self.candidates(id, visit)?.map_or(Ok(()), Err)
    }
}
