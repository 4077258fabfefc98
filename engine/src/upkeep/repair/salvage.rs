//! Decides what a repaired store holds.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::remains::{Remains, readable};
use crate::backend::environment;
use crate::format::pippin::Sum;
use crate::storage::error::Result;
use crate::storage::log::{CommitInfo, RefKind};
use crate::storage::segment::Rows;
use crate::storage::snapshot::Checkpoint;
use crate::storage::state::{Delta, Replay, State};
use crate::upkeep::rewrite::{Contents, Start, check_contents};

/// A commit survives if the log has it and its parent survives, or if a snapshot has its state.
/// What does not is added to `lost`.
pub(super) fn plan(remains: &Remains, lost: &mut Vec<String>) -> Result<Contents> {
    let source = &remains.source;
    let (mut contents, mut survivors) = (Contents::default(), BTreeSet::from([source.root()]));
    let mut commits: Vec<_> =
        remains.commits.values().filter(|commit| commit.id != source.root()).collect();
    commits.sort_by_key(|commit| commit.number);
    lost.extend(remains.gaps.iter().cloned());
    for commit in commits {
        if remains.logged.contains(&commit.id)
            && commit.base().is_some_and(|parent| survivors.contains(&parent))
        {
            contents.commits.push(Arc::clone(commit));
        } else if let Some(state) = saved_state(remains, commit)? {
            contents.starts.push((Arc::clone(commit), state));
        } else {
            lost.push(format!("commit {:.12}, {:?}", commit.id, commit.message_and_author().0));
            continue;
        }
        survivors.insert(commit.id);
    }

    for (kind, name, target) in remains.refs.iter() {
        let replacement = if survivors.contains(&target) {
            Some(target)
        } else if kind == RefKind::Tag {
            lost.push(format!("the tag {name:?}, of commit {target:.12}"));
            None
        } else if let Some((start, blocks)) = scraps(remains, target, &survivors)? {
            lost.push(format!(
                "the records in {blocks} unreadable blocks of branch {name:?}, which now holds the rest; \
                 an older version of a lost record may show in its place"
            ));
            Some(contents.starts.push_mut(start).0.id)
        } else {
            let earlier = remains.branch_history.iter().rev().filter(|(branch, _)| branch == name);
            let mut earlier = first_parents(remains, target).chain(earlier.map(|(_, id)| *id));
            let earlier = earlier.find(|id| survivors.contains(id)).unwrap_or(source.root());
            lost.push(format!(
                "the head {target:.12} of branch {name:?}, which is back at {earlier:.12}"
            ));
            Some(earlier)
        };
        contents.refs.set(kind, name, replacement);
    }
    contents.keep_ancestry(source.root(), |id| remains.link(id))?;
    Ok(contents)
}

fn saved_state(remains: &Remains, commit: &CommitInfo) -> Result<Option<Arc<State>>> {
    let Some(checkpoint) = remains.checkpoints.get(&commit.id) else { return Ok(None) };
    readable(
        remains
            .source
            .saved_state(Arc::clone(checkpoint))
            .and_then(|state| check_contents(&remains.source, commit, &state).map(|_| state)),
    )
}

/// A commit and its first parents, as far as they are known.
fn first_parents(remains: &Remains, id: Sum) -> impl Iterator<Item = Sum> {
    let parent = |id: &Sum| remains.commits.get(id)?.parents.first().copied();
    std::iter::successors(Some(id), parent).take(remains.commits.len() + 1)
}

/// For a head that rests on a damaged snapshot and on nothing else: a new commit of the rows that
/// can still be read, with the commits since replayed on them, and how many blocks could not be.
fn scraps(remains: &Remains, head: Sum, survivors: &BTreeSet<Sum>) -> Result<Option<(Start, u64)>> {
    let (mut path, mut found) = (Vec::new(), None);
    for id in first_parents(remains, head).take_while(|id| !survivors.contains(id)) {
        if let Some(checkpoint) = remains.checkpoints.get(&id) {
            found = Some((checkpoint, path.len()));
        }
        if !remains.logged.contains(&id) {
            break;
        }
        path.push(&remains.commits[&id]);
    }
    let Some((checkpoint, later)) = found else { return Ok(None) };
    let Some((delta, blocks)) = readable(read_scraps(remains, checkpoint, &path[..later]))? else {
        return Ok(None);
    };
    let state = State::empty(delta.changes.hasher).after(&delta.changes, delta.counts.clone());
    let mut commit = CommitInfo {
        parents: vec![remains.source.root()],
        number: 1,
        time: environment::unix_time(),
        text: format!("Salvage what could be read of {head:.12}"),
        ..CommitInfo::default()
    };
    commit.id = commit.meta_sum() ^ delta.sum()?;
    Ok(readable(state.tables().map(drop))?.map(|()| ((Arc::new(commit), Arc::new(state)), blocks)))
}

fn read_scraps(
    remains: &Remains,
    checkpoint: &Checkpoint,
    later: &[&Arc<CommitInfo>],
) -> Result<(Delta, u64)> {
    let (source, mut unreadable) = (&remains.source, 0);
    let empty = State::empty(source.generation.hasher());
    let mut replay = Replay::new(&empty, &source.context().spill);
    for layer in source.epoch.segments(&checkpoint.stack)? {
        for row in Rows::all(&layer) {
            match readable(row)? {
                Some(row) => replay.put(row.get())?,
                None => unreadable += 1,
            }
        }
    }
    for commit in later.iter().rev() {
        source.read_changes(commit, |change, _| replay.apply(change, true))?;
    }
    Ok((Delta::plan(&empty, replay.into_changes()?)?, unreadable))
}
