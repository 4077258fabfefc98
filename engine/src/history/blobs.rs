//! Finds the blobs of commits, and brings them from a clone.

use std::sync::Arc;

use foldhash::HashSet;

use crate::storage::blob::Lender;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::{Generation, Ledger};
use crate::storage::log::{CommitInfo, Format};
use crate::storage::segment::RawRow;
use crate::storage::state::{Replay, State};
use crate::storage::writer::Writer;
use crate::types::value::Blob;

/// Visits the rows with blobs that a commit has written. If its parent is pruned, that is all rows.
pub(crate) fn for_each_holder(
    ledger: &Ledger,
    commit: &CommitInfo,
    mut visit: impl FnMut(&State, &RawRow, Vec<Blob>) -> Result<()>,
) -> Result<()> {
    let state = ledger.state(commit.id)?;
    if !state.may_have_blobs()? {
        return Ok(());
    }
    let rows = match commit.base() {
        None => state.stack.clone(),
        Some(parent) => {
            let base = ledger.state(parent)?;
            let mut replay = Replay::new(&base, &ledger.context().spill);
            ledger.read_changes(commit, |change, crowded| replay.apply(change, crowded))?;
            replay.into_changes()?
        }
    };
    state.for_each_holder(&rows, |row, blobs| visit(&state, row, blobs))
}

/// The blobs of whole states and of commits' changes, each once, in the order of first use.
pub(crate) fn blobs_of<'a>(
    ledger: &Ledger,
    states: impl IntoIterator<Item = &'a Arc<State>>,
    commits: &[Arc<CommitInfo>],
) -> Result<Vec<Blob>> {
    let (mut all, mut seen) = (Vec::new(), HashSet::default());
    let mut note = |blobs: Vec<Blob>| {
        all.extend(blobs.into_iter().filter(|&blob| seen.insert(blob)));
        Ok(())
    };
    for state in states {
        state.for_each_holder(&state.stack, |_, blobs| note(blobs))?;
    }
    for commit in commits {
        for_each_holder(ledger, commit, |_, _, blobs| note(blobs))?;
    }
    Ok(all)
}

/// Gives a generation the content of these blobs, durably. What `source` has lost is lost here too.
pub(crate) fn bring_blobs(target: &Generation, source: &Ledger, blobs: &[Blob]) -> Result<()> {
    if blobs.is_empty() {
        return Ok(());
    }
    if target.label.format == Format::V1 {
        return Err(target.context.needs_upgrade("a blob"));
    }
    let (mut packer, mut lender) = (target.packer()?, Lender::new(source.context().shelf.lease()));
    for &blob in blobs {
        match packer.copy(blob, &mut lender) {
            Err(Error::MissingBlob { .. }) if lender.has_lost(blob)? => packer.give_up(blob)?,
            Err(missing @ Error::MissingBlob { .. }) => {
                return source.generation.check_not_superseded().and(Err(missing));
            }
            copied => copied?,
        }
    }
    packer.seal()
}

/// Runs `receive` for one of `commits`. At the first that lacks a blob, it brings those of all, so
/// they share packs, and commits without blobs pay nothing.
pub(super) fn with_blobs(
    writer: &mut Writer,
    (source, commits): (&Ledger, &[Arc<CommitInfo>]),
    receive: impl Fn(&mut Writer) -> Result<()>,
) -> Result<()> {
    let generation = writer.ledger.generation.number;
    match receive(writer) {
        Err(Error::MissingBlob { .. }) => {}
        received => return received,
    }
    bring_blobs(&writer.ledger.generation, source, &blobs_of(source, [], commits)?)?;
    writer.merge_small_packs(false)?;
    let received = receive(writer);
    writer.raced_if_blob_pruned(generation, received)
}
