//! Reads whatever is still readable of a damaged generation.

mod logs;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::format::pippin::Sum;
use crate::storage::context::Context;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::{Generation, Ledger};
use crate::storage::log::{CommitInfo, Label, Link, Listing, Name, Position, Refs};
use crate::storage::snapshot::{Catalog, Checkpoint};
use crate::types::codec::ByteRange;
use crate::upkeep::Problem;
use crate::upkeep::readable::readable;

pub(super) struct Remains {
    /// Good for reading changes and segments, and for nothing else.
    pub source: Ledger,
    /// Every commit that a log or a catalog tells of.
    pub commits: BTreeMap<Sum, Arc<CommitInfo>>,
    /// Those whose changes are whole.
    pub logged: BTreeSet<Sum>,
    /// Those whose changes are whole but for some large records.
    pub flawed: BTreeSet<Sum>,
    /// The starts of the ids of commits that a catalog leaves to the log to describe.
    pub brief: Vec<Vec<u8>>,
    pub checkpoints: BTreeMap<Sum, Arc<Checkpoint>>,
    pub refs: Refs,
    /// Where each branch has been, the latest last.
    pub branch_history: Vec<(String, Sum)>,
    /// Parts of the logs that are unreadable, and that no snapshot accounts for.
    pub gaps: Vec<String>,
    /// Where the last log that has been written to ends, if any log is left.
    pub end: Option<Position>,
}

/// The number of the generation in use, and its label from any file that still has it.
pub(super) fn label(context: &Context, listing: &Listing) -> Result<(u64, Label)> {
    let number = listing.current().unwrap_or(listing.unused_generation().saturating_sub(1));
    let logs = listing.logs(number).map(|log| Name::Log(number, log));
    for name in [Name::Root(number)].into_iter().chain(logs).filter(|&name| listing.has(name)) {
        if let Some(label) = readable(Label::read(&name.open(&context.backend)?))? {
            return Ok((number, label));
        }
    }
    let reason = "neither its root snapshot nor any log has a header left".into();
    Err(Error::NotAStore { location: context.location.clone(), reason })
}

impl Remains {
    pub fn read(context: &Arc<Context>, listing: &Listing, found: &[Problem]) -> Result<Self> {
        let (number, label) = label(context, listing)?;
        let mut generation = Generation::new(context, number, label)?;
        let mut gaps = Vec::new();
        if readable(generation.open_base(listing))?.is_none() {
            gaps.push(format!(
                "{}, which held the records from before the pruning",
                Name::Base(number)
            ));
        }
        let newest = listing.snapshots(number).max().map(|newest| Name::Snapshot(number, newest));
        let snapshot = newest.map(|name| readable(generation.snapshot_file(name)?.latest(None)));
        let snapshot = snapshot.transpose()?.flatten();
        let source = Ledger::at_snapshot(&Arc::new(generation), snapshot);

        let mut remains = Self {
            refs: source.tip.refs.clone(),
            source,
            commits: BTreeMap::new(),
            logged: BTreeSet::new(),
            flawed: BTreeSet::new(),
            brief: Vec::new(),
            checkpoints: BTreeMap::new(),
            branch_history: Vec::new(),
            gaps,
            end: None,
        };
        remains.read_catalogs()?;
        remains.read_logs(listing)?;
        // Changes can match their checksum and still not give the commit's sum.
        let is_at = |start: Position, problem: &Problem| {
            problem.offset == start.offset
                && problem.file == Name::Log(number, start.log).path(&context.backend)
        };
        remains.logged.retain(|id| {
            let place = remains.commits[id].place;
            !place.is_some_and(|place| found.iter().any(|problem| is_at(place.start, problem)))
        });
        if label.is_packed {
            remains.check_large_records()?;
        }
        Ok(remains)
    }

