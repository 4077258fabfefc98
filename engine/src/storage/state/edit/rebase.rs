//! Carries an edit over to the state that a rival has committed meanwhile.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Edit;
use super::intent::Action;
use super::journal::Journal;
use crate::storage::error::Result;
use crate::storage::segment::Direction;
use crate::storage::state::State;
use crate::storage::state::applied::{Applied, fingerprint};
use crate::storage::state::staging::Spill;
use crate::storage::state::system;
use crate::storage::tables::Versions;
use crate::types::codec::ByteRange;
use crate::types::schema::table_id;

impl Edit {
    /// Does again on `winner` what has made this edit, and fails as that would have there.
    ///
    /// A migration's function cannot run again. So the tables that one has touched are taken over
    /// as they are, and if the winner has changed any of them, there is no such edit.
    pub fn rebased(
        &mut self,
        journal: &mut Journal,
        winner: Arc<State>,
        spill: &Arc<Spill>,
    ) -> Result<Option<Self>> {
        let (before, ours) = (Applied::all(&self.base.stack)?, self.migrations()?);
        let (theirs, mut migrated) = (Applied::all(&winner.stack)?, self.migrated.clone());
        for applied in ours.iter().filter(|applied| !before.contains(applied)) {
            if theirs.iter().any(|other| other.name == applied.name) {
                return Ok(None);
            }
            migrated.extend(tables_of(applied));
        }
        if touching(&before, &migrated).ne(touching(&theirs, &migrated)) {
            return Ok(None);
        }
        for &table in &migrated {
            if !is_same_in(table, [&self.base, &winner])? {
                return Ok(None);
            }
        }

        let mut rebased = Self::new(winner, spill)?;
        touching(&before, &migrated).try_for_each(|applied| rebased.forget_migration(applied))?;
        touching(&ours, &migrated).try_for_each(|applied| rebased.record_migration(applied))?;
        migrated.iter().try_for_each(|&table| rebased.take_table(table, self))?;
        journal.for_each(|intent| match migrated.contains(&intent.schema.table_id()) {
            true => Ok(()),
            // The winner may have come to rely on the record.
            false if intent.action == Action::Remove && intent.schema.is_shared() => Ok(()),
            false => rebased.perform(intent).map(drop),
        })?;
        Ok(Some(rebased))
    }

    /// Takes over what another edit has done to a table, which both have started out with.
    fn take_table(&mut self, table: u32, other: &mut Self) -> Result<()> {
        let copy = |it: &Arc<Versions>| Versions::new(it.current.clone(), it.all.values().cloned());
        self.describe(table, other.tables.get(&table).map(copy))?;
        let changes = other.changes()?.range(table, &ByteRange::default(), Direction::Forward)?;
        for row in changes.live_if(false) {
            let row = row?;
            self.changes.put(table, row.get().schema, row.key(), row.get().value)?;
        }
        Ok(())
    }
}

fn tables_of(applied: &Applied) -> [u32; 2] {
    [table_id(&applied.transition.from), table_id(&applied.transition.to)]
}

fn touching<'a>(all: &'a [Applied], tables: &BTreeSet<u32>) -> impl Iterator<Item = &'a Applied> {
    all.iter().filter(|applied| tables_of(applied).iter().any(|table| tables.contains(table)))
}

fn is_same_in(table: u32, [a, b]: [&State; 2]) -> Result<bool> {
    let description =
        |state: &State| -> Result<_> { Ok(state.table(table)?.map(|it| system::rows(it))) };
    Ok(description(a)? == description(b)?
        && fingerprint(&a.stack, table)? == fingerprint(&b.stack, table)?)
}
