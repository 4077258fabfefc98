//! Decides what a repaired store holds.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashSet;

use super::remains::Remains;
use super::scraps::{self, Losses};
use crate::format::pippin::Sum;
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::{CommitInfo, RefKind};
use crate::storage::state::State;
use crate::upkeep::base::check_contents;
use crate::upkeep::readable::readable;
use crate::upkeep::rewrite::Contents;

struct Salvage<'a> {
    remains: &'a Remains,
    contents: Contents,
    survivors: BTreeSet<Sum>,
    /// What has happened to branches and tags.
    lost: Vec<String>,
}

/// A commit survives if the log has it and its parent survives, or if a snapshot has its state, or
/// if the clone has it. What does not is added to `lost`.
pub(super) fn plan(
    remains: &Remains,
    clone: Option<&Ledger>,
    lost: &mut Vec<String>,
) -> Result<Contents> {
    let root = remains.source.root();
    let contents = Contents {
        borrowed: clone.map(|clone| (clone.clone(), HashSet::default())),
        ..Contents::default()
    };
    let mut salvage =
        Salvage { remains, contents, survivors: BTreeSet::from([root]), lost: Vec::new() };
    let mut commits: Vec<_> = remains.commits.values().filter(|commit| commit.id != root).collect();
    commits.sort_by_key(|commit| commit.number);
    for commit in &commits {
        if salvage.save(commit)? {
            salvage.survivors.insert(commit.id);
        }
    }
    for (kind, name, target) in remains.refs.iter() {
        let replacement = salvage.replacement(kind, name, target)?;
        salvage.contents.refs.set(kind, name, replacement);
    }

    lost.extend(remains.gaps.iter().cloned());
    for start in remains.unnamed() {
        let digits: String = start.iter().map(|byte| format!("{byte:02x}")).collect();
        lost.push(format!("commit {digits:.12}, and its message"));
    }
    for commit in commits.iter().filter(|commit| !salvage.survivors.contains(&commit.id)) {
        lost.push(format!("commit {:.12}, {:?}", commit.id, commit.message_and_author().0));
    }
    lost.extend(salvage.lost);
    salvage.contents.keep_ancestry(root, |id| match (remains.link(id)?, clone) {
        (None, Some(clone)) => clone.link(id),
        (link, _) => Ok(link),
    })?;
    Ok(salvage.contents)
}

impl Salvage<'_> {
    /// Adds a commit from the best source that has it, and tells whether one does.
    fn save(&mut self, commit: &Arc<CommitInfo>) -> Result<bool> {
        let Contents { commits, starts, borrowed, .. } = &mut self.contents;
        let has_parent = |commit: &CommitInfo| {
            commit.base().is_some_and(|parent| self.survivors.contains(&parent))
        };
        if self.remains.logged.contains(&commit.id) && has_parent(commit) {
            commits.push(Arc::clone(commit));
            return Ok(true);
        }
        if let Some((clone, ids)) = borrowed
            && let Some(theirs) = clone.find(commit.id)?
        {
            if has_parent(&theirs) {
                ids.insert(theirs.id);
                commits.push(theirs);
            } else {
                let state = clone.state(theirs.id)?;
                // So that an error blames the right store.
                check_contents(clone, &theirs, &state)?;
                starts.push((theirs, state));
            }
            return Ok(true);
        }
        let Some(state) = saved_state(self.remains, commit)? else { return Ok(false) };
        starts.push((Arc::clone(commit), state));
        Ok(true)
    }

    /// Where a branch or tag is to be.
    fn replacement(&mut self, kind: RefKind, name: &str, target: Sum) -> Result<Option<Sum>> {
        let remains = self.remains;
        if self.survivors.contains(&target) {
            return Ok(Some(target));
        }
        if kind == RefKind::Tag {
            self.lost.push(format!("the tag {name:?}, of commit {target:.12}"));
            return Ok(None);
        }
        if let Some((start, losses)) = scraps::gather(remains, target, &self.survivors)? {
            let id = start.0.id;
            if id != target {
                self.lost.push(describe(name, losses));
            }
            if self.survivors.insert(id) {
                self.contents.starts.push(start);
            }
            return Ok(Some(id));
        }
        let earlier = remains.branch_history.iter().rev().filter(|(branch, _)| branch == name);
        let mut earlier = remains.first_parents(target).chain(earlier.map(|(_, id)| *id));
        let earlier =
            earlier.find(|id| self.survivors.contains(id)).unwrap_or(remains.source.root());
        self.lost.push(format!(
            "the head {target:.12} of branch {name:?}, which is back at {earlier:.12}"
        ));
        Ok(Some(earlier))
    }
}

fn describe(branch: &str, Losses { blocks, records }: Losses) -> String {
    let blocks = (blocks > 0 || records.is_empty())
        .then(|| format!("the records in {blocks} unreadable blocks"));
    let gone = Vec::from_iter(blocks.into_iter().chain(records.into_values())).join(" and ");
    format!(
        "{gone} of branch {branch:?}, which now holds the rest; \
         an older version of a lost record may show in its place"
    )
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
