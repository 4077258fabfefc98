//! From stored rows to what callers asked for.

use crate::storage::error::Result;
use crate::storage::segment::RawRow;
use crate::storage::state::State;
use crate::storage::tables::{self, Tables};
use crate::types::codec::{self, AsKey, Record};
use crate::types::row::Row;

pub(super) type Decode<T> = fn(&State, &RawRow) -> Result<T>;

#[inline]
pub(super) fn record<T: Record>(state: &State, row: &RawRow) -> Result<T> {
    record_in(|| state.tables().map(|tables| &**tables), row)
}

/// The tables are needed only for a row of another version.
#[inline]
pub(super) fn record_in<'a, T: Record>(
    tables: impl FnOnce() -> Result<&'a Tables>,
    row: &RawRow,
) -> Result<T> {
    let (wanted, row) = (T::schema()?, row.get());
    let decode =
        |bytes: &[u8]| codec::decode(bytes).map_err(|error| error.in_table(wanted.table()).into());
    if row.schema == wanted.id() {
        return decode(row.value);
    }
    let versions = tables()?.get(&row.table).ok_or_else(tables::unknown_schema)?;
    let conversion = versions.conversion(row.schema, wanted)?;
    if conversion.is_identity() {
        return decode(row.value);
    }
    let mut converted = Vec::with_capacity(2 * row.value.len());
    conversion.apply(row.value, &mut converted)?;
    decode(&converted)
}

pub(super) fn key<T: Record>(_: &State, row: &RawRow) -> Result<T::Key> {
    Ok(codec::decode_key(row.key())?)
}

/// The row in its table's current version, unless that would hide some of its fields.
pub(super) fn row(state: &State, row: &RawRow) -> Result<Row> {
    let (versions, stored) = (state.table_of(row)?, row.get());
    if stored.schema == versions.current.id() {
        return state.as_written(row);
    }
    let conversion = versions.conversion(stored.schema, &versions.current)?;
    if conversion.loses_fields() {
        return state.as_written(row);
    }
    let mut converted = Vec::new();
    conversion.apply(stored.value, &mut converted)?;
    Ok(Row::new(versions.current.clone(), stored.key, &converted))
}

#[inline]
pub(super) fn key_bytes<K>(key: impl AsKey<K>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(64);
    key.write_key(&mut bytes);
    bytes
}
