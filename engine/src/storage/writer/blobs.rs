//! Keeps a commit from referring to content that the store lacks.

use super::Writer;
use crate::storage::blob::{self, Lender};
use crate::storage::error::{Error, Result};
use crate::storage::log::{Action, Draft};
use crate::storage::segment::Stack;
use crate::storage::state::State;

impl Writer {
    /// Checks the blobs that `changes` bring into their records, against the generation that the
    /// commit is about to join. If a prune comes between, the append fails and this runs again.
    pub(super) fn check_blobs(
        &self,
        draft: &Draft,
        [before, after]: [&State; 2],
        changes: &Stack,
    ) -> Result<()> {
        // Whoever writes a new generation sees to its blobs.
        if !self.is_live() || !after.may_have_blobs()? {
            return Ok(());
        }
        let (mut packer, shelf) = (None, &self.context().shelf);
        let is_received = matches!(draft.action, Action::Commit(None));
        after.for_each_holder(changes, |row, blobs| {
            let old = before.stack.get(row.table(), row.key())?;
            let mut old = old.map(|old| before.blobs_of(&old)).transpose()?.unwrap_or_default();
            old.sort_unstable();
            for blob in blobs.into_iter().filter(|blob| old.binary_search(blob).is_err()) {
                let packer = match &mut packer {
                    Some(packer) => packer,
                    None => packer.insert(self.ledger.generation.packer()?),
                };
                let is_held = match packer.held.holds(blob) {
                    Err(error) if error.is_vanished() => false,
                    is_held => is_held?,
                };
                if is_held || (is_received && packer.held.is_lost(blob)?) {
                    continue;
                }
                if !self.has_rivals() {
                    return Err(shelf.lacks(blob));
                }
                // A rival's prune may have dropped its packs, which then stay for a while.
                let rescued = packer.copy(blob, &mut Lender::new(shelf.lease()));
                rescued
                    .map_err(|it: Error| if it.is_vanished() { shelf.lacks(blob) } else { it })?;
            }
            Ok(())
        })?;
        packer.map_or(Ok(()), |mut packer| packer.seal())
    }

    /// A blob that was there in `generation`, and is missing now, has been taken by a rival's prune.
    pub fn raced_if_blob_pruned<T>(&mut self, generation: u64, result: Result<T>) -> Result<T> {
        if matches!(result, Err(Error::MissingBlob { .. })) && self.has_rivals() {
            self.refresh()?;
            if self.ledger.generation.number != generation {
                return Err(Error::Raced);
            }
        }
        result
    }

    /// Keeps the packs few.
    pub fn merge_small_packs(&self, is_thorough: bool) -> Result<()> {
        if !self.is_live() {
            return Ok(());
        }
        let list = self.ledger.generation.drop_list();
        blob::merge_small_packs(&self.context().shelf, list, is_thorough)
    }
}
