//! Conflicts between records that claim one value of a unique index.

use super::rows::{self, Sides};
use super::{Resolution, Resolver};
use crate::conflict::{Conflict, ConflictKind};
use crate::error::Result;
use crate::index::{self, Violation};
use crate::segment::RawRow;
use crate::state::{Edit, State};
use crate::value::{Indexer, Scratch};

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
            let (ours, theirs) = claimants(&sides.ours, &violation)?;
            let (table, kind) = (ours.table(), ConflictKind::Unique(violation.index.name().into()));
            let base = sides.base.row(table, theirs.key())?;
            let claims = [ours, theirs].map(|row| state.as_written(row));
            let [our_claim, their_claim] = claims;
            let conflict = rows::conflict(kind, &base, Some(our_claim?), Some(their_claim?))?;
            // The record that loses goes back to how the winning side has it.
            let mut reset = |loser: &RawRow, winners: &State| {
                edit.set(table, loser.key(), winners.row(table, loser.key())?.as_ref())
            };
            match if round > MAX_ROUNDS {
                Resolution::Unresolved
            } else {
                resolver.resolve(&conflict)?
            } {
                Resolution::Ours => reset(theirs, &sides.ours)?,
                Resolution::Theirs => reset(ours, &sides.theirs)?,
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

/// The row that has the value on our side, and another.
fn claimants<'a>(ours: &State, violation: &'a Violation) -> Result<(&'a RawRow, &'a RawRow)> {
    let Violation { schema, index, term, rows } = violation;
    for (number, row) in rows.iter().enumerate() {
        let Some(before) = ours.row(row.table(), row.key())? else { continue };
        let Ok(indexer) = Indexer::new(before.schema(), schema) else { continue };
        let mut had_it = false;
        indexer.terms(before.stored().1, &mut Scratch::default(), |position, other| {
            had_it |= other == term && schema.indexes()[position].id() == index.id();
        })?;
        if had_it {
            return Ok((row, &rows[usize::from(number == 0)]));
        }
    }
    Ok((&rows[0], &rows[1]))
}
