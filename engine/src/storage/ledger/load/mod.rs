//! Opens a ledger, and brings one up to date with what other writers have done.

mod continuity;

use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use self::continuity::is_in_place;
use super::epoch::Epoch;
use super::{Generation, Ledger};
use crate::backend::{Backend, environment};
use crate::storage::context::Context;
use crate::storage::error::{Error, Result};
use crate::storage::log::{Action, Ending, Entry, Listing, Name, Scan, Step};
use crate::storage::snapshot::{Known, Snapshot};

/// A reader holds no lock, so files can be replaced or cut under it. It then looks again.
const ATTEMPTS: usize = 8;

/// Whether to use the snapshots that logs can rebuild.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Snapshots {
    Use,
    Ignore,
}

/// How far reading the logs got.
enum Progress {
    Done,
    /// The store continues in this generation.
    Superseded(u64),
    /// The log no longer holds what had been read from it.
    Rewritten,
}

impl Ledger {
    pub fn load(context: &Arc<Context>, listing: Listing, snapshots: Snapshots) -> Result<Self> {
        Self::load_from(context, listing, None, snapshots)
    }

    /// Loads the ledger again. It fails unless the files still continue this one.
    pub fn reload(&self) -> Result<Self> {
        let context = self.context();
        // Anyone may have replaced local files. Remote ones are dear to read again.
        let cached = context.backend.is_remote().then_some(self);
        let next = Self::load_from(context, context.list()?, cached, Snapshots::Use)?;
        match self.impostor(&next)? {
            Some(by) => Err(Error::Replaced { location: context.location.clone(), by }),
            None => Ok(next),
        }
    }

    fn load_from(
        context: &Arc<Context>,
        mut listing: Listing,
        old: Option<&Self>,
        snapshots: Snapshots,
    ) -> Result<Self> {
        let (mut least, mut attempts, mut last_damage) = (0, 0, String::new());
        // Damage that is still in the same place at a second look is real.
        let mut is_repeated =
            |damage: &Error| mem::replace(&mut last_damage, damage.to_string()) == last_damage;
        loop {
            let no_store = || Error::NoStore { location: context.location.clone() };
            let number = listing.current().ok_or_else(no_store)?.max(least);
            attempts += 1;
            match Self::try_load(context, &listing, number, old, snapshots) {
                Ok((_, Progress::Superseded(next))) => least = next,
                Ok((ledger, _)) if ledger.is_damaged() && attempts < ATTEMPTS => {
                    if ledger.refs().is_err_and(|error| is_repeated(&error)) {
                        return Ok(ledger);
                    }
                }
                Ok((ledger, _)) => return Ok(ledger),
                Err(error) if error.is_vanished() && attempts < ATTEMPTS => {}
                Err(error) if error.is_damage() && attempts < ATTEMPTS && !is_repeated(&error) => {}
                Err(error) => return Err(error),
            }
            listing = context.list()?;
        }
    }

    fn try_load(
        context: &Arc<Context>,
        listing: &Listing,
        number: u64,
        old: Option<&Self>,
        snapshots: Snapshots,
    ) -> Result<(Self, Progress)> {
        let old = old.filter(|old| old.generation.number == number);
        let generation = match old {
            Some(old) => Arc::clone(&old.generation),
            None => Arc::new(Generation::open(context, number, listing)?),
        };
        let snapshot = match snapshots {
            Snapshots::Use => newest_snapshot(&generation, listing, old)?,
            Snapshots::Ignore => None,
        };
        let mut ledger = Self::at_snapshot(&generation, snapshot);
        let last_log = listing.logs(number).max().unwrap_or(0).max(ledger.tip.position.log);
        (0..=last_log).try_for_each(|log| generation.require(Name::Log(number, log), listing))?;

        let progress = ledger.read_on(None);
        if progress.as_ref().is_err_and(Error::is_vanished) {
            generation.require(ledger.tip_log(), listing)?;
        }
        let progress = progress?;
        if matches!(progress, Progress::Rewritten) {
            let problem = match ledger.tip.last {
                Some(_) => "the log lacks a commit that a snapshot holds",
                None => "the log does not start with this store's header",
            };
            ledger.ending = Ending::Damaged(problem.into());
        } else if ledger.tip.position.log < last_log && !ledger.is_damaged() {
            ledger.check_next_log_is_empty()?;
        }
        Ok((ledger, progress))
    }

