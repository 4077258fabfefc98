//! Copies commits from a clone.

use std::sync::Arc;

use super::ancestry::reachable;
use super::blobs::with_blobs;
use crate::format::pippin::{self, Sum};
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::{CommitInfo, Link};
use crate::storage::state::{Delta, Replay};
use crate::storage::writer::{NewCommit, Writer};

/// What a store needs of a clone and cannot add to its log, because one of them has been pruned.
#[derive(Debug, Default)]
pub(crate) struct Gap {
    /// Commits to be copied as whole states.
    pub starts: Vec<Arc<CommitInfo>>,
    /// Commits whose records the clone has pruned.
    pub links: Vec<Link>,
}

/// Fills a gap from the clone. That rewrites the store, which is work for a higher layer.
pub(crate) type FillGap = fn(&mut Writer, &Ledger, Gap) -> Result<()>;

/// The clone that commits come from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Source<'a> {
    pub ledger: &'a Ledger,
    pub fill_gap: FillGap,
}

pub(super) fn check_related(ours: &Ledger, theirs: &Ledger) -> Result<()> {
    if ours.generation.label.identity == theirs.generation.label.identity {
        return Ok(());
    }
    let location = |ledger: &Ledger| ledger.context().location.clone();
    Err(Error::Unrelated { ours: location(ours), theirs: location(theirs) })
}

/// Gives the writer's store a commit of `source` and its ancestors. Returns how many it lacked.
pub(crate) fn fetch(writer: &mut Writer, source: Source, head: Sum) -> Result<u64> {
    check_related(&writer.ledger, source.ledger)?;
    let (gap, commits) = missing(&writer.ledger, source.ledger, head)?;
    let count = gap.starts.len() + commits.len();
    if !gap.starts.is_empty() || !gap.links.is_empty() {
        (source.fill_gap)(writer, source.ledger, gap)?;
    }
    receive(writer, source.ledger, &commits)?;
    writer.sync_if_durable().map(|()| count as u64)
}

/// What was pruned here stays so, but for the parents of new commits: a merge starts from those.
fn missing(local: &Ledger, source: &Ledger, head: Sum) -> Result<(Gap, Vec<Arc<CommitInfo>>)> {
    let (mut gap, mut commits) = (Gap::default(), Vec::new());
    let unknown = reachable([head], |id| {
        if local.link(id)?.is_none() {
            return source.link(id);
        }
        if local.find(id)?.is_none() {
            gap.starts.extend(source.find(id)?);
        }
        Ok(None)
    })?;
    for link in unknown {
        match source.find(link.id)? {
            Some(commit) if commit.place.is_some() => commits.push(commit),
            Some(start) => gap.starts.push(start),
            None => gap.links.push(link),
        }
    }
    Ok((gap, commits))
}

/// Writes commits of `source`, parents first, without moving any branch or syncing.
///
/// Each is turned into rows and back into elements, and must come to the sum that names it.
pub(crate) fn receive(
    writer: &mut Writer,
    source: &Ledger,
    commits: &[Arc<CommitInfo>],
) -> Result<()> {
    let generation = writer.ledger.generation.number;
    let receive_one = |writer: &mut Writer, commit: &CommitInfo| {
        // No branch leads to these commits yet, so a rival's prune has dropped them.
        if writer.ledger.generation.number != generation {
            return Err(Error::Raced);
        }
        let base = writer.ledger.state(commit.base().unwrap_or(source.root()))?;
        let mut replay = Replay::new(&base, &writer.context().spill);
        source.read_changes(commit, |change, crowded| replay.apply(change, crowded))?;
        let delta = Delta::plan(&base, replay.into_changes()?)?;
        match writer.commit(NewCommit { info: commit.clone(), delta: &delta, branch: None }) {
            Err(Error::Pippin(pippin::Error::StateSum { .. })) => Err(source.wrong_sum(commit)),
            result => result.map(drop),
        }
    };
    let syncs_each = std::mem::replace(&mut writer.syncs_each, false);
    let received = commits
        .iter()
        .try_for_each(|commit| with_blobs(writer, (source, commits), |it| receive_one(it, commit)));
    writer.syncs_each = syncs_each;
    received
}
