//! Changing a branch.

mod migrating;
mod reads;

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use super::{Store, decode};
use crate::history::{self, CommitId};
use crate::storage::error::{Error, Result};
use crate::storage::log::CommitInfo;
use crate::storage::state::Edit;
use crate::storage::tables;
use crate::storage::writer::Writer;
use crate::types::codec::{self, AsKey, Record};
use crate::types::schema::Schema;
use crate::types::value::{self, Value};
use crate::upkeep;

/// Changes that become one commit, or nothing. Dropping it abandons them.
///
/// It has every read of a [`View`](crate::View), and sees its own writes through each. It may be
/// larger than memory. Other writers wait until it ends, and readers never do.
///
/// ```
/// # use pipbag::{Bag, Record, Store};
/// # #[derive(Bag, Record, Debug, PartialEq)]
/// # struct Stock { #[record(key)] item: String, #[record(index)] count: u32 }
/// # let store = Store::memory()?;
/// let mut tx = store.write()?;
/// tx.put(&Stock { item: "nails".into(), count: 40 })?;
/// assert!(tx.contains::<Stock>("nails")?);
/// assert!(!store.read()?.contains::<Stock>("nails")?);
/// tx.commit("Take in nails")?;
/// assert!(store.read()?.contains::<Stock>("nails")?);
/// # Ok::<(), pipbag::Error>(())
/// ```
#[must_use = "a transaction does nothing unless it is committed"]
pub struct Transaction {
    /// Reading sorts and indexes the changes so far.
    edit: Mutex<Edit>,
    head: Arc<CommitInfo>,
    key: Vec<u8>,
    value: Vec<u8>,
    writer: Writer,
    /// Dropped after the writer, since closing the store needs the turn to write.
    store: Store,
}

impl Transaction {
    pub(super) fn begin(store: Store) -> Result<Self> {
        let writer = store.writer()?;
        let head = writer.ledger.commit(writer.ledger.head(&store.branch)?)?;
        let edit = Edit::new(writer.ledger.state(head.id)?, &writer.context().spill)?.into();
        Ok(Self { edit, head, key: Vec::new(), value: Vec::new(), writer, store })
    }

    /// Adds a record, or replaces the one with its key.
    ///
    /// Fields of the old record that `T` lacks, because a newer program wrote it, are kept. Unique
    /// indexes are checked at the commit, so records can trade values.
    ///
    /// # Errors
    ///
    /// [`Error::Schema`] if the record cannot be stored or `T` needs a [migration](Self::migrate),
    /// and [`Error::TooLarge`] past a limit. The transaction stays usable.
    pub fn put<T: Record>(&mut self, record: &T) -> Result<()> {
        let schema = self.encode(record)?;
        self.edit.get_mut().put(schema, &self.key, &self.value)
    }

    /// Adds a record whose key is new.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateKey`] if the key is taken, and those of [`put`](Self::put).
    pub fn insert<T: Record>(&mut self, record: &T) -> Result<()> {
        let schema = self.encode(record)?;
        if self.edit.get_mut().get(schema.table_id(), &self.key)?.is_some() {
            let key = value::decode_key(schema, &self.key)?;
            return Err(Error::DuplicateKey { table: schema.table().into(), key });
        }
        self.edit.get_mut().put(schema, &self.key, &self.value)
    }

