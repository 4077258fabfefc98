//! The commits that changed one record.

use std::sync::Arc;

use super::Commit;
use super::change::{self, Change};
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;
use crate::storage::state::{self, State};
use crate::types::row::Row;

/// For a commit with more changes than this, asking its state is quicker than reading it.
const MANY_CHANGES: u64 = 16_384;

/// Follows first parents, from the newest change to the oldest. It ends at an error.
#[derive(Debug)]
pub(crate) struct RecordHistory {
    ledger: Arc<Ledger>,
    head: Arc<State>,
    table: u32,
    key: Vec<u8>,
    /// The next commit to look at.
    next: Option<Arc<CommitInfo>>,
    /// The oldest commit so far that has the record as it is given here.
    since: Option<(Arc<CommitInfo>, Option<Row>)>,
}

impl RecordHistory {
    pub fn new(
        ledger: Arc<Ledger>,
        head: Arc<CommitInfo>,
        table: u32,
        key: Vec<u8>,
    ) -> Result<Self> {
        Ok(Self { head: ledger.state(head.id)?, ledger, table, key, next: Some(head), since: None })
    }

    /// The record as of a commit, if the commit may have changed it.
    fn version_in(&self, commit: &CommitInfo) -> Result<Option<Option<Row>>> {
        let from_state = || self.ledger.state(commit.id)?.row(self.table, &self.key).map(Some);
        if commit.place.is_none_or(|place| place.changes > MANY_CHANGES) {
            // Unlike the log, a state does not tell whether this commit made it so.
            let row = from_state()?;
            let before =
                commit.base().map(|parent| self.ledger.state(parent)?.row(self.table, &self.key));
            return Ok(row.filter(|row| !matches!(&before, Some(Ok(before)) if before == row)));
        }
        let id = self.ledger.generation.hasher().id(self.table, &self.key);
        let mut element = None;
        self.ledger.read_logged(commit, |change, crowded| {
            if change.id() != id {
                return Ok(());
            }
            change.resolve(&self.ledger.generation.logs, |change| {
                element = Some((change.data.to_vec(), crowded));
                Ok(())
            })
        })?;
        let Some((data, crowded)) = element else { return Ok(None) };
        let is_it =
            |row: &crate::storage::segment::RowRef| row.place() == (self.table, &self.key[..]);
        let Some(row) = state::rows_of(&data).flatten().find(is_it) else { return Ok(Some(None)) };
        match self.head.table(self.table)?.and_then(|versions| versions.all.get(&row.schema)) {
            Some(schema) if !crowded => {
                Ok(Some(Some(Row::new(schema.clone(), row.key, row.value))))
            }
            _ => from_state(),
        }
    }

    fn advance(&mut self) -> Result<Option<(Commit, Change<Row>)>> {
        loop {
            let older = match self.next.take() {
                Some(commit) => {
                    self.next = commit
                        .base()
                        .map(|id| self.ledger.required_parent(&commit, id))
                        .transpose()?;
                    let Some(row) = self.version_in(&commit)? else { continue };
                    Some((commit, row))
                }
                None if self.since.is_none() => return Ok(None),
                None => None,
            };
            let old = older.as_ref().and_then(|(_, row)| row.clone());
            if let Some((commit, new)) = std::mem::replace(&mut self.since, older)
                && !change::is_same(old.as_ref(), new.as_ref())
            {
                return Ok(Change::between(old, new).map(|change| (Commit::of(&commit), change)));
            }
        }
    }
}

impl Iterator for RecordHistory {
    type Item = Result<(Commit, Change<Row>)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| (self.next, self.since) = (None, None)).transpose()
    }
}
