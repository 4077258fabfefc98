//! Drops the records of old commits, and takes some back from a clone when a sync needs them.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::base::check_contents;
use super::blobs;
use super::rewrite::Contents;
use crate::format::pippin::Sum;
use crate::history::{self, Gap};
use crate::storage::error::Result;
use crate::storage::ledger::Ledger;
use crate::storage::log::CommitInfo;
use crate::storage::writer::Writer;
use crate::types::codec::ByteRange;

/// Rewrites the store without the ancestors of `first`, but for those that are a branch or tag,
/// and without the commits that no branch or tag leads to. Returns how many commits went.
pub(crate) fn prune(writer: &mut Writer, first: Option<&CommitInfo>) -> Result<u64> {
    let old = writer.ledger.clone();
    let parents = first.iter().flat_map(|first| first.parents.iter().copied());
    let ancestors = history::reachable(parents, |id| old.link(id))?;
    let mut dropped: HashSet<Sum> = ancestors.iter().map(|link| link.id).collect();
    for kept in old.refs()?.iter().map(|(_, _, target)| target).chain([old.root()]) {
        dropped.remove(&kept);
    }
    let mut contents = Contents::of(&old, |id| dropped.contains(&id))?;
    contents.dropped_packs = blobs::unneeded_packs(&old, (&contents.starts, &contents.commits))?;
    let kept = 1 + contents.starts.len() + contents.commits.len();
    let before = old.commits(&ByteRange::default())?.len();
    contents.replace(writer, old.format())?;
    Ok(before.saturating_sub(kept) as u64)
}

/// Rewrites the store with all that it has, and what it lacks of `source`.
pub(crate) fn fill_gap(writer: &mut Writer, source: &Ledger, gap: Gap) -> Result<()> {
    let old = writer.ledger.clone();
    let mut contents = Contents::all(&old)?;
    for start in gap.starts {
        let state = source.state(start.id)?;
        // So that an error blames the right store.
        check_contents(source, &start, &state)?;
        history::bring_blobs(&old.generation, source, &history::blobs_of(source, [&state], &[])?)?;
        contents.starts.push((Arc::clone(&start), state));
    }
    // The commits that lead to these links have yet to arrive.
    let mut links: HashMap<Sum, _> = gap.links.into_iter().map(|link| (link.id, link)).collect();
    links.extend(contents.pruned.drain(..).map(|link| (link.id, link)));
    contents.starts.iter().for_each(|(start, _)| drop(links.remove(&start.id)));
    contents.pruned = links.into_values().collect();
    contents.replace(writer, old.format())
}