    fn encode<T: Record>(&mut self, record: &T) -> Result<&'static Schema> {
        let schema = T::schema()?;
        self.key.clear();
        self.value.clear();
        record.write_key(&mut self.key);
        codec::encode(record, &mut self.value).map_err(|error| error.in_table(schema.table()))?;
        Ok(schema)
    }

    /// Removes the record with this key, and tells whether there was one.
    pub fn remove<T: Record>(&mut self, key: impl AsKey<T::Key>) -> Result<bool> {
        let edit = self.edit.get_mut();
        edit.remove(tables::id_for(edit.tables(), T::schema()?)?, &decode::key_bytes(key))
    }

    /// Like [`put`](Self::put), for a table that exists, without its Rust type.
    pub fn put_untyped(&mut self, table: &str, record: &Value) -> Result<()> {
        let versions = Arc::clone(tables::named(self.edit.get_mut().tables(), table)?);
        self.key.clear();
        self.value.clear();
        let mut encode = |schema| value::encode(schema, record, &mut self.value);
        let schema = match encode(&versions.current) {
            Ok(()) => &versions.current,
            // It may be a record that was read with fields that the current version lacks.
            Err(error)
                if matches!(error.kind(), crate::types::schema::ErrorKind::UnknownName { .. }) =>
            {
                versions.all.values().find(|schema| encode(schema).is_ok()).ok_or(error)?
            }
            Err(error) => return Err(error.into()),
        };
        value::key_of(schema, &self.value, &mut self.key)?;
        let edit = self.edit.get_mut();
        match *schema == versions.current {
            true => edit.put(schema, &self.key, &self.value),
            false => edit.put_as_is(schema, &self.key, &self.value),
        }
    }

    /// Like [`remove`](Self::remove), without the table's Rust type.
    pub fn remove_untyped(&mut self, table: &str, key: impl Into<Value>) -> Result<bool> {
        let edit = self.edit.get_mut();
        let (schema, mut bytes) =
            (tables::named(edit.tables(), table)?.current.clone(), Vec::new());
        value::encode_key(&schema, &key.into(), &mut bytes)?;
        edit.remove(schema.table_id(), &bytes)
    }

    /// Creates the table of `T`, or makes `T` its current version, without writing a record.
    ///
    /// The commit builds the indexes that `T` adds and drops those that it lacks.
    pub fn define<T: Record>(&mut self) -> Result<()> {
        self.define_untyped(T::schema()?)
    }

    /// Like [`define`](Self::define), for a schema that was built by hand.
    pub fn define_untyped(&mut self, schema: &Schema) -> Result<()> {
        if schema.key_fields().is_empty() || schema.table().is_empty() {
            return Err(
                crate::types::schema::Error::invalid("a table needs a name and a key").into()
            );
        }
        self.edit.get_mut().define(schema)
    }

    /// Removes a table with all its records. Earlier commits keep it.
    pub fn remove_table(&mut self, table: &str) -> Result<()> {
        let edit = self.edit.get_mut();
        edit.remove_table(tables::named(edit.tables(), table)?.current.table_id())
    }

    /// Commits the changes, durably, and returns the branch's new head. If nothing has changed
    /// there is no commit, and that is the old head.
    ///
    /// # Errors
    ///
    /// [`Error::NotUnique`] or [`Error::Raced`], after which nothing has been written. After an
    /// [`Error::Io`] the commit is either whole or absent.
    pub fn commit(mut self, message: impl AsRef<str>) -> Result<CommitId> {
        let onto = (&*self.store.branch, &*self.head);
        let (writer, edit) = (&mut self.writer, self.edit.get_mut());
        let id = history::commit_edit(writer, onto, None, edit, message.as_ref())?;
        upkeep::compact_if_due(writer)?;
        Ok(CommitId(id))
    }

    /// Like [`commit`](Self::commit), but if another writer has committed first, puts the same
    /// writes on top. That suits work that depends on nothing it has read, such as an import.
    pub fn commit_rebasing(mut self, message: impl AsRef<str>) -> Result<CommitId> {
        let (branch, edit, head) = (&*self.store.branch, self.edit.get_mut(), &mut self.head);
        let id = self.writer.racing(|writer| {
            let latest = writer.ledger.head(branch)?;
            if latest != head.id {
                *edit = edit.rebased(writer.ledger.state(latest)?, &writer.context().spill)?;
                *head = writer.ledger.commit(latest)?;
            }
            history::commit_edit(writer, (branch, head), None, edit, message.as_ref())
        })?;
        upkeep::compact_if_due(&mut self.writer)?;
        Ok(CommitId(id))
    }
}

impl fmt::Debug for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transaction")
            .field("store", &self.store)
            .field("head", &self.head.id)
            .finish_non_exhaustive()
    }
}
