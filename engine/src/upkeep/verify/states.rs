//! Checks state sums and snapshots, by induction: each commit is replayed on its parent's state,
//! and the result must give its sum and equal its checkpoint. So runs of commits are independent.

use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::Findings;
use crate::format::pippin::{ChangeKind, Sum};
use crate::history::{Differences, Scope};
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;
use crate::storage::snapshot::Checkpoint;
use crate::storage::state::{Delta, Replay, State};
use crate::storage::tables::Tables;
use crate::upkeep::base::check_contents;

/// Starting a run costs a replay from the nearest checkpoint, so runs should not be short.
const RUN: usize = 512;

pub(super) fn check(
    ledger: &Ledger,
    commits: &[Arc<CommitInfo>],
    findings: &Findings,
) -> Result<()> {
    let check_run = |run: &[Arc<CommitInfo>]| {
        let mut previous = None;
        for commit in run {
            let state = findings.check(check_commit(ledger, commit, previous.take()))?;
            previous = state.flatten().map(|state| (commit.id, state));
        }
        Ok(())
    };
    let (replayed, segments) = rayon::join(
        || commits.par_chunks(RUN).try_for_each(check_run),
        || findings.check(check_segments(ledger, findings)),
    );
    segments.and(replayed)
}

/// Returns the commit's state, unless damage before it has kept it out of the ledger.
fn check_commit(
    ledger: &Ledger,
    commit: &CommitInfo,
    previous: Option<(Sum, Arc<State>)>,
) -> Result<Option<Arc<State>>> {
    let Some(known) = ledger.epoch.known(commit.id)? else { return Ok(None) };
    let parent = ledger.commit(commit.parents[0])?;
    let previous = previous.filter(|(id, _)| *id == parent.id);
    let base = previous.map_or_else(|| ledger.state(parent.id), |(_, state)| Ok(state))?;

    let mut replay = Replay::new(&base, &ledger.context().spill);
    ledger.read_changes(commit, |change, crowded| {
        // A packed log has no element sums.
        if !ledger.generation.label.is_packed
            && change.kind != ChangeKind::Delete
            && change.sum != Sum::of_element(change.id, change.data)
        {
            return Err(ledger.wrong_sum(commit));
        }
        replay.apply(change, crowded)
    })?;
    let delta = Delta::plan(&base, replay.into_changes()?)?;
    if parent.content_sum() ^ delta.sum()? != commit.content_sum() {
        return Err(ledger.wrong_sum(commit));
    }
    let replayed = Arc::new(base.after(&delta.changes, delta.counts.clone()).tidied()?);
    let Some(checkpoint) = known.checkpoint else { return Ok(Some(replayed)) };
    let saved = ledger.saved_state(checkpoint)?;
    if saved.counts() != replayed.counts() || !have_same_rows([&saved, &replayed])? {
        return Err(ledger
            .epoch
            .damaged(format!("its state of commit {:.12} is not the log's", commit.id)));
    }
    Ok(Some(saved))
}

fn have_same_rows(states: [&Arc<State>; 2]) -> Result<bool> {
    let [a, b] = states.map(|state| &state.stack);
    let pairs = a.layers.iter().zip(&b.layers);
    let shared =
        pairs.take_while(|(a, b)| a.extent().is_some() && a.extent() == b.extent()).count();
    if shared == 0 {
        return Ok(Differences::by_scan(states.map(Arc::clone), Scope::Everything)?
            .next_pair()?
            .is_none());
    }
    for (one, other) in [(a, b), (b, a)] {
        for row in one.above(shared).all() {
            let row = row?;
            if other.get(row.table(), row.key())?.as_ref() != row.is_live().then_some(&row) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Checks each segment's id table and indexes against its rows, and the states that no log holds.
fn check_segments(ledger: &Ledger, findings: &Findings) -> Result<()> {
    let catalog = ledger.epoch.catalog()?;
    for layer in &catalog.0.layers {
        layer.verify(catalog.0.hasher, &Tables::new())?;
    }
    // A segment was indexed for the oldest checkpoint that has it.
    let mut checkpoints = Vec::new();
    for checkpoint in catalog.checkpoints()? {
        checkpoints.push((ledger.commit(checkpoint.commit)?, Arc::new(checkpoint)));
    }
    checkpoints.sort_by_key(|(commit, _)| commit.number);
    let mut owners = HashMap::<_, &Arc<Checkpoint>>::default();
    for (commit, checkpoint) in &checkpoints {
        for segment in
            checkpoint.stack.iter().chain(checkpoint.delta.iter().flat_map(|(_, delta)| delta))
        {
            owners.entry(segment).or_insert(checkpoint);
        }
        if commit.place.is_none() {
            findings.check(check_contents(
                ledger,
                commit,
                &*ledger.saved_state(Arc::clone(checkpoint))?,
            ))?;
        }
    }
    Vec::from_iter(owners).into_par_iter().try_for_each(|(segment, owner)| {
        let check = || {
            let state = ledger.saved_state(Arc::clone(owner))?;
            ledger.epoch.segment(segment)?.verify(state.stack.hasher, state.tables()?)
        };
        findings.check(check()).map(drop)
    })
}
