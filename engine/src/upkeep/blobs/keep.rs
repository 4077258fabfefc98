//! Decides which packs a new generation has.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::history;
use crate::storage::blob::{Census, Pack};
use crate::storage::context::Context;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::{Generation, Ledger};
use crate::storage::log::{CommitInfo, Format, RefKind};
use crate::storage::state::State;
use crate::types::value::Blob;

/// The commits of a new generation: those that it has as whole states, and the others.
type Kept<'a> = (&'a [(Arc<CommitInfo>, Arc<State>)], &'a [Arc<CommitInfo>]);

fn blobs(source: &Ledger, (starts, commits): Kept) -> Result<Vec<Blob>> {
    history::blobs_of(source, starts.iter().map(|(_, state)| state), commits)
}

/// The packs that `kept` can do without, once this has copied what it needs of them.
pub(in crate::upkeep) fn unneeded_packs(ledger: &Ledger, kept: Kept) -> Result<BTreeSet<String>> {
    let (packs, shelf) = (ledger.generation.packs()?, &ledger.context().shelf);
    if packs.is_empty() {
        return Ok(BTreeSet::new());
    }
    // A listing takes time. One that shows a merged pack must show those that it will replace.
    let names = |packs: &[Arc<Pack>]| Vec::from_iter(packs.iter().map(|pack| pack.name.clone()));
    if names(&packs) != names(&ledger.generation.packs()?) {
        return Err(Error::Raced);
    }
    let mut census = Census::new(packs);
    let count_and_repack = || {
        for blob in blobs(ledger, kept)? {
            if !census.count(blob)? {
                let has_lost_race = ledger.generation.is_superseded()?;
                return Err(if has_lost_race { Error::Raced } else { shelf.lacks(blob) });
            }
        }
        census.repack(shelf)
    };
    count_and_repack().map_err(|error| if error.is_vanished() { Error::Raced } else { error })
}

/// Gives a clone the blobs of `kept`. A store's next generation has the packs of `source` already,
/// and is told which to drop.
pub(in crate::upkeep) fn hand_over(
    source: &Ledger,
    (generation, kept): (&Generation, Kept),
    dropped: &BTreeSet<String>,
) -> Result<()> {
    if source.format() == Format::V1 {
        return Ok(());
    }
    let backend = &generation.context.backend;
    if generation.number > 0 {
        let mut all = source.generation.drop_list().read(backend)?;
        all.extend(dropped.iter().cloned());
        generation.drop_list().write(backend, &all)
    } else if may_have_blobs(source)? {
        history::bring_blobs(generation, source, &blobs(source, kept)?)
    } else {
        Ok(())
    }
}

/// Spares a store without blobs the search of its history for them.
pub(super) fn may_have_blobs(ledger: &Ledger) -> Result<bool> {
    let mut has_any = !ledger.context().shelf.names()?.is_empty();
    // All the packs may have been lost.
    for &head in ledger.tip.refs.of(RefKind::Branch).values() {
        has_any = has_any || ledger.state(head)?.may_have_blobs()?;
    }
    Ok(has_any)
}

/// Removes the packs of a clone that has failed.
pub(in crate::upkeep) fn remove_all(context: &Context) -> Result<()> {
    context.shelf.names()?.iter().try_for_each(|name| context.shelf.remove(name))
}