    pub fn at_snapshot(generation: &Arc<Generation>, snapshot: Option<Snapshot>) -> Self {
        let (generation, epoch) = (Arc::clone(generation), Epoch::new(generation, snapshot));
        let tip = epoch.manifest.tip.clone();
        // The snapshot refers to the logs, and must stay readable when a prune removes them.
        if generation.label.is_packed && !generation.context.backend.is_remote() {
            // One that does not open is reported by whatever needs it.
            (0..tip.position.log).map_while(|log| generation.log(log).ok()).for_each(drop);
        }
        Self { generation, epoch, tip, ending: Ending::Clean, tail_weight: 0, synced_to: 0 }
    }

    pub fn is_damaged(&self) -> bool {
        matches!(self.ending, Ending::Damaged(_))
    }

    /// The ledger as of now, unless it is this one.
    pub fn refreshed(&self) -> Result<Option<Self>> {
        // Not all damage shows at the tip, and a repair may have replaced the files.
        let mut snapshots = self.epoch.snapshot.iter().chain(&self.generation.base);
        if self.is_damaged() || snapshots.any(|snapshot| snapshot.file.file.has_vanished()) {
            return self.reload().map(Some);
        }
        let advance = || {
            let size = self.tip_file()?.file.current_size()?;
            let Some(unread) = size.and_then(|size| size.checked_sub(self.tip.position.offset))
            else {
                return self.reload().map(Some);
            };
            let is_unchanged =
                unread == 0 && self.ending == Ending::Clean && self.ends_as_it_did()?;
            // Whoever wrote this much has probably saved us from replaying it.
            let may_be_saved =
                !is_unchanged && self.context().is_due(self.tail_weight.saturating_add(unread));
            // A compaction leaves no trace in the log.
            let may_be_replaced =
                self.context().may_expire_soon(self.epoch.confirmed.load(Relaxed));
            let look = || self.at_newer_snapshot(&self.context().list()?);
            let newer = (may_be_saved || may_be_replaced).then(look).transpose()?.flatten();
            if is_unchanged && newer.is_none() {
                return Ok(None);
            }
            let size = size.filter(|_| newer.is_none());
            let mut next = newer.unwrap_or_else(|| self.clone());
            let mut progress = next.read_on(size)?;
            // Packed entries do not show their weight until they have been read.
            if self.generation.label.is_packed
                && !may_be_saved
                && matches!(progress, Progress::Done)
                && self.context().is_due(next.tail_weight)
                && let Some(newer) = next.at_newer_snapshot(&self.context().list()?)?
            {
                next = newer;
                progress = next.read_on(None)?;
            }
            match progress {
                Progress::Done if !next.is_damaged() => Ok(Some(next)),
                _ => self.reload().map(Some),
            }
        };
        match advance() {
            Err(error) if error.is_vanished() => self.reload().map(Some),
            result => result,
        }
    }

    /// The ledger as of the newest snapshot, unless that is the one it has.
    pub(in crate::storage) fn at_newer_snapshot(&self, listing: &Listing) -> Result<Option<Self>> {
        let newest = newest_snapshot(&self.generation, listing, Some(self))?;
        let is_same = match (&newest, &self.epoch.snapshot) {
            (Some(newest), Some(ours)) => {
                Arc::ptr_eq(&newest.file, &ours.file) && newest.is_same(ours)
            }
            (newest, ours) => newest.is_none() && ours.is_none(),
        };
        if is_same {
            self.epoch.confirmed.store(environment::unix_time(), Relaxed);
        }
        Ok((!is_same).then(|| Self::at_snapshot(&self.generation, newest)))
    }

