//! Changes to a state that keep its rows and schemas in step.

mod admit;
mod intent;
mod journal;
mod migrate;
mod rebase;

use std::collections::BTreeSet;
use std::sync::Arc;

use admit::Admitted;
pub(crate) use intent::{Action, Intent};
pub(crate) use journal::Journal;
pub(crate) use migrate::Migration;

use super::State;
use super::staging::{Spill, Staging};
use super::system::{self, SYSTEM, SYSTEM_SCHEMA};
use crate::storage::error::{Error, Result};
use crate::storage::segment::{Direction, MAX_RECORD_LEN, RawRow, Stack, TOMBSTONE};
use crate::storage::tables::{self, Tables, Versions};
use crate::types::codec::ByteRange;
use crate::types::row::Row;
use crate::types::schema::Schema;
use crate::types::value::{Indexer, Scratch};

/// The limit on keys and on index terms.
const MAX_KEY_LEN: usize = 64 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub base: Arc<State>,
    changes: Staging,
    tables: Arc<Tables>,
    /// The schemas that may write as the tables now stand.
    admitted: Vec<Admitted>,
    /// The tables that a migration has taken records from or given records to.
    migrated: BTreeSet<u32>,
    /// Those of them that it has emptied, as they were.
    replaced: Tables,
}

impl Edit {
    pub fn new(base: Arc<State>, spill: &Arc<Spill>) -> Result<Self> {
        let (changes, tables) = (Staging::new(&base.stack, spill), Arc::clone(base.tables()?));
        Ok(Self {
            base,
            changes,
            tables,
            admitted: Vec::new(),
            migrated: BTreeSet::new(),
            replaced: Tables::new(),
        })
    }

    pub fn tables(&self) -> &Arc<Tables> {
        &self.tables
    }

    pub fn get(&mut self, table: u32, key: &[u8]) -> Result<Option<RawRow>> {
        self.changes.get(table, key)
    }

    /// The changes alone.
    pub fn changes(&mut self) -> Result<Stack> {
        self.changes.layers()
    }

    /// The state as it now stands.
    pub fn state(&mut self) -> Result<Arc<State>> {
        let state = self.base.after(&self.changes.layers()?, self.base.counts.clone());
        let tables = Arc::clone(&self.tables).into();
        Ok(Arc::new(State { counted: self.base.counted, tables, ..state }))
    }

