//! Runs a migration once, and keeps the versions that it has replaced from coming back.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Edit;
use crate::storage::error::{Error, Result};
use crate::storage::log::Format;
use crate::storage::segment::{Direction, TOMBSTONE};
use crate::storage::state::applied::{Applied, fingerprint};
use crate::storage::state::system::{SYSTEM, SYSTEM_SCHEMA};
use crate::storage::tables::{self, Versions};
use crate::types::codec::ByteRange;
use crate::types::migration::{Converted, Outline, Stage, Transition};
use crate::types::row::Row;
use crate::types::schema::{self, ErrorKind, Schema};

/// A migration to run.
pub(crate) struct Migration<'a> {
    pub name: Option<&'a str>,
    pub old: &'a Schema,
    pub new: &'a Schema,
    /// Takes the bytes of a record of `old`.
    pub convert: &'a mut dyn FnMut(&[u8]) -> Converted,
}

impl Edit {
    /// The migrations that the state has been through, as it now stands.
    pub fn migrations(&mut self) -> Result<Vec<Applied>> {
        Applied::all(&self.state()?.stack)
    }

    pub fn record_migration(&mut self, applied: &Applied) -> Result<()> {
        self.changes.put(SYSTEM, SYSTEM_SCHEMA, &applied.key(), &applied.to_bytes())
    }

    pub fn forget_migration(&mut self, applied: &Applied) -> Result<()> {
        self.changes.put(SYSTEM, TOMBSTONE, &applied.key(), &[])
    }

    /// Runs a migration unless the state has had it, and returns how many records it converted.
    /// If it fails or unwinds, the edit is as it was.
    pub fn migrate(&mut self, mut migration: Migration, format: Format) -> Result<u64> {
        let earlier = self.migrations()?;
        let transition = Transition::between(migration.old, migration.new);
        let mut applied = Applied::new(migration.name, transition, &earlier);
        let Transition { from, old, .. } = &applied.transition;
        let has_run = earlier.iter().any(|other| other.is_same_as(&applied))
            || (applied.is_unnamed && Applied::that_replaced(&earlier, from, old).is_some());
        if has_run && !self.follows_its_like(&migration, &applied) {
            return Ok(0);
        } else if has_run {
            applied.name += &format!(" at {}", applied.depth);
        }
        let mut next = self.clone();
        let count = next.convert_table(&mut migration, &mut applied)?;
        if format > Format::V1 {
            next.record_migration(&applied)?;
        }
        *self = next;
        Ok(count)
    }

    /// Migrations without names that change only values all look alike. One that starts from the
    /// very struct which the last one led to is another.
    fn follows_its_like(&self, migration: &Migration, applied: &Applied) -> bool {
        let is_all_old =
            |table: &Arc<Versions>| table.all.values().all(|it| it.same_shape(migration.old));
        applied.is_unnamed
            && applied.transition.is_invisible()
            && !migration.old.same_shape(migration.new)
            && tables::find(&self.tables, migration.old).is_some_and(is_all_old)
    }

    /// Passes a table through a function to its own type. That is an edit like any other, and so
    /// may be repeated.
    pub fn rewrite_table(&mut self, mut migration: Migration) -> Result<u64> {
        let mut applied =
            Applied::new(None, Transition::between(migration.old, migration.new), &[]);
        let mut next = self.clone();
        next.check_not_migrated(migration.old)?;
        let count = next.convert_table(&mut migration, &mut applied)?;
        *self = next;
        Ok(count)
    }

    fn convert_table(&mut self, migration: &mut Migration, applied: &mut Applied) -> Result<u64> {
        let (before, [from, to]) =
            (self.state()?, [migration.old, migration.new].map(Schema::table_id));
        let Some(versions) = self.versions_of(migration.old)? else {
            if self.versions_of(migration.new)?.is_none() {
                self.make_current(migration.new)?;
            }
            applied.fingerprints =
                [fingerprint(&before.stack, from)?, fingerprint(&before.stack, to)?];
            return Ok(0);
        };
        let stages = stages(&versions, applied)?;
        let is_before = |id: &u32| stages.get(id) != Some(&Stage::After);
        let converted = versions.all.iter().filter(|(id, _)| is_before(id));
        applied.retired = converted.map(|(_, version)| Outline::of(version).id()).collect();
        let mut count = 0;
        if !applied.retired.is_empty() {
            tables::id_for(&self.tables, migration.old)?;
            self.remove_table(from)?;
            self.make_current(migration.new)?;
            for row in before.stack.range(from, &ByteRange::default(), Direction::Forward)? {
                let row = row?;
                // A newer program may have written some records before it ran the migration.
                let new = if is_before(&row.get().schema) {
                    count += 1;
                    let (stored, mut old) = (row.get(), Vec::new());
                    versions
                        .conversion(stored.schema, migration.old)?
                        .apply(stored.value, &mut old)?;
                    applied.check(|| before.as_written(&row), (migration.convert)(&old))?
                } else {
                    before.as_written(&row)?
                };
                applied.keeps_keys &= new.key_bytes() == row.key();
                self.add_converted(&new)?;
            }
        }
        applied.fingerprints =
            [fingerprint(&before.stack, from)?, fingerprint(&self.state()?.stack, to)?];
        Ok(count)
    }

    /// Adds a record that a migration gave, unless another has its key.
    pub fn add_converted(&mut self, row: &Row) -> Result<()> {
        let (schema, bytes) = row.stored();
        if self.get(schema.table_id(), row.key_bytes())?.is_some() {
            return Err(Error::DuplicateKey { table: row.table().into(), key: row.key()? });
        }
        self.put_as_is(schema, row.key_bytes(), bytes)
    }

    /// Fails if a migration has replaced this version, since its records would miss that.
    pub(super) fn check_not_migrated(&mut self, schema: &Schema) -> Result<()> {
        let versions = self.tables.get(&schema.table_id());
        if versions.is_some_and(|versions| versions.all.contains_key(&schema.id())) {
            return Ok(());
        }
        let all = self.migrations()?;
        if all.is_empty() {
            return Ok(());
        }
        let Some(first) = Applied::that_replaced(&all, schema.table(), &Outline::of(schema)) else {
            return Ok(());
        };
        let (mut table, mut since) = (schema.table(), Vec::new());
        for applied in all.iter().filter(|applied| applied.depth >= first.depth) {
            if applied.transition.from == table {
                table = &applied.transition.to;
                since.push(applied);
            }
        }
        if self.tables.values().any(|versions| versions.current.table() == table) {
            let kind = ErrorKind::Migrated { migration: first.name.clone() };
            return Err(schema::Error::from(kind).in_table(schema.table()).into());
        }
        // The migrated table has been removed, so this one starts afresh.
        since.into_iter().try_for_each(|applied| self.forget_migration(applied))
    }
}

/// Where each version of a table stands to a migration that the state has no record of.
fn stages(versions: &Versions, applied: &Applied) -> Result<BTreeMap<u32, Stage>> {
    let stage = |version| applied.transition.stage_of(&Outline::of(version));
    let stages: BTreeMap<_, _> = versions.all.iter().map(|(id, it)| (*id, stage(it))).collect();
    if stages.values().all(|&stage| stage == Stage::Unknown) {
        return Err(applied.error(
            "may have run already, since the table has none of the fields that it converts; \
             open the store with the whole list of `Migrations`, or `define` the old type first",
        ));
    }
    Ok(stages)
}
