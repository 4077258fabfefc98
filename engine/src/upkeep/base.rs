//! Writes the states at which a pruned history starts.

use std::sync::Arc;

use crate::format::pippin::{ChangeKind, ChangeRef, Sum};
use crate::history::{Differences, Scope};
use crate::storage::error::Result;
use crate::storage::ledger::{Epoch, Generation, Ledger};
use crate::storage::log::{Action, CommitInfo, Draft, Link, Name, Sources, Tip};
use crate::storage::segment::{self, LARGE_VALUE, Output, RawRow, TOMBSTONE};
use crate::storage::snapshot::{
    Catalog, CatalogEdit, Checkpoint, Known, Manifest, SegmentRef, Snapshot,
};
use crate::storage::state::{Delta, State};
use crate::storage::tables::Tables;

/// A commit whose first parent is left out, with its state.
pub(super) type Start = (Arc<CommitInfo>, Arc<State>);

/// The first start is written whole, and each other as its differences from that.
pub(super) fn write(
    generation: &Generation,
    starts: &[Start],
    pruned: &[Link],
    source: &Ledger,
) -> Result<Snapshot> {
    let (epoch, mut tip) = (Epoch::new(generation, None), generation.first_tip());
    let mut edit = CatalogEdit::default();
    if generation.label.is_packed {
        for (_, state) in starts {
            log_large_records(generation, &epoch, &mut tip, &starts[0].1, state)?;
        }
    }
    generation.references.consult(&epoch);
    epoch.recent_values().into_iter().for_each(|(mark, found)| edit.add_value(mark, found));
    pruned.iter().for_each(|link| edit.add_pruned(link));
    let fill = |output: &mut Output| {
        let heads = write_states(output, starts, source, &mut edit)?;
        let catalog = Catalog::new(Vec::new(), &generation.logs).with(edit)?;
        let extent = catalog.0.write(output, true, &Tables::new())?;
        let catalog = vec![SegmentRef { in_base: true, extent }];
        Ok(Manifest { catalog, heads, ..Manifest::empty(tip) })
    };
    let (context, name) = (&generation.context, Name::Base(generation.number));
    let (salt, packing) = (generation.label.salt, generation.packing());
    Snapshot::create(&context.backend, name, salt, &context.cache, packing, fill)
}

/// Puts the large records of a start in the log, where the other starts and later commits can
/// share their bytes.
fn log_large_records(
    generation: &Generation,
    epoch: &Epoch,
    tip: &mut Tip,
    first: &Arc<State>,
    state: &Arc<State>,
) -> Result<()> {
    let is_large = |row: &RawRow| row.get().value.len() >= LARGE_VALUE;
    let mut rows =
        rows_of(first, state)?.filter(|row| row.as_ref().map_or(true, is_large)).peekable();
    if rows.peek().is_none() {
        return Ok(());
    }
    let sources = Sources { index: epoch, before: &first.stack, after: &state.stack };
    let draft = Draft::of(Action::Values, tip.line);
    let entry = generation.logs.append((tip.position, 0), &draft, sources, |write| {
        for row in rows {
            let row = row?;
            let (id, sum) = (generation.hasher().id(row.table(), row.key()), Sum::default());
            write(ChangeRef { kind: ChangeKind::Insert, id, data: row.get().bytes, sum })?;
        }
        Ok(Sum::default())
    })?;
    epoch.remember_values(&entry.marks);
    tip.apply(&entry, generation.log_start);
    Ok(())
}

/// Returns what the manifest says of the first.
fn write_states(
    output: &mut Output,
    starts: &[Start],
    source: &Ledger,
    edit: &mut CatalogEdit,
) -> Result<Vec<Known>> {
    let (mut heads, mut whole) = (Vec::new(), None);
    for (commit, state) in starts {
        let counts = check_contents(source, commit, state)?.counts;
        let rows = match whole {
            None => rows_of(state, state)?,
            Some(_) => Box::new(overlay(&starts[0].1, state)?),
        };
        let extent = segment::write(output, rows, state.stack.hasher, state.tables()?)?;
        let segment = SegmentRef { in_base: true, extent };
        let stack = whole.into_iter().chain([segment]).collect();
        let checkpoint = Checkpoint { commit: commit.id, stack, counts, depth: 0, delta: None };
        let commit = Arc::new(CommitInfo { place: None, ..CommitInfo::clone(commit) });
        edit.add_checkpoint(&checkpoint);
        let known = Known { commit, backlog: 0, checkpoint: Some(Arc::new(checkpoint)) };
        edit.add_commit(&known);
        if whole.is_none() {
            whole = Some(segment);
            heads.push(known);
        }
    }
    Ok(heads)
}

/// All the rows of the first start, and the differences of any other.
fn rows_of(
    first: &Arc<State>,
    state: &Arc<State>,
) -> Result<Box<dyn Iterator<Item = Result<RawRow>>>> {
    match Arc::ptr_eq(first, state) {
        true => Ok(Box::new(state.stack.all().live())),
        false => Ok(Box::new(overlay(first, state)?)),
    }
}

/// Fails unless the rows of a state give the commit's sum. Returns them as changes to nothing.
pub(super) fn check_contents(ledger: &Ledger, commit: &CommitInfo, state: &State) -> Result<Delta> {
    let all = Delta::plan(&State::empty(state.stack.hasher), state.stack.clone())?;
    if all.sum()? == commit.content_sum() { Ok(all) } else { Err(ledger.wrong_sum(commit)) }
}

/// The rows and tombstones that turn one state into another.
fn overlay(
    from: &Arc<State>,
    to: &Arc<State>,
) -> Result<impl Iterator<Item = Result<RawRow>> + use<>> {
    let mut differences = Differences::by_scan([from, to].map(Arc::clone), Scope::Everything)?;
    let tombstone = |old: RawRow| {
        let mut row = Vec::new();
        segment::put_row(&mut row, old.table(), TOMBSTONE, old.key(), &[]);
        RawRow::copy_of(&row)
    };
    Ok(std::iter::from_fn(move || {
        differences
            .next_pair()
            .map(|pair| pair.and_then(|(old, new)| new.or_else(|| tombstone(old?))))
            .transpose()
    }))
}
