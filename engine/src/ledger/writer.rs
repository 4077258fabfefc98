//! Appends commits and moves of branches to the log.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use super::{Context, Engine, Ledger, Retry, Turn};
use crate::error::{Error, Result};
use crate::log::{self, Action, CommitInfo, Draft, Entry, MAIN};
use crate::parallel;
use crate::pippin::Sum;
use crate::state::{Delta, State};

#[derive(Debug)]
pub(crate) struct Writer {
    pub ledger: Ledger,
    /// Whether each entry is synced, and so is what precedes it.
    pub syncs_each: bool,
    /// Whether a sync has failed, so that entries which were written may be gone.
    pub(super) has_lost_entries: bool,
    /// A writer of a generation that is not in use yet needs neither.
    live: Option<(Arc<Engine>, Turn)>,
}

/// A commit to write. If its id is set, that must come out.
#[derive(Debug)]
pub(crate) struct NewCommit<'a> {
    pub info: CommitInfo,
    pub delta: &'a Delta,
    /// The branch to advance, and where it must be until then.
    pub branch: Option<(&'a str, Sum)>,
}

impl Writer {
    pub fn begin(engine: &Arc<Engine>) -> Result<Self> {
        Self::begin_within(engine, engine.context.settings.lock_timeout)
    }

    pub fn begin_within(engine: &Arc<Engine>, timeout: Duration) -> Result<Self> {
        let turn = engine.take_turn(timeout)?;
        let mut writer = Self {
            ledger: Ledger::clone(&engine.last_seen()),
            syncs_each: engine.context.settings.is_synced,
            has_lost_entries: false,
            live: Some((Arc::clone(engine), turn)),
        };
        writer.refresh()?;
        engine.is_exclusive.store(!writer.has_rivals(), SeqCst);
        Ok(writer)
    }

    /// A writer for files that nobody else is using.
    pub fn detached(ledger: Ledger) -> Self {
        Self { ledger, syncs_each: false, has_lost_entries: false, live: None }
    }

    pub fn context(&self) -> &Arc<Context> {
        self.ledger.context()
    }

    /// Whether others may be writing at this moment, in which case appends are atomic.
    pub(super) fn has_rivals(&self) -> bool {
        self.live.as_ref().is_some_and(|(_, turn)| !turn.is_exclusive())
    }

    pub(super) fn is_live(&self) -> bool {
        self.live.is_some()
    }

    pub(super) fn publish(&self) {
        if let Some((engine, _)) = &self.live {
            engine.publish(&self.ledger);
        }
    }

    /// Catches up with other writers, and tells whether there was anything new.
    pub fn refresh(&mut self) -> Result<bool> {
        match self.ledger.refreshed()? {
            Some(newer) => self.adopt(newer).map(|()| true),
            None => Ok(false),
        }
    }

    pub fn adopt(&mut self, ledger: Ledger) -> Result<()> {
        self.ledger = ledger;
        self.recover()?;
        self.publish();
        Ok(())
    }

    /// Runs `attempt` until it does not lose a race, catching up in between.
    pub fn racing<T>(&mut self, mut attempt: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        let mut retry = Retry::new(self.context().settings.lock_timeout);
        loop {
            match attempt(self) {
                Err(Error::Raced) if retry.pause() => self.catch_up()?,
                result => return result,
            }
        }
    }

    fn catch_up(&mut self) -> Result<()> {
        if !self.refresh()? {
            // The log has not grown, so it has been replaced.
            self.adopt(self.ledger.reload()?)?;
        }
        Ok(())
    }

    /// Makes the whole log durable.
    pub fn sync(&mut self) -> Result<()> {
        let end = self.ledger.tip.position;
        if self.ledger.synced_to < end.offset {
            let file = self.ledger.generation.log(self.unsynced_log())?.file;
            self.drop_unwritten_on_error(file.sync())?;
            self.ledger.synced_to = end.offset;
        }
        Ok(())
    }

    /// The tip's log, unless that is empty and whoever ended the one before may not have synced it.
    pub(super) fn unsynced_log(&self) -> u64 {
        let Ledger { tip, synced_to, generation, .. } = &self.ledger;
        let is_in_doubt = tip.position.offset == generation.log_start && *synced_to == 0;
        tip.position.log.saturating_sub(is_in_doubt.into())
    }

    pub fn sync_if_durable(&mut self) -> Result<()> {
        if self.syncs_each { self.sync() } else { Ok(()) }
    }

