//! From stored rows to what callers asked for.

use crate::storage::error::Result;
use crate::storage::segment::RawRow;
use crate::storage::state::State;
use crate::storage::tables::{self, Tables, Versions};
use crate::types::codec::{self, AsKey, Record};
use crate::types::row::Row;

pub(super) type Decode<T> = fn(&State, &RawRow) -> Result<T>;

/// How to read the rows of the table of `T`.
pub(super) fn records<T: Record>(tables: &Tables) -> Result<Decode<T>> {
    let wanted = T::schema()?;
    let is_stored = tables::find(tables, wanted).is_some_and(|versions| versions.holds(wanted));
    Ok(if is_stored { record } else { |state, row| converted(state.table_of(row)?, row) })
}

/// For a table of which `T` is a version, so that no other has its id.
#[inline]
fn record<T: Record>(state: &State, row: &RawRow) -> Result<T> {
    match row.get().schema == T::schema()?.id() {
        true => decode(row.get().value),
        false => converted(state.table_of(row)?, row),
    }
}

/// The record, given what was found under the table id of `T` and a key.
#[inline]
pub(super) fn found<T: Record>(tables: &Tables, row: Option<RawRow>) -> Result<Option<T>> {
    let wanted = T::schema()?;
    let Some(versions) = tables::find(tables, wanted) else { return Ok(None) };
    match row {
        Some(row) if row.get().schema == wanted.id() && versions.holds(wanted) => {
            decode(row.get().value).map(Some)
        }
        Some(row) => converted(versions, &row).map(Some),
        None => Ok(versions.check_key(wanted).map(|()| None)?),
    }
}

#[inline]
fn decode<T: Record>(bytes: &[u8]) -> Result<T> {
    codec::decode(bytes).or_else(|error| Err(error.in_table(T::schema()?.table()).into()))
}

fn converted<T: Record>(versions: &Versions, row: &RawRow) -> Result<T> {
    let row = row.get();
    let conversion = versions.conversion(row.schema, T::schema()?)?;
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
    Ok(Row::new(versions.current.clone(), stored.key, &converted).within(&versions.lineage))
}

#[inline]
pub(super) fn key_bytes<K>(key: impl AsKey<K>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(64);
    key.write_key(&mut bytes);
    bytes
}
