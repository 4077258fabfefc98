//! Carries an edit over to the state that a rival has committed meanwhile.

use std::sync::Arc;

use super::Edit;
use crate::storage::error::Result;
use crate::storage::state::State;
use crate::storage::state::staging::Spill;
use crate::storage::state::system::SYSTEM;

impl Edit {
    /// The same writes, on another state.
    pub fn rebased(&mut self, base: Arc<State>, spill: &Arc<Spill>) -> Result<Self> {
        let (ours, mut rebased) = (self.state()?, Self::new(base, spill)?);
        for (&table, versions) in ours.tables()?.iter() {
            if self.base.table(table)?.is_none_or(|old| old.current != versions.current) {
                rebased.define(&versions.current)?;
            }
        }
        for row in self.changes()?.all() {
            match row? {
                row if row.table() == SYSTEM => {}
                row if row.is_live() => {
                    rebased.put(
                        ours.table_of(&row)?.get(row.get().schema)?,
                        row.key(),
                        row.get().value,
                    )?;
                }
                row => rebased.set(row.table(), row.key(), None)?,
            }
        }
        Ok(rebased)
    }
}
