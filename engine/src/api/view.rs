//! Reading one revision.

use std::fmt;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::{Distinct, Range, Records, Table, decode};
use crate::format::pippin::Sum;
use crate::history::CommitId;
use crate::storage::blob::{BlobReader, Lease, Packer};
use crate::storage::error::Result;
use crate::storage::index::{Matches, Target};
use crate::storage::ledger::Ledger;
use crate::storage::state::State;
use crate::storage::tables;
use crate::types::codec::{self, AsKey, ByteRange, Key, KeyPrefix, KeyRange, Record};
use crate::types::query::{Index, Query};
use crate::types::value::Blob;

/// The records of one revision, which stay as they are whatever is committed later.
///
/// A view is cheap to clone, holds no lock, and may outlive its store's handles. So may its
/// iterators. A table that was never written to is empty.
///
/// ```
/// # use pipbag::{Bag, Record, Store};
/// #[derive(Bag, Record)]
/// struct City {
///     #[record(key)]
///     name: String,
///     #[record(index)]
///     country: String,
/// }
///
/// # let store = Store::memory()?;
/// store.transact("Add cities", |tx| {
///     [("Lyon", "FR"), ("Nantes", "FR"), ("Porto", "PT")].iter().try_for_each(|(name, country)| {
///         tx.put(&City { name: name.to_string(), country: country.to_string() })
///     })
/// })?;
///
/// let view = store.read()?;
/// assert_eq!(view.count(City::COUNTRY.eq("FR"))?, 2);
/// let last = view.iter::<City>()?.next_back().transpose()?;
/// assert_eq!(last.unwrap().name, "Porto");
/// # Ok::<(), pipbag::Error>(())
/// ```
#[derive(Clone)]
pub struct View {
    pub(super) state: Arc<State>,
    pub(super) commit: CommitId,
    pub(super) lease: Lease,
    /// Where a transaction has the blobs that are in no pack yet.
    pub(super) packer: Weak<Mutex<Packer>>,
}

impl View {
    /// The lease is from before the ledger, so that no prune can come between.
    pub(super) fn of(lease: Lease, ledger: &Ledger, commit: Sum) -> Result<Self> {
        let (state, commit) = (ledger.state(commit)?, CommitId(commit));
        Ok(Self { state, commit, lease, packer: Weak::new() })
    }

    /// The commit that this shows. For a transaction's view, the one that it began at.
    pub fn commit_id(&self) -> CommitId {
        self.commit
    }

    /// The record with this key.
    ///
    /// # Errors
    ///
    /// [`Error::Schema`](crate::Error::Schema) if the stored record cannot be converted to `T`.
    pub fn get<T: Record>(&self, key: impl AsKey<T::Key>) -> Result<Option<T>> {
        let row = self.state.stack.get(T::schema()?.table_id(), &decode::key_bytes(key))?;
        decode::found(self.state.tables()?, row)
    }

    /// Whether a record has this key.
    pub fn contains<T: Record>(&self, key: impl AsKey<T::Key>) -> Result<bool> {
        let Some(table) = self.table_id::<T>()? else { return Ok(false) };
        Ok(self.state.stack.get(table, &decode::key_bytes(key))?.is_some())
    }

    /// How many records the table has. This reads none of them.
    pub fn len<T: Record>(&self) -> Result<u64> {
        let versions = tables::find(self.state.tables()?, T::schema()?);
        versions.map_or(Ok(0), |versions| self.state.len(versions.current.table_id()))
    }

    /// Whether the table has no records.
    pub fn is_empty<T: Record>(&self) -> Result<bool> {
        Ok(self.len::<T>()? == 0)
    }

    /// Every record, in the order of the keys.
    pub fn iter<T: Record>(&self) -> Result<Range<T>> {
        self.between(ByteRange::default())
    }

