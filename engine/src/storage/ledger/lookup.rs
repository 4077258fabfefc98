//! Finds commits and their states.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Ledger;
use crate::format::pippin::{ChangeRef, Sum};
use crate::storage::error::{Error, Result};
use crate::storage::log::{CommitInfo, Link, Logged, Name};
use crate::storage::segment::Stack;
use crate::storage::snapshot::{Checkpoint, Known};
use crate::storage::state::{Replay, State};
use crate::types::codec::ByteRange;

impl Ledger {
    pub fn find(&self, id: Sum) -> Result<Option<Arc<CommitInfo>>> {
        Ok(self.epoch.known(id)?.map(|known| known.commit))
    }

    /// A commit that the store itself refers to.
    pub fn known(&self, id: Sum) -> Result<Known> {
        self.epoch.known(id)?.ok_or_else(|| self.epoch.damaged(format!("commit {id} is missing")))
    }

    pub fn commit(&self, id: Sum) -> Result<Arc<CommitInfo>> {
        self.known(id).map(|known| known.commit)
    }

    /// A parent of `child`, unless it has been pruned.
    pub fn parent(&self, child: &CommitInfo, id: Sum) -> Result<Option<Arc<CommitInfo>>> {
        match self.find(id)? {
            // This is what ends every walk through the history.
            Some(parent) if parent.number >= child.number => {
                Err(self.epoch.damaged(format!("commit {id} is not older than its child")))
            }
            parent => Ok(parent),
        }
    }

    pub fn required_parent(&self, child: &CommitInfo, id: Sum) -> Result<Arc<CommitInfo>> {
        self.parent(child, id)?.ok_or_else(|| parent_is_pruned(child))
    }

    /// Only the root has none. One that has been pruned is an error.
    pub fn first_parent(&self, child: &CommitInfo) -> Result<Option<Arc<CommitInfo>>> {
        child.parents.first().map(|&id| self.required_parent(child, id)).transpose()
    }

    /// The place in the graph of a commit that is here, or that has been pruned.
    pub fn link(&self, id: Sum) -> Result<Option<Link>> {
        match self.find(id)? {
            Some(commit) => Ok(Some(commit.link())),
            None if self.generation.base.is_some() => self.epoch.catalog()?.pruned(id),
            None => Ok(None),
        }
    }

    /// Opens every log, so that the commits stay readable when a prune removes the files.
    pub fn open_logs(&self) -> Result<()> {
        (0..=self.tip.position.log).try_for_each(|log| self.generation.log(log).map(drop))
    }

    /// The error for a commit whose changes do not come to its sum.
    pub fn wrong_sum(&self, commit: &CommitInfo) -> Error {
        let problem = format!("the records of commit {:.12} do not give its sum", commit.id);
        let (name, offset) = match commit.place {
            Some(place) => (Name::Log(self.generation.number, place.start.log), place.start.offset),
            None => (Name::Base(self.generation.number), 0),
        };
        Error::damaged(name.path(&self.context().backend), offset, problem)
    }

    /// The commits whose ids lie in `ids`, whether or not any branch leads to them.
    pub fn commits(&self, ids: &ByteRange) -> Result<Vec<Arc<CommitInfo>>> {
        let recent = self.epoch.recent().into_iter().map(|known| known.commit);
        let recent = recent.filter(|commit| ids.contains(commit.id.as_bytes())).map(Ok);
        let all = self.epoch.catalog()?.commits(ids)?.chain(recent);
        let by_id = all.map(|commit| commit.map(|commit| (commit.id, commit)));
        Ok(by_id.collect::<Result<BTreeMap<_, _>>>()?.into_values().collect())
    }

    /// Passes each of a commit's changes to `visit`, with whether the commit is crowded.
    pub fn read_changes(
        &self,
        commit: &CommitInfo,
        mut visit: impl FnMut(ChangeRef, bool) -> Result<()>,
    ) -> Result<()> {
        self.read_logged(commit, |change, crowded| {
            change.resolve(&self.generation.logs, |change| visit(change, crowded))
        })
    }

    /// Like [`read_changes`](Self::read_changes), but leaves large records unread.
    pub fn read_logged(
        &self,
        commit: &CommitInfo,
        visit: impl FnMut(Logged, bool) -> Result<()>,
    ) -> Result<()> {
        let place = commit.place.ok_or_else(|| parent_is_pruned(commit))?;
        self.generation.logs.read_changes(commit.id, place, visit)
    }

    pub fn saved_state(&self, checkpoint: Arc<Checkpoint>) -> Result<Arc<State>> {
        let layers = self.epoch.segments(&checkpoint.stack)?;
        Ok(State::saved(checkpoint, Stack { layers, hasher: self.generation.hasher() }))
    }

    /// The nearest checkpoint among a commit's first parents, and a replay of the commits since.
    pub fn state(&self, id: Sum) -> Result<Arc<State>> {
        if let Some(state) = self.epoch.cached_state(id) {
            return Ok(state);
        }
        let (mut known, mut path) = (self.known(id)?, Vec::new());
        let mut state = loop {
            if let Some(checkpoint) = known.checkpoint {
                break self.saved_state(checkpoint)?;
            }
            if known.commit.id == self.root() {
                break State::empty(self.generation.hasher());
            }
            let parent = known.commit.base().map(|parent| self.known(parent)).transpose()?;
            let parent = parent.filter(|parent| parent.commit.number < known.commit.number);
            let parent = parent.ok_or_else(|| self.epoch.damaged("a commit has no state"))?;
            path.push(std::mem::replace(&mut known, parent).commit);
            if let Some(state) = self.epoch.cached_state(known.commit.id) {
                break state;
            }
        };
        if !path.is_empty() {
            let mut replay = Replay::new(&state, &self.context().spill);
            for commit in path.iter().rev() {
                self.read_logged(commit, |change, crowded| replay.apply_lazily(change, crowded))?;
            }
            state = Arc::new(replay.into_state(&self.generation.logs)?);
        }
        self.epoch.cache_state(id, Arc::clone(&state));
        Ok(state)
    }
}

fn parent_is_pruned(child: &CommitInfo) -> Error {
    Error::Pruned { needed: format!("the parent of commit {:.12}", child.id) }
}
