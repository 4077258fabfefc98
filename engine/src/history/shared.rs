//! Keeps the records of shared tables that only one side has.
//!
//! One side may remove such a record as unused while the other comes to rely on it, and that is no
//! change that a merge could see.

use std::sync::Arc;

use super::diff::{Differences, Scope};
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;
use crate::storage::state::Edit;

/// Adds to an edit of `ours` the shared records that only `theirs` has.
pub(crate) fn add_shared_records(
    ledger: &Ledger,
    [ours, theirs]: [&Arc<CommitInfo>; 2],
    edit: &mut Edit,
) -> Result<()> {
    let state = ledger.state(theirs.id)?;
    for (&table, _) in state.tables()?.iter().filter(|(_, it)| it.current.is_shared()) {
        let mut differences = Differences::new(ledger, ours, theirs, Scope::Table(table))?;
        while let Some(pair) = differences.next_pair()? {
            if let (None, Some(row)) = pair
                && edit.get(table, row.key())?.is_none()
            {
                edit.set(table, row.key(), Some(&state.as_written(&row)?))?;
            }
        }
    }
    Ok(())
}
