//! The writes that a transaction can ask for, in a form that can be carried out on any state.

use super::Edit;
use crate::storage::error::{Error, Result};
use crate::storage::tables;
use crate::types::schema::Schema;
use crate::types::value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Put,
    /// Fails if the key is taken.
    Insert,
    /// A put that does not create its table.
    PutUntyped,
    /// The same, for a record that has been read with all its fields in an earlier version.
    PutBack,
    Remove,
    Define,
    RemoveTable,
}

/// One write. The key and the value are empty where it has no use for them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Intent<'a> {
    pub action: Action,
    pub schema: &'a Schema,
    pub key: &'a [u8],
    pub value: &'a [u8],
}

impl Edit {
    /// Carries out a write, whole or not at all. It is false if there was nothing to remove.
    #[inline]
    pub fn perform(&mut self, Intent { action, schema, key, value }: Intent<'_>) -> Result<bool> {
        match action {
            Action::Put => self.put(schema, key, value)?,
            Action::Insert => self.insert(schema, key, value)?,
            Action::PutUntyped | Action::PutBack => {
                let is_known = tables::named(&self.tables, schema.table())?.holds(schema);
                match action == Action::PutBack && is_known {
                    true => self.put_as_is(schema, key, value)?,
                    false => self.put(schema, key, value)?,
                }
            }
            Action::Remove => {
                let table = tables::id_for(&self.tables, schema)?;
                return table.map_or(Ok(false), |table| self.remove(table, key));
            }
            Action::Define => self.define(schema)?,
            Action::RemoveTable if tables::find(&self.tables, schema).is_none() => {
                return Ok(false);
            }
            Action::RemoveTable => self.atomically(|edit| edit.drop_table(schema.table_id()))?,
        }
        Ok(true)
    }

    fn insert(&mut self, schema: &Schema, key: &[u8], value: &[u8]) -> Result<()> {
        if self.get(schema.table_id(), key)?.is_some()
            && tables::id_for(&self.tables, schema)?.is_some()
        {
            let key = value::decode_key(schema, key)?;
            return Err(Error::DuplicateKey { table: schema.table().into(), key });
        }
        self.put(schema, key, value)
    }
}