    /// Reads the entries that follow the tip. `size` is that of the tip's log, if known.
    fn read_on(&mut self, mut size: Option<u64>) -> Result<Progress> {
        loop {
            let (start, log) = (self.tip.position, self.tip_file()?);
            let size = size.take().map_or_else(|| log.file.size(), Ok)?;
            if size < start.offset || !self.ends_as_it_did()? {
                return Ok(Progress::Rewritten);
            }
            let mut scan = Scan::new(&log, start.offset, size);
            while self.tip.position.log == start.log {
                let entry = match scan.step()? {
                    Step::Entry(entry) => entry,
                    Step::End(ending) => {
                        self.ending = ending;
                        return Ok(Progress::Done);
                    }
                };
                match (&entry.frame.action, self.follow(&entry)) {
                    (&Action::NextGeneration(next), _) if next > self.generation.number => {
                        return Ok(Progress::Superseded(next));
                    }
                    (_, Err(Error::Damaged { problem, file, .. })) if file == log.file.path() => {
                        self.ending = Ending::Damaged(problem);
                        return Ok(Progress::Done);
                    }
                    (_, result) => result?,
                }
            }
        }
    }

    /// Moves the tip past an entry.
    pub(in crate::storage) fn follow(&mut self, entry: &Entry) -> Result<()> {
        let (context, commit) = (&self.generation.context, &entry.commit);
        let weight = context.weight(entry);
        if let Action::Commit(_) = entry.frame.action {
            let parent = self.epoch.known(commit.parents[0])?;
            let Some(parent) = parent.filter(|parent| parent.commit.number < commit.number) else {
                let log = self.generation.log(entry.place.start.log)?;
                return Err(log
                    .file
                    .damaged(entry.place.start.offset, "a commit's parent is missing"));
            };
            let is_saved = parent.checkpoint.is_some() || context.is_due(parent.backlog);
            let backlog = weight.saturating_add(if is_saved { 0 } else { parent.backlog });
            self.epoch.remember(Known { commit: commit.clone().into(), backlog, checkpoint: None });
        }
        self.epoch.remember_values(&entry.marks);
        self.tail_weight = self.tail_weight.saturating_add(weight);
        self.synced_to = match entry.frame.action {
            Action::NextLog => 0,
            _ => self.synced_to,
        };
        self.tip.apply(entry, self.generation.log_start);
        Ok(())
    }

    /// A log is written to only after the one before it has ended, durably.
    pub(in crate::storage) fn check_next_log_is_empty(&mut self) -> Result<()> {
        let size = self.generation.log(self.tip.position.log + 1).and_then(|log| log.file.size());
        match size {
            Ok(size) if size > self.generation.log_start => {
                self.ending =
                    Ending::Damaged("the log breaks off, but the next has commits".into());
                Ok(())
            }
            Err(error) if !error.is_vanished() => Err(error),
            _ => Ok(()),
        }
    }
}

/// A snapshot that is damaged past opening is passed over, since the logs can stand in for it.
fn newest_snapshot(
    generation: &Generation,
    listing: &Listing,
    old: Option<&Ledger>,
) -> Result<Option<Snapshot>> {
    let Some(number) = listing.snapshots(generation.number).max() else { return Ok(None) };
    let name = Name::Snapshot(generation.number, number);
    let known = match old.and_then(|old| old.epoch.snapshot.as_ref()) {
        Some(old) if old.file.name == name && is_in_place(old)? => Some(old),
        _ => None,
    };
    let file = known.map_or_else(|| generation.snapshot_file(name), |old| Ok(old.file.clone()))?;
    match file.latest(known) {
        Err(error) if error.is_damage() => {
            generation.context.warn(format!("{error}. Until then, the logs are read in its place"));
            Ok(None)
        }
        result => result.map(Some),
    }
}