    /// The records whose keys lie in a range.
    pub fn range<T: Record>(&self, keys: impl KeyRange<T::Key>) -> Result<Range<T>> {
        self.between(keys.byte_range())
    }

    /// The records whose keys start with some text or bytes, or with some of their fields.
    pub fn prefix<T: Record>(&self, prefix: impl KeyPrefix<T::Key>) -> Result<Range<T>> {
        self.between(prefix.byte_range())
    }

    fn between<T: Record>(&self, keys: ByteRange) -> Result<Range<T>> {
        Ok(Range::new(
            &self.state,
            self.table_id::<T>()?,
            keys,
            decode::records(self.state.tables()?)?,
        ))
    }

    /// The keys that lie in a range, without decoding their records.
    pub fn keys<T: Record>(&self, keys: impl KeyRange<T::Key>) -> Result<Range<T::Key>> {
        Ok(Range::new(&self.state, self.table_id::<T>()?, keys.byte_range(), decode::key::<T>))
    }

    /// The records that match a query.
    ///
    /// Unless the query names an order, a single condition gives that of its index, and anything
    /// else that of the keys.
    ///
    /// # Errors
    ///
    /// [`Error::Schema`](crate::Error::Schema) for a malformed regular expression, or a query past
    /// a limit. The iterator ends after its first error.
    pub fn find<T: Record>(&self, query: Query<T>) -> Result<Records<T>> {
        let decode = decode::records(self.state.tables()?)?;
        Records::new(self.target::<T>()?, query.plan(T::schema()?)?, decode)
    }

    /// The keys of the records that match a query, without decoding the records.
    pub fn find_keys<T: Record>(&self, query: Query<T>) -> Result<Records<T::Key>> {
        Records::new(self.target::<T>()?, query.plan(T::schema()?)?, decode::key::<T>)
    }

    /// How many records match a query, without decoding them.
    pub fn count<T: Record>(&self, query: Query<T>) -> Result<u64> {
        Matches::count(self.target::<T>()?, query.plan(T::schema()?)?)
    }

    /// The values of an index in order, each with how many records have it.
    pub fn distinct<T: Record, K: Key>(&self, index: Index<T, K>) -> Result<Distinct<K>> {
        Distinct::new(self.target::<T>()?, index.name(), |_, _, term| codec::decode_key(term))
    }

    /// The content of a blob, to read and seek in.
    ///
    /// # Errors
    ///
    /// [`Error::MissingBlob`](crate::Error::MissingBlob) if the store lacks it. That includes a blob
    /// which a separately opened store has pruned since this view was made.
    pub fn open_blob(&self, blob: Blob) -> Result<BlobReader> {
        if let Some(packer) = self.packer.upgrade() {
            let mut packer = packer.lock();
            if packer.is_writing(blob) {
                packer.seal()?;
            }
        }
        BlobReader::open(&self.lease, blob)
    }

    fn table_id<T: Record>(&self) -> Result<Option<u32>> {
        Ok(tables::id_for(self.state.tables()?, T::schema()?)?)
    }

    fn target<T: Record>(&self) -> Result<Target> {
        self.table_id::<T>()?;
        Target::new(&self.state, T::schema()?)
    }

    /// Every table, by name, to read without Rust types.
    pub fn tables(&self) -> Result<Vec<Table>> {
        let all = self.state.tables()?.values();
        let mut tables =
            all.map(|table| Table::new(&self.state, &table.current)).collect::<Result<Vec<_>>>()?;
        tables.sort_by(|a, b| a.name().cmp(b.name()));
        Ok(tables)
    }

    /// The table with this name, to read without Rust types.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchTable`](crate::Error::NoSuchTable), with the nearest name.
    pub fn table(&self, name: &str) -> Result<Table> {
        Table::new(&self.state, &tables::named(self.state.tables()?, name)?.current)
    }
}

impl fmt::Debug for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View").field("commit", &self.commit).finish_non_exhaustive()
    }
}
