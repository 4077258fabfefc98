//! Table 0, in which a state describes its other tables.
//!
//! ```text
//! 'M' name                  ->  a migration that has run; see `applied`
//! 'S' table:u32 schema:u32  ->  the schema
//! 'T' table:u32             ->  the id of the current schema
//! ```

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::storage::error::Result;
use crate::storage::segment::{Direction, Stack};
use crate::storage::tables::{self, Tables, Versions};
use crate::types::codec::ByteRange;
use crate::types::schema::Schema;

pub(crate) const SYSTEM: u32 = 0;
/// What its rows have in place of a schema id.
pub(super) const SYSTEM_SCHEMA: u32 = 1;

/// What the rows of a state, or changes to one, hold that a store of format 1 cannot.
pub(crate) fn needs_format_2(stack: &Stack) -> Result<Option<&'static str>> {
    if !stack.layers.iter().any(|layer| layer.has_table(SYSTEM)) {
        return Ok(None);
    }
    let rows =
        |prefix: u8| stack.range(SYSTEM, &ByteRange::prefix(vec![prefix]), Direction::Forward);
    if rows(b'M')?.next().transpose()?.is_some() {
        return Ok(Some("the record of a migration"));
    }
    for row in rows(b'S')? {
        let schema = Schema::from_bytes(row?.get().value)?;
        if schema.is_shared() {
            return Ok(Some("a shared table"));
        }
        if schema.types().has_blobs() {
            return Ok(Some("a blob"));
        }
        if schema.types().reuses_names() {
            return Ok(Some("a field or variant that has the former name of another"));
        }
        if schema.indexes_absent_field() {
            return Ok(Some("a unique index on a field that some records lack"));
        }
    }
    Ok(None)
}

/// The keys and values that describe a table.
pub(super) fn rows(versions: &Versions) -> BTreeMap<Vec<u8>, Vec<u8>> {
    let table = versions.current.table_id().to_be_bytes();
    let version = |(id, schema): (&u32, &Schema)| {
        ([&b"S"[..], &table, &id.to_be_bytes()].concat(), schema.as_bytes().to_vec())
    };
    let current = ([&b"T"[..], &table].concat(), versions.current.id().to_be_bytes().to_vec());
    versions.all.iter().map(version).chain([current]).collect()
}

pub(super) fn read(stack: &Stack) -> Result<Tables> {
    let (mut schemas, mut tables) = (BTreeMap::<u32, Vec<Schema>>::new(), Tables::new());
    for row in stack.range(SYSTEM, &ByteRange::default(), Direction::Forward)? {
        let row = row?;
        match row.key().split_first() {
            Some((b'S', _)) => {
                let schema = Schema::from_bytes(row.get().value)?;
                schemas.entry(schema.table_id()).or_default().push(schema);
            }
            Some((b'T', table)) => {
                let table = table.try_into().map_or(SYSTEM, u32::from_be_bytes);
                let all = schemas.remove(&table).unwrap_or_default();
                let current =
                    all.iter().find(|schema| schema.id().to_be_bytes() == row.get().value);
                let current = current.ok_or_else(tables::unknown_schema)?.clone();
                tables.insert(table, Arc::new(Versions::new(current, all)));
            }
            // Left for later releases.
            _ => {}
        }
    }
    Ok(tables)
}