    /// Writes a commit. It fails with [`Error::Raced`] only if its branch has moved.
    pub fn commit(&mut self, new: NewCommit) -> Result<Sum> {
        let draft = Draft {
            action: Action::Commit(new.branch.map(|(branch, _)| branch.into())),
            commit: new.info,
            change_count: new.delta.count,
            changes_len: new.delta.len,
            crowded: new.delta.is_crowded(),
        };
        let start = Instant::now();
        let (id, is_reindexed) = loop {
            if let Some((branch, expected)) = new.branch
                && self.ledger.head(branch)? != expected
            {
                return Err(Error::Raced);
            }
            match self.try_commit(&draft, new.delta) {
                Err(Error::Raced) if start.elapsed() < self.context().settings.lock_timeout => {
                    self.catch_up()?;
                }
                result => break result?,
            }
        };
        self.publish();
        self.maintain(Some(id), is_reindexed).map(|()| id)
    }

    /// Returns the commit's id, and whether it adds or removes an index.
    fn try_commit(&mut self, draft: &Draft, delta: &Delta) -> Result<(Sum, bool)> {
        self.make_room()?;
        let parent = self.ledger.commit(draft.commit.parents[0])?;
        let base = self.ledger.state(parent.id)?;
        let state = base.after(&delta.changes, delta.counts.clone());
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
        let append = || self.append(draft, parent.content_sum(), Some(delta));
        let (entry, state) = parallel::join(delta.count as usize, append, prepare);
        let id = entry?.commit.id;
        // The commit stands whether or not its state can be kept at hand.
        if let Ok(state) = state {
            self.ledger.epoch.cache_state(id, Arc::new(state));
        }
        Ok((id, is_reindexed))
    }

    /// Writes an entry that is not a commit. The caller decides what to do about a lost race.
    pub fn record(&mut self, action: Action) -> Result<()> {
        let is_move = matches!(action, Action::Move(..));
        if is_move {
            self.make_room()?;
        }
        let (parent, number) = self.ledger.tip.line;
        let commit = CommitInfo {
            parents: vec![parent],
            number: number.saturating_add(1),
            time: log::now(),
            text: action.describe(),
            ..CommitInfo::default()
        };
        let draft = Draft { commit, action, change_count: 0, changes_len: 0, crowded: false };
        // What follows the end of a log is in another file, which must not outlive that end.
        let syncs_each = self.syncs_each;
        self.syncs_each |= !is_move;
        let written = self.append(&draft, Sum::default(), None);
        self.syncs_each = syncs_each;
        written?;
        if is_move {
            self.publish();
            self.maintain(None, false)?;
        }
        Ok(())
    }

    /// Starts the next log if this one is full.
    fn make_room(&mut self) -> Result<()> {
        let (generation, end) = (Arc::clone(&self.ledger.generation), self.ledger.tip.position);
        if self.is_live() {
            generation.mark()?;
        }
        if end.offset > generation.log_start && end.offset >= self.context().settings.log_size {
            generation.create_log(end.log + 1)?;
            self.record(Action::NextLog)?;
            self.ledger.synced_to = generation.log_start;
        }
        Ok(())
    }

    /// `content` is the XOR of the first parent's element sums.
    fn append(&mut self, draft: &Draft, content: Sum, delta: Option<&Delta>) -> Result<Entry> {
        self.context().check_writable()?;
        // So the entry can say that all before it is durable, which tells damage from a torn tail.
        // In either mode, no entry may outlive the end of the log before its own.
        if self.syncs_each || self.unsynced_log() < self.ledger.tip.position.log {
            self.sync()?;
        }
        let end = self.ledger.tip.position;
        let log = self.ledger.generation.log(end.log)?;
        let mut next = self.ledger.clone();
        let mut write = || {
            let entry = log.append(end.offset, self.ledger.synced_to, draft, |writer| {
                let changed =
                    delta.map(|delta| delta.for_each(|change| Ok(writer.change(change)?)));
                Ok(content ^ changed.transpose()?.unwrap_or_default())
            })?;
            if self.syncs_each {
                log.file.sync()?;
                next.synced_to = end.offset + entry.place.len;
            }
            Ok(entry)
        };
        let entry = log.file.undo_on_error(end.offset, write())?;
        next.follow(&entry)?;
        self.ledger = next;
        if let Some((engine, _)) = &self.live {
            *engine.written.lock() = Some(draft.action.branch().unwrap_or(MAIN).into());
        }
        Ok(entry)
    }
}

fn is_reindexed(old: &State, new: &State) -> Result<bool> {
    let (before, after) = (old.tables()?, new.tables()?);
    let differs = |(table, versions): (&u32, &Arc<crate::tables::Versions>)| {
        let mut saved = old.stack.layers[..old.saved_layers()].iter();
        before.contains_key(table) && !saved.all(|layer| layer.has_indexes_of(&versions.current))
    };
    Ok(!Arc::ptr_eq(before, after) && after.iter().any(differs))
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Some((engine, _)) = &self.live {
            engine.is_exclusive.store(false, SeqCst);
        }
    }
}
