//! A state as a merge sees it: with the same migrations as the others.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::combine::{Lack, Version};
use crate::history::touched::Place;
use crate::storage::error::Result;
use crate::storage::state::State;
use crate::storage::tables::{Tables, Versions};
use crate::types::row::Row;

#[derive(Debug)]
pub(super) struct Aligned {
    pub stored: Arc<State>,
    pub converted: Vec<Converted>,
    tables: Arc<Tables>,
}

/// Tables that take the place of the stored ones.
#[derive(Debug)]
pub(super) struct Converted {
    pub tables: Vec<u32>,
    pub rows: Arc<State>,
    /// The records that could not be converted. Only a base has any.
    pub unknown: BTreeSet<Place>,
    /// Whether one of those may have moved to any key that `rows` lacks.
    pub has_lost_keys: bool,
    /// Why they could not be converted.
    pub lack: Option<Lack>,
    /// The states just after each side ran the migrations, if both did. They bound an unknown record.
    pub bounds: Vec<Arc<State>>,
}

impl Aligned {
    pub fn new(stored: Arc<State>, converted: Vec<Converted>) -> Result<Self> {
        let mut tables = Arc::clone(stored.tables()?);
        for Converted { tables: ids, rows, .. } in &converted {
            let tables = Arc::make_mut(&mut tables);
            for &id in ids {
                tables.remove(&id);
                tables.extend(rows.table(id)?.map(|versions| (id, Arc::clone(versions))));
            }
        }
        Ok(Self { stored, converted, tables })
    }

    fn converted(&self, table: u32) -> Option<&Converted> {
        self.converted.iter().find(|converted| converted.tables.contains(&table))
    }

    pub fn is_converted(&self, table: u32) -> bool {
        self.converted(table).is_some()
    }

    /// The state that has the rows of a table.
    pub fn holding(&self, table: u32) -> &Arc<State> {
        self.converted(table).map_or(&self.stored, |converted| &converted.rows)
    }

    pub fn tables(&self) -> Result<&Tables> {
        Ok(&self.tables)
    }

    pub fn table(&self, table: u32) -> Result<Option<&Arc<Versions>>> {
        Ok(self.tables()?.get(&table))
    }

    pub fn row(&self, table: u32, key: &[u8]) -> Result<Option<Row>> {
        self.holding(table).row(table, key)
    }

    /// Like `row`, for a base.
    pub fn version(&self, table: u32, key: &[u8]) -> Result<Version> {
        let row = self.row(table, key)?;
        let is_unknown = |converted: &&Converted| {
            row.is_none()
                && (converted.has_lost_keys || converted.unknown.contains(&(table, key.to_vec())))
        };
        let Some(Converted { bounds, lack, .. }) = self.converted(table).filter(is_unknown) else {
            return Ok(Version::one_of(vec![row]));
        };
        let mut forms =
            bounds.iter().map(|state| state.row(table, key)).collect::<Result<Vec<_>>>()?;
        forms.dedup();
        Ok(Version { lack: lack.clone().filter(|_| forms.len() != 1), forms })
    }
}
