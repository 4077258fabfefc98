//! Saves the records of a branch whose head is lost.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::remains::Remains;
use crate::backend::environment;
use crate::format::pippin::Sum;
use crate::storage::error::Result;
use crate::storage::log::{CommitInfo, Logged};
use crate::storage::segment::Rows;
use crate::storage::snapshot::Checkpoint;
use crate::storage::state::{Delta, Replay, State};
use crate::upkeep::base::Start;
use crate::upkeep::naming::Names;
use crate::upkeep::readable::readable;

/// What could not be read.
#[derive(Default)]
pub(super) struct Losses {
    pub blocks: u64,
    /// Large records in words, by element id.
    pub records: BTreeMap<u64, String>,
}

/// For a head that rests on a damaged snapshot or on damaged large records, and on nothing else
/// that is lost: a commit of the rows that can still be read. That is the head itself if later
/// commits have replaced all that is damaged.
pub(super) fn gather(
    remains: &Remains,
    head: Sum,
    survivors: &BTreeSet<Sum>,
) -> Result<Option<(Start, Losses)>> {
    let (mut path, mut found) = (Vec::new(), None);
    for id in remains.first_parents(head) {
        let checkpoint = remains.checkpoints.get(&id);
        if checkpoint.is_some() || id == remains.source.root() {
            found = Some((checkpoint, path.len()));
        }
        let has_changes = remains.logged.contains(&id) || remains.flawed.contains(&id);
        if !has_changes || (checkpoint.is_some() && survivors.contains(&id)) {
            break;
        }
        path.push(&remains.commits[&id]);
    }
    let Some((checkpoint, later)) = found else { return Ok(None) };
    let Some((delta, losses)) = readable(read(remains, checkpoint, &path[..later]))? else {
        return Ok(None);
    };
    let state = State::empty(delta.changes.hasher).after(&delta.changes, delta.counts.clone());
    let content_sum = delta.sum()?;
    let commit = match remains.commits.get(&head) {
        Some(head) if head.content_sum() == content_sum => Arc::clone(head),
        _ => {
            // As the child of a commit that has the records of a lost block, it would delete them.
            let parent = remains.first_parents(head).find(|id| survivors.contains(id));
            let parent =
                parent.filter(|_| losses.blocks == 0).and_then(|id| remains.commits.get(&id));
            let parent = parent.unwrap_or(&remains.source.generation.root.commit);
            let commit = CommitInfo {
                parents: vec![parent.id],
                number: parent.number.saturating_add(1),
                time: environment::unix_time(),
                text: format!("Salvage what could be read of {head:.12}"),
                ..CommitInfo::default()
            };
            Arc::new(CommitInfo { id: commit.meta_sum() ^ content_sum, ..commit })
        }
    };
    Ok(readable(state.tables().map(drop))?.map(|()| ((commit, Arc::new(state)), losses)))
}

fn read(
    remains: &Remains,
    checkpoint: Option<&Arc<Checkpoint>>,
    later: &[&Arc<CommitInfo>],
) -> Result<(Delta, Losses)> {
    let (source, mut losses) = (&remains.source, Losses::default());
    let (empty, mut names) =
        (State::empty(source.generation.hasher()), Names::of_checkpoints(source)?);
    let mut replay = Replay::new(&empty, &source.context().spill);
    for layer in source.epoch.segments(checkpoint.map_or(&[], |checkpoint| &checkpoint.stack))? {
        for row in Rows::all(&layer) {
            match readable(row)? {
                Some(row) => replay.put(row.get())?,
                None => losses.blocks += 1,
            }
        }
    }
    for commit in later.iter().rev() {
        source.read_logged(commit, |change, _| {
            names.learn(&change);
            losses.records.remove(&change.id());
            match change {
                Logged::Whole(change) => replay.apply(change, true)?,
                Logged::Large(large) => match readable(large.record(&source.generation.logs))? {
                    Some(record) => large.with(&record, |change| replay.apply(change, true))?,
                    None => drop(losses.records.insert(large.id, names.of(&large))),
                },
            }
            Ok(())
        })?;
    }
    Ok((Delta::plan(&empty, replay.into_changes()?)?, losses))
}