    /// A commit can rest on damaged bytes that are far from its own.
    fn check_large_records(&mut self) -> Result<()> {
        for id in std::mem::take(&mut self.logged) {
            let commit = &self.commits[&id];
            if readable(self.source.read_changes(commit, |_, _| Ok(())))?.is_some() {
                self.logged.insert(id);
            } else if readable(self.source.read_logged(commit, |_, _| Ok(())))?.is_some() {
                self.flawed.insert(id);
            }
        }
        Ok(())
    }

    /// Learns from a clone of the commits that only their ids are left of.
    pub fn complete_from(&mut self, clone: &Ledger) -> Result<()> {
        let mut wanted: Vec<Sum> = self.refs.iter().map(|(_, _, target)| target).collect();
        wanted.extend(
            self.commits
                .values()
                .flat_map(|commit| commit.place.map(|_| commit.parents.clone()))
                .flatten(),
        );
        for start in self.unnamed() {
            let commits = clone.commits(&ByteRange::prefix(start.to_vec()))?;
            wanted.extend(commits.iter().map(|commit| commit.id));
        }
        while let Some(id) = wanted.pop() {
            if self.link(id)?.is_none()
                && let Some(commit) = clone.find(id)?
            {
                wanted.extend(&commit.parents);
                self.commits.insert(id, commit);
            }
        }
        Ok(())
    }

    /// The starts of the ids of commits that nothing describes any more.
    pub fn unnamed(&self) -> impl Iterator<Item = &[u8]> {
        self.brief.iter().map(Vec::as_slice).filter(|start| {
            let least = Sum::from_bytes(std::array::from_fn(|at| *start.get(at).unwrap_or(&0)));
            let next = self.commits.range(least..).next();
            !next.is_some_and(|(id, _)| id.as_bytes().starts_with(start))
        })
    }

    /// A commit and its first parents, as far as they are known.
    pub fn first_parents(&self, id: Sum) -> impl Iterator<Item = Sum> {
        let parent = |id: &Sum| self.commits.get(id)?.parents.first().copied();
        std::iter::successors(Some(id), parent).take(self.commits.len() + 1)
    }

    /// A commit's place in the graph, if anything still tells of it.
    pub fn link(&self, id: Sum) -> Result<Option<Link>> {
        if let Some(commit) = self.commits.get(&id) {
            return Ok(Some(commit.link()));
        }
        let (generation, epoch) = (&self.source.generation, &self.source.epoch);
        let manifests = generation.base.iter().map(|base| &base.manifest).chain([&epoch.manifest]);
        for segment in manifests.flat_map(|manifest| &manifest.catalog) {
            let read = || Catalog::new(vec![epoch.segment(segment)?], &generation.logs).pruned(id);
            if let Some(link) = readable(read())?.flatten() {
                return Ok(Some(link));
            }
        }
        Ok(None)
    }

    fn read_catalogs(&mut self) -> Result<()> {
        let (generation, epoch) = (&self.source.generation, &self.source.epoch);
        for manifest in generation.base.iter().map(|base| &base.manifest).chain([&epoch.manifest]) {
            let mut commits: Vec<_> =
                manifest.heads.iter().map(|head| head.commit.clone()).collect();
            let mut checkpoints: Vec<_> =
                manifest.heads.iter().flat_map(|head| head.checkpoint.clone()).collect();
            for segment in &manifest.catalog {
                let mut read = || {
                    let catalog = Catalog::new(vec![epoch.segment(segment)?], &generation.logs);
                    self.brief.extend(catalog.brief_ids()?);
                    checkpoints.extend(catalog.checkpoints()?.into_iter().map(Arc::new));
                    catalog
                        .described(&ByteRange::default())?
                        .try_for_each(|commit| commit.map(|c| commits.push(c)))
                };
                readable(read())?;
            }
            self.commits.extend(commits.into_iter().map(|commit| (commit.id, commit)));
            self.checkpoints
                .extend(checkpoints.into_iter().map(|checkpoint| (checkpoint.commit, checkpoint)));
        }
        Ok(())
    }
}
