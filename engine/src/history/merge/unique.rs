//! Conflicts between records that claim one value of a unique index.

use super::aligned::Aligned;
use super::resolver::{Resolution, Resolver};
use super::rows::{self, Sides};
use crate::storage::error::Result;
use crate::storage::index::{self, Violation};
use crate::storage::segment::RawRow;
use crate::storage::state::Edit;
use crate::types::conflict::{Conflict, ConflictKind};
use crate::types::value::{Indexer, Scratch};

/// Giving a record its old value back can make it clash with another, and so on.
const MAX_ROUNDS: usize = 16;

/// Resolves what `resolver` will, and returns the other conflicts.
pub(super) fn settle(
    sides: &Sides,
    edit: &mut Edit,
    resolver: &mut Resolver,
) -> Result<Vec<Conflict>> {
    let mut round = 0;
    loop {
        let (state, mut open, mut is_changed) = (edit.state()?, Vec::new(), false);
        round += 1;
        for violation in index::violations(&edit.base, &state, usize::MAX)? {
            let [ours, theirs] = claimants(sides, &violation)?;
            let (table, kind) = (ours.table(), ConflictKind::Unique(violation.index.name().into()));
            let base = sides.base_row(table, theirs.key())?;
            let claims = [ours, theirs].map(|row| state.as_written(row));
            let [our_claim, their_claim] = claims;
            let conflict = rows::conflict(kind, &base, Some(our_claim?), Some(their_claim?))?;
            // A record that loses goes back to how the winning side has it.
            let mut yield_to = |winners: &Aligned| -> Result<()> {
                for row in &violation.rows {
                    if !has_term(winners, row, &violation)? {
                        edit.set(table, row.key(), winners.row(table, row.key())?.as_ref())?;
                    }
                }
                Ok(())
            };
            match if round > MAX_ROUNDS {
                Resolution::Unresolved
            } else {
                resolver.resolve(&conflict)?
            } {
                Resolution::Ours => yield_to(&sides.ours)?,
                Resolution::Theirs => yield_to(&sides.theirs)?,
                Resolution::Remove => edit.set(table, theirs.key(), None)?,
                Resolution::Record(row) => edit.put_row(&row)?,
                Resolution::Unresolved => {
                    open.push(conflict);
                    continue;
                }
            }
            is_changed = true;
        }
        if !is_changed {
            return Ok(open);
        }
    }
}

/// The rows that owe the value most to our side and most to theirs. If the index is new, a row may
/// have had the value on both.
fn claimants<'a>(sides: &Sides, violation: &'a Violation) -> Result<[&'a RawRow; 2]> {
    let mut rows = Vec::new();
    for row in &violation.rows {
        let leaning = i8::from(has_term(&sides.theirs, row, violation)?)
            - i8::from(has_term(&sides.ours, row, violation)?);
        rows.push((leaning, row));
    }
    rows.sort_by_key(|&(leaning, _)| leaning);
    Ok([rows[0].1, rows[rows.len() - 1].1])
}

/// Whether one side's version of a row has the value in dispute.
fn has_term(side: &Aligned, row: &RawRow, violation: &Violation) -> Result<bool> {
    let Violation { schema, index, term, .. } = violation;
    let Some(row) = side.row(row.table(), row.key())? else { return Ok(false) };
    let Ok(indexer) = Indexer::new(row.schema(), schema) else { return Ok(false) };
    let mut found = false;
    indexer.terms(row.stored().1, &mut Scratch::default(), |position, other| {
        found |= other == term && schema.indexes()[position].id() == index.id();
    })?;
    Ok(found)
}
