//! Appends an entry and reads its changes, in the layout that the logs have.

use super::attempt::Landmark;
use super::commit::{Draft, Entry, Place};
use super::logs::Logs;
use super::packed::{self, Logged};
use super::plain;
use super::position::Position;
use super::values::Sources;
use crate::format::pippin::{ChangeRef, Sum};
use crate::storage::error::Result;

impl Logs {
    /// Appends an entry at `end`, in a log that is durable up to `synced_to`.
    ///
    /// `changes` passes each change on, and returns the XOR of the new state's element sums.
    pub fn append(
        &self,
        (end, synced_to): (Position, u64),
        draft: &Draft,
        sources: Sources,
        changes: impl FnOnce(&mut dyn FnMut(ChangeRef) -> Result<()>) -> Result<Sum>,
    ) -> Result<Entry> {
        let (log, landmark) = (self.get(end.log)?, Landmark { entry: end.offset, synced_to });
        match log.is_packed {
            true => packed::append((self, &log), landmark, draft, sources, changes),
            false => plain::append(&log, landmark, draft, changes),
        }
    }

    /// Passes each change of an entry to `visit`, with whether the entry is crowded. What `visit`
    /// has gathered counts only if this succeeds.
    pub fn read_changes(
        &self,
        id: Sum,
        place: Place,
        mut visit: impl FnMut(Logged, bool) -> Result<()>,
    ) -> Result<()> {
        if self.label.is_packed {
            return packed::read_changes(self, id, place.span(), visit);
        }
        let visit = |change: ChangeRef, crowded| visit(Logged::Whole(change), crowded);
        plain::read_changes(&self.get(place.start.log)?, id, place.span(), visit)
    }
}
