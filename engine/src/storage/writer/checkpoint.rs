//! Saves states to the snapshot, so that no state is far from one that is saved.

use std::sync::Arc;

use super::Writer;
use crate::backend::Backend;
use crate::backend::environment;
use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::{Listing, MAIN, Name, RefKind};
use crate::storage::segment::{Output, merge_point};
use crate::storage::snapshot::{Catalog, Checkpoint, Known, Manifest, SegmentRef, Snapshot};
use crate::storage::state::State;
use crate::storage::tables::Tables;

/// Compaction keeps the whole stack of one checkpoint in this many, and of the others only what
/// each has added. So it also bounds the layers of an old state.
const MAX_DEPTH: u32 = 64;
/// How many branches a manifest describes in full.
const MAX_HEADS: usize = 16;

impl Writer {
    /// Saves the checkpoints that an entry has made due. `head` is its commit, if it is one.
    pub(super) fn checkpoint_if_due(&mut self, head: Option<Sum>, is_forced: bool) -> Result<()> {
        self.after_commit(|writer| {
            let backlog =
                head.map_or(Ok(0), |head| writer.ledger.known(head).map(|k| k.backlog))?;
            let is_due = writer.context().is_due(backlog.max(writer.ledger.tail_weight));
            if is_forced || is_due || !writer.ledger.epoch.manifest.due.is_empty() {
                writer.checkpoint(head.as_slice())?;
                writer.has_checkpointed = true;
            }
            Ok(())
        })
    }

    /// Does work that follows a commit. If that fails and the commit stands, a live store only
    /// warns. If a write failed, the next one is refused with the cause.
    pub fn after_commit(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        match work(self) {
            // Whoever won has done the same work.
            Err(Error::Raced) => Ok(()),
            Err(error) if self.is_live() && !self.has_lost_entries => {
                self.context()
                    .warn(format!("the commit is safe, but a checkpoint failed: {error}"));
                Ok(())
            }
            result => result,
        }
    }

    /// Saves the states of these commits and of those that are due, and catalogs all commits.
    pub fn checkpoint(&mut self, commits: &[Sum]) -> Result<()> {
        let listing = self.context().list()?;
        if self.is_live()
            && let Some(newer) = self.ledger.at_newer_snapshot(&listing)?
        {
            self.adopt(newer.refreshed()?.unwrap_or(newer))?;
            // On a backend without locks, a rival has often just done it.
            if self.has_rivals() && !self.context().is_due(self.ledger.tail_weight) {
                return Err(Error::Raced);
            }
        }
        // A snapshot must never hold what the log could lose.
        self.sync()?;

        let mut due = Vec::new();
        for id in self.ledger.epoch.manifest.due.iter().chain(commits) {
            due.extend(self.ledger.epoch.known(*id)?);
        }
        due.extend(
            self.ledger.tail().into_iter().filter(|known| self.context().is_due(known.backlog)),
        );
        due.retain(|known| known.checkpoint.is_none() && known.commit.place.is_some());
        due.sort_by_key(|known| (known.commit.number, known.commit.id));
        let mut due: Vec<Sum> = due.iter().map(|known| known.commit.id).collect();
        due.dedup();

        if due.is_empty() && self.ledger.tail_weight > 0 {
            self.append_checkpoint(None, &[], &listing)?;
        }
        for (done, &commit) in due.iter().enumerate() {
            self.append_checkpoint(Some(commit), &due[done + 1..], &listing)?;
        }
        self.remove_superseded(&listing)
    }

    fn append_checkpoint(
        &mut self,
        commit: Option<Sum>,
        due: &[Sum],
        listing: &Listing,
    ) -> Result<()> {
        let ledger = &self.ledger;
        let state =
            commit.map(|commit| ledger.state(commit).map(|state| (commit, state))).transpose()?;
        let fill = |output: &mut Output| {
            let mut manifest =
                Manifest { due: due.to_vec(), ..Manifest::clone(&ledger.epoch.manifest) };
            let save =
                |(commit, state): (Sum, Arc<State>)| save(output, commit, &state, &mut manifest);
            let checkpoint = state.map(save).transpose()?;
            let edit = ledger.catalog_edit(checkpoint.as_ref())?;
            extend_catalog(output, &ledger.epoch.catalog()?.with(edit)?, &mut manifest)?;
            manifest.heads =
                ledger.heads(|id| checkpoint.as_ref().filter(|new| new.commit == id))?;
            Ok(Manifest { tip: ledger.tip.clone(), ..manifest })
        };
        ledger.generation.references.consult(&ledger.epoch);
        let snapshot = match &ledger.epoch.snapshot {
            Some(snapshot) => snapshot.append(self.has_rivals() || self.is_remote(), fill)?,
            None => ledger.create_snapshot(listing, fill)?,
        };
        self.switch_to(snapshot);
        Ok(())
    }

    /// Makes a snapshot that holds only the base, and supersedes those in `listing`.
    pub fn start_snapshot(&self, listing: &Listing) -> Result<()> {
        let manifest = Manifest::clone(&self.ledger.epoch.manifest);
        self.ledger.create_snapshot(listing, |_| Ok(manifest)).map(drop)
    }

    fn is_remote(&self) -> bool {
        self.context().backend.is_remote()
    }

