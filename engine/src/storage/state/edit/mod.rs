//! Changes to a state that keep its rows and schemas in step.

mod admit;
mod migrate;
mod rebase;

use std::sync::Arc;

use admit::Admitted;
pub(crate) use migrate::Migration;

use super::State;
use super::staging::{Spill, Staging};
use super::system::{self, SYSTEM, SYSTEM_SCHEMA};
use crate::storage::error::{Error, Result};
use crate::storage::segment::{Direction, RawRow, Stack, TOMBSTONE};
use crate::storage::tables::{Tables, Versions};
use crate::types::codec::ByteRange;
use crate::types::row::Row;
use crate::types::schema::{self, Schema};
use crate::types::value::{Indexer, Scratch};

const MAX_RECORD_LEN: usize = 256 << 20;
/// The limit on keys and on index terms.
const MAX_KEY_LEN: usize = 64 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub base: Arc<State>,
    changes: Staging,
    tables: Arc<Tables>,
    /// The schemas that may write as the tables now stand.
    admitted: Vec<Admitted>,
}

impl Edit {
    pub fn new(base: Arc<State>, spill: &Arc<Spill>) -> Result<Self> {
        let (changes, tables) = (Staging::new(&base.stack, spill), Arc::clone(base.tables()?));
        Ok(Self { base, changes, tables, admitted: Vec::new() })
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

    /// Writes a program's record, keeping any fields of the old one that its schema lacks.
    pub fn put(&mut self, schema: &Schema, key: &[u8], value: &[u8]) -> Result<()> {
        let table = schema.table_id();
        let admitted = match self.admitted.iter().position(|known| known.schema == *schema) {
            Some(position) => &self.admitted[position],
            None => {
                let admitted = self.admit(schema)?;
                self.admitted.push_mut(admitted)
            }
        };
        if !admitted.richer.is_empty()
            && let Some(old) = self.changes.get(table, key)?
            && let Some(carry) = admitted.richer.get(&old.get().schema)
        {
            let carry = (**carry).as_ref().map_err(Clone::clone)?;
            let (schema, value) = carry.apply(value, old.get().value)?;
            return self.put_as_is(&schema, key, &value);
        }
        self.put_checked(schema, key, value)
    }

    pub fn put_row(&mut self, row: &Row) -> Result<()> {
        self.put(row.schema(), row.key_bytes(), row.stored().1)
    }

    /// Writes a record without regard to the old one, and makes its schema a version of the table.
    pub fn put_as_is(&mut self, schema: &Schema, key: &[u8], value: &[u8]) -> Result<()> {
        match self.versions_of(schema)? {
            Some(versions) if versions.all.contains_key(&schema.id()) => {}
            Some(versions) => {
                self.set_versions(versions.current.clone(), Some(&versions), schema)?
            }
            None => self.set_versions(schema.clone(), None, schema)?,
        }
        self.put_checked(schema, key, value)
    }

    /// Writes a row from elsewhere, or removes the key.
    pub fn set(&mut self, table: u32, key: &[u8], row: Option<&Row>) -> Result<()> {
        match row.map(Row::stored) {
            Some((schema, value)) => self.put_as_is(schema, key, value),
            None => self.changes.put(table, TOMBSTONE, key, &[]),
        }
    }

    fn put_checked(&mut self, schema: &Schema, key: &[u8], value: &[u8]) -> Result<()> {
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
        self.changes.put(schema.table_id(), schema.id(), key, value)
    }

    pub fn remove(&mut self, table: u32, key: &[u8]) -> Result<bool> {
        let existed = self.get(table, key)?.is_some();
        if existed {
            self.set(table, key, None)?;
        }
        Ok(existed)
    }

    /// Makes `schema` the table's current one.
    pub fn define(&mut self, schema: &Schema) -> Result<()> {
        self.check_not_migrated(schema)?;
        self.make_current(schema)
    }

    fn make_current(&mut self, schema: &Schema) -> Result<()> {
        let versions = self.versions_of(schema)?;
        versions.iter().try_for_each(|versions| versions.check_readable_by(schema))?;
        self.set_versions(schema.clone(), versions.as_deref(), schema)
    }

    /// Removes a table's rows and schemas.
    pub fn remove_table(&mut self, table: u32) -> Result<()> {
        for row in self.state()?.stack.range(table, &ByteRange::default(), Direction::Forward)? {
            self.set(table, row?.key(), None)?;
        }
        self.describe(table, None)
    }

    /// The table that `schema` belongs to. Ids are short hashes, so a clash must not go unnoticed.
    fn versions_of(&self, schema: &Schema) -> Result<Option<Arc<Versions>>> {
        let Some(versions) = self.tables.get(&schema.table_id()) else { return Ok(None) };
        let clashes = versions.current.table() != schema.table()
            || versions.all.get(&schema.id()).is_some_and(|known| known != schema);
        if clashes {
            let other = versions.current.table();
            let problem =
                format!("it has the same hash as a schema of {other:?}; rename something");
            return Err(schema::Error::invalid(problem).in_table(schema.table()).into());
        }
        Ok(Some(Arc::clone(versions)))
    }

    fn set_versions(
        &mut self,
        current: Schema,
        old: Option<&Versions>,
        new: &Schema,
    ) -> Result<()> {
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
        self.admitted.retain(|admitted| admitted.schema.table_id() != table);
        Ok(())
    }
}
