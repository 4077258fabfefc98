//! Brings the branches of two clones together.

use super::ancestry::Ancestry;
use super::commit::CommitId;
use super::fetch::{Source, check_related, fetch};
use super::fork::{Fork, Relation};
use super::merge::{self, Merge, Resolver};
use crate::format::pippin::Sum;
use crate::storage::error::{Error, Result};
use crate::storage::ledger::Ledger;
use crate::storage::log::RefKind;
use crate::storage::writer::Writer;

/// What a push or pull did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transfer {
    /// How many commits the receiving store lacked.
    pub commits: u64,
    /// What happened to its branch.
    pub merge: Merge,
}

/// Fetches a branch and merges it. If it is new here and `may_create`, it starts at the source's head.
pub(crate) fn pull(
    writer: &mut Writer,
    source: Source,
    (branch, may_create): (&str, bool),
    resolver: &mut Resolver,
) -> Result<Transfer> {
    check_related(&writer.ledger, source.ledger)?;
    let (head, mut commits) = (source.ledger.head(branch)?, 0);
    let message = format!("Merge {branch} of {}", source.ledger.context().location);
    let merge = writer.racing(|writer| {
        if may_create && head_or_vacancy(&writer.ledger, branch)?.is_none() {
            commits += fetch(writer, source, head)?;
            return merge::fast_forward(writer, branch, None, head);
        }
        // Before the fetch, so that a merge which cannot be made costs little.
        let ours = writer.ledger.head(branch)?;
        let fork = fork(&writer.ledger, ours, source.ledger, head)?;
        if fork.relation()? == Relation::Ahead {
            return writer.sync_if_durable().map(|()| Merge::UpToDate(CommitId(ours)));
        }
        commits += fetch(writer, source, head)?;
        merge::join(writer, Some(source.ledger), (branch, [ours, head]), fork, &message, resolver)
    })?;
    fetch_tags(writer, source.ledger).map(|()| Transfer { commits, merge })
}

/// `writer` is that of the store that is pushed to.
pub(crate) fn push(writer: &mut Writer, source: Source, branch: &str) -> Result<Transfer> {
    check_related(source.ledger, &writer.ledger)?;
    let (head, mut commits) = (source.ledger.head(branch)?, 0);
    let merge = writer.racing(|writer| {
        let old = head_or_vacancy(&writer.ledger, branch)?;
        if let Some(old) = old {
            let fork = fork(&writer.ledger, old, source.ledger, head)?;
            if fork.relation()? != Relation::Behind {
                if fork.has_edits(0) {
                    let location = writer.context().location.clone();
                    return Err(Error::Diverged { branch: branch.into(), location });
                }
                return writer.sync_if_durable().map(|()| Merge::UpToDate(CommitId(old)));
            }
        }
        commits += fetch(writer, source, head)?;
        merge::fast_forward(writer, branch, old, head)
    })?;
    fetch_tags(writer, source.ledger).map(|()| Transfer { commits, merge })
}

fn fork(local: &Ledger, ours: Sum, peer: &Ledger, theirs: Sum) -> Result<Fork> {
    let ancestry = Ancestry { local, peer: Some(peer) };
    Fork::find(ancestry, &[local.commit(ours)?.link()], &peer.commit(theirs)?.link())
}

/// The head of a branch, or nothing if it could be created.
fn head_or_vacancy(ledger: &Ledger, branch: &str) -> Result<Option<Sum>> {
    match ledger.refs()?.get(RefKind::Branch, branch) {
        None if ledger.refs()?.find(branch).is_some() => {
            Err(Error::NameTaken { name: branch.into() })
        }
        head => Ok(head),
    }
}

/// Copies the tags whose commits are here and whose names are free.
fn fetch_tags(writer: &mut Writer, source: &Ledger) -> Result<()> {
    for (name, &target) in source.refs()?.of(RefKind::Tag) {
        writer.racing(|writer| match writer.ledger.refs()?.find(name) {
            None if writer.ledger.find(target)?.is_some() => {
                writer.move_ref(RefKind::Tag, name, Some(target))
            }
            Some(other) if other != target => {
                let warning = format!("the tag {name:?} was not copied, since that name is taken");
                source.context().warn(warning.clone());
                writer.context().warn(warning);
                Ok(())
            }
            _ => Ok(()),
        })?;
    }
    Ok(())
}
