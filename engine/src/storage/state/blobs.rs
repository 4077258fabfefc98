//! Finds the blobs that rows refer to.

use super::State;
use crate::storage::error::Result;
use crate::storage::segment::{Direction, RawRow, Stack};
use crate::storage::tables::Versions;
use crate::types::codec::ByteRange;
use crate::types::value::{self, Blob};

impl State {
    /// Whether any table has room for a blob.
    pub fn may_have_blobs(&self) -> Result<bool> {
        Ok(self.tables()?.values().any(|versions| has_blobs(versions)))
    }

    /// The blobs of one of its rows, but for the empty one, which needs no content.
    pub fn blobs_of(&self, row: &RawRow) -> Result<Vec<Blob>> {
        let schema = self.table_of(row)?.get(row.get().schema)?;
        let mut blobs = value::blobs(schema, row.get().value)?;
        blobs.retain(|blob| !blob.is_empty() || *blob != Blob::default());
        Ok(blobs)
    }

    /// Visits the rows that have blobs. `rows` are all of this state, or the changes that led to it.
    pub fn for_each_holder(
        &self,
        rows: &Stack,
        mut visit: impl FnMut(&RawRow, Vec<Blob>) -> Result<()>,
    ) -> Result<()> {
        for (&table, _) in self.tables()?.iter().filter(|(_, versions)| has_blobs(versions)) {
            for row in rows.range(table, &ByteRange::default(), Direction::Forward)? {
                let row = row?;
                let blobs = self.blobs_of(&row)?;
                if !blobs.is_empty() {
                    visit(&row, blobs)?;
                }
            }
        }
        Ok(())
    }
}

fn has_blobs(versions: &Versions) -> bool {
    versions.all.values().any(|schema| schema.types().has_blobs())
}
