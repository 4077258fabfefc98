//! Three-way merges, and reverts, which are merges with a commit as the base of its parent.

mod aligned;
mod base;
mod combine;
mod junction;
mod migrations;
mod resolver;
mod rows;
mod schemas;
mod three_way;
mod unique;

use std::sync::Arc;

use junction::Junction;
pub use resolver::{Resolution, Resolver};
use three_way::three_way;

use super::ancestry::Ancestry;
use super::commit::CommitId;
use super::committing::{Merged, commit_edit};
use super::fork::{Fork, Relation};
use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::{CommitInfo, RefKind};
use crate::storage::writer::Writer;

/// What a merge did to its branch. Each variant holds the branch's head afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Merge {
    /// The branch had every edit already.
    UpToDate(CommitId),
    /// The branch had no edits of its own, and has moved to the merged revision.
    FastForward(CommitId),
    /// Both sides had edits, and a new commit joins them.
    Committed(CommitId),
}

impl Merge {
    /// The head of the branch afterwards.
    pub fn head(self) -> CommitId {
        let (Self::UpToDate(head) | Self::FastForward(head) | Self::Committed(head)) = self;
        head
    }
}

pub(crate) fn merge(
    writer: &mut Writer,
    branch: &str,
    theirs: &CommitInfo,
    message: &str,
    resolver: &mut Resolver,
) -> Result<Merge> {
    let ours = writer.ledger.commit(writer.ledger.head(branch)?)?;
    let fork =
        Fork::find(Ancestry { local: &writer.ledger, peer: None }, &[ours.link()], &theirs.link())?;
    join(writer, None, (branch, [ours.id, theirs.id]), fork, message, resolver)
}

/// Merges two heads that part as `fork` says. `peer` may have states that were pruned here.
pub(super) fn join(
    writer: &mut Writer,
    peer: Option<&Ledger>,
    (branch, [ours, theirs]): (&str, [Sum; 2]),
    fork: Fork,
    message: &str,
    resolver: &mut Resolver,
) -> Result<Merge> {
    match fork.relation()? {
        Relation::Ahead => {
            return writer.sync_if_durable().map(|()| Merge::UpToDate(CommitId(ours)));
        }
        Relation::Behind => return fast_forward(writer, branch, Some(ours), theirs),
        Relation::Diverged => {}
    }
    let ledger = writer.ledger.clone();
    // Without a lock, a rival may have pruned what a pull has just fetched.
    let [ours, theirs] = [ours, theirs].map(|id| ledger.find(id)?.ok_or(Error::Raced));
    let (ours, theirs, ancestry) = (ours?, theirs?, Ancestry { local: &ledger, peer });
    let own = fork
        .own
        .iter()
        .enumerate()
        .flat_map(|(side, own)| own.iter().map(move |it| (side, &it.link)));
    let (junction, own) = (Junction::of(&fork, ancestry)?, Vec::from_iter(own));

    resolver.has_decided = false;
    let mut edit = three_way(ancestry, &junction, [&ours, &theirs], &own, resolver)?;
    let merged = Merged { commit: &theirs, is_pure: !resolver.has_decided };
    let id = commit_edit(writer, (branch, &ours), Some(merged), &mut edit, message)?;
    Ok(Merge::Committed(CommitId(id)))
}

/// Moves a branch, or creates it if `from` is nothing.
pub(super) fn fast_forward(
    writer: &mut Writer,
    branch: &str,
    from: Option<Sum>,
    to: Sum,
) -> Result<Merge> {
    // Without a lock, the name may have moved while commits were fetched.
    if writer.ledger.refs()?.find(branch) != from {
        return Err(Error::Raced);
    }
    writer.move_ref(RefKind::Branch, branch, Some(to)).map(|()| Merge::FastForward(CommitId(to)))
}

pub(crate) fn revert(
    writer: &mut Writer,
    branch: &str,
    commit: &Arc<CommitInfo>,
    resolver: &mut Resolver,
) -> Result<Sum> {
    let ledger = writer.ledger.clone();
    let ours = ledger.commit(ledger.head(branch)?)?;
    let Some(parent) = ledger.first_parent(commit)? else { return Ok(ours.id) };
    let (ancestry, link) = (Ancestry { local: &ledger, peer: None }, commit.link());
    // The commits since can show what later migrations made of a record.
    let since = Fork::find(ancestry, &[ours.link()], &link)?;
    let own: Vec<_> = since.own[0].iter().map(|it| (0, &it.link)).chain([(0, &link)]).collect();
    let mut edit =
        three_way(ancestry, &Junction::at(link.clone()), [&ours, &parent], &own, resolver)?;
    let subject = commit.message_and_author().0.lines().next().unwrap_or_default();
    let subject: String = subject.chars().take(200).collect();
    let message = format!("Revert {:.12}: {subject}", commit.id);
    commit_edit(writer, (branch, &ours), None, &mut edit, &message)
}
