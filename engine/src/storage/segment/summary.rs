//! What a segment says about the rows of each table.

use std::ops::Range;

use super::block::Address;
use super::row::RowRef;
use crate::types::schema::{self, wire};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct TableSummary {
    pub table: u32,
    pub addresses: Range<Address>,
    /// Tombstones included.
    pub rows: u64,
    /// The schemas of its live rows.
    pub schemas: Vec<u32>,
}

/// Notes a row, which follows all that were noted before.
pub(super) fn note(tables: &mut Vec<TableSummary>, row: RowRef, address: Address) {
    if tables.last().is_none_or(|last| last.table != row.table) {
        let addresses = address..address;
        tables.push(TableSummary { table: row.table, addresses, rows: 0, schemas: Vec::new() });
    }
    if let Some(last) = tables.last_mut() {
        last.addresses.end = address + 1;
        last.rows += 1;
        if row.is_live() && !last.schemas.contains(&row.schema) {
            last.schemas.push(row.schema);
        }
    }
}

pub(super) fn rows_per_block(tables: &[TableSummary], blocks: u64) -> usize {
    let rows = tables.iter().fold(0u64, |rows, table| rows.saturating_add(table.rows));
    (rows.saturating_add(blocks / 2) / blocks.max(1)).clamp(1, 256) as usize
}

pub(super) fn put(tables: &[TableSummary], out: &mut Vec<u8>) {
    wire::put_count(out, tables.len());
    for TableSummary { table, addresses, rows, schemas } in tables {
        let counts = [(*table).into(), addresses.start, addresses.end, *rows, schemas.len() as u64];
        let schemas = schemas.iter().copied().map(u64::from);
        counts.into_iter().chain(schemas).for_each(|number| wire::put_u64(out, number));
    }
}

pub(super) fn read(input: &mut wire::Reader) -> schema::Result<Vec<TableSummary>> {
    let table = |input: &mut wire::Reader| {
        Ok(TableSummary {
            table: input.u32()?,
            addresses: input.u64()?..input.u64()?,
            rows: input.u64()?,
            schemas: (0..input.count()?).map(|_| input.u32()).collect::<schema::Result<_>>()?,
        })
    };
    (0..input.count()?).map(|_| table(input)).collect()
}
