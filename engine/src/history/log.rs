//! Lists commits, newest first.

use std::collections::BTreeMap;
use std::iter::FusedIterator;
use std::sync::Arc;

use super::Commit;
use crate::format::pippin::Sum;
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;

/// Commits that wait to be listed. The last is nobody's ancestor here.
type Frontier = BTreeMap<(u32, i64, Sum), Arc<CommitInfo>>;

fn add(frontier: &mut Frontier, commit: Arc<CommitInfo>) {
    frontier.insert((commit.number, commit.time, commit.id), commit);
}

/// Commits and their ancestors, each before its parents. Made by [`Store::log`](crate::Store::log).
#[derive(Debug)]
#[must_use]
pub struct Log {
    ledger: Arc<Ledger>,
    frontier: Frontier,
}

impl Log {
    pub(crate) fn new(ledger: Arc<Ledger>, heads: impl IntoIterator<Item = Sum>) -> Result<Self> {
        let mut frontier = Frontier::new();
        for head in heads {
            add(&mut frontier, ledger.commit(head)?);
        }
        Ok(Self { ledger, frontier })
    }

    fn advance(&mut self) -> Result<Option<Commit>> {
        let Some((_, commit)) = self.frontier.pop_last() else { return Ok(None) };
        for &id in &commit.parents {
            if let Some(parent) = self.ledger.parent(&commit, id)? {
                add(&mut self.frontier, parent);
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
