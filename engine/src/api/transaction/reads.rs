//! The reads of a view, over a transaction's own writes.

use std::sync::Arc;

use super::Transaction;
use crate::api::{Distinct, Range, Records, Table, View, decode};
use crate::history::CommitId;
use crate::storage::error::Result;
use crate::storage::tables;
use crate::types::codec::{AsKey, Key, KeyPrefix, KeyRange, Record};
use crate::types::query::{Index, Query};

/// Iterators show the records as of the call that made them, so a loop over one may write.
impl Transaction {
    /// A view with the changes so far, and none that come later.
    pub fn view(&self) -> Result<View> {
        Ok(View {
            state: self.edit.lock().state()?,
            commit: CommitId(self.head.id),
            lease: self.writer.context().shelf.lease(),
            packer: self.blobs.as_ref().map(|it| Arc::downgrade(&it.packer)).unwrap_or_default(),
        })
    }

    /// See [`View::get`].
    pub fn get<T: Record>(&self, key: impl AsKey<T::Key>) -> Result<Option<T>> {
        let mut edit = self.edit.lock();
        let row = edit.get(T::schema()?.table_id(), &decode::key_bytes(key))?;
        decode::found(edit.tables(), row)
    }

    /// See [`View::contains`].
    pub fn contains<T: Record>(&self, key: impl AsKey<T::Key>) -> Result<bool> {
        let mut edit = self.edit.lock();
        let Some(table) = tables::id_for(edit.tables(), T::schema()?)? else { return Ok(false) };
        Ok(edit.get(table, &decode::key_bytes(key))?.is_some())
    }

    /// See [`View::len`]. This looks up each key that the transaction has written.
    pub fn len<T: Record>(&self) -> Result<u64> {
        self.view()?.len::<T>()
    }

    /// See [`View::is_empty`].
    pub fn is_empty<T: Record>(&self) -> Result<bool> {
        self.view()?.is_empty::<T>()
    }

    /// See [`View::iter`].
    pub fn iter<T: Record>(&self) -> Result<Range<T>> {
        self.view()?.iter()
    }

    /// See [`View::range`].
    pub fn range<T: Record>(&self, keys: impl KeyRange<T::Key>) -> Result<Range<T>> {
        self.view()?.range(keys)
    }

    /// See [`View::prefix`].
    pub fn prefix<T: Record>(&self, prefix: impl KeyPrefix<T::Key>) -> Result<Range<T>> {
        self.view()?.prefix(prefix)
    }

    /// See [`View::keys`].
    pub fn keys<T: Record>(&self, keys: impl KeyRange<T::Key>) -> Result<Range<T::Key>> {
        self.view()?.keys::<T>(keys)
    }

    /// See [`View::find`].
    pub fn find<T: Record>(&self, query: Query<T>) -> Result<Records<T>> {
        self.view()?.find(query)
    }

    /// See [`View::find_keys`].
    pub fn find_keys<T: Record>(&self, query: Query<T>) -> Result<Records<T::Key>> {
        self.view()?.find_keys(query)
    }

    /// See [`View::count`].
    pub fn count<T: Record>(&self, query: Query<T>) -> Result<u64> {
        self.view()?.count(query)
    }

    /// See [`View::distinct`].
    pub fn distinct<T: Record, K: Key>(&self, index: Index<T, K>) -> Result<Distinct<K>> {
        self.view()?.distinct(index)
    }

    /// See [`View::tables`].
    pub fn tables(&self) -> Result<Vec<Table>> {
        self.view()?.tables()
    }

    /// See [`View::table`].
    pub fn table(&self, name: &str) -> Result<Table> {
        self.view()?.table(name)
    }
}
