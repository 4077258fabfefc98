//! Reading a table from its stored schema.

use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use super::{Distinct, Range, Records, decode};
use crate::storage::error::Result;
use crate::storage::index::{Matches, Target};
use crate::storage::state::State;
use crate::types::codec::ByteRange;
use crate::types::query::Query;
use crate::types::row::Row;
use crate::types::schema::Schema;
use crate::types::value::{self, Value};

/// One table of a view, read without its Rust type. Made by [`View::table`](crate::View::table).
///
/// Queries name indexes, and the key, by [`Column`](crate::query::Column).
///
/// ```
/// # use pipbag::{Bag, Record, Store};
/// # #[derive(Bag, Record, Debug, PartialEq)]
/// # struct Stock { #[record(key)] item: String, #[record(index)] count: u32 }
/// # let stock = |item: &str, count| Stock { item: item.into(), count };
/// # let store = Store::memory()?;
/// # store.transact("Stock up", |tx| tx.put(&stock("nails", 40)))?;
/// use pipbag::{query::Column, value::Value};
/// let table = store.read()?.table("Stock")?;
/// assert_eq!(table.count(Column::new("count").range(10..))?, 1);
/// let nails = table.get("nails")?.unwrap().value()?;
/// assert_eq!(nails.get("count"), Some(&Value::from(40)));
/// # Ok::<(), pipbag::Error>(())
/// ```
#[derive(Clone)]
pub struct Table(Target);

impl Table {
    pub(super) fn new(state: &Arc<State>, schema: &Schema) -> Result<Self> {
        Target::new(state, schema).map(Self)
    }

    /// The table's name.
    pub fn name(&self) -> &str {
        self.schema().table()
    }

    /// Its current record type, key and indexes.
    pub fn schema(&self) -> &Schema {
        &self.0.schema
    }

    /// How many records it has. This reads none of them.
    pub fn len(&self) -> Result<u64> {
        self.0.state.len(self.schema().table_id())
    }

    /// Whether it has no records.
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    /// The record with this key. A key of several fields is a list.
    pub fn get(&self, key: impl Into<Value>) -> Result<Option<Row>> {
        let key = self.key_bytes(&key.into())?;
        let row = self.0.state.stack.get(self.schema().table_id(), &key)?;
        row.map(|row| decode::row(&self.0.state, &row)).transpose()
    }

    /// Every record, in the order of the keys.
    pub fn iter(&self) -> Result<Range<Row>> {
        Ok(self.between(ByteRange::default()))
    }

    /// The records whose keys lie in a range.
    pub fn range<V: Clone + Into<Value>>(&self, keys: impl RangeBounds<V>) -> Result<Range<Row>> {
        let encode = |bound: Bound<&V>| -> Result<_> {
            Ok(match bound.cloned().map(V::into) {
                Bound::Included(key) => Bound::Included(self.key_bytes(&key)?),
                Bound::Excluded(key) => Bound::Excluded(self.key_bytes(&key)?),
                Bound::Unbounded => Bound::Unbounded,
            })
        };
        Ok(self.between(ByteRange::between(encode(keys.start_bound())?, encode(keys.end_bound())?)))
    }

    /// The records whose keys start with some text or bytes, or with a list of their first fields.
    pub fn prefix(&self, prefix: impl Into<Value>) -> Result<Range<Row>> {
        let mut start = Vec::new();
        value::encode_key_prefix(self.schema(), &prefix.into(), &mut start)?;
        Ok(self.between(ByteRange::prefix(start)))
    }

    fn between(&self, keys: ByteRange) -> Range<Row> {
        Range::new(&self.0.state, Some(self.schema().table_id()), keys, decode::row)
    }

    fn key_bytes(&self, key: &Value) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        value::encode_key(self.schema(), key, &mut bytes)?;
        Ok(bytes)
    }

    /// The records that match a query.
    pub fn find(&self, query: Query<Row>) -> Result<Records<Row>> {
        Records::new(self.0.clone(), query.plan(self.schema())?, decode::row)
    }

    /// How many records match a query, without decoding them.
    pub fn count(&self, query: Query<Row>) -> Result<u64> {
        Matches::count(self.0.clone(), query.plan(self.schema())?)
    }

    /// The values of an index in order, each with how many records have it.
    pub fn distinct(&self, index: &str) -> Result<Distinct<Value>> {
        Distinct::new(self.0.clone(), index, value::decode_term)
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Table").field(self.schema()).finish()
    }
}