    pub fn switch_to(&mut self, snapshot: Snapshot) {
        let next = Ledger::at_snapshot(&self.ledger.generation, Some(snapshot));
        self.ledger = Ledger { synced_to: self.ledger.synced_to, ..next };
        self.publish();
    }

    /// Removes older snapshots and generations, once their time is up.
    pub fn remove_superseded(&self, listing: &Listing) -> Result<()> {
        if !self.is_live() {
            return Ok(());
        }
        let generation = &self.ledger.generation;
        if let Some(Snapshot { file, manifest, .. }) = &self.ledger.epoch.snapshot
            && self.context().has_expired(manifest.created)
        {
            let all =
                listing.snapshots(generation.number).map(|n| Name::Snapshot(generation.number, n));
            all.filter(|name| *name < file.name)
                .try_for_each(|old| old.remove(&self.context().backend))?;
        }
        // With nobody else writing, a later generation that is not complete has been abandoned.
        if !self.has_rivals() && listing.current() == Some(generation.number) {
            let mut later =
                listing.names.iter().filter(|name| name.generation() > generation.number);
            later.try_for_each(|name| name.remove(&self.context().backend))?;
        }
        generation.remove_predecessors(listing)
    }
}

impl Ledger {
    /// The first few branches. `replaced` gives the checkpoints that are being written.
    pub fn heads<'a>(
        &self,
        replaced: impl Fn(Sum) -> Option<&'a Checkpoint>,
    ) -> Result<Vec<Known>> {
        let others = self.tip.refs.of(RefKind::Branch).iter().filter(|(name, _)| &***name != MAIN);
        let heads =
            self.tip.refs.get(RefKind::Branch, MAIN).into_iter().chain(others.map(|(_, id)| *id));
        let describe = |id| {
            let known = self.known(id)?;
            Ok(Known {
                checkpoint: replaced(id).cloned().map(Arc::new).or(known.checkpoint),
                ..known
            })
        };
        heads.take(MAX_HEADS).map(describe).collect()
    }

    /// Makes the generation's next snapshot file.
    pub fn create_snapshot(
        &self,
        listing: &Listing,
        fill: impl FnOnce(&mut Output) -> Result<Manifest>,
    ) -> Result<Snapshot> {
        let (generation, context) = (&self.generation, self.context());
        let number = listing.snapshots(generation.number).max().map_or(0, |last| last + 1);
        let name = Name::Snapshot(generation.number, number);
        generation.references.consult(&self.epoch);
        let (salt, packing) = (generation.label.salt, generation.packing());
        Snapshot::create(&context.backend, name, salt, &context.cache, packing, |output| {
            Ok(Manifest { created: environment::unix_time(), ..fill(output)? })
        })
    }
}

/// Writes the layers that a state has beyond its checkpoint, and merges those that have piled up.
fn save(
    output: &mut Output,
    commit: Sum,
    state: &State,
    manifest: &mut Manifest,
) -> Result<Checkpoint> {
    let (tables, origin) = (state.tables()?, state.origin.as_deref());
    let (saved, unsaved) = state.stack.split(state.saved_layers());
    let is_current = |layer: &Arc<_>| {
        tables.values().all(|versions| {
            crate::storage::segment::Segment::has_indexes_of(layer, &versions.current)
        })
    };
    let outdated = saved.layers.iter().position(|layer| !is_current(layer));
    let sizes: Vec<u64> =
        saved.layers.iter().map(|layer| layer.size()).chain([unsaved.size()]).collect();
    let point = merge_point(&sizes).into_iter().chain(outdated).min();
    let parent = origin.filter(|origin| origin.depth + 1 < MAX_DEPTH && outdated.is_none());

    let mut stack = origin.map(|origin| origin.stack.clone()).unwrap_or_default();
    let mut delta = None;
    if !unsaved.layers.is_empty() && (parent.is_some() || point.is_none()) {
        let extent = unsaved.write(output, stack.is_empty(), tables)?;
        delta = Some(SegmentRef { in_base: false, extent });
        stack.extend(delta);
    }
    if let Some(point) = point {
        let extent = state.stack.above(point).write(output, point == 0, tables)?;
        stack.splice(point.., [SegmentRef { in_base: false, extent }]);
        manifest.garbage =
            manifest.garbage.saturating_add(if parent.is_some() { extent.len } else { 0 });
    }
    Ok(Checkpoint {
        commit,
        stack,
        counts: state.counts().clone(),
        depth: parent.map_or(0, |parent| parent.depth + 1),
        delta: parent.map(|parent| (parent.commit, delta)),
    })
}

/// Writes the layer that `catalog` has beyond the manifest's.
fn extend_catalog(output: &mut Output, catalog: &Catalog, manifest: &mut Manifest) -> Result<()> {
    let sizes: Vec<u64> = catalog.0.layers.iter().map(|layer| layer.size()).collect();
    if sizes.len() > manifest.catalog.len() {
        let point = merge_point(&sizes).unwrap_or(manifest.catalog.len());
        let extent = catalog.0.above(point).write(output, point == 0, &Tables::new())?;
        let replaced = manifest.catalog.splice(point.., [SegmentRef { in_base: false, extent }]);
        manifest.garbage =
            replaced.fold(manifest.garbage, |sum, old| sum.saturating_add(old.extent.len));
    }
    Ok(())
}
