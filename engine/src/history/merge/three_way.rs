//! Makes an edit of our side that takes in how theirs differs from the base.

use std::rc::Rc;
use std::sync::Arc;

use super::aligned::Aligned;
use super::base::Base;
use super::junction::Junction;
use super::migrations::Alignment;
use super::resolver::Resolver;
use super::rows::Sides;
use super::{schemas, unique};
use crate::history::ancestry::Ancestry;
use crate::history::diff::{Differences, Scope};
use crate::history::fork::base_is_pruned;
use crate::history::shared::add_shared_records;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::{CommitInfo, Link};
use crate::storage::segment::Direction;
use crate::storage::state::Edit;
use crate::storage::tables::Versions;
use crate::types::codec::ByteRange;
use crate::types::conflict::Conflict;

/// `own` are the commits that only one side has, each with its side.
pub(super) fn three_way(
    ancestry: Ancestry,
    junction: &Junction,
    [ours, theirs]: [&Arc<CommitInfo>; 2],
    own: &[(usize, &Link)],
    resolver: &mut Resolver,
) -> Result<Edit> {
    let ledger = ancestry.local;
    let only_base = if let [only] = &junction.bases[..] { Some(only.id) } else { None };
    if only_base.map(|id| ancestry.holder(id)).transpose()?.is_some_and(|holder| holder.is_none()) {
        return Err(base_is_pruned());
    }
    let stored = [(ours.id, ledger.state(ours.id)?), (theirs.id, ledger.state(theirs.id)?)];
    let alignment = Alignment::plan(ancestry, junction, &stored, own)?;
    let load =
        |id| ancestry.state(id)?.map(|state| alignment.base(&state).map(Rc::new)).transpose();
    let sides = Sides {
        base: Base::new(ancestry, junction, &load),
        ours: alignment.side(&stored[0].1)?,
        theirs: alignment.side(&stored[1].1)?,
    };
    let mut edit = edit_of(&sides.ours, ledger)?;
    alignment.record(&stored, &mut edit)?;
    schemas::merge(&sides, &mut edit)?;

    // There is something to do only where theirs differs both from the base and from ours.
    let compared = only_base.filter(|_| !alignment.has_stale_base).map(|id| ledger.find(id));
    let compared = compared.transpose()?.flatten().unwrap_or_else(|| Arc::clone(ours));
    let differences = Differences::new(ledger, &compared, theirs, Scope::UserTables)?;
    let mut conflicts = merge_rows(&sides, &alignment, differences, &mut edit, resolver)?;
    add_shared_records(ledger, [ours, theirs], &mut edit)?;
    if conflicts.is_empty() {
        schemas::settle(&sides, &mut edit)?;
        conflicts = unique::settle(&sides, &mut edit, resolver)?;
    } else if schemas::settle(&sides, &mut edit).is_ok() {
        // So that the caller hears of every conflict at once.
        conflicts.extend(unique::settle(&sides, &mut edit, resolver)?);
    }
    if conflicts.is_empty() { Ok(edit) } else { Err(Error::Conflicts(conflicts)) }
}

/// An edit that turns a stored state into the aligned one.
fn edit_of(ours: &Aligned, ledger: &Ledger) -> Result<Edit> {
    let mut edit = Edit::new(Arc::clone(&ours.stored), &ledger.context().spill)?;
    for &table in ours.converted.iter().flat_map(|converted| &converted.tables) {
        edit.remove_table(table)?;
        let (Some(versions), state) = (ours.table(table)?, ours.holding(table)) else { continue };
        edit.describe(
            table,
            Some(Versions::new(versions.current.clone(), versions.all.values().cloned())),
        )?;
        for row in state.stack.range(table, &ByteRange::default(), Direction::Forward)? {
            let row = state.as_written(&row?)?;
            edit.set(table, row.key_bytes(), Some(&row))?;
        }
    }
    Ok(edit)
}

/// `differences` are those of the stored states, which say nothing of a table that was converted.
fn merge_rows(
    sides: &Sides,
    alignment: &Alignment,
    mut differences: Differences,
    edit: &mut Edit,
    resolver: &mut Resolver,
) -> Result<Vec<Conflict>> {
    let converted = [&sides.ours, &sides.theirs].into_iter().flat_map(|side| &side.converted);
    let converted: Vec<u32> = converted.flat_map(|it| it.tables.iter().copied()).collect();
    let mut conflicts = Vec::new();
    let mut merge = |table: u32, key: &[u8]| {
        sides.merge_row((table, key), edit, resolver).map(|conflict| conflicts.extend(conflict))
    };
    while let Some((table, key)) = differences.next_place()? {
        if !converted.contains(&table) {
            merge(table, &key)?;
        }
    }
    for &table in &converted {
        if let Some(mut places) = alignment.places_in(table) {
            places.try_for_each(|(_, key)| merge(table, key))?;
            continue;
        }
        let states = [&sides.ours, &sides.theirs].map(|side| Arc::clone(side.holding(table)));
        let mut differences = Differences::by_scan(states, Scope::Table(table))?;
        while let Some((_, key)) = differences.next_place()? {
            merge(table, &key)?;
        }
    }
    Ok(conflicts)
}
