//! Walks the graph of commits. A commit's number exceeds its parents', which gives the order.

use std::collections::BTreeMap;
use std::iter::FusedIterator;
use std::sync::Arc;

use foldhash::HashSet;

use super::Commit;
use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;

/// Commits that wait to be visited, each with a mark. The last is nobody's ancestor here.
type Frontier<T> = BTreeMap<(u32, i64, Sum), (Arc<CommitInfo>, T)>;

fn mark<'a, T: Default>(frontier: &'a mut Frontier<T>, commit: &Arc<CommitInfo>) -> &'a mut T {
    let entry = frontier.entry((commit.number, commit.time, commit.id));
    &mut entry.or_insert_with(|| (Arc::clone(commit), T::default())).1
}

/// Commits and their ancestors, each before its parents. Made by [`Store::log`](crate::Store::log).
#[derive(Debug)]
#[must_use]
pub struct Log {
    ledger: Arc<Ledger>,
    frontier: Frontier<()>,
}

impl Log {
    pub(crate) fn new(ledger: Arc<Ledger>, heads: impl IntoIterator<Item = Sum>) -> Result<Self> {
        let mut frontier = Frontier::new();
        for head in heads {
            mark(&mut frontier, &ledger.commit(head)?);
        }
        Ok(Self { ledger, frontier })
    }

    fn advance(&mut self) -> Result<Option<Commit>> {
        let Some((_, (commit, ()))) = self.frontier.pop_last() else { return Ok(None) };
        for &id in &commit.parents {
            if let Some(parent) = self.ledger.parent(&commit, id)? {
                mark(&mut self.frontier, &parent);
            }
        }
        Ok(Some(Commit::of(&commit)))
    }
}

impl Iterator for Log {
    type Item = Result<Commit>;

    fn next(&mut self) -> Option<Result<Commit>> {
        self.advance().inspect_err(|_| self.frontier.clear()).transpose()
    }
}

impl FusedIterator for Log {}

/// The commits that `heads` lead to without passing one that `is_excluded`, parents first.
pub(crate) fn reachable(
    ledger: &Ledger,
    heads: impl IntoIterator<Item = Sum>,
    mut is_excluded: impl FnMut(Sum) -> Result<bool>,
) -> Result<Vec<Arc<CommitInfo>>> {
    let (mut waiting, mut seen, mut found) =
        (Vec::from_iter(heads), HashSet::default(), Vec::new());
    while let Some(id) = waiting.pop() {
        if seen.insert(id)
            && !is_excluded(id)?
            && let Some(commit) = ledger.find(id)?
        {
            waiting.extend(&commit.parents);
            found.push(commit);
        }
    }
    // Not the order of the log, where a commit that was made twice may follow its own child.
    found.sort_by_key(|commit| (commit.number, commit.id));
    Ok(found)
}

const OURS: u8 = 1;
const THEIRS: u8 = 2;
/// An ancestor of a common ancestor.
const BEHIND: u8 = 4;

/// The common ancestors of two sets of commits that are not ancestors of other common ancestors.
pub(super) fn merge_bases(
    ledger: &Ledger,
    ours: &[Arc<CommitInfo>],
    theirs: &Arc<CommitInfo>,
) -> Result<Vec<Arc<CommitInfo>>> {
    let mut frontier = Frontier::<u8>::new();
    ours.iter().for_each(|commit| *mark(&mut frontier, commit) |= OURS);
    *mark(&mut frontier, theirs) |= THEIRS;
    let (mut bases, mut ran_into_pruned) = (Vec::new(), 0);
    let leads_on = |frontier: &Frontier<u8>, side| {
        frontier.values().any(|(_, marks)| marks & (side | BEHIND) == side)
    };
    // Once one side has nothing new to reach, nothing more can be common.
    while (leads_on(&frontier, OURS) || ran_into_pruned & OURS != 0)
        && (leads_on(&frontier, THEIRS) || ran_into_pruned & THEIRS != 0)
        && let Some((_, (commit, mut marks))) = frontier.pop_last()
    {
        if marks == OURS | THEIRS {
            bases.push(Arc::clone(&commit));
            marks |= BEHIND;
        }
        for &id in &commit.parents {
            match ledger.parent(&commit, id)? {
                Some(parent) => *mark(&mut frontier, &parent) |= marks,
                None if marks & BEHIND == 0 => ran_into_pruned |= marks,
                None => {}
            }
        }
    }
    // A nearer ancestor may lie in what was pruned, and a wrong one would undo changes silently.
    let is_only_root = bases.iter().all(|base| base.id == ledger.root());
    let is_head = |base: &Arc<CommitInfo>| base == theirs || ours == [Arc::clone(base)];
    let is_doubtful = ran_into_pruned == OURS | THEIRS || (ran_into_pruned != 0 && is_only_root);
    if bases.is_empty() || (is_doubtful && !bases.iter().any(is_head)) {
        return Err(Error::Pruned { needed: "the common ancestor".into() });
    }
    Ok(bases)
}
