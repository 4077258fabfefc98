//! The graph of commits, which pruning leaves whole. Only a commit's records can be gone.

use std::sync::Arc;

use foldhash::HashSet;

use crate::format::pippin::Sum;
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::Link;
use crate::storage::state::State;

/// What a store knows, and during a sync what the other store knows too.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ancestry<'a> {
    pub local: &'a Ledger,
    pub peer: Option<&'a Ledger>,
}

impl<'a> Ancestry<'a> {
    fn ledgers(self) -> impl Iterator<Item = &'a Ledger> {
        [self.local].into_iter().chain(self.peer)
    }

    /// Nothing is known of a commit that a release which kept no links has pruned.
    pub fn link(self, id: Sum) -> Result<Option<Link>> {
        self.ledgers().find_map(|ledger| ledger.link(id).transpose()).transpose()
    }

    pub fn parent(self, child: &Link, id: Sum) -> Result<Option<Link>> {
        match self.link(id)? {
            // This is what ends every walk.
            Some(parent) if parent.number >= child.number => {
                Err(self.local.epoch.damaged(format!("commit {id} is not older than its child")))
            }
            parent => Ok(parent),
        }
    }

    /// The store that has a commit's records.
    pub fn holder(self, id: Sum) -> Result<Option<&'a Ledger>> {
        let holds = |ledger: &'a Ledger| ledger.find(id).map(|found| found.and(Some(ledger)));
        self.ledgers().find_map(|ledger| holds(ledger).transpose()).transpose()
    }

    pub fn state(self, id: Sum) -> Result<Option<Arc<State>>> {
        self.holder(id)?.map(|ledger| ledger.state(id)).transpose()
    }
}

/// The commits that `heads` lead to, parents first. The walk stops where `link` gives nothing.
pub(crate) fn reachable(
    heads: impl IntoIterator<Item = Sum>,
    mut link: impl FnMut(Sum) -> Result<Option<Link>>,
) -> Result<Vec<Link>> {
    let (mut waiting, mut seen, mut found) =
        (Vec::from_iter(heads), HashSet::default(), Vec::new());
    while let Some(id) = waiting.pop() {
        if seen.insert(id)
            && let Some(link) = link(id)?
        {
            waiting.extend(&link.parents);
            found.push(link);
        }
    }
    // Not the order of the log, where a commit that was made twice may follow its own child.
    found.sort();
    Ok(found)
}
