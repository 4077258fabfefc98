//! Drops history.

use foldhash::HashSet;

use super::rewrite::{self, Contents};
use crate::format::pippin::Sum;
use crate::history;
use crate::storage::error::{Error, Result};
use crate::storage::log::{Action, CommitInfo};
use crate::storage::writer::Writer;
use crate::types::codec::ByteRange;

/// Rewrites the store without the ancestors of `first`, but for those that are a branch or tag,
/// and without the commits that no branch or tag leads to. Returns how many commits went.
pub(crate) fn prune(writer: &mut Writer, first: Option<&CommitInfo>) -> Result<u64> {
    let (old, context) = (writer.ledger.clone(), writer.context().clone());
    let parents = first.iter().flat_map(|first| first.parents.iter().copied());
    let ancestors = history::reachable(&old, parents, |id| Ok(id == old.root()))?;
    let mut dropped: HashSet<Sum> = ancestors.iter().map(|commit| commit.id).collect();
    for (_, _, target) in old.refs()?.iter() {
        dropped.remove(&target);
    }
    let contents = Contents::of(&old, |id| dropped.contains(&id))?;
    let kept = 1 + contents.starts.len() + contents.commits.len();
    let before = old.commits(&ByteRange::default())?.len();

    let number = context.list()?.unused_generation();
    let generation = contents.write(&context, number, &old)?;
    // This one append decides, and fails if anyone has committed meanwhile.
    match writer.append_marker(Action::NextGeneration(number)) {
        Err(Error::Raced) => {
            return rewrite::remove_generation(&context, number).and(Err(Error::Raced));
        }
        result => result?,
    }
    generation.mark()?;
    writer.adopt(old.reload()?)?;
    generation.remove_predecessors(&context.list()?)?;
    Ok(before.saturating_sub(kept) as u64)
}