    /// Does work of several steps. If it fails or unwinds, the edit is as it was.
    fn atomically<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        // Rows that are in layers are shared with the copy.
        self.changes.layers()?;
        let mut next = self.clone();
        let result = work(&mut next)?;
        *self = next;
        Ok(result)
    }

    /// Writes a program's record, keeping any fields of the old one that its schema lacks. If that
    /// fails, the edit is as it was.
    pub fn put(&mut self, schema: &Schema, key: &[u8], value: &[u8]) -> Result<()> {
        let Some(admitted) = self.admitted.iter().find(|known| known.program == *schema) else {
            if self.admit_unchanged(schema)? {
                return self.put(schema, key, value);
            }
            return self
                .atomically(|edit| edit.admit(schema).and_then(|()| edit.put(schema, key, value)));
        };
        if !admitted.richer.is_empty()
            && let Some(old) = self.changes.get(schema.table_id(), key)?
            && let Some(carry) = admitted.richer.get(&old.get().schema)
        {
            let carry = (**carry).as_ref().map_err(Clone::clone)?;
            let (schema, value) = carry.apply(value, old.get().value)?;
            return self.put_as_is(&schema, key, &value);
        }
        self.check_sizes(&admitted.bound, key, value)?;
        self.changes.put(schema.table_id(), admitted.bound.id(), key, value)
    }

    pub fn put_row(&mut self, row: &Row) -> Result<()> {
        self.put(row.schema(), row.key_bytes(), row.stored().1)
    }

    /// Writes a record without regard to the old one, and makes its schema a version of the table.
    pub fn put_as_is(&mut self, schema: &Schema, key: &[u8], value: &[u8]) -> Result<()> {
        let versions = tables::find(&self.tables, schema);
        if let Some(stored) = versions.map(|it| it.stored_as(schema)).transpose()?.flatten() {
            self.check_sizes(&stored, key, value)?;
            return self.changes.put(stored.table_id(), stored.id(), key, value);
        }
        let versions = self.versions_of(schema)?;
        let current = versions.as_ref().map_or(schema, |versions| &versions.current);
        self.atomically(|edit| {
            edit.set_versions(current.clone(), versions.as_deref(), schema)?;
            edit.put_as_is(schema, key, value)
        })
    }

    /// Writes a row from elsewhere, or removes the key.
    pub fn set(&mut self, table: u32, key: &[u8], row: Option<&Row>) -> Result<()> {
        match row.map(Row::stored) {
            Some((schema, value)) => self.put_as_is(schema, key, value),
            None => self.changes.put(table, TOMBSTONE, key, &[]),
        }
    }

    fn check_sizes(&self, schema: &Schema, key: &[u8], value: &[u8]) -> Result<()> {
        let what = |part| format!("{part} of table {:?}", schema.table());
        Error::check_size(key.len(), MAX_KEY_LEN, || what("a key"))?;
        Error::check_size(value.len(), MAX_RECORD_LEN, || what("a record"))?;
        // A small record cannot hold a large term.
        if value.len() > MAX_KEY_LEN / 4
            && let Some(versions) = self.tables.get(&schema.table_id())
            && !versions.current.indexes().is_empty()
        {
            let mut longest = 0;
            let indexer = Indexer::new(schema, &versions.current)?;
            indexer.terms(value, &mut Scratch::default(), |_, term| {
                longest = term.len().max(longest)
            })?;
            Error::check_size(longest, MAX_KEY_LEN, || what("an indexed value"))?;
        }
        Ok(())
    }

    pub fn remove(&mut self, table: u32, key: &[u8]) -> Result<bool> {
        let existed = self.get(table, key)?.is_some();
        if existed {
            self.set(table, key, None)?;
        }
        Ok(existed)
    }

    /// Makes a program's schema the table's current one, with no indexes but its own.
    pub fn define(&mut self, program: &Schema) -> Result<()> {
        self.atomically(|edit| {
            let bound = edit.bind(program)?;
            edit.check_not_migrated(&bound)?;
            edit.set_current(&bound)
        })
    }

    /// Like [`define`](Self::define), for the type that a migration leads to.
    fn make_current(&mut self, program: &Schema) -> Result<()> {
        self.migrated.insert(program.table_id());
        // A type keeps the labels that it had, for they are those of its records on other branches.
        let before = tables::find(&self.replaced, program).map(|it| it.stored_as(program));
        match before.transpose()?.flatten() {
            Some(stored) => self.set_current(&stored),
            None => self.set_current(&self.bind(program)?),
        }
    }

    fn set_current(&mut self, schema: &Schema) -> Result<()> {
        let versions = self.versions_of(schema)?;
        versions.iter().try_for_each(|versions| versions.check_readable_by(schema))?;
        self.set_versions(schema.clone(), versions.as_deref(), schema)
    }

    /// Removes a table's rows and schemas, for others to take their place.
    pub fn remove_table(&mut self, table: u32) -> Result<()> {
        self.migrated.insert(table);
        self.replaced.extend(self.tables.get(&table).map(|versions| (table, Arc::clone(versions))));
        self.drop_table(table)
    }

    fn drop_table(&mut self, table: u32) -> Result<()> {
        for row in self.state()?.stack.range(table, &ByteRange::default(), Direction::Forward)? {
            self.set(table, row?.key(), None)?;
        }
        self.describe(table, None)
    }

    /// The schema that a program's records are stored under.
    fn bind(&self, program: &Schema) -> Result<Schema> {
        let versions = tables::find(&self.tables, program);
        Ok(versions.map_or_else(|| Ok(program.clone()), |it| it.lineage.bind(program))?)
    }

    /// The table that `schema` belongs to. Ids are short hashes, so a clash must not go unnoticed.
    fn versions_of(&self, schema: &Schema) -> Result<Option<Arc<Versions>>> {
        let Some(versions) = self.tables.get(&schema.table_id()) else { return Ok(None) };
        versions.check_ids(schema)?;
        Ok(Some(Arc::clone(versions)))
    }

    fn set_versions(
        &mut self,
        current: Schema,
        old: Option<&Versions>,
        new: &Schema,
    ) -> Result<()> {
        old.iter().try_for_each(|old| old.check_ids(&current))?;
        let all = old.iter().flat_map(|old| old.all.values()).chain([new]).cloned();
        self.describe(new.table_id(), Some(Versions::new(current, all)))
    }

    /// Replaces the description of a table, and leaves its rows alone.
    pub fn describe(&mut self, table: u32, versions: Option<Versions>) -> Result<()> {
        let old = self.tables.get(&table).map(|old| system::rows(old)).unwrap_or_default();
        let new = versions.as_ref().map(system::rows).unwrap_or_default();
        if old == new {
            return Ok(());
        }
        for key in old.keys().filter(|key| !new.contains_key(*key)) {
            self.changes.put(SYSTEM, TOMBSTONE, key, &[])?;
        }
        for (key, value) in new.iter().filter(|(key, value)| old.get(*key) != Some(value)) {
            self.changes.put(SYSTEM, SYSTEM_SCHEMA, key, value)?;
        }
        let tables = Arc::make_mut(&mut self.tables);
        match versions {
            Some(versions) => tables.insert(table, Arc::new(versions)),
            None => tables.remove(&table),
        };
        self.admitted.retain(|admitted| admitted.program.table_id() != table);
        Ok(())
    }
}
