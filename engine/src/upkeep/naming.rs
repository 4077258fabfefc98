//! Names a record that cannot be read, without a state to look its table up in.

use foldhash::HashMap;

use super::readable::readable;
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::{Large, Logged};
use crate::storage::state::{SYSTEM, rows_of};
use crate::types::schema::Schema;
use crate::types::value;

/// The schemas that have been seen, by the ids of their tables and their own.
#[derive(Debug, Default)]
pub(super) struct Names(HashMap<(u32, u32), Schema>);

impl Names {
    /// Knows the schemas of the checkpoints, as far as those can be read.
    pub fn of_checkpoints(ledger: &Ledger) -> Result<Self> {
        let mut names = Self::default();
        let mut read = || -> Result<()> {
            for checkpoint in ledger.epoch.catalog()?.checkpoints()? {
                let state = ledger.saved_state(checkpoint.into())?;
                let schemas = state.tables()?.values().flat_map(|table| table.all.values());
                schemas.for_each(|schema| names.add(schema.clone()));
            }
            Ok(())
        };
        readable(read()).map(|_| names)
    }

    /// Notes the schemas that a change adds.
    pub fn learn(&mut self, change: &Logged) {
        let Logged::Whole(change) = change else { return };
        for row in rows_of(change.data).flatten().filter(|row| row.table == SYSTEM) {
            Schema::from_bytes(row.value).into_iter().for_each(|schema| self.add(schema));
        }
    }

    fn add(&mut self, schema: Schema) {
        self.0.insert((schema.table_id(), schema.id()), schema);
    }

    pub fn of(&self, Large { table, schema, key, .. }: &Large) -> String {
        let schema = self.0.get(&(*table, *schema));
        match schema.map(|schema| (schema.table(), value::decode_key(schema, key))) {
            Some((table, Ok(key))) => format!("the record {key} of table {table:?}"),
            _ => format!(
                "the record with the key bytes \"{}\" of table {table:#010x}",
                key.escape_ascii()
            ),
        }
    }
}
