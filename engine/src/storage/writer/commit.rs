//! The steps of a commit, and of the move of a branch or tag, in the order in which they happen.

use std::sync::Arc;

use super::Writer;
use crate::backend::environment::Stopwatch;
use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};
use crate::storage::log::{Action, CommitInfo, Draft, RefKind};
use crate::storage::parallel;
use crate::storage::state::{Delta, State};

/// A commit to write. If its id is set, that must come out.
#[derive(Debug)]
pub(crate) struct NewCommit<'a> {
    pub info: CommitInfo,
    pub delta: &'a Delta,
    /// The branch to advance, and where it must be until then.
    pub branch: Option<(&'a str, Sum)>,
}

/// A commit that is in the log, and that readers have not been shown yet.
struct Logged {
    id: Sum,
    /// Whether it adds or removes an index, which only a checkpoint saves.
    is_reindexed: bool,
}

impl Writer {
    /// Writes a commit. It fails with [`Error::Raced`] only if its branch has moved, or a
    /// parent has been pruned meanwhile.
    pub fn commit(&mut self, new: NewCommit) -> Result<Sum> {
        self.context().check_format(self.ledger.format(), &new.delta.changes)?;
        let Logged { id, is_reindexed } = self.log_despite_rivals(new)?;
        self.publish();
        self.checkpoint_if_due(Some(id), is_reindexed)?;
        Ok(id)
    }

    /// Sets or deletes a branch or tag. The caller decides what to do about a lost race.
    pub fn move_ref(&mut self, kind: RefKind, name: &str, target: Option<Sum>) -> Result<()> {
        // Without a lock, a prune may have taken the commit since the caller chose it.
        self.check_still_held(target.as_slice())?;
        self.make_room()?;
        self.append(&self.draft_of(Action::Move(kind, name.into(), target)), None)?;
        self.publish();
        self.checkpoint_if_due(None, false)
    }

    /// Without a lock, a rival may take the end of the log. That seldom matters.
    fn log_despite_rivals(&mut self, new: NewCommit) -> Result<Logged> {
        let draft = Draft {
            action: Action::Commit(new.branch.map(|(branch, _)| branch.into())),
            commit: new.info,
            change_count: new.delta.count,
            changes_len: new.delta.len,
            crowded: new.delta.is_crowded(),
        };
        let start = Stopwatch::start();
        loop {
            if let Some((branch, expected)) = new.branch
                && self.ledger.head(branch)? != expected
            {
                return Err(Error::Raced);
            }
            let logged = self.log_commit(&draft, new.delta);
            match self.raced_if_pruned(logged) {
                Err(Error::Raced) if start.elapsed() < self.context().settings.lock_timeout => {
                    let mut parents = draft.commit.parents.clone();
                    parents.retain(|&id| self.ledger.find(id).is_ok_and(|found| found.is_some()));
                    self.catch_up()?;
                    self.check_still_held(&parents)?;
                }
                result => return result,
            }
        }
    }

    fn check_still_held(&self, commits: &[Sum]) -> Result<()> {
        commits.iter().try_for_each(|&id| self.ledger.find(id)?.map(drop).ok_or(Error::Raced))
    }

    /// Appends the commit on this thread, while another gets its state ready for readers.
    fn log_commit(&mut self, draft: &Draft, delta: &Delta) -> Result<Logged> {
        self.make_room()?;
        let parent = self.ledger.commit(draft.commit.parents[0])?;
        let base = self.ledger.state(parent.id)?;
        let state = base.after(&delta.changes, delta.counts.clone());
        self.check_blobs(draft, [&base, &state], &delta.changes)?;
        let tables = Arc::clone(state.tables()?);
        let is_reindexed = is_reindexed(&base, &state)?;

        // A checkpoint of just this commit will follow, and the log leaves a core for its indexes.
        let is_alone = state.stack.layers.len() == base.saved_layers() + 1;
        let is_large = is_alone && self.context().is_due(delta.len);
        let prepare = || {
            if let Some(layer) = state.stack.layers.last().filter(|_| is_large) {
                drop(layer.prepare_indexes(&tables));
            }
            state.tidied()
        };
        let append = || self.append(draft, Some((delta, parent.content_sum())));
        let (entry, state) = parallel::join(delta.count as usize, append, prepare);
        let id = entry?.commit.id;
        // The commit stands whether or not its state can be kept at hand.
        if let Ok(state) = state {
            self.ledger.epoch.cache_state(id, Arc::new(state));
        }
        Ok(Logged { id, is_reindexed })
    }
}

fn is_reindexed(old: &State, new: &State) -> Result<bool> {
    let (before, after) = (old.tables()?, new.tables()?);
    let differs = |(table, versions): (&u32, &Arc<crate::storage::tables::Versions>)| {
        let mut saved = old.stack.layers[..old.saved_layers()].iter();
        before.contains_key(table) && !saved.all(|layer| layer.has_indexes_of(&versions.current))
    };
    Ok(!Arc::ptr_eq(before, after) && after.iter().any(differs))
}
