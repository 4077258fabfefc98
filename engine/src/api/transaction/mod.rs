//! Changing a branch.

mod blobs;
mod migrating;
mod reads;
mod retrying;

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

use self::blobs::NewBlobs;
use super::Store;
use crate::history::{self, CommitId};
#[cfg(doc)]
use crate::storage::error::Error;
use crate::storage::error::Result;
use crate::storage::log::CommitInfo;
use crate::storage::state::{Action, Edit, Intent, Journal};
use crate::storage::tables;
use crate::storage::writer::Writer;
use crate::types::codec::{self, AsKey, Record};
use crate::types::schema::Schema;
use crate::types::value::{self, Value};
use crate::upkeep;

/// Changes that become one commit, or nothing. Dropping it abandons them.
///
/// It has every read of a [`View`](crate::View), and sees its own writes through each. It may be
/// larger than memory. Other writers wait until it ends, and readers never do. A call that fails or
/// panics has changed nothing.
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
    /// Kept only where another writer can commit first.
    journal: Option<Journal>,
    head: Arc<CommitInfo>,
    key: Vec<u8>,
    value: Vec<u8>,
    /// Dropped before the writer, since removing packs needs the turn.
    blobs: Option<NewBlobs>,
    writer: Writer,
    /// Dropped after the writer, since closing the store needs the turn to write.
    store: Store,
}

impl Transaction {
    pub(super) fn begin(store: Store) -> Result<Self> {
        let writer = store.writer()?;
        let head = writer.ledger.commit(writer.ledger.head(&store.branch)?)?;
        let (base, spill) = (writer.ledger.state(head.id)?, &writer.context().spill);
        let journal = writer.has_rivals().then(|| Journal::new(&base, spill));
        let edit = Edit::new(base, spill)?.into();
        let (key, value) = (Vec::new(), Vec::new());
        Ok(Self { edit, journal, head, key, value, blobs: None, writer, store })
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
        self.perform(Action::Put, schema).map(drop)
    }

    /// Adds a record whose key is new.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateKey`] if the key is taken, and those of [`put`](Self::put).
    pub fn insert<T: Record>(&mut self, record: &T) -> Result<()> {
        let schema = self.encode(record)?;
        self.perform(Action::Insert, schema).map(drop)
    }

    /// Carries out a write of the key and value that are in the buffers.
    #[inline]
    fn perform(&mut self, action: Action, schema: &Schema) -> Result<bool> {
        let intent = Intent { action, schema, key: &self.key, value: &self.value };
        let edit = self.edit.get_mut();
        match &mut self.journal {
            Some(journal) => journal.record(intent, || edit.perform(intent)),
            None => edit.perform(intent),
        }
    }

    fn clear_buffers(&mut self) {
        self.key.clear();
        self.value.clear();
    }

    fn encode<T: Record>(&mut self, record: &T) -> Result<&'static Schema> {
        let schema = T::schema()?;
        self.clear_buffers();
        record.write_key(&mut self.key);
        codec::encode(record, &mut self.value).map_err(|error| error.in_table(schema.table()))?;
        Ok(schema)
    }

    /// Removes the record with this key, and tells whether there was one.
    pub fn remove<T: Record>(&mut self, key: impl AsKey<T::Key>) -> Result<bool> {
        self.clear_buffers();
        key.write_key(&mut self.key);
        self.perform(Action::Remove, T::schema()?)
    }

    /// Like [`put`](Self::put), for a table that exists, without its Rust type.
    pub fn put_untyped(&mut self, table: &str, record: &Value) -> Result<()> {
        let versions = Arc::clone(tables::named(self.edit.get_mut().tables(), table)?);
        self.clear_buffers();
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
        let action = if *schema == versions.current { Action::PutUntyped } else { Action::PutBack };
        self.perform(action, schema).map(drop)
    }

    /// Like [`remove`](Self::remove), without the table's Rust type.
    pub fn remove_untyped(&mut self, table: &str, key: impl Into<Value>) -> Result<bool> {
        let schema = tables::named(self.edit.get_mut().tables(), table)?.current.clone();
        self.clear_buffers();
        value::encode_key(&schema, &key.into(), &mut self.key)?;
        self.perform(Action::Remove, &schema)
    }

    /// Creates the table of `T`, or makes `T` its current version, without writing a record.
    ///
    /// The commit builds the indexes that `T` adds and drops those that it lacks. Nothing else drops
    /// an index, so a program that shares its store with newer ones should not call this at each start.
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
        self.clear_buffers();
        self.perform(Action::Define, schema).map(drop)
    }

    /// Removes a table with all its records. Earlier commits keep it.
    pub fn remove_table(&mut self, table: &str) -> Result<()> {
        let schema = tables::named(self.edit.get_mut().tables(), table)?.current.clone();
        self.clear_buffers();
        self.perform(Action::RemoveTable, &schema).map(drop)
    }

    /// Commits the changes, durably, and returns the branch's new head. If nothing has changed
    /// there is no commit, and that is the old head.
    ///
    /// # Errors
    ///
    /// [`Error::NotUnique`], [`Error::MissingBlob`] or [`Error::Raced`], after which nothing has been
    /// committed. After an [`Error::Io`] the commit is either whole or absent.
    pub fn commit(mut self, message: impl AsRef<str>) -> Result<CommitId> {
        let id = self.after_blobs(|tx| {
            let onto = (&*tx.store.branch, &*tx.head);
            history::commit_edit(&mut tx.writer, onto, None, tx.edit.get_mut(), message.as_ref())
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
